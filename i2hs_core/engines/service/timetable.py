"""A plan under way, with the counts that tell at a glance what one more contact would change.

Invariant: the chosen options keep every limit. `totals[MISSING]` counts the committed passes that
have no contact, which a caller may allow for a while.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.service.form import Service
from i2hs_core.problem.rows import Flat, Integers, Mask, Rows
from i2hs_core.runtime.bitsets import Bits, first_in, last_in, new_bits, toggle
from i2hs_core.runtime.jit import inline, signed, unsigned

SHORTFALL, OBJECTIVE, MONEY_LEFT, MISSING = range(4)
NOBODY = -1

# Records keep what a move reads of one option, satellite or day in one line of the cache.
_OPTION = np.dtype(
    [(name, np.int64) for name in ("start", "end", "rested", "price", "cost")]
    + [(name, np.int32) for name in ("satellite", "day", "group", "first", "past", "place")]
)
_SATELLITE = np.dtype(
    [(name, np.int64) for name in ("first", "past", "longest", "penalty", "since", "until")]
)
_DAY = np.dtype(
    [
        (name, np.int64)
        for name in ("first", "past", "room", "contacts", "per_contact", "time", "per_time")
    ]
)


class Timetable(NamedTuple):
    options: NDArray[np.void]
    """`first` and `past` are its rows of antenna time, and `place` its place in `by_antenna`."""
    satellites: NDArray[np.void]
    """`first` and `past` are its options."""
    days: NDArray[np.void]
    """A satellite's day: the contacts that it has `room` for, and what it lacks."""
    groups: Flat
    """The options of each pass or request."""
    committed: Mask
    """By group."""
    by_antenna: NDArray[np.int32]
    """The options in the order of their first rows."""
    begun: NDArray[np.int32]
    """For each row, how many of those begin in it or before."""
    antennas: NDArray[np.int32]
    free: NDArray[np.int32]
    """For each row, how many of its `antennas` are free."""
    full: Bits
    holder: NDArray[np.int32]
    """For each group, its chosen option."""
    chosen: Mask
    chosen_bits: Bits
    placed_bits: Bits
    """The chosen options, by `place`."""
    totals: Integers


def empty_timetable(service: Service) -> Timetable:
    count, band, passes = len(service), service.antennas.band, service.passes
    nothing = np.zeros(count, np.bool_)
    by_antenna = np.argsort(band.first, kind="stable").astype(np.int32)
    committed = np.zeros(len(passes.limits), np.bool_)
    committed[passes.classes[service.committed]] = True
    money = service.budget.limits[0]
    return Timetable(
        options=_options(service, by_antenna),
        satellites=_satellites(service),
        days=_days(service),
        groups=Rows.singles(passes.classes).transpose(len(committed)).flat,
        committed=committed,
        by_antenna=by_antenna,
        begun=np.cumsum(np.bincount(band.first, minlength=len(band.bounds)), dtype=np.int32),
        antennas=band.bounds.astype(np.int32),
        free=band.bounds.astype(np.int32),
        full=new_bits(band.bounds == 0),
        holder=np.full(len(committed), NOBODY, np.int32),
        chosen=nothing,
        chosen_bits=new_bits(nothing),
        placed_bits=new_bits(nothing),
        totals=np.array([service.shortfall(nothing), 0, money, committed.sum()], np.int64),
    )


def _records(kind: np.dtype, **columns: Integers | int) -> NDArray[np.void]:
    records = np.zeros(len(columns["first"]), kind)  # type: ignore[arg-type]
    for name, column in columns.items():
        records[name] = column
    return records


def _ranges(owners: Integers, count: int) -> dict[str, Integers]:
    edges = np.searchsorted(owners, np.arange(count + 1))
    return {"first": edges[:-1], "past": edges[1:]}


def _options(service: Service, by_antenna: NDArray[np.int32]) -> NDArray[np.void]:
    gaps, band = service.gaps, service.antennas.band
    return _records(
        _OPTION,
        start=gaps.start,
        end=gaps.end,
        rested=service.satellites.end,
        price=service.budget.amounts,
        cost=service.costs,
        satellite=gaps.satellite,
        day=service.daily_limit.classes,
        group=service.passes.classes,
        first=band.first,
        past=band.past,
        place=np.argsort(by_antenna),
    )


