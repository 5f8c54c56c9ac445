"""The text of example files: pass, outage and slot tables, and contact scheduling as WCNF."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from itertools import combinations
from random import Random

from i2hs_core.examples.orbits import SITES, Pass, passes

_START = datetime(2026, 3, 21)
# A satellite asks for one contact in each span of this many seconds: a little over an orbit.
_REQUEST_SECONDS = 2 * 3600
_SLOT_SECONDS = 15 * 60
_REASONS = ("maintenance", "high wind", "calibration", "software update")


def pass_table(satellites: int, stations: int, hours: float, seed: int) -> str:
    """Each request has a priority from 1 to 8, and a high pass is worth up to 2 more."""
    random = Random(seed)
    rows = [
        (_name(one), one.station, _time(one.start), _time(one.end), worth, request, one.elevation)
        for one, request, worth in _requests(passes(satellites, stations, hours, random), random)
    ]
    return _csv("satellite,station,start,end,priority,request,max elevation", rows)


def outage_table(stations: int, hours: float, seed: int) -> str:
    """Every other station is out once, for one to three hours."""
    random = Random(seed)
    rows: list[tuple[str, ...]] = []
    for station in list(SITES)[:stations:2]:
        start = 1800 * int(random.random() * 2 * (hours - 1))
        end = start + 1800 * (2 + int(random.random() * 5))
        rows.append((station, _time(start), _time(end), _REASONS[len(rows) % len(_REASONS)]))
    return _csv("station,start,end,reason", rows)


def slot_options(
    satellites: int, stations: int, hours: float, seed: int
) -> list[tuple[str, str, int]]:
    """Satellite, station and the quarter of an hour in which the pass peaks."""
    return [
        (_name(one), one.station, 1 + (one.start + one.end) // 2 // _SLOT_SECONDS)
        for one in passes(satellites, stations, hours, Random(seed))
    ]


def slot_table(satellites: int, stations: int, hours: float, seed: int) -> str:
    return _csv("satellite,station,slot", slot_options(satellites, stations, hours, seed))


def contact_wcnf(satellites: int, stations: int, hours: float, seed: int) -> str:
    """A pass table in clauses: a soft unit for each pass, a hard pair for each conflict."""
    random = Random(seed)
    options = _requests(passes(satellites, stations, hours, random), random)
    sharing: defaultdict[object, list[int]] = defaultdict(list)
    for number, (one, request, _) in enumerate(options):
        for resource in (one.satellite, one.station, request):
            sharing[resource].append(number)
    conflicts = {
        (a, b)
        for group in sharing.values()
        for a, b in combinations(group, 2)
        if options[b][0].start < options[a][0].end or options[a][1] == options[b][1]
    }
    lines = [f"c Contacts of {satellites} satellites with {stations} stations over {hours} hours."]
    lines += [f"h -{a + 1} -{b + 1} 0" for a, b in sorted(conflicts)]
    lines += [f"{worth} {number} 0" for number, (_, _, worth) in enumerate(options, 1)]
    return "\n".join(lines) + "\n"


def _requests(found: list[Pass], random: Random) -> list[tuple[Pass, str, int]]:
    """Each pass with its request and its priority."""
    urgency: defaultdict[str, int] = defaultdict(lambda: 1 + int(random.random() * 8))
    named = ((one, f"{_name(one)}/{1 + one.start // _REQUEST_SECONDS}") for one in found)
    return [(one, name, urgency[name] + min(one.elevation // 30, 2)) for one, name in named]


def _name(one: Pass) -> str:
    return f"SAT-{one.satellite + 1:02}"


def _time(seconds: int) -> str:
    return f"{(_START + timedelta(seconds=seconds)).isoformat()}Z"


def _csv(header: str, rows: Iterable[tuple[object, ...]]) -> str:
    return "".join(f"{line}\n" for line in (header, *(",".join(map(str, row)) for row in rows)))
