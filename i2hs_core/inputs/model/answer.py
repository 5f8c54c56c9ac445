"""What a search's result comes to in a model's own terms."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from i2hs_core.problem.result import Status
from i2hs_core.problem.weights import Cost


@dataclass(frozen=True, eq=False)
class ModelAnswer:
    status: Status
    objective: Cost | None
    """In the model's own sign, with what its broken soft rows cost."""
    bound: Cost | None
    """No answer is better: a lower bound for a minimum, and an upper bound for a maximum."""
    values: Mapping[Hashable, Cost] | None = field(default=None, repr=False)
    """Of every variable, in the model's order. Only a fixed variable's can be a `Decimal`."""
    broken: tuple[Hashable, ...] = ()
    """The soft rows that do not hold."""
    conflict: tuple[Hashable, ...] = ()
    """If it is infeasible, rows that cannot hold together within the declared bounds."""
    doubts: tuple[str, ...] = ()
