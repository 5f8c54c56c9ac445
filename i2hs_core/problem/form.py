"""What a problem may have beside its clauses: rules that stay whole, for an engine of their own."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from i2hs_core.problem.rows import Mask, Rows

if TYPE_CHECKING:
    from i2hs_core.problem.problem import Problem


class Form:
    """The plain form has no such rules."""

    engine: ClassVar[str] = "clauses"
    """Its name in the registry of engines."""

    def holds(self, model: Mask) -> bool:
        return True

    def charged(self, model: Mask) -> int:
        """What the rules add to the model's cost."""
        return 0

    def floor(self, offset: int) -> int:
        """No model costs less. A schedule's offset is negative, but not its profit forgone."""
        return max(0, offset)

    def clauses(self) -> Rows:
        """The rules as hard clauses, for the published method; or else a `SettingsError`."""
        return Rows.of()

    def as_maxsat(self, problem: Problem) -> Problem:
        """All of its problem as clauses. Any further variables come after the problem's own."""
        return replace(problem, hard=problem.hard + self.clauses())
