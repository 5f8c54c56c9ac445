"""`scenario.toml`: the horizon, the objective, the budget, and how a plan may change."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from i2hs_core.errors import InputError
from i2hs_core.reading.cells import CellError
from i2hs_core.reading.numbers import parse_numbers
from i2hs_core.reading.source import read_bytes
from i2hs_core.reading.text import decode
from i2hs_core.reading.times.iso import moment_of
from i2hs_core.settings.fields import suggestion
from i2hs_core.settings.schedule import OBJECTIVES

_KEYS = (
    "from",
    "days",
    "objective",
    "budget",
    "freeze_hours",
    "change_cost",
    "orbits",
    "bookings",
    "minutes_per_gb",
)
_MOST = {
    "days": 3660,
    "budget": 10**15,
    "freeze_hours": 87_840,
    "change_cost": 10**12,
    "minutes_per_gb": 10**6,
}
# Exact sums of numbers with more decimals could take any time.
_MOST_DECIMALS = 30
_TYPOGRAPHY = str.maketrans({"\N{NO-BREAK SPACE}": " ", "“": '"', "”": '"'})


@dataclass(frozen=True)
class ScenarioKeys:
    begin: int | None = None
    """`from`, in microseconds since 1970."""
    days: Decimal | None = None
    objective: str | None = None
    budget: Decimal | None = None
    freeze_hours: Decimal | None = None
    change_cost: Decimal | None = None
    orbits: str | None = None
    """The URL of the elements."""
    bookings: str | None = None
    """`complete` if the table of bookings has all that the providers hold."""
    minutes_per_gb: Decimal | None = None


def read_keys(path: Path) -> ScenarioKeys:
    text = decode(read_bytes(path), path).translate(_TYPOGRAPHY)
    try:
        written = tomllib.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        advice = 'write days = 3, objective = "cost" or from = 2026-03-21T00:00:00Z'
        cause = f"{str(error).partition(' (at ')[0]}; {advice}"
        raise InputError(path, int(line[1]) if line else len(text.splitlines()), cause) from None
    if isinstance(written.get("scenario"), dict):
        written |= written.pop("scenario")
    return keys_of(written, str(path), text)


def keys_of(written: Mapping[str, Any], file: str, text: str = "") -> ScenarioKeys:
    values: dict[str, Any] = {}
    for key, value in written.items():
        name = key.lower().replace("-", "_")
        try:
            if name not in _KEYS:
                raise ValueError(f"is no key of a scenario{suggestion(name, _KEYS)}")
            if ("begin" if name == "from" else name) in values:
                raise ValueError("is set twice")
            values["begin" if name == "from" else name] = _value(name, value)
        except ValueError as error:
            found = re.search(rf"""(?m)^[ \t\["']*{re.escape(key)}\b""", text)
            line = text.count("\n", 0, found.start()) + 1 if found else None
            raise InputError(file, line, f"{key} {error}") from None
    return ScenarioKeys(**values)


def _value(name: str, value: object) -> object:
    if name == "from":
        return moment_of(value)
    if name == "orbits":
        if not (isinstance(value, str) and re.match(r"(?i)https?://", value)):
            raise ValueError("must be an address like https://host/path; a file goes in orbits.tle")
        return value
    if name == "bookings":
        if (word := str(value).strip().lower()) not in ("complete", "partial"):
            raise ValueError(f"is {str(value)!r}; choose complete or partial")
        return word
    if name == "objective":
        if (word := re.sub("[ _]", "-", str(value).strip().lower())) not in OBJECTIVES:
            raise ValueError(f"is {str(value)!r}; choose one of {', '.join(OBJECTIVES)}")
        return word
    try:
        typed = isinstance(value, int | float | Decimal) and not isinstance(value, bool)
        number = Decimal(str(value)) if typed else parse_numbers([str(value)])[str(value)]
    except CellError as error:
        raise ValueError(f"{str(value)!r} {error.cause}") from None
    if not (number.is_finite() and 0 <= number <= _MOST[name]) or (name == "days" and not number):
        least = "above 0" if name == "days" else "from 0"
        raise ValueError(f"is {number}; it must be {least} up to {_MOST[name]:,}")
    if number and int(number.as_tuple().exponent) < -_MOST_DECIMALS:
        raise ValueError(f"is {number}; it may have up to {_MOST_DECIMALS} decimals")
    return number or Decimal(0)
