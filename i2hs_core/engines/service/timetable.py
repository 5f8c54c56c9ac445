"""A plan under way, with the counts that tell at a glance what one more contact would change.

Each class of a quota or a demand that can bind is a *tally*, and an option's part in one is an
*entry*. Invariant: the chosen options keep every limit. `totals[MISSING]` counts the committed
passes that have no contact, which a caller may allow for a while.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.shapes.limits import Quota
from i2hs_core.engines.service.shapes.needs import Demand, Revisit
from i2hs_core.problem.rows import Flat, Indices, Integers, Mask, Rows
from i2hs_core.runtime.bitsets import Bits, first_in, last_in, new_bits, toggle
from i2hs_core.runtime.jit import inline, signed, unsigned

SHORTFALL, OBJECTIVE, MISSING = range(3)
NOBODY = -1


def _record(wide: str, narrow: str) -> np.dtype:
    """A record keeps what a move reads of one thing in one line of the cache."""
    fields: list[tuple[str, type]] = [(name, np.int64) for name in wide.split()]
    return np.dtype(fields + [(name, np.int32) for name in narrow.split()])


_OPTION = _record("start end rested cost", "satellite group first past place quotas demands ended")
_SATELLITE = _record("first past longest penalty since until", "")
_ENTRY = _record("amount", "tally place")
_TALLY = _record("left penalty", "first past low high")


class Timetable(NamedTuple):
    options: NDArray[np.void]
    """`first` and `past` are its rows of antenna time, and `place` its place in `by_antenna`.

    Its entries in quotas begin at `quotas`, and those in demands run from `demands` to `ended`.
    """
    satellites: NDArray[np.void]
    """`first` and `past` are its options."""
    entries: NDArray[np.void]
    """`place` is its place in `by_tally`."""
    tallies: NDArray[np.void]
    """What is `left` of its limit or its need. `first` and `past` are its places in `by_tally`,
    and its options lie from `low` up to `high`."""
    by_tally: NDArray[np.int32]
    """The option of each entry, in the order of the tallies."""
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
    counted_bits: Bits
    """Their entries in quotas, by `place`."""
    totals: Integers


def empty_timetable(service: Service) -> Timetable:
    band, passes, gaps = service.antennas.band, service.passes, service.gaps
    nothing = np.zeros(len(service), np.bool_)
    by_antenna = np.argsort(band.first, kind="stable").astype(np.int32)
    committed = service.commitments.bounds > 0
    entries, tallies, by_tally, ranges = _tallies(service)
    options = _records(
        _OPTION,
        start=gaps.start,
        end=gaps.end,
        rested=service.satellites.end,
        cost=service.costs,
        satellite=gaps.satellite,
        group=passes.classes,
        first=band.first,
        past=band.past,
        place=_places(by_antenna),
        **ranges,
    )
    return Timetable(
        options=options,
        satellites=_satellites(gaps),
        entries=entries,
        tallies=tallies,
        by_tally=by_tally,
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
        counted_bits=new_bits(np.zeros(len(entries), np.bool_)),
        totals=np.array([service.shortfall(nothing), 0, committed.sum()], np.int64),
    )


def _records(kind: np.dtype, **columns: Any) -> NDArray[np.void]:
    records = np.zeros(len(next(iter(columns.values()))), kind)
    for name, column in columns.items():
        records[name] = column
    return records


def _places(order: Indices) -> Integers:
    places = np.empty(len(order), np.int64)
    places[order] = np.arange(len(order))
    return places


def _satellites(gaps: Revisit) -> NDArray[np.void]:
    edges = np.searchsorted(gaps.satellite, np.arange(len(gaps.longest) + 1))
    return _records(
        _SATELLITE,
        first=edges[:-1],
        past=edges[1:],
        longest=gaps.longest,
        penalty=gaps.penalties,
        # What was overdue before the horizon is no shortfall of this plan.
        since=np.maximum(gaps.since, -gaps.longest),
        until=gaps.until,
    )


def _tallies(
    service: Service,
) -> tuple[NDArray[np.void], NDArray[np.void], NDArray[np.int32], dict[str, Integers]]:
    """The entries, the tallies, `by_tally`, and where each option's entries are."""
    names = [*service.of_kind(Quota), *service.of_kind(Demand)]
    none, every = np.zeros(0, np.int64), np.arange(len(service))
    option, tally, amount, left, penalty = ([none] for _ in range(5))
    for band in (service.shapes[name].band for name in names):
        if band.penalties is None:
            binds, penalties = band.sums(every) > band.bounds, 0 * band.bounds
        else:
            binds, penalties = (band.bounds > 0) & (band.penalties > 0), band.penalties
        option.append(np.flatnonzero(binds[band.first] & (band.amounts > 0)))
        tally.append(band.first[option[-1]] + sum(map(len, left)))
        amount.append(band.amounts[option[-1]])
        left.append(band.bounds)
        penalty.append(penalties)
    owners, tallies, amounts, lefts, costs = map(
        np.concatenate, (option, tally, amount, left, penalty)
    )

    by_option, by_tally = np.argsort(owners, kind="stable"), np.argsort(tallies, kind="stable")
    members = np.append(owners[by_tally], 0).astype(np.int32)
    edges = np.searchsorted(tallies[by_tally], np.arange(len(lefts) + 1))
    first, past = edges[:-1], edges[1:]
    ended = np.cumsum(np.bincount(owners, minlength=len(service)))
    demands_from = ended - np.bincount(owners[costs[tallies] > 0], minlength=len(service))
    return (
        _records(_ENTRY, amount=amounts, tally=tallies, place=_places(by_tally))[by_option],
        _records(
            _TALLY,
            left=lefts,
            penalty=costs,
            first=first,
            past=past,
            low=members[first],
            high=members[past - 1] + 1,
        ),
        members,
        {"quotas": np.append(0, ended)[:-1], "demands": demands_from, "ended": ended},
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
    own = table.satellites[unsigned(it["satellite"])]
    heard = own["since"] if before < 0 else table.options[unsigned(before)]["end"]
    again = own["until"] if after < 0 else table.options[unsigned(after)]["start"]
    longest = own["longest"]
    overdue = max(0, again - heard - longest)
    overdue -= max(0, it["start"] - heard - longest) + max(0, again - it["end"] - longest)
    total = own["penalty"] * overdue
    for at in range(unsigned(it["demands"]), unsigned(it["ended"])):
        amount, tally = (
            table.entries[at]["amount"],
            table.tallies[unsigned(table.entries[at]["tally"])],
        )
        lacking = tally["left"] + amount if table.chosen[unsigned(option)] else tally["left"]
        total += tally["penalty"] * min(amount, max(0, lacking))
    return total


@inline
def full_quota(table: Timetable, option: int) -> int:
    """The option's entry in a quota that has no room for it, or `NOBODY`."""
    it = table.options[unsigned(option)]
    for at in range(unsigned(it["quotas"]), unsigned(it["demands"])):
        entry = table.entries[at]
        if entry["amount"] > table.tallies[unsigned(entry["tally"])]["left"]:
            return signed(at)
    return NOBODY


@inline
def has_room(table: Timetable, option: int) -> bool:
    """Whether every limit allows the option, but for the satellite's own neighbours."""
    it = table.options[unsigned(option)]
    return (
        first_in(table.full, signed(it["first"]), signed(it["past"])) < 0
        and table.holder[unsigned(it["group"])] == NOBODY
        and full_quota(table, option) == NOBODY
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
    table.totals[MISSING] -= sign * table.committed[unsigned(it["group"])]
    table.chosen[unsigned(option)] = sign > 0
    table.holder[unsigned(it["group"])] = option if sign > 0 else NOBODY
    toggle(table.chosen_bits, option)
    toggle(table.placed_bits, signed(it["place"]))
    for at in range(unsigned(it["quotas"]), unsigned(it["ended"])):
        entry = table.entries[at]
        table.tallies[unsigned(entry["tally"])]["left"] -= sign * entry["amount"]
        if at < unsigned(it["demands"]):
            toggle(table.counted_bits, signed(entry["place"]))
    for row in range(unsigned(it["first"]), unsigned(it["past"])):
        was_full = table.free[row] == 0
        table.free[row] -= sign
        if was_full or table.free[row] == 0:
            toggle(table.full, signed(row))
