"""The task for one instance: how it is named, retried and shown."""

import math
import time
from typing import Any

from prefect import Task, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State, TaskRun
from prefect.runtime import flow_run
from prefect.states import Cancelled, Failed

from i2hs_core.batch.allocation import SHORTEST_TURN, UNANSWERED, Share
from i2hs_core.batch.supervisor import SOLVERS, Batch, take_turn
from i2hs_core.batch.watch import CancelledError
from i2hs_core.errors import I2hsError
from i2hs_core.problem.result import Status
from i2hs_core.report.render import as_text
from i2hs_core.store.records import Outcome, cost_text, storable
from i2hs_tasks.progress_bar import ProgressBar
from i2hs_tasks.token import token_environment

_RETRIES = 2
# With a model in hand, a retry is worth its start-up only if this much time is left.
_SHORTEST_RETRY = 1.0
# In percent. Saving comes after the time limit.
_NEARLY_DONE = 99


class Assignment:
    """A task's only argument, which its retries share. `end` is when searches must stop.

    It is no dataclass, or Prefect and Dask would search all its settings for futures, several
    times a task.
    """

    def __init__(self, batch: Batch, share: Share, end: float | None) -> None:
        self.batch, self.share, self.end = batch, share, end
        self.spent = 0.0
        self.crashes = 0
        self.cores = 1
        """The flow raises this while the task runs, when it has cores to spare."""

    @property
    def seconds(self) -> float:
        left = math.inf if self.end is None else self.end - time.time()
        return min(self.share.seconds - self.spent, left)


class NoAnswerError(Exception):
    """A turn ended with no model and no proof that there is none."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome


class CrashError(Exception):
    """A child died, and there is time to try again."""


def _name(parameters: dict[str, Any]) -> str:
    share: Share = parameters["assignment"].share
    return storable(share.entry.name) + (f" (round {share.round})" if share.round > 1 else "")


def _crashed(_task: Task[..., Any], _run: TaskRun, state: State[Any]) -> bool:
    return isinstance(state.data, CrashError)


@task(
    name="solve",
    task_run_name=_name,  # type: ignore[arg-type]  # Prefect's hint is narrower than its code.
    retries=_RETRIES,
    retry_condition_fn=_crashed,
    cache_policy=NO_CACHE,
    persist_result=False,
)
def solve_instance(assignment: Assignment) -> Outcome | State[Any]:
    """Solve one instance in a child process, under its time and memory limits."""
    # Dask is sent this function's code and all that it names, but a helper only by its name.
    with ProgressBar() as bar:
        return _solve(assignment, bar)


def _solve(assignment: Assignment, bar: ProgressBar) -> Outcome | State[Any]:
    log, batch, entry = get_run_logger(), assignment.batch, assignment.share.entry

    def show(spent: float, standing: str) -> None:
        line = storable(f"{entry.name}, {spent:,.0f} s of {round(seconds, 1):,g}: {standing}")
        log.info("%s", line)
        bar.show(min(_NEARLY_DONE, 100 * spent / seconds), as_text(line))

    try:
        # A Dask worker warms up in its first task, and that may bring the deadline nearer.
        SOLVERS.wait()
        seconds = max(SHORTEST_TURN, assignment.seconds)
        outcome, crashed = take_turn(
            batch,
            entry,
            seconds,
            lambda text: log.warning("%s", storable(text)),
            token_environment(entry.settings(batch.settings), flow_run.id),
            # A retry goes without helpers, in case they were the cause.
            lambda: 1 if assignment.crashes else assignment.cores,
            show,
        )
    except CancelledError:
        return Cancelled(message="The batch was stopped.")
    except I2hsError as error:
        return Failed(message=storable(str(error)), data=error)

    line = describe(outcome)
    if bar.is_shown:
        bar.show(100, as_text(f"{storable(entry.name)}: {line}"))
    if crashed:
        assignment.crashes += 1
        # A turn that got nowhere is given its time again.
        assignment.spent += 0.0 if outcome.cost is None else outcome.seconds
        worth = SHORTEST_TURN if outcome.cost is None else _SHORTEST_RETRY
        if assignment.crashes <= _RETRIES and assignment.seconds >= worth:
            log.warning("%s", line)
            return Failed(message=line, data=CrashError(line))
    if outcome.status in UNANSWERED:
        return Failed(message=line, data=NoAnswerError(outcome))
    (log.warning if outcome.error else log.info)("%s: %s", storable(entry.name), line)
    return outcome


def describe(outcome: Outcome) -> str:
    """An outcome in one line, for the log."""
    facts = [f"{outcome.status} after {outcome.seconds:.2f} s"]
    # The summary has the figures of a plan, and the objective of a model in its own sign.
    readable = not (outcome.sense or (outcome.saved and outcome.saved.unit))
    if readable and outcome.cost is not None:
        facts.append(f"cost {cost_text(outcome.cost)}")
    if readable and outcome.status is Status.FEASIBLE and outcome.lower_bound is not None:
        facts.append(f"lower bound {cost_text(outcome.lower_bound)}")
    if outcome.saved and outcome.saved.summary:
        facts.append(outcome.saved.summary)
    if outcome.reused_from:
        facts.append(f"reused from run {outcome.reused_from}")
    if outcome.started_from:
        facts.append(f"started from the model of run {outcome.started_from}")
    return storable(", ".join(facts) + (f": {outcome.error}" if outcome.error else ""))
