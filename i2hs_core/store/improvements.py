"""A turn's improvements, summed by finder, with how much of each machine's gain has lasted.

A gain is only a head start if the rest of the search gains as much after it. So a machine has a
*lead*, which its own gains add to and all others wear down, to no less than nothing.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any


@dataclass
class _Total:
    models: int = 0
    gain: float = 0.0
    shortfall_gain: float | None = None
    lasting_gain: float = 0.0
    lasting_shortfall_gain: float = 0.0


class Improvements:
    def __init__(self) -> None:
        self._totals: dict[tuple[str, str | None], _Total] = {}

    def add(self, row: dict[str, Any]) -> None:
        gain, lessened = row["gain"], row["shortfall_gain"]
        own = self._totals.setdefault((row["part"], row["backend"]), _Total())
        own.models, own.gain = own.models + 1, own.gain + gain
        if lessened is not None:
            own.shortfall_gain = (own.shortfall_gain or 0) + lessened
        for total in self._totals.values():
            sign = 1 if total is own else -1
            if lessened:
                # Objectives compare only at the same shortfall.
                lead = total.lasting_shortfall_gain + sign * lessened
                total.lasting_shortfall_gain, total.lasting_gain = max(0, lead), 0
            else:
                total.lasting_gain = max(0, total.lasting_gain + sign * gain)

    def totals(self) -> Iterator[dict[str, Any]]:
        for (part, backend), total in self._totals.items():
            yield {"part": part, "backend": backend, **vars(total)}
