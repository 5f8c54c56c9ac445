"""A model as an instance: its problem, and the way back from a result to names."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from decimal import localcontext
from pathlib import Path
from typing import Any

from i2hs_core.inputs.instance import Saved
from i2hs_core.inputs.measure import Measure, Sense
from i2hs_core.inputs.model.answer import ModelAnswer
from i2hs_core.inputs.model.check import judge
from i2hs_core.inputs.model.encode import Encoding, encode
from i2hs_core.inputs.model.model import Model
from i2hs_core.inputs.model.numbers import EXACT
from i2hs_core.inputs.model.read import parse_model
from i2hs_core.inputs.model.write import summary, text_of, value_lines
from i2hs_core.inputs.sources import Sources
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result, Status
from i2hs_core.problem.verify import InvalidModelError
from i2hs_core.problem.weights import Cost
from i2hs_core.reading.source import name_of, read_bytes
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.files import write_text

EXPLAINING_SECONDS = 10.0
"""The most that goes into making a set of conflicting rows small."""

# In a batch that work comes after the time limit, and holds up other instances.
_BATCH_EXPLAINING_SECONDS = 3.0


@dataclass(frozen=True, eq=False)
class ModelInstance:
    """`ModelInstance.of(model)`; search its `problem`; give the result to `answer`."""

    model: Model
    encoding: Encoding
    sources: Sources = field(default_factory=lambda: Sources({}))
    kind: str = "model"
    start: None = None

    @classmethod
    def of(cls, model: Model) -> ModelInstance:
        """Raises `InputError` for a model that cannot be taken, with the name and the reason."""
        return cls(model, encode(model))

    @property
    def problem(self) -> Problem:
        return self.encoding.problem

    @property
    def sense(self) -> Sense:
        return "max" if self.model.maximise else "min"

    def objective(self, cost: Cost) -> Cost:
        """A cost, or a bound on it, in the model's own sign."""
        with localcontext(EXACT):
            return self.model.sign * cost

    @property
    def measure(self) -> Measure:
        return Measure("objective", self.sense, self.objective)

    def answer(self, result: Result, time: float | Clock = EXPLAINING_SECONDS) -> ModelAnswer:
        """Checked against the model as it was stated. The time is for finding a conflict."""
        model = self.model
        if result.status == Status.INFEASIBLE:
            from i2hs_core.inputs.model.explain import explain

            clock = time if isinstance(time, Clock) else Clock(time)
            clock.limit = min(clock.limit, clock.elapsed + EXPLAINING_SECONDS)
            return explain(model, clock)
        bound = None if result.lower_bound is None else self.objective(result.lower_bound)
        if result.model is None or result.cost is None:
            return ModelAnswer(result.status, None, bound, doubts=model.doubts)
        values = self.encoding.values(result.model)
        objective, broken = judge(model, values)
        cost = self.objective(objective)
        # The search may pay for a soft row that holds, and so overstate the cost.
        lowest = result.cost if model.hard.all() else result.lower_bound
        if cost > result.cost or (lowest is not None and cost < lowest):
            raise InvalidModelError(f"the answer costs {cost}, not {result.cost}")
        return ModelAnswer(
            Status.OPTIMAL if objective == bound else result.status,
            objective,
            bound,
            dict(zip(model.variables, values, strict=True)),
            tuple(model.row_names[row] for row in broken),
            doubts=model.doubts,
        )

    def rescored(self, result: Result) -> Result:
        """Without what the search paid for soft rows that hold."""
        if self.model.hard.all():
            return result
        answer = self.answer(result)
        return replace(result, status=answer.status, cost=self.objective(answer.objective or 0))

    def save(self, result: Result, stem: Path) -> Saved:
        answer = self.answer(result, _BATCH_EXPLAINING_SECONDS)
        said = summary(answer, self.model.maximise)
        if answer.values is None:
            path = stem.with_name(f"{stem.name}.conflict.txt")
            write_text(path, "".join(f"{text_of(row)}\n" for row in answer.conflict))
            return Saved(path, summary=said, doubts=answer.doubts)
        path = stem.with_name(f"{stem.name}.sol")
        write_text(path, value_lines(answer.values))
        rows: list[dict[str, Any]] = [
            {"variable": text_of(name), "value": float(value), "position": position}
            for position, (name, value) in enumerate(answer.values.items(), 1)
            if value
        ]
        return Saved(path, summary=said, doubts=answer.doubts, tables={"assignments": rows})


def load(sources: Sources, _previous: Path | None) -> ModelInstance:
    path = sources.file("model")
    model = parse_model(read_bytes(path), name_of(path))
    return ModelInstance(model, encode(model), sources)
