"""A plan under way, with the counts that tell at a glance what one more contact would change.

Each class of a quota or a demand that can bind is a *tally*, and an option's part in one is an
*entry*. So is each class of a further revisit, whose entries have no amount.

Invariant: the chosen options keep every limit. `totals[MISSING]` counts the committed passes that
have no contact, which a caller may allow for a while.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.shapes.limits import Quota
from i2hs_core.engines.service.shapes.needs import Demand, Revisit
from i2hs_core.engines.service.shapes.recorder import Recorders
from i2hs_core.problem.rows import Flat, Indices, Integers, Mask, Rows
from i2hs_core.runtime.bitsets import Bits, new_bits

SHORTFALL, OBJECTIVE, MISSING = range(3)
NOBODY = -1


def _record(wide: str, narrow: str) -> np.dtype:
    """A record keeps what a move reads of one thing in one line of the cache."""
    fields: list[tuple[str, type]] = [(name, np.int64) for name in wide.split()]
    return np.dtype(fields + [(name, np.int32) for name in narrow.split()])


_OPTION = _record("start end rested cost", "satellite group first past place quotas demands ended")
_GAPS = "longest penalty since until"
_SATELLITE = _record(f"first past {_GAPS} per_grain worth gone owed wanted", "")
_WATCH = _record(_GAPS, "")
_LINK = _record("floor sends ceiling lost gone owed wanted", "")
_ENTRY = _record("amount", "tally place")
_TALLY = _record("left penalty", "first past low high")


class Timetable(NamedTuple):
    options: NDArray[np.void]
    """`first` and `past` are its rows of antenna time, and `place` its place in `by_antenna`.

    Its entries in quotas begin at `quotas`, and those in demands run from `demands` to `ended`.
    """
    satellites: NDArray[np.void]
    """`first` and `past` are its options. Its queue begins at `gone`, and ends as a link's does."""
    links: NDArray[np.void]
    """By option, if there is a recorder: its transfer and, while it is chosen, its queue.

    After it, so much is `gone`. Each grain by which less than `owed` is gone before it is missed,
    sooner or later, and each that lacks to `wanted` is never sent.
    """
    entries: NDArray[np.void]
    """`place` is its place in `by_tally`."""
    tallies: NDArray[np.void]
    """What is `left` of its limit or its need. `first` and `past` are its places in `by_tally`,
    and its options lie from `low` up to `high`."""
    watches: NDArray[np.void]
    """By tally, for those of a revisit."""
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
    """Their entries in quotas and revisits, by `place`."""
    totals: Integers


def empty_timetable(service: Service) -> Timetable:
    band, passes, gaps = service.antennas.band, service.passes, service.gaps
    nothing = np.zeros(len(service), np.bool_)
    by_antenna = np.argsort(band.first, kind="stable").astype(np.int32)
    committed = service.commitments.bounds > 0
    entries, tallies, watches, by_tally, ranges = _tallies(service)
    options = _records(
        _OPTION,
        start=gaps.start,
        end=gaps.end,
        rested=service.satellites.end,
        cost=service.costs,
        satellite=gaps.classes,
        group=passes.classes,
        first=band.first,
        past=band.past,
        place=_places(by_antenna),
        **ranges,
    )
    return Timetable(
        options=options,
        satellites=_satellites(gaps, service.recorder),
        links=_links(service.recorder),
        entries=entries,
        tallies=tallies,
        watches=watches,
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
        totals=np.array(
            [
                service.shortfall(nothing),
                service.objective(nothing) - service.offset,
                committed.sum(),
            ],
            np.int64,
        ),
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


def _gaps(revisit: Revisit) -> dict[str, Integers]:
    # What was overdue before the horizon is no shortfall of this plan.
    since = np.maximum(revisit.since, -revisit.longest)
    return {
        "longest": revisit.longest,
        "penalty": revisit.penalties,
        "since": since,
        "until": revisit.until,
    }


def _satellites(gaps: Revisit, recorder: Recorders | None) -> NDArray[np.void]:
    edges = np.searchsorted(gaps.classes, np.arange(len(gaps.longest) + 1))
    queues: dict[str, Any] = {}
    if recorder:
        queues = dict(zip(("gone", "owed", "wanted"), recorder.ends, strict=True))
        queues |= {"per_grain": recorder.penalties, "worth": recorder.worth}
    return _records(_SATELLITE, first=edges[:-1], past=edges[1:], **_gaps(gaps), **queues)


def _links(recorder: Recorders | None) -> NDArray[np.void]:
    if recorder is None:
        return np.zeros(0, _LINK)
    return _records(_LINK, **{name: recorder.transfers[name] for name in _LINK.names[:4]})  # type: ignore[index]


def _tallies(service: Service) -> tuple[Any, Any, Any, NDArray[np.int32], dict[str, Integers]]:
    """The entries, the tallies, the watches, `by_tally`, and where each option's entries are."""
    shapes: list[Quota | Demand] = [
        *service.of_kind(Quota).values(),
        *service.of_kind(Demand).values(),
    ]
    none, every = np.zeros(0, np.int64), np.arange(len(service))
    option, tally, amount, left, penalty = ([none] for _ in range(5))
    for band in (shape.band for shape in shapes):
        if band.penalties is None:
            binds, penalties = band.sums(every) > band.bounds, 0 * band.bounds
        else:
            binds, penalties = (band.bounds > 0) & (band.penalties > 0), band.penalties
        option.append(np.flatnonzero(binds[band.first] & (band.amounts > 0)))
        tally.append(band.first[option[-1]] + sum(map(len, left)))
        amount.append(band.amounts[option[-1]])
        left.append(band.bounds)
        penalty.append(penalties)
    watches = [np.zeros(sum(map(len, left)), _WATCH)]
    for revisit in list(service.of_kind(Revisit).values())[1:]:
        option.append(np.flatnonzero(np.append(revisit.penalties, 0)[revisit.classes] > 0))
        tally.append(revisit.classes[option[-1]] + sum(map(len, left)))
        amount.append(0 * option[-1])
        left.append(0 * revisit.penalties)
        penalty.append(revisit.penalties)
        watches.append(_records(_WATCH, **_gaps(revisit)))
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
        np.concatenate(watches),
        members,
        {"quotas": np.append(0, ended)[:-1], "demands": demands_from, "ended": ended},
    )
