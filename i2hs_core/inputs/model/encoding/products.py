"""Products as linear sums, by new variables and the rows that tie them to their factors."""

import math
from collections import Counter
from typing import NamedTuple, TypeAlias

import numpy as np

from i2hs_core.inputs.model.encoding.draft import Draft
from i2hs_core.inputs.model.encoding.integers import merged, narrowest
from i2hs_core.inputs.model.encoding.refusal import refuse
from i2hs_core.inputs.model.encoding.substitution import Expressions, Shifts
from i2hs_core.inputs.model.model import Model
from i2hs_core.problem.integer import LARGEST_SPAN, totals
from i2hs_core.problem.rows import Indices, Integers, Mask, Rows

_Terms: TypeAlias = dict[int, int]
"""A coefficient for each of some variables."""


def column_sums(model: Model, shifts: Shifts, needed: Mask, draft: Draft) -> Expressions:
    """A sum for each variable, and for each product that is needed."""
    count, products = len(model.variables), model.products
    free = np.flatnonzero(draft.spans[:count] > 0)
    of_bits = needed & (products.sizes > 1)
    if needed.any():
        factors = shifts.of_factors(products.items)
        tops = factors.bases + factors.steps * draft.spans[factors.variables]
        of_bits &= products.count(~np.isin(factors.bases, (0, 1)) | ~np.isin(tops, (0, 1))) == 0
    conjunctions = _conjoin(products.select(of_bits), shifts, draft)
    multiplier = _Multiplier(model, shifts, draft)
    constants = np.concatenate((shifts.bases, np.zeros(len(products), np.int64)))
    others, other_constants, terms = np.flatnonzero(needed & ~of_bits), [], []
    for product in others.tolist():
        constant, linear = multiplier.expand(products[product])
        other_constants.append(constant)
        terms += [(count + product, variable, number) for variable, number in linear.items()]
    multiplier.finish()
    owners, items, numbers = (narrowest([term[at] for term in terms]) for at in range(3))
    constants = constants.astype(narrowest(other_constants).dtype)
    constants[count + others] = other_constants
    rows, numbers = merged(
        len(constants),
        np.concatenate((free, count + np.flatnonzero(of_bits), owners)),
        np.concatenate((free, conjunctions, items)),
        np.concatenate((shifts.steps[free], np.ones_like(conjunctions), numbers)),
    )
    return Expressions(constants, rows, numbers)


def _conjoin(products: Rows, shifts: Shifts, draft: Draft) -> Integers:
    """A bit for each product of bits: at most each factor, and 1 if all of them are."""
    bits = draft.add_variables(np.ones(len(products), np.int64))
    factors = shifts.of_factors(products.items)
    steps = np.where(draft.spans[factors.variables] > 0, factors.steps, 0)
    each = np.arange(len(steps))
    draft.at_least(
        -factors.bases,
        np.concatenate((each, each)),
        np.concatenate((factors.variables, bits[products.owners])),
        np.concatenate((steps, np.full(len(steps), -1))),
    )
    draft.at_least(
        totals(products, factors.bases) - products.sizes + 1,
        np.concatenate((products.owners, np.arange(len(bits)))),
        np.concatenate((factors.variables, bits)),
        np.concatenate((-steps, np.ones_like(bits))),
    )
    return bits


class _Factor(NamedTuple):
    base: int
    step: int
    variable: int


class _Multiplier:
    """Any other product, two factors at a time: one is split into bits, after McCormick."""

    def __init__(self, model: Model, shifts: Shifts, draft: Draft) -> None:
        self._model, self._shifts, self._draft = model, shifts, draft
        self._spans: list[int] = draft.spans.tolist()
        self._rows: list[tuple[_Terms, int]] = []
        self._bits: dict[int, list[int]] = {}
        self._switched: dict[tuple[int, int], int] = {}

    def expand(self, product: Indices) -> tuple[int, _Terms]:
        shifts = self._shifts.of_factors(product)
        factors = map(
            _Factor, shifts.bases.tolist(), shifts.steps.tolist(), shifts.variables.tolist()
        )
        constant, terms, ends = 1, dict[int, int](), [1]
        for factor in factors:
            span = self._spans[factor.variable]
            so_far = self._as_factor(constant, terms, min(ends), max(ends))
            if so_far is None:
                named = np.isin(np.arange(len(self._model.variables)), shifts.variables)
                refuse(
                    self._model, named, "is in a product that gets too large. Give it closer bounds"
                )
            constant, terms = self._multiply(so_far, factor if span else factor._replace(step=0))
            own_ends = (factor.base, factor.base + factor.step * span)
            ends = [left * right for left in (min(ends), max(ends)) for right in own_ends]
        return constant, terms

    def finish(self) -> None:
        self._draft.add_variables(np.array(self._spans[len(self._draft.spans) :], np.int64))
        rows = Rows.of(list(terms) for terms, _ in self._rows)
        numbers = narrowest([number for terms, _ in self._rows for number in terms.values()])
        least = narrowest([side for _, side in self._rows])
        self._draft.at_least(least, rows.owners, rows.items, numbers)

    def _as_factor(self, constant: int, terms: _Terms, lowest: int, highest: int) -> _Factor | None:
        """One variable for a sum, so that a long product does not multiply out."""
        if len(terms) <= 1:
            variable, step = next(iter(terms.items()), (0, 0))
            return _Factor(constant, step, variable)
        step = math.gcd(*terms.values())
        base = lowest + (constant - lowest) % step
        if (highest - base) // step > LARGEST_SPAN:
            return None
        variable = self._variable((highest - base) // step)
        self._equate(terms | {variable: -step}, base - constant)
        return _Factor(base, step, variable)

    def _multiply(self, left: _Factor, right: _Factor) -> tuple[int, _Terms]:
        terms = Counter({left.variable: left.step * right.base})
        terms[right.variable] += right.step * left.base
        if left.step and right.step:
            short, long = sorted((left.variable, right.variable), key=lambda v: (self._spans[v], v))
            for power, bit in enumerate(self._bits_of(short)):
                terms[self._switch(bit, long)] += left.step * right.step * 2**power
        return left.base * right.base, {at: number for at, number in terms.items() if number}

    def _bits_of(self, variable: int) -> list[int]:
        if self._spans[variable] == 1:
            return [variable]
        if variable not in self._bits:
            bits = [self._variable(1) for _ in range(self._spans[variable].bit_length())]
            self._equate({bit: 2**power for power, bit in enumerate(bits)} | {variable: -1}, 0)
            self._bits[variable] = bits
        return self._bits[variable]

    def _switch(self, bit: int, variable: int) -> int:
        """A variable that equals this one if the bit is set, and else 0."""
        if bit == variable:
            return bit
        if (bit, variable) not in self._switched:
            span = self._spans[variable]
            product = self._switched[bit, variable] = self._variable(span)
            self._rows.append(({bit: span, product: -1}, 0))
            self._rows.append(({variable: 1, product: -1}, 0))
            self._rows.append(({product: 1, variable: -1, bit: -span}, -span))
        return self._switched[bit, variable]

    def _variable(self, span: int) -> int:
        self._spans.append(span)
        return len(self._spans) - 1

    def _equate(self, terms: _Terms, side: int) -> None:
        self._rows.append((terms, side))
        self._rows.append(({variable: -number for variable, number in terms.items()}, -side))
