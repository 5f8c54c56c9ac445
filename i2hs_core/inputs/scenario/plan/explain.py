"""Why each need is not met: what stands in the way of every pass that could have helped."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from i2hs_core.engines.service.shapes.limits import Occupancy, Quota
from i2hs_core.inputs.scenario.check import by_satellite
from i2hs_core.inputs.scenario.model import FOREVER, Booked, Intervals, Scenario, columns_of
from i2hs_core.inputs.scenario.rules.passes import OneContactAPass
from i2hs_core.inputs.scenario.rules.registry import limits, need_rules, option_table
from i2hs_core.inputs.scenario.rules.rule import Limit, Need
from i2hs_core.inputs.scenario.rules.windows import windows, windows_by_satellite
from i2hs_core.problem.rows import Integers, Mask
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.reading.times.parse import show_time
from i2hs_core.words import some

_NO_PASS = "no pass"


class _Free(Limit):
    name, hindrance = "free", "free, but the search ended before it was placed"
    cause = "the search"


class _Unused(_Free):
    hindrance, cause = "free, but not in the edited plan", "an edit"


class _OtherBand(Limit):
    name, hindrance, cause, telling = (
        "band",
        "without the band or the link that it takes",
        "no band",
        False,
    )


class Reason(NamedTuple):
    cause: str
    """What, if taken away, would free a contact that helps; or else `no pass`."""
    text: str
    passes: dict[int, str]
    """For the unused passes of the need's day or gap, by row: the limit that hinders each."""
    unavoidable: Fraction = Fraction()
    """So much of the shortfall would remain if the satellite had every station to itself."""


def explained(
    scenario: Scenario,
    plan: Sequence[Booked],
    options: Intervals,
    unmet: Sequence[Need],
    *,
    by_hand: bool = False,
) -> dict[Need, Reason]:
    """First the need with most shortfall that some plan might avoid."""
    if not unmet:
        return {}
    explainer, fixed = Explainer(scenario, plan, options, by_hand), unavoidable(scenario, unmet)
    order = sorted(unmet, key=lambda need: (fixed[need] - need.shortfall, -need.shortfall))
    return {need: explainer.reason(need, fixed[need]) for need in order}


def unavoidable(scenario: Scenario, unmet: Sequence[Need]) -> dict[Need, Fraction]:
    free = windows_by_satellite(scenario, {need.satellite for need in unmet})
    alike, found = defaultdict(list), dict[Need, Fraction]()
    for need in unmet:
        alike[need.rule, need.requirement].append(need)
    for (rule, place), needs in alike.items():
        requirement = scenario.requirements[place]
        own = [
            it
            for it in free.get(requirement.satellite, ())
            if scenario.serves(requirement, it.station)
        ]
        least = need_rules()[rule].unavoidable(scenario, needs, own)
        found |= {need: min(it, need.shortfall) for need, it in zip(needs, least, strict=True)}
    return found


