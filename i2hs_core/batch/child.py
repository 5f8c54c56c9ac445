"""One turn at one instance, in a process of its own: read, search, verify, save."""

import errno
import os
import signal
import tempfile
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path

from i2hs_core.batch.machine import peak_memory
from i2hs_core.batch.messages import Notice, Order, Planning, Saving, Searching
from i2hs_core.batch.pulse import beating
from i2hs_core.batch.recorder import Recorder
from i2hs_core.batch.rescoring import as_saved, better_when_saved
from i2hs_core.batch.reuse import earlier_answer, former_answer, verified, with_earlier_bound
from i2hs_core.engines import kernels
from i2hs_core.engines.run import run_search
from i2hs_core.errors import I2hsError
from i2hs_core.inputs.instance import Instance, Saved
from i2hs_core.inputs.load import load_with_hash
from i2hs_core.inputs.model.instance import ModelInstance
from i2hs_core.inputs.registry import recognised
from i2hs_core.inputs.schedule import Schedule
from i2hs_core.ipu.remote.scope import CallScope
from i2hs_core.plans.outputs import Home
from i2hs_core.plans.timeline import timeline_template
from i2hs_core.problem.result import Result, Status
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.files import WriteError
from i2hs_core.search.parallel.allowance import Allowance
from i2hs_core.settings import Settings
from i2hs_core.store.layout import PLAN_STEM, VARIANT_STEM, ledger_folder, path_of
from i2hs_core.store.records import Outcome
from i2hs_core.store.turn import Turn
from i2hs_core.trial.keeping import JobKeeper

# These would fail every other instance too, so they end the batch.
_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EROFS)
# Each takes longer to import than a small instance takes to solve.
_IMPORTED_ON_DEMAND = (
    "ipu.direct",
    "inputs.contacts.instance",
    "inputs.scenario.instance",
    "inputs.wcnf.instance",
)


def warm_up() -> None:
    """Load once what every child would otherwise load for itself."""
    kernels.load()
    for module in _IMPORTED_ON_DEMAND:
        import_module(f"i2hs_core.{module}")
    timeline_template()
    # Reading a file fills the caches of codecs and patterns.
    with tempfile.NamedTemporaryFile(suffix=".wcnf", buffering=0) as file:
        file.write(b"h 1 2 0\n3 -1 0\n")
        load_with_hash(Path(file.name), Settings())


def main(channel: Connection) -> None:
    """Take an order, and end by sending an outcome, or an error that is not this instance's own."""
    order: Order = channel.recv()
    os.environ.update(order.environment)
    clock = Clock(order.seconds)
    signal.signal(signal.SIGTERM, lambda *_: clock.stop())
    try:
        channel.send(_work(order, clock, channel))
    except MemoryError:
        channel.send(MemoryError())
    except I2hsError as error:
        if isinstance(error, WriteError) and getattr(error.__cause__, "errno", 0) in _DISK_FAULTS:
            channel.send(error)
        else:
            channel.send(Outcome(status=Status.ERROR, error=str(error), phases=dict(clock.spent)))


def _work(order: Order, clock: Clock, channel: Connection) -> Outcome:
    turn, settings, send = order.turn, order.settings, channel.send
    with clock.phase("read"):
        if (kind := recognised(order.path, settings.schedule)) and kind.is_schedule:
            send(Planning())
        instance, digest = load_with_hash(order.path, settings, order.occasion)
    with clock.phase("verify"):
        if order.salvage or turn.of_variant:
            answer = turn.saved_answer()
        else:
            answer = earlier_answer(turn, digest, reuse=settings.batch.reuse)
            if answer is None and settings.batch.reuse:
                formerly = instance.sources.former_hashes(settings.schedule)
                answer = former_answer(turn, formerly, digest)
        fits = answer and answer.content_hash == digest
        earlier = verified(answer, instance.problem) if answer and fits else None
    source = answer.run_id if answer and earlier and answer.run_id != turn.run_id else None
    sense = instance.sense if isinstance(instance, ModelInstance) else None
    recorder = Recorder(turn, instance, digest, lambda text: send(Notice(text)))
    if answer and earlier:
        recorder.inherit(earlier.cost, answer.finder)

    if earlier and (order.salvage or earlier.status is not Status.FEASIBLE):
        result, reused_from, started_from = earlier, source, None
    elif order.salvage:
        return Outcome(status=Status.ERROR, error="its saved model does not fit the file")
    else:
        send(Searching(digest, instance.kind, source, sense))
        with beating(recorder.pulse, send):
            result = _search(instance, order, clock, recorder, earlier, channel)
        reused_from, started_from = None, source

    send(Saving())
    saved = None
    if result.status is not Status.UNKNOWN:
        with clock.phase("write"):
            saved = _save(instance, result, turn)
            recorder.result(result)
            result = as_saved(instance, result)
    return Outcome(
        status=result.status,
        cost=result.cost,
        lower_bound=result.lower_bound,
        content_hash=digest,
        kind=instance.kind,
        sense=sense,
        phases=dict(clock.spent),
        peak_memory=peak_memory(),
        reused_from=reused_from,
        started_from=started_from,
        finder=recorder.finder,
        ipu_idle=recorder.idle,
        saved=saved,
    )


def _save(instance: Instance, result: Result, turn: Turn) -> Saved:
    """A plan gets a folder for its files. Its rows go to the store, and not through Prefect."""
    if isinstance(instance, Schedule):
        what_if = turn.of_variant
        home = Home(turn.run_id, path_of(turn.instance, plain=what_if), what_if)
        saved = instance.save(result, turn.stem / (VARIANT_STEM if what_if else PLAN_STEM), home)
    else:
        saved = instance.save(result, turn.stem)
    turn.plan_rows(saved.tables)
    return replace(saved, tables={})


def _search(
    instance: Instance,
    order: Order,
    clock: Clock,
    recorder: Recorder,
    earlier: Result | None,
    channel: Connection,
) -> Result:
    granted = Allowance()

    def allowance() -> Allowance:
        nonlocal granted
        with suppress(EOFError, OSError):
            while channel.poll():
                granted = channel.recv()
        return granted

    turn, search = order.turn, order.settings.search
    # With the same seed a later turn would take the same path, perhaps to the same crash.
    # A variant's seed is what pairs it with the others.
    seed = search.seed + (0 if turn.of_variant else turn.number - 1)
    search = replace(search, seed=seed, time_limit=order.seconds)
    result = run_search(
        instance.problem,
        replace(order.settings, search=search),
        clock,
        observer=recorder,
        start=earlier.model if earlier else instance.start,
        scope=CallScope(ledger_folder(turn.store), turn.run_id, turn.instance),
        allowance=allowance,
        errand=partial(JobKeeper, turn) if order.settings.batch.keep_jobs else None,
    )
    if earlier is None:
        return result
    return better_when_saved(instance, with_earlier_bound(result, earlier), earlier)
