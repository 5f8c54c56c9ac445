"""How an anneal of a scenario is run, tuned by a race between the runs themselves."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

# Runs are compared only if neither took this many times as long as the other.
_COMPARABLE = 1.6
_NARROW, _WIDE, _ALL = 5.0, 15.0, 1e9
_PRICE_SHARES = (0.0, 0.4, 1.0)


@dataclass(frozen=True)
class Style:
    width: float
    """About how many options are shortlisted for each contact of the plan."""
    price_share: float
    """The share of the Lagrangian prices that an option pays."""
    hot: float
    """The first temperature, in what a typical contact is worth."""
    rounded: bool
    """Start from the relaxation's plan, rounded, and not from the best."""
    strictness: float = 1.0
    """For the objective: how many times its cost a contact's relief is worth at first."""


FOR_SHORTFALL = Style(_ALL, 1.0, 0.02, rounded=True)
FOR_OBJECTIVE = Style(_NARROW, 0.0, 0.1, rounded=True, strictness=6.0)
"""Where every need can hold."""
HOLDING_SHORTFALL = Style(_WIDE, 0.4, 0.12, rounded=False, strictness=40.0)
"""For the objective, where a shortfall that was hard to reach must be reached again."""


class Styles:
    """Keeps the style whose run ended best, and challenges it with one change at a time."""

    def __init__(self, first: Style) -> None:
        self.champion, self._first = first, first
        self._score: tuple[int, int] | None = None
        self._seconds, self._runs = 0.0, 0

    def next(self, seconds: float) -> Style:
        if not self._seconds / _COMPARABLE < seconds < self._seconds * _COMPARABLE:
            self._score, self._seconds = None, seconds
        if self._score is None:
            return self.champion
        changes, self._runs = self._changes(), self._runs + 1
        return replace(self.champion, **changes[(self._runs - 1) % len(changes)])

    def learn(self, style: Style, score: tuple[int, int]) -> None:
        """`score` is the shortfall and the objective at which a run ended."""
        if self._score is None or score < self._score or style == self.champion:
            self.champion, self._score = style, score

    def _changes(self) -> list[dict[str, Any]]:
        """Those that matter most come first. No change at all gives the champion a fresh score."""
        best = self.champion
        widths = [{"width": each} for each in (_ALL, _WIDE, _NARROW) if each != best.width]
        shares = [{"price_share": each} for each in _PRICE_SHARES if each != best.price_share]
        strictness = [{"strictness": best.strictness * factor} for factor in (3, 1 / 3)]
        return [
            widths[0],
            *([] if self._first is FOR_SHORTFALL else strictness),
            {"hot": best.hot * 2},
            shares[-1] if self._first is FOR_SHORTFALL else shares[0],
            {},
            {"hot": best.hot / 2},
            widths[1],
            {"rounded": not best.rounded},
            shares[0] if self._first is FOR_SHORTFALL else shares[-1],
            {},
        ]
