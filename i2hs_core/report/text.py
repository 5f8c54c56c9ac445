"""Values as text: exact for scripts, short for people."""

import json
import math
from datetime import datetime
from decimal import Decimal
from typing import Any

from i2hs_core.store.records import cost_text

MISSING = "–"


def to_json(value: Any) -> str:
    """JSON in which no number is rounded: a fraction too long for a double becomes a string."""
    try:
        return _ENCODER.encode(value)
    except (ValueError, TypeError):  # Rare, and several times slower.
        return _ENCODER.encode(_finite(value))


def _scalar(value: Any) -> int | float | str | None:
    if isinstance(value, Decimal):
        if value == int(value):
            return int(value)
        return float(value) if Decimal(repr(float(value))) == value else cost_text(value)
    return value.isoformat() if isinstance(value, datetime) else str(value)


_ENCODER = json.JSONEncoder(
    ensure_ascii=False, allow_nan=False, separators=(",", ":"), default=_scalar
)


def _finite(value: Any) -> Any:
    """The value with text for what JSON forbids: infinities, and keys of other types."""
    if isinstance(value, dict):
        return {str(key): _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def exact(value: Any) -> str:
    """A value in full, as a cell of a table. NULL is an empty cell."""
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return str(cost_text(value))
    if isinstance(value, bool | list | tuple | dict):
        return to_json(value)
    return str(value)


def percent(share: float | None) -> str:
    """Never 100 % for nearly all, nor 0 % for a few."""
    if share is None:
        return MISSING
    if 0 < share < 0.005:
        return "<1 %"
    return ">99 %" if 0.995 <= share < 1 else f"{100 * share:.0f} %"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return MISSING
    if seconds < 100:
        return f"{seconds:.3g} s" if seconds >= 1 else f"{round(seconds, 3):g} s"
    return f"{seconds / 60:.1f} min" if seconds < 6000 else f"{seconds / 3600:,.1f} h"


def money(amount: Decimal | float | None, currency: str | None) -> str:
    """Cents for ordinary sums, and three significant digits for small ones."""
    if amount is None:
        return "no price is set"
    if amount >= 1 or amount == round(amount, 2):
        number = f"{amount:,.2f}"
    else:
        number = exact(Decimal(f"{amount:.3g}"))
    return f"{number} {currency}" if currency else number
