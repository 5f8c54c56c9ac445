"""How large, how long and how frequent a remote machine's jobs are."""

from __future__ import annotations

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
_PATIENCE = 8


class Showing(Enum):
    """An answer, beside the model that it was cut from."""

    BETTER = auto()
    LEVEL = auto()
    WORSE = auto()


class Pacing:
    """Seeks the largest jobs on which the machine still keeps up with the best model."""

    def __init__(self, shortest: float) -> None:
        self.vertices: float = _FIRST_VERTICES
        self.rest = 0.0
        """The wait before the next job, as a multiple of the time that the last one took."""
        self._shortest = self._needed = shortest
        self._step, self._effort, self._fruitless = _FIRST_STEP, 1.0, 0

    @property
    def seconds(self) -> float:
        return max(self._needed, self._effort * self._shortest)

    def learn(self, asked: Asked, showing: Showing, computed: float, *, whole: bool) -> None:
        """We `computed` for so long to cut the job and repair its answer."""
        result = asked.result
        at_most = (whole and result.whole) or result.crowded
        if showing is Showing.WORSE:
            fitted = min(self.vertices, result.vertices) if at_most else self.vertices
            self.vertices = max(fitted / self._step, _FEWEST_VERTICES)
        elif showing is Showing.LEVEL and at_most:
            self._effort = min(2 * self._effort, _MOST_EFFORT)
        elif showing is Showing.LEVEL:
            self.vertices = min(self.vertices * self._step, _MOST_VERTICES)
        self._step -= _SETTLING * (self._step - _LAST_STEP)

        self._fruitless = 0 if asked.credit else self._fruitless + 1
        self.rest = (self._fruitless / _PATIENCE) ** 2
        if result.record is None:
            self.rest += _MACHINE_PER_OWN_SECOND
            return
        seconds, own = result.record.asked_seconds, computed + result.own_seconds
        needed = seconds * _MACHINE_PER_OWN_SECOND * own / max(result.away, seconds)
        self._needed = (self._needed + needed) / 2
