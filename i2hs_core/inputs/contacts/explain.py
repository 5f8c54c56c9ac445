"""Why rows of a table are not in its plan, and why required rows cannot all be."""

from collections import Counter, defaultdict
from functools import cache

import numpy as np

from i2hs_core.inputs.contacts.rules import Rules
from i2hs_core.plans.claims import Collisions
from i2hs_core.plans.plan import LeftOut
from i2hs_core.problem.rows import Mask
from i2hs_core.reading.passes.read import Passes
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.reading.times.parse import show_span

# A long pass can run into hundreds of short ones. This many are named, and the rest counted.
_MOST_BLOCKERS = 6
# Nobody reads more rows than this. Named requests come first, and then the weightiest.
_MOST_REQUESTS = 2000


def required_conflict(rules: Rules) -> str | None:
    """A smallest set of required rows that cannot hold. Every rule binds one row or two."""
    passes = rules.passes
    lines, required = passes.table.lines, np.flatnonzero(passes.required)
    for row in required[(passes.excluded | rules.in_outage)[required]]:
        return f"line {lines[row]} is required, but {_ruled_out(rules, row)}"
    shared = (
        ("station", passes.station),
        ("satellite", passes.satellite),
        ("request", passes.request),
    )
    for claims, (what, names) in zip(rules.claims, shared, strict=True):
        if pair := claims[required].colliding_pair():
            first, second = sorted(required[list(pair)])
            fault = f"both need {what} {names.labels[names.ids[first]]}"
            if claims is rules.request:
                fault = f"they are alternatives of request {names.labels[names.ids[first]]}"
            elif claims is rules.station and not _overlap(passes, first, second):
                fault += " within its turnaround"
            return (
                f"line {lines[first]} and line {lines[second]} are both required, but {fault}: "
                f"{describe(passes, first)} and {describe(passes, second)}"
            )
    return None


def left_out(rules: Rules, chosen: Mask, worthless: Mask) -> list[LeftOut]:
    """For each request that the plan does not serve, what blocks each of its rows."""
    passes, lines = rules.passes, rules.passes.table.lines
    plan = np.flatnonzero(chosen)
    collisions = [claims.against(claims[plan]) for claims in rules.claims]
    ruled_out = passes.excluded | rules.in_outage

    @cache
    def contact(place: int) -> str:
        return f"line {lines[plan[place]]} ({describe(passes, plan[place])})"

    def reason(row: int) -> str:
        if ruled_out[row]:
            return _ruled_out(rules, row)
        blockers = list(dict.fromkeys(place for found in collisions for place in found[row]))
        if not blockers:
            return (
                "its priority is 0" if worthless[row] else "the search ended before it was placed"
            )
        named = [
            contact(place) + ("" if _plain(passes, row, plan[place]) else " and its turnaround")
            for place in blockers[:_MOST_BLOCKERS]
        ]
        more = len(blockers) - len(named)
        return f"blocked by {', '.join(named)}" + (f" and {more} more" if more else "")

    unserved: defaultdict[int, list[int]] = defaultdict(list)
    for row in np.flatnonzero(~np.isin(rules.demand, rules.demand[plan])).tolist():
        unserved[rules.demand[row]].append(row)
    ranked = sorted(
        unserved.values(),
        key=lambda rows: (passes.request.ids[rows[0]] < 0, -passes.priority[rows[0]]),
    )
    told, rest = sorted(ranked[:_MOST_REQUESTS]), ranked[_MOST_REQUESTS:]
    return [
        LeftOut(
            _demand(passes, rows[0]),
            passes.satellite.of(rows[0]),
            "; ".join(f"line {lines[row]}: {reason(row)}" for row in rows),
            " ".join(str(lines[row]) for row in rows),
        )
        for rows in told
    ] + _summed_up(rules, collisions, rest)


def count_unserved(rules: Rules, chosen: Mask) -> int:
    return len(np.setdiff1d(rules.demand, rules.demand[chosen]))


def _summed_up(
    rules: Rules, collisions: list[Collisions], requests: list[list[int]]
) -> list[LeftOut]:
    """A row for each satellite, which counts its further passes by what blocks them."""
    passes = rules.passes
    blocks = {
        "excluded": passes.excluded,
        "in an outage": rules.in_outage,
        "at a station that is taken": collisions[0].any,
        "during another of its contacts": collisions[1].any,
    }
    causes = np.select(list(blocks.values()), list(blocks), "free, but worth 0 or not yet placed")
    counts = defaultdict[str, Counter[str]](Counter)
    for row in (row for rows in requests for row in rows):
        counts[passes.satellite.of(row)][causes[row]] += 1
    return [
        LeftOut(
            f"{own.total():,} more of its passes",
            satellite,
            "; ".join(f"{count:,} {cause}" for cause, count in own.most_common()),
        )
        for satellite, own in counts.items()
    ]


def describe(passes: Passes, row: int) -> str:
    start, end = int(passes.start[row]), int(passes.end[row])
    when = (
        f"slot {passes.slots[start]}" if passes.slots else show_span(start / SECOND, end / SECOND)
    )
    return f"{passes.satellite.of(row)} at {passes.station.of(row)}, {when}"


def _demand(passes: Passes, row: int) -> str:
    if passes.slots:
        return passes.satellite.of(row)
    return passes.request.of(row) or describe(passes, row)


def _ruled_out(rules: Rules, row: int) -> str:
    if rules.passes.cancelled[row]:
        return "it is cancelled or rejected"
    if rules.passes.excluded[row]:
        return "it is marked excluded"
    outage = rules.outages[rules.outage[row]]
    when = show_span(outage.start / SECOND, outage.end / SECOND)
    who = f"{outage.satellite} at {outage.station}" if outage.satellite else outage.station
    return f"{who} has an outage, {when}" + (f" ({outage.reason})" * bool(outage.reason))


def _overlap(passes: Passes, row: int, other: int) -> bool:
    return bool(passes.start[row] < passes.end[other] and passes.start[other] < passes.end[row])


def _plain(passes: Passes, row: int, blocker: int) -> bool:
    """Whether the one would block the other with no turnaround as well."""
    return passes.slots is not None or _overlap(passes, row, blocker)
