"""The nightly flow: a catalog goes in; verified answers, traces and a report come out."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any, Literal

from prefect import flow
from prefect.client.schemas.objects import State
from prefect.runtime import flow_run
from prefect.states import Cancelled, Completed, Failed

from i2hs_core.batch.deadline import deadline_of
from i2hs_core.batch.experiment import distinct_settings, with_variants
from i2hs_core.batch.manifest import Entry
from i2hs_core.batch.outdated import withdraw_outdated
from i2hs_core.batch.preflight import check_batch
from i2hs_core.batch.supervisor import SOLVERS
from i2hs_core.batch.watch import CancelledError
from i2hs_core.engines.kernels import ensure_compiled
from i2hs_core.errors import I2hsError
from i2hs_core.report.write import Written, write_report
from i2hs_core.settings import Settings
from i2hs_core.settings.load import load_settings
from i2hs_core.store.lock import sparing
from i2hs_core.store.records import storable
from i2hs_core.store.run import Run
from i2hs_core.store.tidy import tidy
from i2hs_core.words import counted
from i2hs_flows.announce import announce, announce_failure, unanswered
from i2hs_flows.fan_out import solve_all
from i2hs_flows.fetching import fetch_all
from i2hs_flows.opening import find_earlier, resumed_settings
from i2hs_flows.progress import Progress
from i2hs_flows.publishing import publish_if_asked
from i2hs_flows.queueing import one_at_a_time
from i2hs_flows.task_runner import open_runner
from i2hs_tasks.token import token_in_environment

# The report lists every skipped file, and the log this many.
_SKIPPED_IN_LOG = 10


@flow(name="i2hs", persist_result=False)
def nightly(
    catalog: str,
    store: str | None = None,
    time_limit: float | None = None,
    deadline: str | None = None,
    workers: int | None = None,
    ipu: str | None = None,
    method: Literal["tuned", "paper"] | None = None,
    reuse: bool | None = None,
    resume: bool = False,
    settings: dict[str, Any] | None = None,
    vary: str | list[str] | None = None,
    only: str | list[str] | None = None,
    tags: str | list[str] | None = None,
) -> State[Any]:
    """Solve every instance of a catalog, and write the morning report.

    A parameter that is left empty comes from the worker's I2HS_* variables, then from the
    i2hs.toml in its folder, then from the default.

    Args:
        catalog: A folder of instances, or a CSV manifest that lists them.
        store: The folder for results, traces and reports. Default: i2hs-store.
        time_limit: Wall seconds for one instance's first turn, reading included. Default: 60.
        deadline: When the report must be ready: a time (06:00) or a duration (3h30m). Time left
            over goes to the instances with the widest gaps.
        workers: Instances solved at once. Default: one per core.
        ipu: The Ising machine: local, neal, amplify, … Default: local.
        method: tuned, or paper for I²HS exactly as published. Default: tuned.
        reuse: Reuse answers that earlier runs proved, and start from their best models.
            Default: yes.
        resume: Finish this catalog's last run that was cut short, instead of starting a new one.
        settings: Any other setting by name, such as {"memory_limit": "4G", "token_block":
            "amplify-token"}. Never put a token or a password here.
        vary: Makes the run an experiment, which changes no plan: seed=0..4; ipu=local,neal. For a
            scenario also budget=-20% or stations.Svalbard.antennas=+1.
        only: Take only these instances: names, folders or patterns, such as fleet, passes/*.csv.
        tags: Take only the instances that have one of these tags in the manifest.
    """
    flags = dict(settings or {})
    named: dict[str, Any] = {"store": store, "time_limit": time_limit, "deadline": deadline}
    named |= {"workers": workers, "ipu": ipu, "method": method, "reuse": reuse, "vary": vary}
    named |= {"only": only, "tags": tags}
    flags |= {name: value for name, value in named.items() if value not in (None, "")}
    try:
        path = Path(catalog).expanduser().resolve()
        with Progress() as progress, one_at_a_time(path, flags, progress.say):
            in_force, run_id, report = _run_batch(path, flags, resume, progress)
    except CancelledError:
        return Cancelled(message="Run it again with resume to finish it.")
    except I2hsError as error:
        announce_failure(storable(str(error)))
        return Failed(message=storable(str(error)), data=error)
    except Exception as error:
        announce_failure(storable(f"{type(error).__name__}: {error}"))
        raise
    progress.watcher.report = report
    announce(run_id, report, in_force.batch.report_url)
    publish_if_asked(in_force.batch, run_id, progress)
    ending = Failed if unanswered(report) else Completed
    return ending(message=report.verdict, data=report)


def _run_batch(
    catalog: Path, flags: dict[str, Any], resume: bool, progress: Progress
) -> tuple[Settings, str, Written]:
    settings = load_settings(**flags)
    store = settings.batch.store
    earlier = find_earlier(store, catalog, settings.batch) if resume else None
    if earlier:
        settings = resumed_settings(earlier, flags)
    if earlier and earlier.finished:
        progress.say(f"Nothing to resume: run {earlier.run_id} has finished.")
        tidy(store)  # A kill may have come before its plans were the newest.
        with sparing(store):
            return settings, earlier.run_id, write_report(store, earlier.run_id)

    found = with_variants(catalog, settings)
    _prepare(settings, found.entries, progress)
    deadline = deadline_of(settings.batch)
    planned, variants = len(found.entries), sum(bool(entry.variant) for entry in found.entries)
    with ExitStack() as closing:
        runner = closing.enter_context(open_runner(settings.batch))
        if earlier:
            run = Run.resume(
                store,
                earlier.run_id,
                planned,
                deadline,
                flow_run.id,
                settings=settings,
                skipped=found.skipped,
                variants=variants,
            )
        else:
            run = Run.start(
                store,
                settings,
                str(catalog),
                planned,
                found.skipped,
                deadline,
                flow_run.id,
                variants,
            )
        with run:
            verb, size = "Resuming run" if earlier else "Run", counted(planned, "instance")
            if variants:
                real = f"{counted(planned - variants, 'instance')} and " * (variants < planned)
                size = real + counted(variants, "variant")
            progress.say(f"{verb} {run.id}: {size}, {runner.cores()} at a time.")
            _say_skipped(found.skipped, progress)
            occasions = fetch_all(run, settings, found.entries, progress)
            if earlier:
                new_rules = earlier.has_other_rules(settings)
                if changed := withdraw_outdated(
                    run, found, settings, occasions, new_rules=new_rules
                ):
                    progress.say(f"The problem has changed for {counted(changed, 'instance')}.")
            solve_all(run, settings, found.entries, occasions, runner, progress)
            closing.enter_context(sparing(store))
            run.finish()
        return settings, run.id, write_report(store, run.id)


def _prepare(settings: Settings, entries: list[Entry], progress: Progress) -> None:
    """Fail now for what would fail every instance, and compile before any clock runs."""
    for each in distinct_settings(entries, settings):
        with token_in_environment(each, flow_run.id):
            check_batch(each)
    if not settings.batch.dask:
        ensure_compiled(progress.say)
        SOLVERS.start()


def _say_skipped(skipped: dict[str, str], progress: Progress) -> None:
    for name, why in list(skipped.items())[:_SKIPPED_IN_LOG]:
        progress.say(f"Skipped {name}: {why}.")
    if len(skipped) > _SKIPPED_IN_LOG:
        progress.say(f"Skipped {len(skipped) - _SKIPPED_IN_LOG:,} more, which the report lists.")
