"""Holding one child to its limits, and saying how it ended."""

import signal
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Literal

from i2hs_core.batch.lease import Lease
from i2hs_core.batch.machine import group_memory
from i2hs_core.batch.messages import Notice, Order, Planning, Saving, Searching
from i2hs_core.batch.process import Child
from i2hs_core.batch.pulse import Pulse
from i2hs_core.errors import I2hsError
from i2hs_core.search.parallel.allowance import Allowance
from i2hs_core.store.records import Outcome

# A child can allocate some hundreds of megabytes between two looks.
_LOOK_SECONDS = 0.1
# The search stops itself. Only a child that is stuck, in native code or in reading, needs this.
_OVERRUN_SECONDS = 3.0
# Checking and writing a plan of 100,000 contacts takes seconds.
_SAVING_SECONDS = 120.0
# On a busy machine a schedule may need this much more for its reading and its first plan.
_PLANNING_SECONDS = 60.0
# Enough for a cancelled child to account for a cloud call that is in flight.
_CANCEL_SECONDS = 1.0
# A turn that is over sooner than the first of these shows only how it ended.
_FIRST_SHOW_SECONDS, _SHOW_SECONDS = 2.0, 5.0


class CancelledError(Exception):
    """The batch has been stopped. The turn stays unfinished, to be taken up on a resume."""


@dataclass(frozen=True)
class Fault:
    """Why a child gave no outcome."""

    kind: Literal["crash", "memory", "overrun"]
    text: str
    details: str = ""


@dataclass
class Watch:
    """The watch over one child, and what it has seen so far."""

    memory_limit: int
    lease: Lease
    log: Callable[[str], None]
    allowance: Callable[[], Allowance] = Allowance
    """What the child may have by now. It is told when that is more than one core."""
    show: Callable[[float, str], None] = lambda _seconds, _text: None
    """It hears every few seconds how long the child has run, and where it stands."""
    searching: Searching | None = None
    peak_memory: int = 0

    def run(self, child: Child, order: Order) -> Outcome | Fault:
        """Give the child its order, and wait until it has ended or has had to be killed."""
        with suppress(ConnectionError):
            child.channel.send(order)
        now = time.monotonic()
        kill_at, look_at = now + order.seconds + _OVERRUN_SECONDS, now + _LOOK_SECONDS
        granted, show_at, standing = Allowance(), now + _FIRST_SHOW_SECONDS, "reading"
        while True:
            ready = wait([child.channel, child.fileno()], max(0.0, look_at - time.monotonic()))
            match _receive(child) if ready else None:
                case Outcome() as outcome:
                    return outcome
                case Planning():
                    kill_at += _PLANNING_SECONDS
                case Searching() as searching:
                    # A first plan takes no longer than the reading did.
                    standing = "no answer yet"
                    self.searching, read = searching, time.monotonic() - now
                    kill_at = min(kill_at, now + max(order.seconds, 2 * read) + _OVERRUN_SECONDS)
                case Pulse() as pulse:
                    standing = str(pulse)
                case Saving():
                    standing = "checking and saving the answer"
                    kill_at = time.monotonic() + _SAVING_SECONDS
                case Notice(text):
                    self.log(text)
                case MemoryError():
                    return Fault("memory", "ran out of memory")
                case I2hsError() as error:
                    raise error
                case EOFError():
                    return _crash(child)
            if time.monotonic() >= look_at:
                if fault := self._look(child, order, kill_at):
                    child.kill()
                    return fault
                if (allowed := self.allowance()).cores > granted.cores:
                    granted, self.memory_limit = allowed, allowed.memory or self.memory_limit
                    with suppress(ConnectionError):
                        child.channel.send(granted)
                if time.monotonic() >= show_at:
                    self.show(time.monotonic() - now, standing)
                    show_at = time.monotonic() + _SHOW_SECONDS
                look_at = time.monotonic() + _LOOK_SECONDS

    def _look(self, child: Child, order: Order, kill_at: float) -> Fault | None:
        if not self.lease.held():
            child.ask_to_stop()
            wait([child.fileno()], _CANCEL_SECONDS)
            child.kill()
            raise CancelledError
        if self._measure(child) > self.memory_limit:
            return Fault("memory", f"ran out of memory (limit {self.memory_limit >> 20:,} MB)")
        if time.monotonic() > kill_at:
            where = "" if self.searching else " while reading"
            return Fault("overrun", f"overran its time limit of {order.seconds:.3g} s{where}")
        return None

    def _measure(self, child: Child) -> int:
        used = group_memory(child.pid)
        if used > self.memory_limit:
            used = group_memory(child.pid, exact=True)
        self.peak_memory = max(self.peak_memory, used)
        return used


def _receive(child: Child) -> object:
    """The child's next message, or an `EOFError` if it has ended without one."""
    with suppress(EOFError, OSError):
        if child.channel.poll():
            return child.channel.recv()
    return EOFError()


def _crash(child: Child) -> Fault:
    code = child.kill()
    words = child.last_words()
    if code == -signal.SIGKILL:
        return Fault("crash", "was killed (SIGKILL)")
    if code < 0:
        return Fault("crash", f"crashed with signal {-code} ({signal.strsignal(-code)})", words)
    last_line = words.rpartition("\n")[2]
    return Fault("crash", f"crashed: {last_line or f'exit code {code}'}", words)
