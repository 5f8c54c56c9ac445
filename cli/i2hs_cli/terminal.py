"""A batch as a terminal shows it: a progress bar, what went wrong, and a closing summary."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from i2hs_cli.summary import printable
from i2hs_core.problem.result import Status
from i2hs_core.store.records import storable
from i2hs_core.words import counted
from i2hs_flows.watcher import Watcher

if TYPE_CHECKING:
    from i2hs_core.report.trial import TrialPage
    from i2hs_core.report.write import Written
    from i2hs_core.store.records import Outcome

# The report lists them all.
_MOST_TROUBLES = 20
# Of the plans, shortfalls and doubts, the summary names this many each.
_MOST_NAMED = 3
_MOST_COMPARED = 24
# A log file gets a line this often in place of the bar.
_LINE_SECONDS = 30.0


class Terminal(Watcher):
    """Progress goes to standard error, and the summary to standard output."""

    def __init__(self) -> None:
        super().__init__()
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._bar = Progress(
            TextColumn("{task.description}"),
            BarColumn(),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            console=self._console,
            transient=True,
            refresh_per_second=4,
            disable=not self._console.is_terminal,
        )
        self._row = self._bar.add_task("Starting Prefect", total=None)
        self._troubles = 0
        self._last_line = time.monotonic()

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def say(self, text: str) -> None:
        self._console.print(printable(text), soft_wrap=True)

    def advance(self, done: int, total: int) -> None:
        self._bar.update(self._row, description="Solving", completed=done, total=total)
        if self._bar.disable and time.monotonic() - self._last_line > _LINE_SECONDS:
            self._last_line = time.monotonic()
            self.say(f"{done:,} of {total:,} done.")

    def ended(self, name: str, outcome: Outcome) -> None:
        super().ended(name, outcome)
        if outcome.error:
            self._troubles += 1
            if self._troubles <= _MOST_TROUBLES:
                self.say(f"{name}: {outcome.status}: {outcome.error}")
            elif self._troubles == _MOST_TROUBLES + 1:
                self.say("The report lists the other failures.")


def print_summary(report: Written) -> None:
    from i2hs_core.report.compare import print_experiment

    counts = (f"{report.counts[each]:,} {each}" for each in Status if report.counts.get(each))
    print(printable(report.verdict))
    print(f"Results: {', '.join(counts)}")
    if concerns := list(_concerns(report)):
        print(f"Needs a look: {', '.join(concerns)}")
    doubts = zip(report.doubted, report.doubts, strict=True)
    for details in (report.urgent.items(), report.shortfalls.items(), doubts):
        for name, text in [*details][:_MOST_NAMED]:
            print(printable(f"  {name}: {text}"))
    for text in report.idle[:_MOST_NAMED]:
        print(printable(f"  {text}"))
    for plan in report.plans[:_MOST_NAMED]:
        print(printable(f"Plan: {storable(str(plan))}"))
    if len(report.plans) > _MOST_NAMED:
        print(f"The report lists {counted(len(report.plans) - _MOST_NAMED, 'more plan')}.")
    if report.experiment:
        print_experiment(report.experiment, "table", _MOST_COMPARED)
    print(f"Report: {storable(str(report.html))}")


def print_trial(page: TrialPage) -> None:
    from i2hs_core.report.terminal import print_rows
    from i2hs_core.report.text import duration, percent

    titles = ["rank", "machine", "score", "feasible", "chance of the best", "time to solution"]
    rows = [
        (row["rank"], row["backend"], *map(percent, shares), duration(row["tts"]))
        for row in page.ranking
        for shares in [(row["score"], row["share_feasible"], row["p"])]
    ]
    print(printable(page.verdict), end="\n\n")
    print_rows(titles, rows, "table")
    print(f"\nPage: {storable(str(page.html))}")


def _concerns(report: Written) -> Iterator[str]:
    """What can go wrong in a batch whose every instance has an answer."""
    if report.urgent:
        yield "bookings to cancel at once"
    if report.skipped:
        yield f"{counted(len(report.skipped), 'file')} skipped"
    if report.shortfalls:
        yield f"a shortfall in {counted(len(report.shortfalls), 'scenario')}"
    if report.regressions:
        yield counted(len(report.regressions), "regression")
    if report.doubted:
        yield f"doubts about {counted(len(report.doubted), 'input')}"
    if report.budget_spent:
        yield "a spent budget"
    if report.idle:
        yield "a machine that was hardly used"
    if report.fallbacks:
        yield f"{counted(report.fallbacks, 'fallback')} from the cloud"
