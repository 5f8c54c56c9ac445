"""Keeping every core busy until the allocator has no more turns to give."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from threading import Event

from i2hs_core.batch.allocation import UNANSWERED, Allocator, Share, searches_end
from i2hs_core.batch.lease import hold_lease
from i2hs_core.batch.manifest import Entry
from i2hs_core.batch.occasions import Occasions
from i2hs_core.batch.supervisor import Batch, record_missed
from i2hs_core.batch.watch import CancelledError
from i2hs_core.errors import I2hsError
from i2hs_core.problem.result import Status
from i2hs_core.settings import Settings
from i2hs_core.settings.batch import DEFAULT_TIME_LIMIT
from i2hs_core.store.layout import live_folder
from i2hs_core.store.records import Outcome, storable
from i2hs_core.store.run import Run
from i2hs_core.words import counted
from i2hs_flows.cancellation import cancellation
from i2hs_flows.progress import Progress
from i2hs_flows.task_runner import BatchRunner, Finished
from i2hs_tasks.solve import Assignment

_POLL_SECONDS = 0.25
# A task notices within a tenth of this that its batch has stopped, and ends its child.
_STOP_SECONDS = 5.0


def solve_all(
    run: Run,
    settings: Settings,
    entries: Sequence[Entry],
    occasions: Occasions,
    runner: BatchRunner,
    progress: Progress,
) -> None:
    """Give each instance a result. No task outlives this call, however it ends."""
    deadline = run.deadline.timestamp() if run.deadline and settings.batch.deadline else None
    end = deadline and searches_end(deadline, time.time(), len(entries))
    allocator = Allocator(settings.search.time_limit or DEFAULT_TIME_LIMIT, end, runner.cores)
    try:
        with hold_lease(live_folder(run.store, run.id)) as lease, cancellation() as cancelled:
            batch = Batch(run.id, settings, lease, occasions)
            _FanOut(run, batch, allocator, runner, progress, cancelled).solve(entries)
    finally:
        give_up = time.monotonic() + _STOP_SECONDS
        while len(runner) and time.monotonic() < give_up:
            runner.next_finished(_POLL_SECONDS)


@dataclass
class _FanOut:
    run: Run
    batch: Batch
    allocator: Allocator
    runner: BatchRunner
    progress: Progress
    cancelled: Event

    def solve(self, entries: Sequence[Entry]) -> None:
        # On a resume, an instance with no answer goes again: the kill may have been its cause.
        done = {name for name, has in self.run.standings().items() if has.status not in UNANSWERED}
        waiting = {entry.name: entry for entry in entries if storable(entry.name) not in done}
        self.progress.begin(len(entries) - len(waiting), len(entries))
        for share in self._work(self.allocator.first_turns(list(waiting.values()))):
            del waiting[share.entry.name]
        for entry in waiting.values():
            record_missed(self.batch, entry, Status.UNKNOWN, "the deadline left no time for it")
        if waiting:
            self.progress.say(f"The deadline left no time for {counted(len(waiting), 'instance')}.")
            self.progress.begin(len(entries), len(entries))
        while self.allocator.has_spare_time and (
            gaps := self.allocator.open_gaps(entries, self.run.standings())
        ):
            self.progress.say(
                f"{self.allocator.left:,.0f} s left for {counted(len(gaps), 'open gap')},"
                " widest first."
            )
            for _ in self._work(self.allocator.further_turns(gaps)):
                pass

    def _work(self, shares: Iterator[Share]) -> Iterator[Share]:
        """Start a turn whenever a core is free, and yield each one as it ends."""
        while True:
            while len(self.runner) < self.runner.cores() and (share := next(shares, None)):
                self.runner.submit(Assignment(self.batch, share, self.allocator.end))
            if not len(self.runner):
                return
            if not self.batch.settings.batch.dask:
                self.runner.share_idle_cores()
            self.run.check()
            if self.cancelled.is_set():
                raise CancelledError
            if finished := self.runner.next_finished(_POLL_SECONDS):
                self._note(finished)
                yield finished.assignment.share
            elif self.allocator.left < 0 and self.runner.deserted:
                self.runner.abandon()

    def _note(self, finished: Finished) -> None:
        share = finished.assignment.share
        match finished.value:
            case Outcome() as outcome:
                pass
            case I2hsError() as error:
                raise error
            case lost:
                why = f"its task was lost: {type(lost).__name__}: {lost}"
                outcome = record_missed(self.batch, share.entry, Status.ERROR, why)
        self.allocator.note(share, outcome)
        self.progress.ended(share.entry.name, outcome, first=share.round == 1)
