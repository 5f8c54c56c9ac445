"""An integer program while it is being written."""

from __future__ import annotations

import numpy as np

from i2hs_core.inputs.model.encoding.integers import divided_up, merged, narrowest, times
from i2hs_core.inputs.model.encoding.system import System
from i2hs_core.problem.integer import IntegerProgram
from i2hs_core.problem.rows import Indices, Integers, Rows
from i2hs_core.problem.weights import Weights, exact_weights

_NONE = np.zeros(0, np.int64)


class Draft:
    """Variables from 0 to their `spans`, rows, and a cost in units of `10**-decimals`."""

    def __init__(self, spans: Integers, offset: int, decimals: int) -> None:
        self.spans, self.offset, self.decimals = spans, offset, decimals
        self._system = System(Rows.of(), _NONE, _NONE, _NONE, _NONE > 0, _NONE > 0)
        self._linear, self._costs = _NONE, _NONE
        self._heads, self._tails, self._couplings = _NONE, _NONE, _NONE

    def add_variables(self, spans: Integers) -> Integers:
        self.spans = np.concatenate((self.spans, spans))
        return np.arange(len(self.spans) - len(spans), len(self.spans))

    def require(self, system: System) -> None:
        self._system = system + self._system

    def at_least(self, least: Weights, owners: Indices, items: Indices, numbers: Weights) -> None:
        """Add a row for each of `least`, from terms in any order."""
        rows, numbers = merged(len(least), owners, items, numbers)
        present = np.ones(len(least), np.bool_)
        self.require(System(rows, numbers, least, least, present, ~present))

    def charge(self, variables: Indices, costs: Weights) -> None:
        self._linear = np.concatenate((self._linear, variables))
        self._costs = np.concatenate((self._costs, costs))

    def couple(self, heads: Indices, tails: Indices, couplings: Weights) -> None:
        """The square of a bit is the bit itself."""
        linear = (heads == tails) & (self.spans[heads] == 1)
        self.charge(heads[linear], couplings[linear])
        kept = ~linear & (self.spans[heads] > 0) & (self.spans[tails] > 0)
        self._heads = np.concatenate((self._heads, np.minimum(heads, tails)[kept]))
        self._tails = np.concatenate((self._tails, np.maximum(heads, tails)[kept]))
        self._couplings = np.concatenate((self._couplings, couplings[kept]))

    def refine(self, decimals: int) -> None:
        """Count the cost with at least so many decimals."""
        if decimals > self.decimals:
            factor = narrowest([10 ** (decimals - self.decimals)])
            self._costs, self._couplings = (
                times(self._costs, factor),
                times(self._couplings, factor),
            )
            self.offset, self.decimals = self.offset * int(factor[0]), decimals

    def program(self) -> IntegerProgram | None:
        """With each row in its lowest terms, and none that always holds. None if one never does."""
        system = self._system
        lowest, highest = system.reach(self.spans)
        least = np.where(system.has_least, np.maximum(system.least, lowest), lowest)
        most = np.where(system.has_most, np.minimum(system.most, highest), highest)
        if (least > most).any():
            return None
        binding = (least > lowest) | (most < highest)
        system = system.select(binding)
        divisors = np.abs(np.gcd.reduceat(system.coefficients, system.rows.starts[:-1]))
        least, most = divided_up(least[binding], divisors), most[binding] // divisors
        if (least > most).any():
            return None
        coefficients = system.coefficients // np.repeat(divisors, system.rows.sizes)
        count = len(self.spans)
        charged, charges = merged(1, 0 * self._linear, self._linear, self._costs)
        costs = np.zeros(count, charges.dtype)
        costs[charged.items] = np.where(self.spans[charged.items] > 0, charges, 0)
        pairs, couplings = merged(count, self._heads, self._tails, self._couplings)
        return IntegerProgram(
            self.spans,
            system.rows,
            exact_weights(coefficients),
            exact_weights(least),
            exact_weights(most),
            exact_weights(costs),
            pairs.owners.astype(np.int64),
            pairs.items.astype(np.int64),
            exact_weights(couplings),
        )
