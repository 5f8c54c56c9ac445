"""Continuous variables that are fixed at a fraction. Each becomes that fraction times 1."""

from dataclasses import replace
from decimal import Context, Decimal, Inexact, localcontext

import numpy as np

from i2hs_core.inputs.model.model import Domain, Model, Numbers
from i2hs_core.inputs.model.numbers import EXACT, exact, is_finite
from i2hs_core.problem.rows import Indices

# Twice the digits of a float: a quotient that is longer is taken to have no end.
_QUOTIENTS = Context(prec=34, traps=[Inexact])


def fixed_fractions(model: Model) -> dict[int, Decimal]:
    """By their bounds, or by an equality that holds nothing else."""
    continuous = np.append(model.domains == Domain.CONTINUOUS, np.zeros(len(model.products), bool))
    fixed = {}
    lone = model.hard & (model.rows.sizes == 1) & (model.least == model.most)
    terms = model.rows.starts[:-1][lone]
    usable = continuous[model.rows.items[terms]] & (model.coefficients[terms] != 0)
    for term, side in zip(terms[usable], model.least[lone][usable], strict=True):
        try:
            value = _QUOTIENTS.divide(exact(side), exact(model.coefficients[term]))
        except Inexact:
            continue
        fixed[int(model.rows.items[term])] = value
    pinned = (model.lower == model.upper) & is_finite(model.lower)
    for variable in np.flatnonzero(pinned & (model.domains == Domain.CONTINUOUS)).tolist():
        fixed[variable] = exact(model.lower[variable])
    return {at: value for at, value in fixed.items() if value != value.to_integral_value()}


def in_units(model: Model, fractions: dict[int, Decimal]) -> Model:
    """The model with each of these variables counted in units of its value."""
    if not fractions:
        return model
    domains, lower, upper = model.domains.copy(), model.lower.copy(), model.upper.copy()
    units = dict(fractions)
    with localcontext(EXACT):
        for variable, value in fractions.items():
            within = exact(lower[variable]) <= value <= exact(upper[variable])
            domains[variable], lower[variable] = Domain.INTEGER, 1
            upper[variable] = 1 if within else 0
        for factor in np.flatnonzero(np.isin(model.products.items, list(fractions))).tolist():
            product = np.searchsorted(model.products.starts, factor, side="right") - 1
            column = len(model.variables) + int(product)
            units[column] = units.get(column, 1) * fractions[int(model.products.items[factor])]
        return replace(
            model,
            domains=domains,
            lower=lower,
            upper=upper,
            coefficients=_rescaled(model.coefficients, model.rows.items, units),
            costs=_rescaled(model.costs, model.objective, units),
        )


def _rescaled(numbers: Numbers, columns: Indices, units: dict[int, Decimal]) -> Numbers:
    rescaled = numbers.astype(object)
    for term in np.flatnonzero(np.isin(columns, list(units))).tolist():
        rescaled[term] = exact(rescaled[term]) * units[int(columns[term])]
    return rescaled
