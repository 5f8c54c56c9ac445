"""Writing a search down as it goes, so that a kill loses nothing."""

from collections.abc import Callable
from dataclasses import replace

from i2hs_core.batch.pulse import Bill, Pulse
from i2hs_core.inputs.instance import Instance
from i2hs_core.ipu.remote.notices import FallbackNotices
from i2hs_core.problem.result import Result, Status
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.weights import Cost
from i2hs_core.runtime.trace import IpuCall, Iteration, Observer
from i2hs_core.store.answers import SavedAnswer
from i2hs_core.store.records import Finder
from i2hs_core.store.turn import Turn

_REPAIR = Finder("repair", None)


class Recorder(Observer):
    """Saves the trace and the best answer, and tells of each cause of a fallback once."""

    def __init__(
        self, turn: Turn, instance: Instance, content_hash: str, tell: Callable[[str], None]
    ) -> None:
        self._turn, self._measure, self._notices = turn, instance.measure, FallbackNotices(tell)
        self._answer = SavedAnswer(content_hash, turn.run_id, Status.FEASIBLE, None, None, None, 0)
        self._finder: Finder | None = None
        self._bar: Cost | None = None
        self.idle: str | None = None
        self._bill = Bill()
        self._inherited: dict[Cost | None, Finder | None] = {}

    @property
    def finder(self) -> Finder | None:
        """Of the answer that was saved last."""
        return self._answer.finder

    def pulse(self) -> Pulse:
        answer = self._answer
        figures = answer.cost, answer.lower_bound
        return Pulse(*figures, self._measure.read(*figures), answer.finder, self._bill)

    def inherit(self, cost: Cost | None, finder: Finder | None) -> None:
        """A model that is taken up keeps the credit of whoever found it first."""
        self._inherited[cost] = finder

    def found(self, part: str, backend: str | None, bar: Cost | None = None) -> None:
        self._finder, self._bar = Finder(part, backend), bar

    def model(self, cost: Cost, model: Mask) -> None:
        if self._finder and (before := self._answer.cost) is not None:
            if self._bar is not None:
                self._turn.improvement(_REPAIR, self._measure.gain(before, self._bar))
                before = self._bar
            self._turn.improvement(self._finder, self._measure.gain(before, cost))
        self._save(Status.FEASIBLE, cost, self._answer.lower_bound, model)

    def bound(self, lower_bound: Cost) -> None:
        self._answer = replace(self._answer, lower_bound=lower_bound)
        if self._answer.model is not None:
            self._turn.save_answer(self._answer)

    def iteration(self, record: Iteration) -> None:
        self._turn.iteration(record, self._measure.read(record.cost, record.lower_bound))

    def ipu_call(self, record: IpuCall) -> None:
        self._turn.ipu_call(record)
        self._notices.ipu_call(record)
        self._bill = self._bill.after(record)

    def ipu_idle(self, reason: str) -> None:
        self.idle = reason

    def result(self, result: Result) -> None:
        """Save the final answer with its status, which is what later runs may reuse."""
        self._save(result.status, result.cost, result.lower_bound, result.model)

    def _save(
        self, status: Status, cost: Cost | None, bound: Cost | None, model: Mask | None
    ) -> None:
        known = self._answer
        answer = SavedAnswer.of(known.content_hash, known.run_id, status, cost, bound, model)
        self._answer = replace(answer, finder=self._inherited.get(cost) or self._finder)
        self._turn.save_answer(self._answer)
