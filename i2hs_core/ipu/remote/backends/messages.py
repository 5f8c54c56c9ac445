"""What goes to and from the process that talks to a machine. The SDK's own types do not pickle."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from i2hs_core.ipu.posing import MachineModel
from i2hs_core.ipu.remote.backends.machines import Machine
from i2hs_core.ipu.remote.outcomes import CallError, CallOutcome
from i2hs_core.problem.rows import Mask


@dataclass(frozen=True)
class Setup:
    machine: Machine
    url: str | None = None
    token: str = field(default="", repr=False)
    sampler_arguments: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class AnnealRequest:
    """A `Reply` comes back or, from a machine with a queue, the id of the job."""

    model: MachineModel
    seconds: float
    seed: int


@dataclass(frozen=True)
class Collect:
    """Asks a machine with a queue for a job's `Reply`. None comes back until there is one."""

    job: str


@dataclass(frozen=True)
class Withdraw:
    """Asks it to cancel a job and forget it. Whether the job is gone comes back."""

    job: str


Request: TypeAlias = AnnealRequest | Collect | Withdraw


@dataclass(frozen=True, eq=False)
class Reply:
    """The machine's best bits. Times are in seconds, and None where it does not tell."""

    bits: Mask
    preparation: float
    annealing: float | None
    queue: float | None = None
    communication: float | None = None


def checked_bits(values: ArrayLike, size: int) -> Mask:
    """A machine's values as bits, if that is what they are."""
    values = np.asarray(values)
    if values.shape != (size,):
        raise CallError(
            CallOutcome.GARBLED, f"the reply has {values.size} values for {size} variables"
        )
    if not np.isin(values, (0, 1)).all():
        raise CallError(CallOutcome.GARBLED, "the reply has values other than 0 and 1")
    return values == 1
