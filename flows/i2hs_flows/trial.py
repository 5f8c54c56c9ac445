"""The trial flow: the same kept jobs go to each machine, and a page sets them side by side."""

from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

import httpx
from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.client.schemas.objects import State
from prefect.runtime import flow_run
from prefect.states import Cancelled, Completed, Failed

from i2hs_core.batch.watch import CancelledError
from i2hs_core.engines import kernels
from i2hs_core.errors import I2hsError
from i2hs_core.ipu.open import preflight
from i2hs_core.report.trial import TrialPage, write_trial
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings.load import load_settings
from i2hs_core.store.layout import create_store
from i2hs_core.store.records import storable
from i2hs_core.trial.calls import Calls
from i2hs_core.trial.design import Trial
from i2hs_flows.announce import link_to_page
from i2hs_flows.cancellation import cancellation
from i2hs_flows.progress import Progress
from i2hs_tasks.token import token_in_environment
from i2hs_tasks.trial import try_job


@flow(name="i2hs-trial", persist_result=False)
def trial(
    run: str = "latest",
    ipu: list[str] | None = None,
    repeats: int | None = None,
    seconds: list[float] | None = None,
    jobs: int | None = None,
    settings: dict[str, Any] | None = None,
) -> State[Any]:
    """Give the jobs that a run has kept to several Ising machines, and to two controls.

    Args:
        run: A run that had keep_jobs: its id or either end of it, latest or previous.
        ipu: The machines. Default: local and neal.
        repeats: How often each machine gets each job at each time. Default: 20.
        seconds: The annealing times. Default: 0.01, 0.03 and 0.1.
        jobs: The most jobs to try. Default: 20.
        settings: Any other setting by name, such as {"max_batch_spend": 5}. Never a token.
    """
    try:
        design = Trial.of(load_settings(**settings or {}), run, ipu, repeats, seconds, jobs)
        with Progress("pairs of a job and a machine are done") as progress:
            page = progress.watcher.trial = _hold(design, progress)
    except CancelledError:
        return Cancelled(message="The calls that were made are in the store.")
    except I2hsError as error:
        return Failed(message=storable(str(error)), data=error)
    with suppress(httpx.HTTPError):
        create_markdown_artifact(page.markdown, "trial", page.verdict)
        batch = design.settings.batch
        link_to_page(page.html, batch.store, batch.report_url, "trial-page")
    return Completed(message=page.verdict, data=page)


def _hold(design: Trial, progress: Progress) -> TrialPage:
    """One call at a time, so that no machine's times suffer from another's work."""
    for machine in design.machines:
        with token_in_environment(design.settings_of(machine), flow_run.id):
            preflight(design.settings_of(machine))
    for sentence in design.outlook():
        progress.say(sentence)
    kernels.ensure_compiled(progress.say, ["integer"])
    kernels.load(["integer"])
    store = design.settings.batch.store
    create_store(store)
    tries, clock, troubled = list(product(design.jobs, design.machines)), Clock(), set()
    with cancellation() as cancelled:
        for done, (job, machine) in enumerate(tries):
            progress.begin(done, len(tries))
            calls = partial(Calls(design, job, machine, clock).make, cancelled.is_set)
            with token_in_environment(design.settings_of(machine), flow_run.id):
                fault = try_job(f"{machine} on {job.name}", calls)
            progress.watcher.tasks += 1
            if fault and machine not in troubled:
                troubled.add(machine)
                progress.say(f"{machine}: {fault}")
            if cancelled.is_set():
                raise CancelledError
    progress.begin(len(tries), len(tries))
    return write_trial(store, design.id)
