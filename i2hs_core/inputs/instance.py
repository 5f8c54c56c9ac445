"""An input file after reading: its problem, and the way back from a model to the user's terms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from i2hs_core.inputs.measure import Measure
    from i2hs_core.inputs.sources import Sources
    from i2hs_core.problem.problem import Problem
    from i2hs_core.problem.result import Result
    from i2hs_core.problem.rows import Mask


@dataclass(frozen=True)
class Saved:
    """The files that hold an answer, and what it comes to in the user's units."""

    solution: Path
    timeline: Path | None = None
    summary: str | None = None
    """One line, such as "1,070 h, 243 of 257 requests"."""
    value: float | None = None
    """What a plan achieves, in `unit`. More is better, unless that is `price`."""
    value_bound: float | None = None
    unit: str | None = None
    doubts: tuple[str, ...] = ()
    """Where the input may not mean what it was taken to."""
    shortfall: float | None = None
    shortfall_bound: float | None = None
    tables: Mapping[str, Sequence[dict[str, Any]]] = field(default_factory=dict, repr=False)
    """The rows of the store's tables of plans, such as `contacts`."""
    urgent: tuple[str, ...] = ()
    """Those of the doubts that tell of bookings to cancel at once."""


class Instance(Protocol):
    @property
    def kind(self) -> str:
        """`wcnf`, `model`, `slots`, `passes`, `scenario`, `satnet`, `spot5` or a plug-in's."""

    @property
    def sources(self) -> Sources:
        """The files and settings that it was loaded from."""

    @property
    def problem(self) -> Problem: ...

    @property
    def start(self) -> Mask | None:
        """A model to begin from, if reading gave one."""

    @property
    def measure(self) -> Measure:
        """What its costs come to in its own units."""

    def save(self, result: Result, stem: Path) -> Saved:
        """Check the answer against the input and write it, atomically, as `stem` plus a suffix.

        The result has a model, or is infeasible.
        """
