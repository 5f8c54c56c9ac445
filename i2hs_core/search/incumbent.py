"""The best model and the best bound so far: the only door through which an answer leaves."""

from __future__ import annotations

import math
import threading
import warnings

from i2hs_core.ipu.protocol import Credit
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result, Status
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.verify import verify
from i2hs_core.problem.weights import Cost, unscale
from i2hs_core.runtime.clock import PHASES, Clock, Phase
from i2hs_core.runtime.trace import IpuCall, Iteration, Observer


class Incumbent(Observer):
    """Verifies models, keeps the best, and tells the observer until the result is taken.

    Costs here are scaled integers. The search's thread writes; another may take the result.
    """

    def __init__(self, problem: Problem, clock: Clock, observer: Observer) -> None:
        self.best: Mask | None = None
        self.cost: int | None = None
        self.finder = ""
        """The part that found the best model."""
        self.credit: Credit | None = None
        self.lower_bound = self._floor = problem.form.floor(problem.offset)
        self.infeasible = False
        self.iterations = self.calls = 0
        self.problem, self._clock, self.observer = problem, clock, observer
        self._cost_by: str | None = None
        self._bound_by: str | None = None
        self._cores = 0
        self._spent: dict[Phase, float] = dict.fromkeys(PHASES, 0.0)
        self._lock = threading.RLock()

    @property
    def settled(self) -> bool:
        return self.infeasible or self.cost == self.lower_bound

    @property
    def gap(self) -> float:
        return math.inf if self.cost is None else self.cost - self.lower_bound

    @property
    def has_news(self) -> bool:
        """Whether this iteration has improved the model or the bound."""
        return bool(self._cost_by or self._bound_by)

    def offer(self, model: Mask, source: str, credit: Credit | None = None) -> None:
        """Verify a model and keep it if it is the best.

        A hitting set for which no IPU has earned credit is the work of the repair.
        """
        with self._clock.phase("verify"):
            cost = verify(self.problem, model)
        with self._lock:
            if self.cost is not None and cost >= self.cost:
                return
            if cost < self.lower_bound:
                self.lower_bound = self._floor
                self.observer.bound(self._unscale(self._floor))
                warnings.warn("a model refutes the lower bound, which is withdrawn", stacklevel=1)
            credit = credit if credit and cost < credit.bar else None
            source = "repair" if source == "hitting_set" and not credit else source
            lower = credit and self.cost is not None and credit.bar < self.cost
            bar = self._unscale(int(credit.bar)) if credit and lower else None
            self.best, self.cost, self._cost_by = model.copy(), cost, source
            self.finder, self.credit = source, credit
            self.observer.found(source, credit.backend if credit else None, bar)
            self.observer.model(self._unscale(cost), self.best)

    def prove(self, bound: int, source: str) -> None:
        """Record that no model is cheaper than `bound`."""
        if self.cost is not None and bound > self.cost:
            warnings.warn(
                f"a model refutes the bound from {source}, which is ignored", stacklevel=1
            )
        elif bound > self.lower_bound:
            with self._lock:
                self.lower_bound, self._bound_by = bound, source
                self.observer.bound(self._unscale(bound))

    def ipu_call(self, record: IpuCall) -> None:
        with self._lock:
            self.calls += 1
            self.observer.ipu_call(record)

    def ipu_idle(self, reason: str) -> None:
        with self._lock:
            self.observer.ipu_idle(reason)

    def standing(self) -> tuple[Mask | None, int | None]:
        """For another thread: the best model with its own cost."""
        with self._lock:
            return self.best, self.cost

    def after_fork(self) -> None:
        """The thread that held the lock may be gone."""
        self._lock = threading.RLock()

    def end_iteration(self, cores: int, vertices: int) -> None:
        """Trace the iteration, given the hypergraph's size."""
        spent = {phase: self._clock.spent.get(phase, 0.0) for phase in PHASES}
        with self._lock:
            record = Iteration(
                iteration=self.iterations,
                elapsed=self._clock.elapsed,
                cost=None if self.cost is None else self._unscale(self.cost),
                lower_bound=None if self.infeasible else self._unscale(self.lower_bound),
                cost_by=self._cost_by,
                bound_by=self._bound_by,
                new_cores=max(0, cores - self._cores),
                cores=cores,
                vertices=vertices,
                seconds={p: spent[p] - self._spent[p] for p in PHASES if p != "read"},
            )
            self.iterations, self._cores, self._spent = self.iterations + 1, cores, spent
            self._cost_by = self._bound_by = None
            self.observer.iteration(record)

    def take_result(self) -> Result:
        """The result as it stands. The observer hears nothing after this."""
        with self._lock:
            self.observer = Observer()
            seconds = self._clock.elapsed
            if self.infeasible:
                return Result(Status.INFEASIBLE, None, None, None, seconds)
            bound = self._unscale(self.lower_bound)
            if self.cost is None:
                return Result(Status.UNKNOWN, None, bound, None, seconds)
            status = Status.OPTIMAL if self.settled else Status.FEASIBLE
            return Result(status, self._unscale(self.cost), bound, self.best, seconds)

    def _unscale(self, value: int) -> Cost:
        return unscale(value, self.problem.decimals)
