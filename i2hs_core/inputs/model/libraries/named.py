"""A problem that remembers its model, and a result in the terms that were stated."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral

from i2hs_core.inputs.model.instance import ModelInstance
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result
from i2hs_core.problem.rows import Mask


@dataclass(frozen=True, eq=False)
class NamedProblem(Problem):
    instance: ModelInstance = field(kw_only=True, repr=False)

    @classmethod
    def of(cls, instance: ModelInstance) -> NamedProblem:
        own = {each.name: getattr(instance.problem, each.name) for each in fields(Problem)}
        return cls(**own, instance=instance)


def in_own_terms(problem: Problem, result: Result, seconds: float) -> Result:
    """`seconds` are for finding the rows that conflict."""
    if not isinstance(problem, NamedProblem):
        values = None if result.model is None else _ByNumber(result.model)
        return replace(result, objective=result.cost, bound=result.lower_bound, values=values)
    answer = problem.instance.answer(result, seconds)
    # The search may have paid for a soft row that holds.
    cost = None if answer.objective is None else problem.instance.objective(answer.objective)
    return replace(result, cost=cost, **vars(answer))


class _ByNumber(Mapping[int, int]):
    """A view of a model, which may have millions of variables."""

    def __init__(self, model: Mask) -> None:
        self._model = model

    def __getitem__(self, variable: int) -> int:
        if not (isinstance(variable, Integral) and 1 <= variable <= len(self)):
            raise KeyError(variable)
        return int(self._model[variable - 1])

    def __iter__(self) -> Iterator[int]:
        return iter(range(1, len(self) + 1))

    def __len__(self) -> int:
        return len(self._model)

    def __repr__(self) -> str:
        return repr(dict(self))
