"""What a search tells the outside while it runs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from i2hs_core.problem.rows import Mask
    from i2hs_core.problem.weights import Cost
    from i2hs_core.runtime.clock import Phase


@dataclass(frozen=True)
class Iteration:
    """One round of the loop. Iteration 0 finds the first model."""

    iteration: int
    elapsed: float
    cost: Cost | None
    lower_bound: Cost | None
    cost_by: str | None
    """The part that found a better model in this iteration, if one did."""
    bound_by: str | None
    """The part that found a better bound in this iteration, if one did."""
    new_cores: int
    cores: int
    vertices: int
    seconds: dict[Phase, float]
    """This iteration's time by phase."""


@dataclass(frozen=True, kw_only=True)
class IpuCall:
    """One attempt at an IPU. Times are in seconds; None means unknown or not applicable."""

    iteration: int
    elapsed: float
    """When the attempt began, on the instance's clock."""
    backend: str
    remote: bool = False
    attempt: int = 1
    outcome: str = "ok"
    """`ok`, or the kind of failure."""
    error: str | None = None
    fallback_cause: str | None = None
    """Set on a local call that stands in for a remote one: why it had to."""
    vertices: int
    cores: int
    variables: int | None = None
    """The size of the model that the machine got, slack bits included."""
    asked_seconds: float
    waited_seconds: float
    """From the start of the attempt to its end, preparation included."""
    preparation_seconds: float | None = None
    queue_seconds: float | None = None
    annealing_seconds: float | None = None
    communication_seconds: float | None = None
    billed_seconds: float = 0.0
    possibly_billed: bool = False
    """The attempt timed out or was abandoned, so its bill is an estimate."""
    price: Cost | None = None
    currency: str | None = None
    raw_feasible: bool | None = None
    raw_weight: Cost | None = None
    repaired_weight: Cost | None = None
    local_weight: Cost | None = None
    """Beside a remote answer: the best that we had when its job went out."""
    earned: bool | None = None
    """Of a remote answer: whether it beat that, and what repair makes of no answer at all."""


class Observer:
    """Hears a search's progress, one call at a time. This one does nothing with it."""

    def found(self, part: str, backend: str | None, bar: Cost | None = None) -> None:
        """Who found the model that is told next, and from which IPU's answer, if from one.

        That IPU has not earned the way from the last model down to `bar`.
        """

    def model(self, cost: Cost, model: Mask) -> None:
        """A better model has passed the verifier."""

    def bound(self, lower_bound: Cost) -> None:
        """A better lower bound is proved."""

    def iteration(self, record: Iteration) -> None:
        """An iteration has ended."""

    def ipu_call(self, record: IpuCall) -> None:
        """An attempt at an IPU has ended."""

    def ipu_idle(self, reason: str) -> None:
        """The chosen IPU was hardly used, for this reason."""
