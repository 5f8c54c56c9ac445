"""A week of requests to the Deep Space Network, in SatNet's format. Times are Unix seconds."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

from i2hs_core.errors import InputError
from i2hs_core.inputs.satnet.recognise import SATNET
from i2hs_core.inputs.satnet.records import Document, Record
from i2hs_core.inputs.sources import Occasion, Sources
from i2hs_core.reading.options import ReadOptions
from i2hs_core.settings.schedule import ScheduleSettings

HOUR = 3600
# A request this long may be split, into tracks of at least half of it.
SPLIT_FROM = 8 * HOUR
SHORTEST_PIECE = 4 * HOUR

_WEEK_HOURS = 7 * 24
_DAY_MINUTES = 24 * 60

Span: TypeAlias = tuple[int, int]
Array: TypeAlias = tuple[str, ...]
"""One antenna, or several that track together, in sorted order."""


@dataclass(frozen=True, eq=False)
class Request:
    """Lengths are in seconds. The two names keep the type that they have in the file."""

    name: str | int
    mission: str | int
    wanted: int
    minimum: int
    setup: int
    teardown: int
    views: dict[Array, list[Span]]


class Track(NamedTuple):
    request: Request
    array: Array
    on: int
    off: int

    @property
    def start(self) -> int:
        return self.on - self.request.setup

    @property
    def end(self) -> int:
        return self.off + self.request.teardown


@dataclass(frozen=True)
class Week:
    name: str
    file: str
    requests: list[Request]
    maintenance: dict[str, list[Span]] | None
    """When each antenna, named in capitals, is out; None if there is no table of that."""

    def outages(self, antenna: str) -> list[Span]:
        return (self.maintenance or {}).get(_spelling(antenna), [])


def read_week(path: Path, week: str | None = None) -> Week:
    """Read a week's file or folder. `week` picks one from a file of several."""
    return week_of(SATNET.locate(path, ScheduleSettings(week=week), Occasion()))


def week_of(sources: Sources) -> Week:
    problem, beside = sources.file("requests"), sources.files["maintenance"]
    week, date_order = sources.schedule.week, sources.schedule.date_order
    document = Document.read(problem)
    name, content = problem.resolve().parent.name, document.content
    if isinstance(content, dict):
        name = _pick_week(document.file, list(content), week)
        content = content[name]
    requests: dict[str, Request] = {}
    for record in document.records(content, "request", "track_id"):
        request = _request(record)
        if requests.setdefault(str(request.name), request) is not request:
            raise record.error("an earlier request has the same track_id")
    maintenance = _maintenance(beside[0], date_order) if beside else None
    return Week(name, document.file, list(requests.values()), maintenance)


def _pick_week(file: str, names: list[str], week: str | None) -> str:
    if week is None:
        matches = names
    else:
        spelt = week.strip().upper()
        forms = {spelt, f"W{spelt}"}
        matches = [name for name in names if forms & {name.upper(), name.upper().split("_")[0]}]
    if len(matches) == 1:
        return matches[0]
    cause = "it holds several weeks" if matches else f"it holds no week {week or 'at all'}"
    raise InputError(file, None, f"{cause}; set week to one of: {', '.join(names[:60])}")


def _request(record: Record) -> Request:
    wanted = round(HOUR * record.number("duration", _WEEK_HOURS))
    minimum = round(HOUR * record.number("duration_min", _WEEK_HOURS))
    if not wanted:
        raise record.error("duration is 0")
    if minimum > wanted:
        raise record.error("duration_min is above duration")
    views: dict[Array, list[Span]] = {}
    resources = record.inner(record.get("resource_vp_dict", dict), "resource_vp_dict")
    for resource in resources.fields:
        array = tuple(sorted(antenna.strip() for antenna in resource.split("_")))
        if "" in array or len(set(array)) < len(array) or not resource.isprintable():
            raise record.error(f"{resource!r} is no antenna, nor antennas joined by _")
        for period in resources.get(resource, list):
            view = record.inner(period, f"a view period of {resource}")
            rise, end = view.time("TRX ON"), view.time("TRX OFF")
            if end < rise:
                raise view.error(f"TRX OFF {end} is before TRX ON {rise}")
            views.setdefault(array, []).append((math.ceil(rise), math.floor(end)))
    setup = int(60 * record.number("setup_time", _DAY_MINUTES))
    teardown = int(60 * record.number("teardown_time", _DAY_MINUTES))
    name, mission = record.name("track_id"), record.name("subject")
    return Request(name, mission, wanted, max(minimum, 1), setup, teardown, views)


def _spelling(antenna: str) -> str:
    """`DSS 14` and `dss14` must not leave `DSS-14` without its maintenance."""
    return re.sub(r"[\s_-]", "", antenna).upper()


def _maintenance(path: Path, date_order: str | None) -> dict[str, list[Span]]:
    from i2hs_core.reading.outages import read_outages
    from i2hs_core.reading.times.counts import SECOND

    spans: dict[str, list[Span]] = {}
    for row in read_outages(path, ReadOptions(date_order)):
        span = row.start // SECOND, -(-row.end // SECOND)
        spans.setdefault(_spelling(row.station), []).append(span)
    return {antenna: sorted(own) for antenna, own in spans.items()}
