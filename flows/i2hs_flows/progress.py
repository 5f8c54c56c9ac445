"""Showing how far a batch has come: in the Prefect UI, and to whoever is watching."""

from prefect import get_run_logger

from i2hs_core.store.records import Outcome, storable
from i2hs_flows.watcher import WATCHER, Watcher
from i2hs_tasks.progress_bar import ProgressBar


class Progress(ProgressBar):
    def __init__(self, done: str = "instances have a result") -> None:
        super().__init__("progress", patience=5.0)
        self._words = done
        self.watcher = WATCHER.get() or Watcher()
        self._done = self._total = 0

    def say(self, text: str) -> None:
        get_run_logger().info("%s", storable(text))
        self.watcher.say(storable(text))

    def begin(self, done: int, total: int) -> None:
        self._done, self._total = done, total
        self.watcher.advance(done, total)
        if total:
            self.show(100 * done / total, f"{done:,} of {total:,} {self._words}.")

    def ended(self, name: str, outcome: Outcome, *, first: bool) -> None:
        self.watcher.ended(storable(name), outcome)
        self.begin(self._done + first, self._total)
