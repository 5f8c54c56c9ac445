"""Whoever follows a batch from inside its process, such as a terminal."""

from __future__ import annotations

from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from i2hs_core.report.trial import TrialPage
    from i2hs_core.report.write import Written
    from i2hs_core.store.records import Outcome


class Watcher:
    """This one shows nothing, and keeps what the flow tells it."""

    def __init__(self) -> None:
        self.tasks = 0
        self.report: Written | None = None
        self.trial: TrialPage | None = None

    def say(self, text: str) -> None:
        """A line about the batch as a whole."""

    def advance(self, done: int, total: int) -> None:
        """So many instances have a result."""

    def ended(self, name: str, outcome: Outcome) -> None:
        """An instance's task has ended."""
        self.tasks += 1


# A flow's parameters must be JSON, so the watcher cannot be one of them.
WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
