"""What a batch tells the store about an instance, and what the store tells it back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from i2hs_core.problem.result import Status

if TYPE_CHECKING:
    from i2hs_core.inputs.instance import Saved
    from i2hs_core.inputs.measure import Sense
    from i2hs_core.problem.weights import Cost
    from i2hs_core.runtime.clock import Phase


class Finder(NamedTuple):
    """The part of the search that found a model, and the IPU whose answer it came from."""

    part: str
    backend: str | None


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How one turn at an instance ended. The `results` view explains each field."""

    status: Status
    cost: Cost | None = None
    lower_bound: Cost | None = None
    seconds: float = 0.0
    error: str | None = None
    content_hash: str | None = None
    kind: str | None = None
    sense: Sense | None = None
    family: str | None = None
    tags: tuple[str, ...] = ()
    priority: float | None = None
    best_known: Cost | None = None
    time_limit: float | None = None
    phases: Mapping[Phase, float] = field(default_factory=dict)
    peak_memory: int | None = None
    reused_from: str | None = None
    started_from: str | None = None
    finder: Finder | None = None
    ipu_idle: str | None = None
    saved: Saved | None = None
    variant_of: str | None = None
    variant: str | None = None
    variant_number: int | None = None
    seed: int | None = None
    varied: str | None = None


@dataclass(frozen=True, slots=True)
class Standing:
    """Where an instance stands after all its turns in a run."""

    status: Status
    cost: Cost | None
    lower_bound: Cost | None
    content_hash: str | None
    seconds: float
    error: str | None
    scenario_gap: float | None = None
    """The `relative_gap` of a scenario, which its cost and bound do not tell."""


def storable(text: str) -> str:
    """The text as valid UTF-8: a file name may hold bytes that are no characters."""
    return text.encode(errors="backslashreplace").decode()


def cost_text(cost: Cost | None) -> str | None:
    """Every digit of a cost, with no exponent and no trailing zeros."""
    if cost is None:
        return None
    text = f"{Decimal(cost):f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def parse_cost(text: str | None) -> Cost | None:
    """The inverse of `cost_text`."""
    if text is None:
        return None
    return Decimal(text) if "." in text else int(text)
