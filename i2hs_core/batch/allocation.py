"""Which instance gets a core next, and for how long."""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from i2hs_core.batch.manifest import Entry
from i2hs_core.problem.result import Status
from i2hs_core.store.records import Outcome, Standing, storable

UNANSWERED = (Status.ERROR, Status.UNKNOWN)

# Less than this rarely gets as far as a model.
SHORTEST_TURN = 0.3
# A further turn starts its cores afresh, so a short one is not worth having.
_SHORTEST_FURTHER_TURN = 1.0
# What a turn costs beyond its time limit: the task, the fork and the saving.
_OVERHEAD = 0.15
# A turn that ends unproved before this share of its time has nothing to gain from more.
_USED_UP = 0.8
# However narrow a gap, it weighs this much in the sharing of left-over time.
_LEAST_GAP = 0.01
# Of its fair share, a variant gets this much: no later one of its seed can make up for an overrun.
_PAIRED_SHARE = 0.85


@dataclass(frozen=True)
class Share:
    """Time for one instance. Round 1 holds the first turns."""

    entry: Entry
    seconds: float
    round: int = 1


class Allocator:
    """Hands out turns. Ask for each only when a core is free: its length depends on the time left.

    `end` is when the last search must stop, on the clock of `now`; `cores` says how many
    instances run at once.
    """

    def __init__(
        self,
        time_limit: float,
        end: float | None,
        cores: Callable[[], int],
        now: Callable[[], float] = time.time,
    ) -> None:
        self.end = end
        self._time_limit, self._cores, self._now = time_limit, cores, now
        self._round = 1
        self._stuck: set[str] = set()
        self._paired: dict[tuple[str, int], float] = {}

    @property
    def left(self) -> float:
        return math.inf if self.end is None else self.end - self._now()

    @property
    def has_spare_time(self) -> bool:
        return self.end is not None and self.left >= _SHORTEST_FURTHER_TURN

    def first_turns(self, entries: Sequence[Entry]) -> Iterator[Share]:
        """A turn each, by priority: the instance's time limit, or less if all would not fit."""
        order = sorted(entries, key=lambda entry: (bool(entry.variant), -(entry.priority or 0)))
        for done, entry in enumerate(order):
            if (left := self.left) < SHORTEST_TURN:
                return
            waves = math.ceil((len(entries) - done) / self._cores())
            fair = max(SHORTEST_TURN, left / waves - _OVERHEAD)
            if variant := entry.variant:
                # The variants that are compared get the same time, which must be left for the last.
                fair = max(SHORTEST_TURN, _PAIRED_SHARE * fair)
                fair = self._paired.setdefault((variant.of, variant.seed), fair)
            yield Share(entry, min(fair, entry.time_limit or self._time_limit))

    def open_gaps(
        self, entries: Sequence[Entry], standings: Mapping[str, Standing]
    ) -> list[tuple[Entry, Standing]]:
        """The instances that left-over time could help, the widest gap first. No variant is."""
        unproved = [
            (entry, standing)
            for entry in entries
            if (standing := standings.get(storable(entry.name)))
            and standing.status in (Status.FEASIBLE, Status.UNKNOWN)
            and entry.name not in self._stuck
            and not entry.variant
        ]
        return sorted(unproved, key=lambda each: (-_gap(each[1]), -(each[0].priority or 0)))

    def further_turns(self, gaps: Sequence[tuple[Entry, Standing]]) -> Iterator[Share]:
        """All the time left, in proportion to the gaps. If it is short, the narrow ones get none.

        A turn is at least as long as the instance's earlier ones together, or it would only
        repeat them.
        """
        self._round += 1
        weights = [min(1.0, max(_LEAST_GAP, _gap(standing))) for _, standing in gaps]
        waiting = sum(weights)
        for place, ((entry, standing), weight) in enumerate(zip(gaps, weights, strict=True)):
            if (left := self.left) < _SHORTEST_FURTHER_TURN:
                return
            cores = self._cores()
            fair = left if len(gaps) - place <= cores else left * cores * weight / waiting
            seconds = max(fair, standing.seconds, _SHORTEST_FURTHER_TURN)
            yield Share(entry, min(left, seconds), self._round)
            waiting -= weight

    def note(self, share: Share, outcome: Outcome) -> None:
        """Learn from a turn that has ended."""
        if self.end is not None and outcome.seconds < _USED_UP * share.seconds:
            self._stuck.add(share.entry.name)


def with_idle_cores(held: Sequence[int], cores: int) -> list[int]:
    """The cores of the turns under way, once each idle one has gone to a turn with the fewest."""
    grown = list(held)
    for _ in range(cores - sum(held) if held else 0):
        grown[grown.index(min(grown))] += 1
    return grown


def searches_end(deadline: float, now: float, instances: int) -> float:
    """When to stop searching, so that saving, compacting and the report fit before the deadline."""
    span = max(0.0, deadline - now)
    closing = 5.0 + min(60.0, 0.02 * span) + 0.001 * instances
    return deadline - min(closing, span / 2)


def _gap(standing: Standing) -> float:
    """The share of the cost that is not proved necessary. No model is the widest gap of all."""
    if standing.cost is None:
        return math.inf
    if standing.scenario_gap is not None:
        return standing.scenario_gap
    cost, bound = Fraction(standing.cost), Fraction(standing.lower_bound or 0)
    return float((cost - bound) / (max(abs(cost), abs(bound)) or 1))