def _satellites(service: Service) -> NDArray[np.void]:
    gaps = service.gaps
    return _records(
        _SATELLITE,
        **_ranges(gaps.satellite, len(gaps.longest)),
        longest=gaps.longest,
        penalty=gaps.penalties,
        # What was overdue before the horizon is no shortfall of this plan.
        since=np.maximum(gaps.since, -gaps.longest),
        until=gaps.until,
    )


def _days(service: Service) -> NDArray[np.void]:
    limit, contacts, time = service.daily_limit, service.daily_contacts, service.daily_time
    return _records(
        _DAY,
        **_ranges(limit.classes, len(limit.limits)),
        room=limit.limits,
        contacts=contacts.wanted,
        per_contact=contacts.penalties,
        time=time.wanted,
        per_time=time.penalties,
    )


@inline
def neighbours(table: Timetable, option: int) -> tuple[int, int]:
    """The satellite's chosen options just before and just after this one."""
    own = table.satellites[unsigned(table.options[unsigned(option)]["satellite"])]
    bits = table.chosen_bits
    return last_in(bits, own["first"], option), first_in(bits, option + 1, own["past"])


@inline
def relief(table: Timetable, option: int, before: int, after: int) -> int:
    """By how much the shortfall is less with the option than without, given its neighbours."""
    it = table.options[unsigned(option)]
    own, day = table.satellites[unsigned(it["satellite"])], table.days[unsigned(it["day"])]
    heard = own["since"] if before < 0 else table.options[unsigned(before)]["end"]
    again = own["until"] if after < 0 else table.options[unsigned(after)]["start"]
    longest, length, inside = (
        own["longest"],
        it["end"] - it["start"],
        table.chosen[unsigned(option)],
    )
    overdue = max(0, again - heard - longest)
    overdue -= max(0, it["start"] - heard - longest) + max(0, again - it["end"] - longest)
    contact = day["per_contact"] if day["contacts"] + inside > 0 else 0
    time = min(length, max(0, day["time"] + inside * length))
    return own["penalty"] * overdue + contact + day["per_time"] * time


@inline
def has_room(table: Timetable, option: int) -> bool:
    """Whether every limit allows the option, but for the satellite's own neighbours."""
    it = table.options[unsigned(option)]
    return (
        first_in(table.full, signed(it["first"]), signed(it["past"])) < 0
        and table.holder[unsigned(it["group"])] == NOBODY
        and table.days[unsigned(it["day"])]["room"] > 0
        and it["price"] <= table.totals[MONEY_LEFT]
    )


@inline
def collide(table: Timetable, earlier: int, later: int) -> bool:
    """Whether two options of a satellite are too close. Either may be `NOBODY`."""
    if earlier < 0 or later < 0:
        return False
    return table.options[unsigned(earlier)]["rested"] > table.options[unsigned(later)]["start"]


@inline
def fits(table: Timetable, option: int) -> bool:
    if not has_room(table, option):
        return False
    before, after = neighbours(table, option)
    return not (collide(table, before, option) or collide(table, option, after))


@inline
def flip(table: Timetable, option: int) -> None:
    """Drop a chosen option, or choose one that fits."""
    it = table.options[unsigned(option)]
    before, after = neighbours(table, option)
    sign = -1 if table.chosen[unsigned(option)] else 1
    table.totals[SHORTFALL] -= sign * relief(table, option, before, after)
    table.totals[OBJECTIVE] += sign * it["cost"]
    table.totals[MONEY_LEFT] -= sign * it["price"]
    table.totals[MISSING] -= sign * table.committed[unsigned(it["group"])]
    table.chosen[unsigned(option)] = sign > 0
    table.holder[unsigned(it["group"])] = option if sign > 0 else NOBODY
    toggle(table.chosen_bits, option)
    toggle(table.placed_bits, signed(it["place"]))
    day = table.days[unsigned(it["day"])]
    day["room"] -= sign
    day["contacts"] -= sign
    day["time"] -= sign * (it["end"] - it["start"])
    for row in range(unsigned(it["first"]), unsigned(it["past"])):
        table.free[row] -= sign
        if table.free[row] == (sign < 0):
            toggle(table.full, signed(row))
