"""A WCNF file as an instance."""

from dataclasses import dataclass, field
from pathlib import Path

from i2hs_core.inputs.instance import Saved
from i2hs_core.inputs.measure import Measure
from i2hs_core.inputs.sources import Sources
from i2hs_core.inputs.wcnf.read import read_wcnf
from i2hs_core.inputs.wcnf.write import bound_line, closing_lines, cost_line
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result
from i2hs_core.problem.verify import InvalidModelError, verify
from i2hs_core.problem.weights import unscale
from i2hs_core.runtime.files import write_text


@dataclass(frozen=True, eq=False)
class WcnfInstance:
    """Its answer is saved as `i2hs solve` would print it."""

    sources: Sources
    problem: Problem
    kind: str = "wcnf"
    start: None = None
    measure: Measure = field(default_factory=Measure)

    def save(self, result: Result, stem: Path) -> Saved:
        lines = "" if result.lower_bound is None else bound_line(result.lower_bound)
        if result.model is not None:
            cost = unscale(verify(self.problem, result.model), self.problem.decimals)
            if cost != result.cost:
                raise InvalidModelError(f"the model costs {cost}, not {result.cost}")
            lines += cost_line(cost)
        path = stem.with_name(f"{stem.name}.sol")
        write_text(path, lines + closing_lines(result))
        return Saved(path)


def load(sources: Sources, _previous: Path | None) -> WcnfInstance:
    return WcnfInstance(sources, read_wcnf(sources.file("formula")))
