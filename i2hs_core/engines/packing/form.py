"""The rules of a schedule that stay whole, because clauses would be far too many.

Options are numbered from 0. Option `i` is variable `i + 1` and soft clause `i` of the problem,
and vertex `i` of its hypergraph, where a hitting set holds the options that are *not* chosen.
"""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from i2hs_core.errors import SettingsError
from i2hs_core.problem.form import Form
from i2hs_core.problem.rows import Mask, Rows

# Each conflicting pair of options is a clause; this many take about a gigabyte.
_MOST_PAIRS = 5_000_000


@dataclass(frozen=True, eq=False)
class Capacity:
    """The amounts of the chosen options sum to at most `limit`, and to 0 or at least `floor`."""

    options: NDArray[np.int32]
    amounts: NDArray[np.int64]
    limit: int
    floor: int = 0

    def holds(self, chosen: Mask) -> bool:
        used = int(self.amounts[chosen[self.options]].sum())
        return used == 0 or self.floor <= used <= self.limit


@dataclass(frozen=True, eq=False)
class Charge:
    """A convex cost on what a set of options leaves unmet, such as a mission's share.

    `costs[n]` is paid when the amounts of the chosen options sum to `n`; past the table's end
    its last entry is. The table never rises and is never negative.
    """

    options: NDArray[np.int32]
    amounts: NDArray[np.int64]
    costs: NDArray[np.int64]

    def cost(self, chosen: Mask) -> int:
        given = int(self.amounts[chosen[self.options]].sum())
        return int(self.costs[min(given, len(self.costs) - 1)])


@dataclass(frozen=True, eq=False)
class Packing(Form):
    """At-most-one groups, capacities and charges. Choosing nothing always satisfies them."""

    engine = "packing"

    groups: Rows = field(default_factory=Rows.of)
    capacities: tuple[Capacity, ...] = ()
    charges: tuple[Charge, ...] = ()

    def holds(self, chosen: Mask) -> bool:
        crowded = (self.groups.count(chosen[self.groups.items]) > 1).any()
        return not crowded and all(capacity.holds(chosen) for capacity in self.capacities)

    def charged(self, chosen: Mask) -> int:
        return sum(charge.cost(chosen) for charge in self.charges)

    def clauses(self) -> Rows:
        """As the publication writes a schedule: a hard clause for each pair that conflicts."""
        sizes = self.groups.sizes
        if self.capacities or self.charges or (sizes * (sizes - 1) // 2).sum() > _MOST_PAIRS:
            raise SettingsError(
                "the method paper knows clauses only, and this schedule has capacities, fairness "
                f"or over {_MOST_PAIRS:,} conflicting pairs; use the method tuned"
            )
        negations = self.groups.with_items(-1 - self.groups.items)
        return Rows.of(pair for group in negations for pair in combinations(group, 2))
