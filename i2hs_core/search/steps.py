"""Work that can be paused.

Every part of the search is a generator that yields whenever it may be left: for another part, or
for good at the time limit. So no part watches the clock, and each reads as straight-line code.
"""

import math
import time
from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar, cast

_Outcome = TypeVar("_Outcome")

Steps: TypeAlias = Generator[Any, None, _Outcome]
"""Yields `WAITING` if it has nothing to do until others have moved on, and else nothing."""

WAITING = True


def finish_by(steps: Steps[_Outcome], end: float) -> _Outcome | None:
    """Do the work without a pause, or give None if it is not done when the clock shows `end`."""
    try:
        while time.monotonic() < end:
            next(steps)
    except StopIteration as finished:
        outcome: _Outcome = finished.value
        return outcome
    return None


def finish(steps: Steps[_Outcome]) -> _Outcome:
    return cast(_Outcome, finish_by(steps, math.inf))
