"""Answers in the MaxSAT Evaluation's form: `o`, `s` and `v` lines, and exit codes."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

from i2hs_core.files import write_text
from i2hs_core.instance import Saved
from i2hs_core.result import Result, Status

if TYPE_CHECKING:
    from i2hs_core.problem import Problem
    from i2hs_core.weights import Cost

EXIT_CODES = {Status.OPTIMAL: 30, Status.INFEASIBLE: 20, Status.FEASIBLE: 10, Status.UNKNOWN: 0}
_STATUS_WORDS = {
    Status.OPTIMAL: "OPTIMUM FOUND",
    Status.INFEASIBLE: "UNSATISFIABLE",
    Status.FEASIBLE: "SATISFIABLE",
    Status.UNKNOWN: "UNKNOWN",
}


def comment_line(text: str) -> str:
    """One line whatever the text, which may quote a server."""
    return f"c {' '.join(text.split())}\n"


def cost_line(cost: Cost) -> str:
    return f"o {Decimal(cost):f}\n"


def bound_line(lower_bound: Cost) -> str:
    return f"c LB {Decimal(lower_bound):f}\n"


def closing_lines(result: Result) -> str:
    """The one `s` line and, if there is a model, the one `v` line."""
    status = f"s {_STATUS_WORDS[result.status]}\n"
    if result.model is None:
        return status
    bits = result.model.tobytes().translate(bytes.maketrans(b"\0\1", b"01"))
    return f"{status}v {bits.decode()}\n"


@dataclass(frozen=True, eq=False)
class WcnfInstance:
    """A WCNF file as an `Instance`. Its answer is saved as `i2hs solve` would print it."""

    problem: Problem
    kind: str = "wcnf"
    start: None = None

    def save(self, result: Result, stem: Path) -> Saved:
        from i2hs_core.verify import InvalidModelError, verify
        from i2hs_core.weights import unscale

        lines = "" if result.lower_bound is None else bound_line(result.lower_bound)
        if result.model is not None:
            cost = unscale(verify(self.problem, result.model), self.problem.decimals)
            if cost != result.cost:
                raise InvalidModelError(f"the model costs {cost}, not {result.cost}")
            lines += cost_line(cost)
        path = stem.with_name(f"{stem.name}.sol")
        write_text(path, lines + closing_lines(result))
        return Saved(path)
