"""From a model as it was stated to a problem for the integer engine.

The problem's cost is the objective, or its negation if that is maximised. Some solutions may be
cut off, but never every optimal one.
"""

from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from i2hs_core.inputs.model.encoding.bounds import find_bounds
from i2hs_core.inputs.model.encoding.draft import Draft
from i2hs_core.inputs.model.encoding.fixed import fixed_fractions, in_units
from i2hs_core.inputs.model.encoding.integers import plus, times
from i2hs_core.inputs.model.encoding.products import column_sums
from i2hs_core.inputs.model.encoding.refusal import require_numbers
from i2hs_core.inputs.model.encoding.soft import relax
from i2hs_core.inputs.model.encoding.substitution import Expressions, Shifts
from i2hs_core.inputs.model.encoding.system import ScaledModel, System, scale
from i2hs_core.inputs.model.encoding.whole import require_whole
from i2hs_core.inputs.model.model import Domain, Model
from i2hs_core.inputs.model.tolerance import limits
from i2hs_core.problem.integer import IntegerProgram
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Indices, Integers, Mask, Rows
from i2hs_core.problem.weights import Cost, Weights, exact_weights


@dataclass(frozen=True, eq=False)
class Encoding:
    """The program's first variables are the model's own, shifted. Any others serve them."""

    program: IntegerProgram
    problem: Problem
    shifts: Shifts
    fractions: dict[int, Decimal]

    def values(self, bits: Mask) -> list[Cost]:
        """The value of each of the model's variables."""
        shifted = self.program.values(bits)[self.shifts.variables]
        values = (self.shifts.bases + self.shifts.steps * shifted).tolist()
        for variable, fraction in self.fractions.items():
            values[variable] = fraction
        return values


def encode(model: Model) -> Encoding:
    """Raises `InputError` for what cannot be taken."""
    require_numbers(model)
    fractions = fixed_fractions(model)
    least, most = limits(model)
    model = in_units(replace(model, least=least, most=most), fractions)
    scaled = scale(model)
    require_whole(model, scaled)
    bounds = find_bounds(model, scaled)
    if bounds is None:
        return _contradiction()
    shifts, spans = _shift(model, *bounds)
    if (spans < 0).any():
        return _contradiction()
    draft = _draft(model, scaled, shifts, spans)
    if (program := draft.program()) is None:
        return _contradiction()
    return Encoding(program, program.problem(draft.offset, draft.decimals), shifts, fractions)


def _shift(model: Model, lower: Integers, upper: Integers) -> tuple[Shifts, Integers]:
    spin = model.domains == Domain.SPIN
    bases, steps = np.where(spin & (lower == 0), 1, lower), np.where(spin, 2, 1)
    return Shifts(bases, steps, np.arange(len(bases))), (upper - bases) // steps


def _draft(model: Model, scaled: ScaledModel, shifts: Shifts, spans: Integers) -> Draft:
    count, system = len(model.variables), scaled.system
    draft = Draft(spans, scaled.offset, scaled.decimals)
    degrees = np.concatenate((np.ones(count, np.int64), model.products.sizes))
    quadratic = degrees[scaled.objective] == 2
    needed = np.zeros(len(degrees), np.bool_)
    needed[system.rows.items] = needed[scaled.objective[~quadratic]] = True
    columns = column_sums(model, shifts, needed[count:], draft)
    _charge(columns, scaled.objective[~quadratic], scaled.costs[~quadratic], draft)
    firsts = model.products.starts[scaled.objective[quadratic] - count]
    heads, tails = (shifts.of_factors(model.products.items[at]) for at in (firsts, firsts + 1))
    _couple(heads, tails, scaled.costs[quadratic], draft)
    sums = columns.substitute(system.rows, system.coefficients)
    least, most = plus(system.least, -sums.constants), plus(system.most, -sums.constants)
    system = System(sums.rows, sums.coefficients, least, most, system.has_least, system.has_most)
    draft.require(system.select(model.hard))
    relax(model, system.select(~model.hard), scaled.places[~model.hard], draft)
    return draft


def _charge(columns: Expressions, objective: Indices, costs: Weights, draft: Draft) -> None:
    cost = columns.substitute(Rows.sized(np.array([len(costs)]), objective), costs)
    draft.offset += int(cost.constants[0])
    draft.charge(cost.rows.items, cost.coefficients)


def _couple(heads: Shifts, tails: Shifts, costs: Weights, draft: Draft) -> None:
    """Multiply out `cost · (base + step · head) · (base + step · tail)`."""
    for one, other in ((heads, tails), (tails, heads)):
        moved = other.bases != 0
        factors = times(one.steps[moved], other.bases[moved])
        draft.charge(one.variables[moved], times(costs[moved], factors))
    draft.offset += int(exact_weights(times(costs, times(heads.bases, tails.bases))).sum())
    draft.couple(heads.variables, tails.variables, times(costs, heads.steps * tails.steps))


def _contradiction() -> Encoding:
    """A bit that must be both 1 and 0, for a model that encoding has shown to be infeasible."""
    sides, none = np.array([1, 0]), np.zeros(0, np.int64)
    one = np.ones(1, np.int64)
    program = IntegerProgram(one, Rows.of([[0], [0]]), np.ones(2, np.int64), sides, sides, 0 * one)
    return Encoding(program, program.problem(), Shifts(none, none, none), {})
