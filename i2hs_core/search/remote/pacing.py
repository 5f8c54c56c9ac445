"""How large, how long and how frequent a remote machine's jobs are."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from i2hs_core.ipu.remote.dispatcher import Asked

# A machine starts cold, so it matches a good model only in a part that it nearly solves.
_FIRST_VERTICES, _FEWEST_VERTICES, _MOST_VERTICES = 600, 24, 200_000
# The size moves by the first factor at first, and each job takes this share off what is left of
# the way to the second.
_FIRST_STEP, _LAST_STEP, _SETTLING = 2.0, 1.25, 0.2
# Posing and repair take the search's own core: the machine gets this many times as long.
_MACHINE_PER_OWN_SECOND = 5
_MOST_EFFORT = 16
# After this many jobs in a row that brought nothing, the machine rests for as long as it works.
_PATIENCE = 16


class Showing(Enum):
    """An answer, beside the model that it was cut from."""

    BETTER = auto()
    LEVEL = auto()
    WORSE = auto()


@dataclass
class _Way:
    """Seeks the largest jobs on which the machine still keeps up with the best model."""

    vertices: float = _FIRST_VERTICES
    step: float = _FIRST_STEP
    effort: float = 1.0
    tries: int = 0
    gains: int = 0

    def learn(self, showing: Showing, posed: int, *, at_most: bool) -> None:
        if showing is Showing.WORSE:
            fitted = min(self.vertices, posed) if at_most else self.vertices
            self.vertices = max(fitted / self.step, _FEWEST_VERTICES)
        elif showing is Showing.LEVEL and at_most:
            self.effort = min(2 * self.effort, _MOST_EFFORT)
        elif showing is Showing.LEVEL:
            self.vertices = min(self.vertices * self.step, _MOST_VERTICES)
        self.step -= _SETTLING * (self.step - _LAST_STEP)
        self.tries, self.gains = self.tries + 1, self.gains + (showing is Showing.BETTER)


class Pacing:
    def __init__(self, shortest: float, ways: int) -> None:
        self.way = 0
        """Which of the ways to cut is next. Each has its turn, and more for each gain."""
        self.rest = 0.0
        """The wait before the next job, as a multiple of the time that the last one took."""
        self._ways, self._fruitless = [_Way() for _ in range(ways)], 0
        self._shortest = self._needed = shortest

    @property
    def vertices(self) -> float:
        return self._ways[self.way].vertices

    @property
    def seconds(self) -> float:
        return max(self._needed, self._ways[self.way].effort * self._shortest)

    def learn(self, asked: Asked, showing: Showing, computed: float, *, whole: bool) -> None:
        """We `computed` for so long to cut the job and repair its answer."""
        result = asked.result
        at_most = (whole and result.whole) or result.crowded
        self._ways[self.way].learn(showing, result.vertices, at_most=at_most)
        dues = [way.tries / (1 + way.gains) for way in self._ways]
        self.way = dues.index(min(dues))

        self._fruitless = 0 if asked.credit else self._fruitless + 1
        self.rest = (self._fruitless / _PATIENCE) ** 2
        if result.record is None:
            self.rest += _MACHINE_PER_OWN_SECOND
            return
        seconds, own = result.record.asked_seconds, computed + result.own_seconds
        needed = seconds * _MACHINE_PER_OWN_SECOND * own / max(result.away, seconds)
        self._needed = (self._needed + needed) / 2
