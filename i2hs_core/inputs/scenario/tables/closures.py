"""When antennas cannot serve: the outages, and the time outside a station's opening hours."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import product

from i2hs_core.inputs.scenario.model import Closure, Station, moment
from i2hs_core.reading.cells import fold, quote
from i2hs_core.reading.outages import Outages, match_outages
from i2hs_core.reading.passes.read import Passes
from i2hs_core.reading.times.counts import DAY, SECOND
from i2hs_core.reading.times.zones import zone_named

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SHORTHANDS = {
    "daily": "mon-sun",
    "every day": "mon-sun",
    "weekdays": "mon-fri",
    "weekends": "sat-sun",
}
_ALWAYS, _NEVER = (
    ("24/7", "24x7", "24h", "always", "yes", "true"),
    ("never", "closed", "no", "false"),
)
_CLOCK = r"(\d\d?)(?:[:.]?([0-5]\d))? ?([ap]m)?"
_PIECE = re.compile(rf"[ ,;:&]*(?:and )?(?:([a-z]+)(?:-([a-z]+))?|{_CLOCK}-{_CLOCK})")
_WHOLE_STATION = re.compile(r"^(both|all \w+|whole \w+|[-–]|n/?a|nan|null|none)$")
_DAY_MINUTES = 24 * 60
_CLOSED = "outside its opening hours"


def closures(
    passes: Passes,
    outages: Sequence[Outages],
    stations: Sequence[Station],
    span: tuple[int, int],
    doubts: list[str],
) -> list[Closure]:
    """Those near the horizon. An antenna that is named by other than its number gets one."""
    places, satellites = (
        {label: place for place, label in enumerate(names.labels)}
        for names in (passes.station, passes.satellite)
    )
    rows = match_outages(passes, outages, span).rows
    named = defaultdict[str, list[str]](list)
    for row in rows:
        named[row.station] += _antennas_in(row.antenna)
    numbers = {at: _numbered(names, stations[places[at]], doubts) for at, names in named.items()}
    return [
        Closure(
            places[it.station], it.start, it.end, it.reason, satellites.get(it.satellite), antenna
        )
        for it in rows
        for antenna in [numbers[it.station][name] for name in _antennas_in(it.antenna)] or [0]
    ]


def _antennas_in(cell: str) -> list[str]:
    """The names in a cell such as "2", "1-3" or "A and B". None means the whole station."""
    names = []
    for part in re.split(r"[,;&+/]|\band\b", _WHOLE_STATION.sub("", fold(cell))):
        name = re.sub(r"(?<=\d)\.0+$", "", part.strip())
        ends = re.fullmatch(r"(\d\d?) ?(?:[-–]|to) ?(\d\d?)", name)
        run = range(int(ends[1]), int(ends[2]) + 1) if ends else ()
        names += [*map(str, run)] or [name]
    return [name for name in names if name]


def _numbered(names: list[str], station: Station, doubts: list[str]) -> dict[str, int]:
    """By a name's last digits, or else from the last one down. A lone antenna is the station."""
    if station.antennas < 2:
        return dict.fromkeys(names, 0)
    digits = {name: int(it[0]) for name in names if (it := re.search(r"(?<!\d)\d{1,3}$", name))}
    numbers = {name: number for name, number in digits.items() if 0 < number <= station.antennas}
    spare = (it for it in range(station.antennas, 0, -1) if it not in numbers.values())
    for name in names:
        if name not in numbers:
            numbers[name] = next(spare, 1)
            doubts.append(
                f"The outage of antenna {quote(name)} at {station.name} was taken to close antenna "
                f"{numbers[name]}; a number from 1 to {station.antennas} would say."
            )
    return numbers


def closed_hours(place: int, station: Station, span: tuple[int, int]) -> Iterator[Closure]:
    """Raises `ValueError` for hours or a zone that cannot be read."""
    if station.open is None or fold(station.open) in _ALWAYS:
        return
    zone = zone_named(station.zone or "UTC")
    if zone is None or zone.rules is None:
        raise ValueError(f"the zone {quote(station.zone)} is unknown; write it like Europe/Oslo")
    week = [] if fold(station.open) in _NEVER else _weekly_hours(station.open)
    day = (
        moment(span[0] - DAY)
        .astimezone(zone.rules)
        .replace(hour=0, minute=0, second=0, microsecond=0)
    )
    closed_from = span[0]
    while day < moment(span[1]):
        for _, *minutes in (each for each in week if each[0] == day.weekday()):
            opens, closes = (
                int((day + timedelta(minutes=it)).timestamp()) * SECOND for it in minutes
            )
            if closed_from < opens:
                yield Closure(place, closed_from, opens, _CLOSED)
            closed_from = max(closed_from, closes)
        day += timedelta(days=1)
    if closed_from < span[1]:
        yield Closure(place, closed_from, span[1], _CLOSED)


def _weekly_hours(text: str) -> list[tuple[int, int, int]]:
    """Weekdays with the minutes of opening and closing, from "Mon-Fri 08:00-17:00; Sat 9-12"."""
    rest = re.sub(" ?(?:[-–—]| to ) ?", "-", fold(text))
    for shorthand, days in _SHORTHANDS.items():
        rest = rest.replace(shorthand, days)
    groups: list[tuple[list[int], list[tuple[int, int]]]] = [([], [])]
    try:
        while rest.strip(" ,;"):
            if not (piece := _PIECE.match(rest)):
                raise ValueError
            rest = rest[piece.end() :]
            if piece[1]:
                if groups[-1][1] or ";" in piece[0]:
                    groups.append(([], []))
                first, last = _weekday(piece[1]), _weekday(piece[2] or piece[1])
                groups[-1][0].extend((first + step) % 7 for step in range((last - first) % 7 + 1))
            else:
                opens, closes = _minutes(*piece.groups()[2:5]), _minutes(*piece.groups()[5:])
                groups[-1][1].append((opens, closes if closes > opens else closes + _DAY_MINUTES))
    except ValueError:
        raise ValueError(f"{quote(text)} are no opening hours; write Mon-Fri 08:00-17:00") from None
    return sorted(
        (day, *hours)
        for days, times in groups
        if days or times
        for day, hours in product(days or range(7), times or [(0, _DAY_MINUTES)])
    )


def _weekday(word: str) -> int:
    [day] = [number for number, name in enumerate(_DAYS) if name.startswith(word)]
    return day


def _minutes(hours: str, minutes: str | None, half: str | None) -> int:
    hour = int(hours) % 12 + (12 if half == "pm" else 0) if half else int(hours)
    if (total := 60 * hour + int(minutes or 0)) > _DAY_MINUTES:
        raise ValueError
    return total
