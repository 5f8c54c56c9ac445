"""A model as an instance: its problem, and the way back from a result to names."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import localcontext

from i2hs_core.inputs.model.answer import Answer
from i2hs_core.inputs.model.check import judge
from i2hs_core.inputs.model.encode import Encoding, encode
from i2hs_core.inputs.model.model import Model
from i2hs_core.inputs.model.numbers import EXACT
from i2hs_core.inputs.sources import Sources
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result, Status
from i2hs_core.problem.verify import InvalidModelError
from i2hs_core.problem.weights import Cost

EXPLAINING_SECONDS = 10.0
"""The most that goes into making a set of conflicting rows small."""


@dataclass(frozen=True, eq=False)
class ModelInstance:
    """`ModelInstance.of(model)`; search its `problem`; give the result to `answer`."""

    model: Model
    encoding: Encoding
    sources: Sources = field(default_factory=lambda: Sources({}))

    @classmethod
    def of(cls, model: Model) -> ModelInstance:
        """Raises `InputError` for a model that cannot be taken, with the name and the reason."""
        return cls(model, encode(model))

    @property
    def problem(self) -> Problem:
        return self.encoding.problem

    def objective(self, cost: Cost) -> Cost:
        """A cost, or a bound on it, in the model's own sign."""
        with localcontext(EXACT):
            return self.model.sign * cost

    def answer(self, result: Result, seconds: float = EXPLAINING_SECONDS) -> Answer:
        """Checked against the model as it was stated. `seconds` are for finding a conflict."""
        model = self.model
        if result.status == Status.INFEASIBLE:
            from i2hs_core.inputs.model.explain import explain

            return explain(model, min(seconds, EXPLAINING_SECONDS))
        bound = None if result.lower_bound is None else self.objective(result.lower_bound)
        if result.model is None or result.cost is None:
            return Answer(result.status, None, bound, doubts=model.doubts)
        values = self.encoding.values(result.model)
        objective, broken = judge(model, values)
        cost = self.objective(objective)
        # The search may pay for a soft row that holds, and so overstate the cost.
        lowest = result.cost if model.hard.all() else result.lower_bound
        if cost > result.cost or (lowest is not None and cost < lowest):
            raise InvalidModelError(f"the answer costs {cost}, not {result.cost}")
        return Answer(
            Status.OPTIMAL if objective == bound else result.status,
            objective,
            bound,
            dict(zip(model.variables, values, strict=True)),
            tuple(model.row_names[row] for row in broken),
            doubts=model.doubts,
        )
