"""What a search gives back."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from i2hs_core.problem.rows import Mask
    from i2hs_core.problem.weights import Cost


class Status(StrEnum):
    """How far an instance got. `optimal` and `infeasible` are said only when proved."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"
    ERROR = "error"


@dataclass(frozen=True, eq=False)
class Result:
    """The best verified model and what is known about it.

    `model[i]` is the value of variable `i + 1`. With no model, `model` and `cost` are None;
    `lower_bound` is None only for an infeasible problem. Both numbers are exact: an `int`, or a
    `Decimal` if they are not whole.
    """

    status: Status
    cost: Cost | None
    lower_bound: Cost | None
    model: Mask | None = field(repr=False)
    seconds: float
