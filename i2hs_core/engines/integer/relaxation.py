"""An integer model's linear relaxation, by PDHG, with exact proofs from its multipliers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from i2hs_core.engines.integer.form import Milp
from i2hs_core.engines.integer.matrix import Matrix
from i2hs_core.linear.certificate import Certificate, certify
from i2hs_core.linear.pdhg import Pdhg, RunProgram
from i2hs_core.problem.rows import Floats, Integers

# Closer to the optimum than this, neither the bound nor a dive gains anything.
_TOLERANCE = 3e-4


class Relaxation:
    """The solver sees each variable as a share of its span, and rows and costs of about 1."""

    def __init__(self, milp: Milp) -> None:
        self._model = model = milp.linear_model()
        self._rows = rows = Matrix.of(model.rows, model.coefficients)
        shares = rows.coefficients * milp.spans[rows.items].astype(np.float64)
        self._scales = 1 / rows.largest(np.abs(shares)).clip(min=1)
        shares *= np.repeat(self._scales, model.rows.sizes)
        costs = milp.costs * milp.spans.astype(np.float64)
        self._unit = float(np.abs(costs[costs != 0]).mean()) if costs.any() else 1.0
        columns = rows._replace(coefficients=shares).transpose(len(costs))
        places, count = columns.items.astype(np.uint32), len(model.rows)
        program = RunProgram(
            costs / self._unit,
            model.at_least * self._scales,
            np.full(count, np.inf),
            columns.starts,
            places,
            places + 1,
            columns.coefficients.astype(np.float32),
            model.equalities,
        )
        self.solver = Pdhg(program, np.ones(count), rows.totals(np.abs(shares)))
        self._earlier = np.zeros(count)

    @property
    def values(self) -> Floats:
        return self.solver.point.primal * self._model.upper

    @property
    def reduced_costs(self) -> Floats:
        """For a step of each variable, in what a typical one costs."""
        reduced = self.solver.program.reduced_costs(self.solver.point.dual)
        return reduced / self._model.upper.clip(min=1)

    @property
    def paid_by_equalities(self) -> Floats:
        """What these rows come to for a step of each variable, at their multipliers."""
        prices, rows = self._multipliers.copy(), self._model.rows
        prices[self._model.equalities :] = 0
        terms = self._rows.coefficients * np.repeat(prices, rows.sizes)
        return np.bincount(rows.items, terms, len(self._model.costs)).astype(np.float64)

    def certify(self) -> Certificate:
        """In the units of the program's costs."""
        return self._certify(self._model.costs, self._multipliers)

    def is_infeasible(self) -> bool:
        """By Farkas's lemma, if the multipliers have run off along a ray since the last call."""
        ray, self._earlier = self._multipliers - self._earlier, self._multipliers
        return self._certify(0 * self._model.costs, ray).least > 0

    def is_solved(self, certificate: Certificate) -> bool:
        """Whether the point nearly holds, and nearly costs what the certificate proves."""
        values, model = self.values, self._model
        short = model.at_least - self._rows.times(values)
        short[: model.equalities] = np.abs(short[: model.equalities])
        cost, least = (model.costs * values).sum(), float(certificate.least)
        holds = (short * self._scales).max(initial=0) < _TOLERANCE
        return bool(holds and abs(cost - least) <= _TOLERANCE * (abs(least) + 1))

    @property
    def _multipliers(self) -> Floats:
        return np.nan_to_num(self.solver.point.dual * self._scales * self._unit, posinf=0, neginf=0)

    def _certify(self, costs: Integers, multipliers: Floats) -> Certificate:
        """An equality is turned to suit its multiplier."""
        model = self._model
        signs = np.where(multipliers < 0, -1, 1)
        signs[model.equalities :] = 1
        coefficients = model.coefficients * np.repeat(signs, model.rows.sizes)
        turned = replace(
            model, costs=costs, coefficients=coefficients, at_least=model.at_least * signs
        )
        return certify(turned, multipliers * signs)
