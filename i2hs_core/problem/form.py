"""What a problem may have beside its clauses: rules that stay whole, for an engine of their own."""

from typing import ClassVar

from i2hs_core.problem.rows import Mask, Rows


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
