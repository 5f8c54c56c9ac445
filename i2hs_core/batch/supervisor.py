"""One turn from the outside: whatever becomes of the child, the store gets a row that says so."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from i2hs_core.batch.lease import Lease
from i2hs_core.batch.machine import memory_share
from i2hs_core.batch.manifest import Entry
from i2hs_core.batch.messages import Order
from i2hs_core.batch.occasions import Occasions
from i2hs_core.batch.process import ForkServer
from i2hs_core.batch.reuse import keep_for_next_turn
from i2hs_core.batch.watch import CancelledError, Fault, Watch
from i2hs_core.problem.result import Status
from i2hs_core.search.parallel.allowance import Allowance
from i2hs_core.settings import Settings
from i2hs_core.store.records import Outcome
from i2hs_core.store.turn import Turn

SOLVERS = ForkServer("i2hs_core.batch.child")

# A salvage reads the file again, which fitted the time limit once, perhaps only just.
_SALVAGE_EXTRA_SECONDS = 30.0


@dataclass(frozen=True)
class Batch:
    """What all the turns of a run share."""

    run_id: str
    settings: Settings
    lease: Lease
    occasions: Occasions


class Ending(NamedTuple):
    outcome: Outcome
    crashed: bool
    """The cause was neither the file nor a limit, so another try may go better."""


def take_turn(
    batch: Batch,
    entry: Entry,
    seconds: float,
    log: Callable[[str], None],
    environment: dict[str, str] | None = None,
    cores: Callable[[], int] = lambda: 1,
    show: Callable[[float, str], None] = Watch.show,
) -> Ending:
    """Solve an instance in a child process, and record the outcome. `log` hears of any trouble.

    `cores` says how many the turn has by now. Each brings its share of the memory with it.
    """
    if not batch.lease.held():
        raise CancelledError
    if failure := batch.occasions.failures.get(entry.name):
        return Ending(record_missed(batch, entry, Status.ERROR, failure), crashed=False)
    settings = batch.settings.batch
    turn = Turn.begin(settings.store, batch.run_id, entry.name)
    if entry.variant:
        # Idle cores would favour the variants that come last.
        turn, cores = replace(turn, of_variant=True), lambda: 1
    own, occasion = entry.settings(batch.settings), batch.occasions.of(entry)
    order = Order(entry.path, turn, own, seconds, occasion, environment or {})
    workers = None if settings.dask else settings.workers
    limit, share = settings.memory_bytes(), memory_share(workers)
    watch = Watch(
        limit or share, batch.lease, log, lambda: Allowance(cores(), limit or share * cores()), show
    )
    with SOLVERS.fork() as child:
        began = time.monotonic()
        ended = watch.run(child, order)
    outcome = ended if isinstance(ended, Outcome) else _salvage(order, watch, ended)
    if outcome.status is Status.UNKNOWN and not outcome.error:
        outcome = replace(outcome, error=f"no model within {seconds:.3g} s")
    outcome = replace(
        described(outcome, entry),
        seconds=time.monotonic() - began,
        time_limit=seconds,
        peak_memory=outcome.peak_memory or watch.peak_memory or None,
    )
    if not (settings.reuse or entry.variant):
        keep_for_next_turn(turn)
    turn.finish(outcome)
    return Ending(outcome, isinstance(ended, Fault) and ended.kind == "crash")


def record_missed(batch: Batch, entry: Entry, status: Status, why: str) -> Outcome:
    """The row of an instance that no child answered for."""
    outcome = described(Outcome(status=status, error=why), entry)
    Turn.begin(batch.settings.batch.store, batch.run_id, entry.name).finish(outcome)
    return outcome


def _salvage(order: Order, watch: Watch, fault: Fault) -> Outcome:
    """Have a new child verify and save the model that the lost one left, if it left any."""
    why = f"the solver {fault.text}"
    if fault.details:
        watch.log(f"The solver's last output:\n{fault.details}")
    outcome = Outcome(status=Status.UNKNOWN if fault.kind == "overrun" else Status.ERROR)
    if order.turn.saved_answer():
        order = replace(order, seconds=order.seconds + _SALVAGE_EXTRA_SECONDS, salvage=True)
        with SOLVERS.fork() as child:
            match watch.run(child, order):
                case Fault(text=text):
                    why += f", and the process that was to save its model {text}"
                case Outcome(error=str(error)):
                    why += f"; {error}"
                case Outcome() as outcome:
                    why += "; its last saved model was verified and kept"
    known = vars(watch.searching) if watch.searching else {}
    return replace(outcome, error=why, peak_memory=None, **known)


def described(outcome: Outcome, entry: Entry) -> Outcome:
    if variant := entry.variant:
        outcome = replace(
            outcome,
            variant_of=variant.of,
            variant=variant.label,
            variant_number=variant.number,
            seed=variant.seed,
            varied=json.dumps(variant.varied),
        )
    return replace(
        outcome,
        family=entry.family,
        tags=entry.tags,
        priority=entry.priority,
        best_known=entry.best_known,
    )
