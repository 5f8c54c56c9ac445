"""Soft rows as hard ones, each with an indicator or a slack that is paid for."""

from itertools import product

import numpy as np

from i2hs_core.inputs.model.encoding.draft import Draft
from i2hs_core.inputs.model.encoding.integers import decimal_digits, narrowest, plus, tens, times
from i2hs_core.inputs.model.encoding.system import System
from i2hs_core.inputs.model.model import Model, Penalty
from i2hs_core.problem.rows import Indices, Integers
from i2hs_core.problem.weights import Weights

# A slack that no variable of the search can hold is written as digits to this base.
_BASE = 2**30


def relax(model: Model, system: System, places: Integers, draft: Draft) -> None:
    """`system` has the model's soft rows, each scaled by `10**places`."""
    penalties = model.penalties[~model.hard].astype(np.int64)
    weights, weight_places = decimal_digits(model.weights[~model.hard])
    cost_places = weight_places + penalties * places
    draft.refine(int(cost_places.max(initial=0)))
    prices = times(weights, tens(draft.decimals - cost_places))
    lowest, highest = system.reach(draft.spans)
    below = np.where(system.has_least, plus(system.least, -lowest), 0).clip(min=0)
    above = np.where(system.has_most, plus(highest, -system.most), 0).clip(min=0)
    flat, worst = penalties == Penalty.FLAT, np.maximum(below, above)
    slacks = _digits(np.where(flat, np.minimum(worst, 1), worst), draft)
    for sign, side, gap in ((1, system.least, below), (-1, system.most, above)):
        rows = system.select(gap > 0)
        terms: list[tuple[Indices, Indices, Weights]] = [
            (rows.rows.owners, rows.rows.items, sign * rows.coefficients)
        ]
        for unit, variables in slacks:
            present = (variables >= 0)[gap > 0]
            numbers = np.where(flat, gap, unit)[gap > 0]
            terms.append((np.flatnonzero(present), variables[gap > 0][present], numbers[present]))
        draft.at_least(sign * side[gap > 0], *map(np.concatenate, zip(*terms, strict=True)))
    _charge(slacks, prices, penalties, draft)
    if model.top is not None:
        _stay_below(model.top * 10**draft.decimals, slacks[0][1], prices, draft)


def _digits(worst: Weights, draft: Draft) -> list[tuple[Weights, Integers]]:
    """For each digit of the slacks, its unit and each row's variable, or -1 if it needs none."""
    digits: list[tuple[Weights, Integers]] = []
    while not digits or worst.any():
        variables = np.full(len(worst), -1)
        spans = np.minimum(worst[worst > 0], _BASE - 1).astype(np.int64)
        variables[worst > 0] = draft.add_variables(spans)
        digits.append((narrowest([_BASE ** len(digits)]), variables))
        worst = worst // _BASE
    return digits


def _charge(
    slacks: list[tuple[Weights, Integers]], prices: Weights, penalties: Integers, draft: Draft
) -> None:
    squared = penalties == Penalty.QUADRATIC
    for unit, variables in slacks:
        rows = (variables >= 0) & ~squared
        draft.charge(variables[rows], times(prices[rows], unit))
    for (unit, heads), (other_unit, tails) in product(slacks, repeat=2):
        rows = (heads >= 0) & (tails >= 0) & squared
        draft.couple(heads[rows], tails[rows], times(prices[rows], times(unit, other_unit)))


def _stay_below(top: int, indicators: Integers, prices: Weights, draft: Draft) -> None:
    present = indicators >= 0
    owners = np.zeros(present.sum(), np.int64)
    draft.at_least(narrowest([1 - top]), owners, indicators[present], -prices[present])
