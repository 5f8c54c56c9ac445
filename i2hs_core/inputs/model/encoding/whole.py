"""The proof that a model's continuous variables can be taken as integers, or else its refusal."""

import numpy as np

from i2hs_core.inputs.model.encoding.refusal import refuse
from i2hs_core.inputs.model.encoding.system import ScaledModel, System
from i2hs_core.inputs.model.encoding.unimodular import parts_among
from i2hs_core.inputs.model.model import Domain, Model, Penalty
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.weights import Weights

# Each round follows chains of equalities one step. Long chains pass as networks.
_ROUNDS = 30
_ADVICE = "Declare it integer, in a finer unit if need be"


def require_whole(model: Model, scaled: ScaledModel) -> None:
    """Either every solution has them whole, or an optimal vertex does, whatever the integers."""
    unproved = (model.domains == Domain.CONTINUOUS) & (model.lower < model.upper)
    if not unproved.any():
        return
    system = scaled.system
    equalities = model.hard & system.has_least & system.has_most & (system.least == system.most)
    equalities = system.select(equalities & ~scaled.rounded)
    for _ in range(_ROUNDS):
        proved = _defined(equalities, _with_products(model, unproved))[: len(unproved)]
        if not proved.any():
            break
        unproved &= ~proved
    if unproved.any():
        _require_whole_vertices(model, scaled, unproved)


def _defined(equalities: System, unproved: Mask) -> Mask:
    """Columns that an equality makes a whole combination of whole columns."""
    rows = equalities.rows
    alone = unproved[rows.items] & np.repeat(rows.count(unproved[rows.items]) == 1, rows.sizes)
    owners = rows.owners[alone]
    units = np.ones(len(rows), equalities.coefficients.dtype)
    units[owners] = equalities.coefficients[alone]
    defined = np.zeros(len(unproved), np.bool_)
    defined[rows.items[alone][_divisible(equalities, units)[owners]]] = True
    return defined


def _require_whole_vertices(model: Model, scaled: ScaledModel, unproved: Mask) -> None:
    system, count = scaled.system, len(unproved)
    if (multiplied := unproved & model.multiplied).any():
        refuse(model, multiplied, f"is continuous, and a factor of a product. {_ADVICE}")
    fractional = (model.lower != np.rint(model.lower)) | (model.upper != np.rint(model.upper))
    if (fractional := unproved & fractional).any():
        refuse(model, fractional, f"is continuous, and a bound of it is not whole. {_ADVICE}")
    columns = _with_products(model, unproved)
    parts = parts_among(system, columns)
    spoilt = scaled.rounded | ~_divisible(system, parts.units) | (model.penalties > Penalty.FLAT)
    spoiling = columns[system.rows.items] & np.repeat(spoilt, system.rows.sizes)
    if spoiling.any():
        variables = np.bincount(system.rows.items[spoiling], minlength=count) > 0
        term = (spoiling & (system.rows.items == variables.argmax())).argmax()
        row = model.row_names[system.rows.owners[term]]
        refuse(
            model, variables, f"is continuous, and the row {row} can make it a fraction. {_ADVICE}"
        )
    if (doubtful := unproved & ~parts.unimodular[parts.of_columns[:count]]).any():
        cause = "is continuous, and the rows that it shares with others may make it a fraction"
        refuse(model, doubtful, f"{cause}. {_ADVICE}")


def _divisible(system: System, units: Weights) -> Mask:
    """Rows whose every number is a multiple of their unit."""
    odd = system.coefficients % np.repeat(units, system.rows.sizes) != 0
    return (system.rows.count(odd) == 0) & (system.least % units == 0) & (system.most % units == 0)


def _with_products(model: Model, variables: Mask) -> Mask:
    """A flag for each column: these variables, and the products that have one of them."""
    return np.concatenate((variables, model.products.count(variables[model.factors]) > 0))
