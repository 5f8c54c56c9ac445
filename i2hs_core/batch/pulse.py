"""How a turn stands while it runs: told by its child, and put in words for the operator."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Self

from i2hs_core.inputs.measure import Reading, Sense
from i2hs_core.plans.summary import amount, minutes, with_unit
from i2hs_core.problem.weights import Cost
from i2hs_core.report.text import duration, money
from i2hs_core.runtime.trace import IpuCall
from i2hs_core.store.records import Finder
from i2hs_core.words import counted

_BEAT_SECONDS = 0.5


@dataclass(frozen=True)
class Bill:
    """What a turn's IPU calls have come to."""

    calls: int = 0
    remote_calls: int = 0
    seconds: float = 0.0
    price: Decimal | None = None
    currency: str | None = None

    def after(self, call: IpuCall) -> Self:
        bill = replace(
            self,
            calls=self.calls + 1,
            remote_calls=self.remote_calls + call.remote,
            seconds=self.seconds + call.billed_seconds,
        )
        if call.price is None:
            return bill
        return replace(bill, price=Decimal(call.price) + (self.price or 0), currency=call.currency)

    def __str__(self) -> str:
        calls = counted(self.calls, "IPU call")
        if not self.remote_calls:
            return f"{calls}, nothing billed"
        billed = f"{calls}, {self.remote_calls:,} in the cloud, {duration(self.seconds)} billed"
        return billed if self.price is None else f"{billed}, {money(self.price, self.currency)}"


@dataclass(frozen=True)
class Pulse:
    cost: Cost | None
    lower_bound: Cost | None
    reading: Reading
    finder: Finder | None
    bill: Bill

    def __str__(self) -> str:
        facts = list(self._figures())
        if self.cost is not None and self.finder:
            part, backend = self.finder
            facts.append(f"found by {part.replace('_', ' ')}{f' ({backend})' if backend else ''}")
        return f"{', '.join(facts)}; {self.bill}"

    def _figures(self) -> Iterator[str]:
        value: Cost | float | None
        best: Cost | float | None
        value, best, shortfall, least, unit, sense = self.reading
        if unit in ("cost", "objective"):  # Two decimals of a float would not do for these.
            value, best = (_signed(cost, sense) for cost in (self.cost, self.lower_bound))
        if shortfall is not None:
            bound = f" (at least {minutes(least or 0)})"
            yield f"shortfall {minutes(shortfall)}{bound}" if shortfall else "every need met"
        limit = "at least" if sense == "min" else "at most"
        bound = "" if best is None else f" ({limit} {amount(best)})"
        yield ("no answer yet" if value is None else with_unit(value, unit)) + bound


def _signed(cost: Cost | None, sense: Sense) -> Cost | None:
    return Decimal(cost).copy_negate() if cost and sense == "max" else cost


@contextmanager
def beating(take: Callable[[], Pulse], send: Callable[[Pulse], None]) -> Iterator[None]:
    """Send the pulse whenever it has changed. A search that ends at once sends none."""
    ended = threading.Event()

    def beat() -> None:
        last = None
        with suppress(OSError):
            while not ended.wait(_BEAT_SECONDS):
                if (pulse := take()) != last:
                    send(last := pulse)

    thread = threading.Thread(target=beat, name="pulse", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
