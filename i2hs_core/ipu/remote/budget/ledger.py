"""The caps on calls, seconds and money. A call is charged before it is made."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import ROUND_UP, Decimal
from urllib.parse import quote

from i2hs_core.ipu.remote.budget.books import Books, Page
from i2hs_core.ipu.remote.outcomes import CallError, Obstacle
from i2hs_core.settings.cloud import CloudSettings

# A machine can run a little over the time that it was asked for, and bills that too.
_OVERRUN_SHARE, _OVERRUN_SECONDS = 0.1, 0.02
_MONEY_STEP = Decimal("1e-9")


@dataclass(frozen=True)
class _Account:
    page: str
    cause: Obstacle
    caps: dict[str, str]
    """For each of calls, seconds and money that can be capped, the setting that does it."""
    paid_in_advance: Decimal = Decimal(0)


@dataclass(frozen=True)
class Reservation:
    """Leave to anneal for `seconds`. Unless it is settled, say after a kill, it stays charged."""

    seconds: float
    charged: Page
    accounts: Sequence[_Account]


class Ledger:
    """One instance's view of the accounts of itself, its batch and the month.

    The caller holds the books' lock while it reserves or settles.
    """

    def __init__(self, books: Books, settings: CloudSettings, batch: str, instance: str) -> None:
        self._books, self._settings = books, settings
        self._accounts = [_Account(f"{batch}/batch", Obstacle.BATCH_CAP, _caps("batch"))]
        caps = _caps("instance")
        # A file for each of a million instances is written only if something depends on it.
        if any(getattr(settings, name) is not None for name in caps.values()):
            digest = hashlib.sha256(instance.encode(errors="surrogatepass")).hexdigest()[:32]
            self._accounts.append(_Account(f"{batch}/{digest}", Obstacle.INSTANCE_CAP, caps))

    def price(self, seconds: float | None) -> Decimal | None:
        """Of a call billed for so many seconds, or of one that was not billed."""
        return price_of(self._settings, seconds)

    def offer(self, wanted: float, shortest: float) -> Reservation:
        """The wanted time if the caps allow it, else the shortest. Nothing is charged yet."""
        try:
            return self._offer(wanted)
        except CallError:
            return self._offer(shortest)

    def reserve(self, reservation: Reservation) -> None:
        self._add(reservation.accounts, reservation.charged)

    def settle(self, reservation: Reservation, billed: float | None) -> None:
        """Put the real bill in the place of the reserved one. The attempt stays counted."""
        bill = self._bill(billed)
        self._add(reservation.accounts, {key: bill[key] - reservation.charged[key] for key in bill})

    def _offer(self, seconds: float) -> Reservation:
        bill = self._bill(reserved_seconds(seconds))
        accounts = [*self._accounts, *self._month()]
        for account in accounts:
            page = self._books.read(account.page)
            for key, name in account.caps.items():
                cap = getattr(self._settings, name)
                used = page.get(key, 0) + account.paid_in_advance
                if cap is not None and used + bill[key] > Decimal(str(cap)):
                    text = f"{name} is {cap}, and with {used.normalize():f} used no call fits in it"
                    raise CallError(account.cause, text)
        return Reservation(seconds, bill, accounts)

    def _month(self) -> list[_Account]:
        prices = self._settings
        if not prices.currency:
            return []
        page = f"{datetime.now(UTC):%Y-%m}-{quote(prices.currency.upper(), safe='')}"
        fee = Decimal(prices.monthly_fee or 0)
        return [_Account(page, Obstacle.MONTHLY_BUDGET, {"money": "monthly_budget"}, fee)]

    def _bill(self, seconds: float | None) -> Page:
        money = self.price(seconds) or Decimal(0)
        return {"calls": Decimal(1), "seconds": _exact(seconds or 0), "money": money}

    def _add(self, accounts: Sequence[_Account], amounts: Page) -> None:
        for account in accounts:
            page = self._books.read(account.page)
            self._books.write(account.page, {k: page.get(k, 0) + v for k, v in amounts.items()})


def price_of(prices: CloudSettings, seconds: float | None) -> Decimal | None:
    if not prices.metered:
        return None
    if seconds is None:
        return Decimal(0)
    price = (prices.price_per_call or 0) + (prices.price_per_second or 0) * _exact(seconds)
    return price.quantize(_MONEY_STEP, ROUND_UP)


def reserved_seconds(asked: float) -> float:
    return asked * (1 + _OVERRUN_SHARE) + _OVERRUN_SECONDS


def _caps(whose: str) -> dict[str, str]:
    return {
        "calls": f"max_{whose}_calls",
        "seconds": f"max_{whose}_seconds",
        "money": f"max_{whose}_spend",
    }


def _exact(seconds: float) -> Decimal:
    return Decimal(f"{seconds:.6f}")
