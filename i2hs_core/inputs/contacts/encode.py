"""A pass or slot table as a `Problem`: an option for each open row, and at-most-one groups."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from i2hs_core.engines.packing.form import Packing
from i2hs_core.errors import InputError
from i2hs_core.inputs.contacts.rules import Rules
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Indices, Mask, Rows
from i2hs_core.problem.weights import Cost, Weights, exact_weights, unscale
from i2hs_core.reading.passes.read import Passes
from i2hs_core.reading.times.counts import SECOND

# A million contended passes have about 6 million.
MAX_GROUP_MEMBERS = 30_000_000


class TableEncoding:
    """The required rows are in every plan, and so are no options.

    With `kept`, the rows of a previous plan, weights become lexicographic: a row's worth counts
    `scale` times, plus 1 for a kept row and minus 1 for a new one. No number of changes outweighs
    one unit of worth.
    """

    def __init__(self, rules: Rules, *, by_time: bool, kept: Mask | None = None) -> None:
        self._required = rules.passes.required
        worth, self._decimals = _worth(rules.passes, by_time)
        useful = worth > 0 if kept is None else (worth > 0) | kept
        self.rows = np.flatnonzero(rules.open_rows() & useful)
        """The row of each option."""
        demand, weights = rules.demand[self.rows], worth[self.rows]
        self._kept = np.zeros(len(self.rows), bool) if kept is None else kept[self.rows]
        self._groups, self._ends = _groups(rules, self.rows), rules.passes.end[self.rows]
        self._scale, self._most_new = 1, 0
        if kept is not None:
            self._most_new = len(np.unique(demand[~self._kept]))
            self._scale = self._most_new + int(self._kept.sum()) + 1
            ties = np.where(self._kept, 1, -1)
            weights = exact_weights(weights.astype(object) * self._scale + ties)
        self._fixed = int(worth[self._required].sum())
        self._ideal = _best_of_each(demand, weights)
        self.problem = Problem.of_options(
            weights,
            Packing(self._groups),
            offset=self._ideal - int(weights.sum()),
            decimals=self._decimals,
        )

    def first_model(self) -> Mask:
        """What still holds of the previous plan, then what fits: the heaviest, soonest over."""
        weights = self.problem.weights
        groups_of = list(self._groups.transpose(len(weights)))
        order = np.argsort(self._ends, kind="stable")
        order = order[np.argsort(-weights[order], kind="stable")]
        full: set[int] = set()
        model = np.zeros(len(weights), bool)
        for option in np.concatenate(
            (order[self._kept[order]], order[~self._kept[order]])
        ).tolist():
            if full.isdisjoint(groups_of[option]):
                full.update(groups_of[option])
                model[option] = True
        return model

    def chosen(self, model: Mask) -> Mask:
        """The rows of a model's plan."""
        chosen = self._required.copy()
        chosen[self.rows[model]] = True
        return chosen

    def worth(self, cost: Cost) -> Cost:
        """What a plan of this cost is worth, and so the most that any costlier one is."""
        weight = self._ideal - int(Fraction(cost) * 10**self._decimals)
        return unscale(self._fixed + (weight + self._most_new) // self._scale, self._decimals)


def _worth(passes: Passes, by_time: bool) -> tuple[Weights, int]:
    """Each row's priority, or its seconds, scaled to whole numbers; and the decimals taken."""
    amounts: Sequence[Decimal | int] = passes.priority
    if by_time:
        amounts = (passes.end - passes.start).tolist()
    exact = {amount: Fraction(amount) / (SECOND if by_time else 1) for amount in set(amounts)}
    decimals = 0
    for denominator in {fraction.denominator for fraction in exact.values()}:
        while 10**decimals % denominator:
            decimals += 1
    scaled = {amount: int(fraction * 10**decimals) for amount, fraction in exact.items()}
    return exact_weights(scaled[amount] for amount in amounts), decimals


def _best_of_each(demand: Indices, weights: Weights) -> int:
    best = np.zeros(int(demand.max(initial=-1)) + 1, weights.dtype)
    np.maximum.at(best, demand, weights)
    return int(best.sum())


def _groups(rules: Rules, rows: Indices) -> Rows:
    groups = Rows.of()
    for claims in rules.claims:
        cliques = claims[rows].cliques(MAX_GROUP_MEMBERS - len(groups.items))
        if cliques is None:
            cause = (
                f"its passes overlap too much: the limit is {MAX_GROUP_MEMBERS:,} places in sets "
                "of passes that collide; check the end times and the turnaround"
            )
            raise InputError(rules.passes.table.file, None, cause)
        groups += cliques
    return groups
