"""Answers in the MaxSAT Evaluation's form: `o`, `s` and `v` lines, and exit codes."""

from __future__ import annotations

from decimal import Decimal
from typing import TYPE_CHECKING

from i2hs_core.problem.result import Result, Status

if TYPE_CHECKING:
    from i2hs_core.problem.weights import Cost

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


def status_line(status: Status) -> str:
    return f"s {_STATUS_WORDS[status]}\n"


def closing_lines(result: Result) -> str:
    """The one `s` line and, if there is a model, the one `v` line."""
    status = status_line(result.status)
    if result.model is None:
        return status
    bits = result.model.tobytes().translate(bytes.maketrans(b"\0\1", b"01"))
    return f"{status}v {bits.decode()}\n"
