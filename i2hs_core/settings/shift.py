"""A varied value that is given against the one in force: `+1`, or `-20%`."""

import re
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

_SIGNED = re.compile(r"([+-]) ?(\.?\d.*)")
_PERCENT = re.compile(r"(\d{0,9}\.?\d{1,9}) ?%")


class Shift(NamedTuple):
    sign: int
    size: str
    """As typed, perhaps with a unit."""

    @classmethod
    def of(cls, text: str) -> "Shift | None":
        signed = _SIGNED.fullmatch(text)
        return cls(1 if signed[1] == "+" else -1, signed[2]) if signed else None

    @property
    def share(self) -> Decimal | None:
        percent = _PERCENT.fullmatch(self.size)
        return Decimal(percent[1]) / 100 if percent else None

    def applied(self, old: Any, size: Any = None) -> Any:
        """The new value, in the type of the old. `size` is the number read, unless a share."""
        if old is None:
            raise ValueError("it is not set, so there is nothing to change; give a value")
        if isinstance(old, bool) or not isinstance(old, int | float | Decimal):
            raise ValueError("it is no number, so it cannot be raised or lowered")
        exact = Decimal(str(old))
        step = Decimal(str(size)) if self.share is None else exact * self.share
        if (new := exact + self.sign * step) < 0 <= exact:
            raise ValueError("it would fall below 0")
        return int(new.to_integral(ROUND_HALF_UP)) if isinstance(old, int) else type(old)(new)
