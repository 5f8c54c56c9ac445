"""What `i2hs solve` prints, as the search goes and at its end, and the file that it writes."""

from __future__ import annotations

from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

from i2hs_core.inputs.wcnf.write import (
    bound_line,
    closing_lines,
    comment_line,
    cost_line,
    status_line,
)
from i2hs_core.ipu.remote.notices import FallbackNotices
from i2hs_core.problem.result import Result, Status
from i2hs_core.runtime.files import WriteError, write_text

if TYPE_CHECKING:
    from i2hs_core.inputs.model.answer import ModelAnswer
    from i2hs_core.inputs.model.instance import ModelInstance
    from i2hs_core.problem.rows import Mask
    from i2hs_core.problem.weights import Cost
    from i2hs_core.runtime.clock import Clock

# If the time ran out before a conflict was narrowed down, it may have every row of the model.
_MOST_ROWS = 200


class CostPrinter(FallbackNotices):
    """Prints each better cost and bound. If nobody reads them any more, it ends the search."""

    def __init__(self, clock: Clock, out: Path | None) -> None:
        super().__init__(lambda text: self._print(comment_line(text)))
        self._clock, self._out = clock, out
        self._cost: Cost | None = None
        self._bound: Cost | None = 0

    def model(self, cost: Cost, model: Mask) -> None:
        self._cost = cost
        self._print(self._cost_line(cost))

    def bound(self, lower_bound: Cost) -> None:
        self._bound = lower_bound
        self._print(self._bound_line(lower_bound))

    def finish(self, result: Result) -> Status:
        """Print and write the answer, and give the status that was said."""
        closing = closing_lines(result)
        saved = None if result.cost is None else cost_line(result.cost) + closing
        self._close(result.cost, result.lower_bound, saved, closing, closing)
        return result.status

    def _close(
        self, cost: Cost | None, bound: Cost | None, saved: str | None, brief: str, full: str
    ) -> None:
        """The file comes first, as the output may be closed. If it fails, all is printed."""
        if bound is not None and bound != self._bound:
            self.bound(bound)
        lines = "" if cost is None or cost == self._cost else self._cost_line(cost)
        if self._out and saved is not None:
            try:
                write_text(self._out, saved)
            except WriteError:
                print(lines + full, end="", flush=True)
                raise
        elif self._out:
            lines += comment_line(f"There is no answer, so {self._out} was not written.")
        print(lines + (brief if self._out else full), end="", flush=True)

    def _cost_line(self, cost: Cost) -> str:
        return cost_line(cost)

    def _bound_line(self, lower_bound: Cost) -> str:
        return bound_line(lower_bound)

    def _print(self, line: str) -> None:
        try:
            print(line, end="", flush=True)
        except OSError:
            self._clock.stop()


class ObjectivePrinter(CostPrinter):
    """The same for a model: in its own sign, and by name."""

    def __init__(self, clock: Clock, out: Path | None, instance: ModelInstance) -> None:
        super().__init__(clock, out)
        self._instance, self._bound = instance, None
        self._deciding = instance.model.competition == "decision"
        for doubt in instance.model.doubts:
            self._print(comment_line(doubt))

    def finish(self, result: Result) -> Status:
        from i2hs_core.inputs.model.write import literal_lines, value_lines

        instance = self._instance
        answer = instance.answer(result, self._clock)
        solved = answer.values is not None
        status = Status.FEASIBLE if self._deciding and solved else answer.status
        brief = full = self._remarks(answer) + status_line(status)
        if answer.values is None:
            self._close(None, result.lower_bound, None, brief, full)
            return status
        if instance.model.competition:
            brief = full = brief + literal_lines(answer.values)
        else:
            full += value_lines(answer.values, "v ")
        cost = instance.objective(answer.objective or 0)
        self._close(cost, result.lower_bound, value_lines(answer.values), brief, full)
        return status

    def _remarks(self, answer: ModelAnswer) -> str:
        remarks = [doubt for doubt in answer.doubts if doubt not in self._instance.model.doubts]
        for heading, rows in (("In conflict", answer.conflict), ("Broken", answer.broken)):
            remarks += [f"{heading}: {row}" for row in rows[:_MOST_ROWS]]
            if len(rows) > _MOST_ROWS:
                remarks.append(f"… and {len(rows) - _MOST_ROWS:,} more")
        return "".join(map(comment_line, remarks))

    def _cost_line(self, cost: Cost) -> str:
        return "" if self._deciding else cost_line(self._instance.objective(cost))

    def _bound_line(self, lower_bound: Cost) -> str:
        if self._instance.model.maximise:
            return comment_line(f"UB {Decimal(self._instance.objective(lower_bound)):f}")
        return "" if self._deciding else bound_line(lower_bound)
