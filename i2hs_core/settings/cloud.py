"""Settings of remote Ising machines and their bill."""

import json
import math
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any
from urllib.parse import urlsplit

from i2hs_core.errors import SettingsError
from i2hs_core.settings.fields import setting

LOCAL_IPUS = ("local", "neal", "tabu", "sqa", "none")

_URLS = ("amplify_url", "toshiba_url", "fujitsu_url", "dwave_url")
_MONEY_CAPS = ("max_instance_spend", "max_batch_spend", "monthly_budget")
_POSITIVE = (
    "cloud_variables",
    "cloud_min_seconds",
    "cloud_max_seconds",
    "call_timeout",
    "concurrent_calls",
    "pause_after",
)


@dataclass(frozen=True)
class CloudSettings:
    amplify_url: str | None = setting(None, "Amplify's address. Unset: the real service.")
    toshiba_url: str | None = setting(None, "The address of your SQBM+ server.")
    fujitsu_url: str | None = setting(None, "Fujitsu's address. Unset: the real service.")
    dwave_url: str | None = setting(None, "D-Wave's address. Unset: the real service.")
    sampler_parameters: str | None = setting(
        None, 'Arguments for a dimod sampler\'s sample(), in JSON: {"num_reads": 10}.'
    )
    cloud_variables: int | None = setting(
        None, "The most variables that your plan takes. Unset: the machine's smallest plan."
    )
    cloud_min_seconds: float = setting(0.1, "The shortest anneal that is worth a remote call.")
    cloud_max_seconds: float | None = setting(
        None, "The longest anneal that your plan allows. Unset: the machine's smallest plan."
    )

    fallback: str = setting("local", "The local IPU that stands in for the cloud, such as neal.")
    call_timeout: float = setting(15.0, "Seconds that a call may take beyond its annealing time.")
    call_retries: int = setting(3, "How often a call is tried again after a transient fault.")
    retry_seconds: float = setting(0.5, "The wait before the first retry. It doubles each time.")
    pause_after: int = setting(5, "Failed attempts in a row after which a batch stops calling.")
    pause_seconds: float = setting(60.0, "How long a batch stops calling before it probes again.")
    concurrent_calls: int = setting(1, "The most calls in flight at once, over all workers.")

    price_per_call: Decimal | None = setting(None, "What your plan charges for a call.")
    price_per_second: Decimal | None = setting(None, "What it charges for a second of annealing.")
    monthly_fee: Decimal | None = setting(None, "Its flat fee for a month.")
    currency: str | None = setting(None, "The currency of prices and caps, such as EUR.")

    max_instance_calls: int | None = setting(None, "Cap on one instance's remote calls.")
    max_instance_seconds: float | None = setting(None, "Cap on one instance's billed seconds.")
    max_instance_spend: Decimal | None = setting(None, "Cap on the money that one instance spends.")
    max_batch_calls: int | None = setting(None, "Cap on a batch's remote calls.")
    max_batch_seconds: float | None = setting(None, "Cap on a batch's billed seconds.")
    max_batch_spend: Decimal | None = setting(None, "Cap on the money that a batch spends.")
    monthly_budget: Decimal | None = setting(
        None, "Cap on the money of a store's batches in a calendar month (UTC), the fee included."
    )

    def __post_init__(self) -> None:
        if self.fallback not in LOCAL_IPUS:
            raise SettingsError(f"fallback is {self.fallback!r}; choose local or neal, say")
        for field in fields(self):
            _check_number(field.name, getattr(self, field.name))
        for name in _URLS:
            _check_url(name, getattr(self, name))
        self.sampler_arguments()
        priced = self.metered or self.monthly_fee is not None
        if priced and not self.currency:
            raise SettingsError("a price is set but no currency; set currency, for example to EUR")
        for name in _MONEY_CAPS:
            if getattr(self, name) is not None and not priced:
                raise SettingsError(
                    f"{name} cannot hold without a price; set price_per_call, price_per_second "
                    "or monthly_fee, or cap calls or seconds instead"
                )

    @property
    def metered(self) -> bool:
        """Whether a call has a price of its own."""
        return self.price_per_call is not None or self.price_per_second is not None

    def sampler_arguments(self) -> dict[str, Any]:
        try:
            arguments = json.loads(self.sampler_parameters or "{}")
        except ValueError:
            arguments = None
        if not isinstance(arguments, dict):
            raise SettingsError('sampler_parameters must be a JSON object, like {"num_reads": 10}')
        return arguments


def _check_number(name: str, value: object) -> None:
    if not isinstance(value, int | float | Decimal):
        return
    if not math.isfinite(value) or value < 0 or (value == 0 and name in _POSITIVE):
        least = "above 0" if name in _POSITIVE else "0 or more"
        raise SettingsError(f"{name} is {value}; it must be a finite number, {least}")


def _check_url(name: str, url: str | None) -> None:
    """An empty address would mean the real service. Messages do not quote what may be secret."""
    if url is None:
        return
    try:
        parts = urlsplit(url)
        valid = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        valid = False
    if not valid:
        raise SettingsError(f"{name} must be an address like https://host:port, or be left unset")
    if parts.username or parts.password or parts.query:
        raise SettingsError(f"{name} is stored with each run, so it may hold no login or query")