class Explainer:
    """`options` are the contacts that a plan could hold. A hindrance is a place in `_limits`."""

    def __init__(
        self, scenario: Scenario, plan: Sequence[Booked], options: Intervals, by_hand: bool = False
    ) -> None:
        self._scenario, self._options = scenario, options
        self._limits = [*limits(), _OtherBand(), _Unused() if by_hand else _Free()]
        self._other_band = len(self._limits) - 2
        self._held, self._plan = columns_of([*plan, *scenario.history]), scenario.intervals(plan)
        self._own = by_satellite(scenario, plan)
        self._used = set(self._plan.row.tolist())
        self._of_passes, shut = self._why_no_option()
        self._satellite_of = scenario.passes.satellite[options.row]
        self._by_satellite = np.argsort(scenario.passes.satellite, kind="stable")
        self._sorted = scenario.passes.satellite[self._by_satellite]

        # As sets of bits, the limits that hinder each option, and each contact that is barred.
        self._barred, bars = self._if_lifted(shut)
        self._barred_of = np.argsort(
            whose := scenario.passes.satellite[self._barred.row], kind="stable"
        )
        self._barred_sorted = whose[self._barred_of]
        blocks = self._blocks(Intervals.joined(options, self._barred))
        self._blocked, self._bars = blocks[: len(options.row)], blocks[len(options.row) :] | bars
        first = self._blocked | 1 << len(self._limits) - 1
        self._of_options = np.log2(first & -first).astype(np.int64)

    def reason(self, need: Need, unavoidable: Fraction = Fraction()) -> Reason:
        scenario, rule = self._scenario, need_rules()[need.rule]
        found = self._among_passes(need, unavoidable == need.shortfall)._replace(
            unavoidable=unavoidable
        )
        since, requirement = (
            rule.felt_since(scenario, need),
            scenario.requirements[need.requirement],
        )
        failures = sorted(
            show_time(it.start / SECOND)
            for it in scenario.failed
            if it.satellite == need.satellite
            and scenario.serves(requirement, it.station)
            and (since <= it.start if rule.daily else since < it.end)
            and it.start < need.end
        )
        if not failures:
            return found
        is_past = unavoidable == need.shortfall
        cause = (
            "a failed contact"
            if found.cause == _NO_PASS or (is_past and not found.passes)
            else found.cause
        )
        text = f"its contact of {some(failures, 3)} failed, and {found.text}"
        return found._replace(cause=cause, text=text.replace("no pass then", "no pass left"))

    def _among_passes(self, need: Need, is_unavoidable: bool) -> Reason:
        """The rule's own cause counts unless a limit that can be lifted would free a pass."""
        scenario, rule = self._scenario, need_rules()[need.rule]
        own = rule.own_cause(scenario, need, self._own[need.satellite])
        causes, telling = self._causes(need, only_barred=bool(own) and is_unavoidable)
        found = self._hindrances(need, causes)
        if own is None:
            return found
        cause = found.cause if telling else own[0]
        return found._replace(cause=cause, text=f"{own[1]}, and {found.text}")

    def _hindrances(self, need: Need, causes: list[str]) -> Reason:
        helpful = self._helpful(need)
        found = {row: each for row, each in helpful.items() if row not in self._used}
        if not found:
            but = f" but the {len(helpful):,} in use" if helpful else ""
            return Reason("no pass", f"it has no pass then{but}", {})
        table = np.array([(row, *each) for row, each in found.items()]).T
        hindered, hindrances = Intervals(table[0], table[1], table[2], 0 * table[0]), table[3]
        counts, parts = Counter(hindrances.tolist()).most_common(), []
        for hindrance, count in sorted(
            counts, key=lambda it: self._limits[it[0]].cause not in causes
        ):
            rule, own = self._limits[hindrance], hindered.select(hindrances == hindrance)
            parts.append(
                f"{count:,} {rule.hindrance}{rule.details(self._scenario, own, self._held)}"
            )
        if not causes:
            usable = any(self._limits[hindrance].cause != _NO_PASS for hindrance, _ in counts)
            causes = ["several limits together" if usable else _NO_PASS]
        return Reason(
            " together with ".join(causes),
            f"{len(found):,} unused pass{'es' if len(found) > 1 else ''} then: {'; '.join(parts)}",
            {row: self._limits[each[-1]].name for row, each in found.items()},
        )

    def of_pass(self, row: int) -> str:
        """What stands in the way of one pass."""
        own = self._of_options[self._options.row == row]
        return f"it is {self._limits[own.max() if len(own) else self._of_passes[row]].hindrance}"

    def _causes(self, need: Need, *, only_barred: bool) -> tuple[list[str], bool]:
        """The fewest that hinder some contact that would help, and whether they are telling.

        Of those, the commonest.
        """
        near = np.arange(*np.searchsorted(self._satellite_of, (need.satellite, need.satellite + 1)))
        near = near[: 0 if only_barred else None]
        own = self._barred_of[
            slice(*np.searchsorted(self._barred_sorted, (need.satellite, need.satellite + 1)))
        ]
        contacts = Intervals.joined(self._options.select(near), self._barred.select(own))
        helps = self._helps(contacts, need)
        contacts, sets = (
            contacts.select(helps),
            np.concatenate((self._blocked[near], self._bars[own]))[helps],
        )
        counted = need_rules()[need.rule].counts(self._scenario, need, contacts.row)
        sets[~counted] |= 1 << self._other_band
        counts, telling = Counter[tuple[str, ...]](), set()
        for row, bits in sorted(set(zip(contacts.row.tolist(), sets.tolist(), strict=True))):
            if row not in self._used:
                rules = [it for at, it in enumerate(self._limits) if bits >> at & 1]
                rules = rules or self._limits[-1:]
                counts[causes := tuple(dict.fromkeys(rule.cause for rule in rules))] += 1
                telling |= {causes} if all(rule.telling for rule in rules) else set()
        best = min(counts, key=lambda it: (len(it), it not in telling, -counts[it]), default=())
        return list(best), best in telling

    def _rows_of(self, need: Need) -> Integers:
        own = np.searchsorted(self._sorted, (need.satellite, need.satellite + 1))
        return self._by_satellite[slice(*own)]

    def _helps(self, contacts: Intervals, need: Need) -> Mask:
        """By their times and their stations, whatever their bands."""
        helps = need_rules()[need.rule].helps(need, contacts.start, contacts.end)
        if (stations := self._scenario.requirements[need.requirement].at) is not None:
            helps &= np.isin(self._scenario.passes.station[contacts.row], list(stations))
        return helps

    def _helpful(self, need: Need) -> dict[int, tuple[int, int, int]]:
        """For each pass that could count, the start, end and hindrance of its freest contact."""
        scenario, passes, options = self._scenario, self._scenario.passes, self._options
        own, rows = (need.satellite, need.satellite + 1), self._rows_of(need)
        start, end = passes.start[rows].clip(min=scenario.begin), passes.end[rows]
        if scenario.satellites[need.satellite].trim:
            start, end = start.clip(min=need.start), end.clip(max=need.end)
        rows = rows[self._helps(Intervals(rows, start, end, rows), need) & (start < end)]
        found = {
            row: (passes.start[row], passes.end[row], self._of_passes[row]) for row in rows.tolist()
        }
        near = np.arange(*np.searchsorted(self._satellite_of, own))
        near = near[self._helps(options.select(near), need)]
        near = near[np.argsort(self._of_options[near], kind="stable")]
        columns = (
            column.tolist() for column in (*options.select(near)[:3], self._of_options[near])
        )
        found |= {row: (a, b, why) for row, a, b, why in zip(*columns, strict=True)}
        for row in rows[~need_rules()[need.rule].counts(scenario, need, rows)].tolist():
            if row in self._used:
                del found[row]
            else:
                found[row] = (*found[row][:2], self._other_band)
        return found

    def _blocks(self, contacts: Intervals) -> Integers:
        """For each, the set of limits that have no room for it beside the plan."""
        count = len(contacts.row)
        table = option_table(self._scenario, Intervals.joined(contacts, self._plan))
        found, held = np.zeros(count, np.int64), np.arange(count, len(table.start))
        for place, rule in enumerate(self._limits):
            if isinstance(shape := rule.shape(table), Occupancy | Quota):
                found[shape.band.blocked(held)[:count]] |= 1 << place
        return found

    def _if_lifted(self, rows: Integers) -> tuple[Intervals, Integers]:
        """The shortest contacts that these passes would allow but for one limit, and its bit."""
        scenario, found, bars = self._scenario, [], []
        for place, lifted in enumerate(self._limits):
            others = [rule for rule in self._limits if rule is not lifted]
            freed = windows(scenario, rows[: 0 if lifted.cause == _NO_PASS else None], others)
            own = scenario.passes.satellite[freed.row]
            least = -(-scenario.of_satellites("min_length").clip(min=1) // SECOND) * SECOND
            longest = np.where(scenario.of_satellites("trim") > 0, least, FOREVER)[own]
            found.append(freed._replace(end=np.minimum(freed.end, freed.start + longest)))
            bars.append(np.full(len(own), 1 << place))
        return Intervals.joined(*found), np.concatenate(bars)

    def _why_no_option(self) -> tuple[Integers, Integers]:
        """For each pass, the first limit that leaves it no window; and the passes that have none.

        A pass that has one loses its options only to another of its request, which must be used.
        """
        names, rows = [rule.name for rule in self._limits], np.arange(len(self._scenario.passes))
        found = np.full(len(rows), names.index(OneContactAPass.name))
        rows = shut = np.setdiff1d(rows, windows(self._scenario).row)
        for place in range(len(names)):
            left = np.isin(rows, windows(self._scenario, rows, self._limits[: place + 1]).row)
            found[rows[~left]], rows = place, rows[left]
        return found, shut
