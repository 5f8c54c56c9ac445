"""What a search gives back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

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
    `Decimal` if they are not whole. `solve` adds the fields after `seconds`, which say the same
    in the terms that the problem was stated in.
    """

    status: Status
    cost: Cost | None
    lower_bound: Cost | None
    model: Mask | None = field(repr=False)
    seconds: float
    objective: Cost | None = None
    """In the problem's own sign: the cost, or its negation for a maximum."""
    bound: Cost | None = None
    """No answer has a better objective."""
    values: Mapping[Any, Cost] | None = field(default=None, repr=False)
    """Of every variable, by its name; in MaxSAT, by its number."""
    broken: tuple[Any, ...] = ()
    """The names of the soft rows that do not hold."""
    conflict: tuple[Any, ...] = ()
    """If there is no answer, the names of rows that cannot hold together."""
    doubts: tuple[str, ...] = ()
    """A sentence for each thing that may not have been taken as it was meant."""
