"""The kinds of question that linear search puts to the SAT solver, and which to put next."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np


@dataclass(frozen=True)
class Question:
    """What is asked of the next model, against the current one."""

    wins: Literal["none", "one", "many"]
    """Of the false soft literals, one is demanded, or many are assumed."""
    keeps: tuple[float, float]
    """A share in this range of the true soft literals is assumed, in a random order."""
    conflicts: int
    """For each soft literal that is to be won."""
    limited: bool = False
    """The cost may not rise. If nothing else is demanded, it must fall."""
    yielding: bool = False
    """Assumptions that keep running into conflicts are dropped."""
    hopeful: bool = True
    """The phases of the false soft literals are true."""
    favour: float = 1
    """Its gains count so many times: it opens the way for those of the others."""

    def wins_of(self, lost: int, random: np.random.Generator) -> int:
        """How many of the `lost` soft literals to ask for."""
        if self.wins == "many":
            return 1 + int(lost ** np.sqrt(random.random()))
        return int(self.wins == "one")


QUESTIONS = (
    # Bit-vector optimisation: tight assignments.
    Question("one", (1, 1), 50),
    # Large neighbourhoods, from narrow to wide: timetables, seating.
    Question("one", (1, 1), 300, limited=True, yielding=True),
    Question("one", (0, 1), 50, limited=True),
    # The least repair, which mostly trades one loss for another: meetings, school timetables.
    Question("one", (0, 0), 40, limited=True, hopeful=False, favour=2),
    # Plain linear search.
    Question("none", (0, 0), 300, limited=True),
    # Many changes at once, of which crossover keeps the good: circuits and other sparse formulas.
    Question("many", (0.6, 1), 20),
)
# The last breach of a tight formula must be passed on many times before it is mended.
FOR_BREACHES = (
    Question("one", (1, 1), 500, limited=True, yielding=True),
    Question("one", (0, 1), 50, limited=True),
)

# What all questions gained and cost fades over so many seconds, plus this share of the time so far.
_MEMORY_SECONDS, _MEMORY_SHARE = 0.03, 0.1
# Where no question gains, this shares the time by how little each takes.
_LEAST_GAIN = 1e-4
# Each starts as if it had gained once in this time, and no gain counts as quicker than the second.
_FIRST_SECONDS, _LEAST_SECONDS = 0.01, 0.003
# The claim of a question that gains nothing, against that of the best.
_LEAST_CLAIM = 0.02


class Bandit:
    """Shares time between questions, by the square of what each has lately gained for it."""

    def __init__(self, questions: Sequence[Question]) -> None:
        self._questions, self._spent = questions, 0.0
        self._gains = np.ones(len(questions))
        self._seconds = np.full(len(questions), _FIRST_SECONDS)
        self._due = np.zeros(len(questions))

    def choose(self) -> Question:
        return self._questions[int(self._due.argmin())]

    def learn(self, gain: float, seconds: float) -> None:
        """What came of the question that was chosen last."""
        chosen, self._spent = int(self._due.argmin()), self._spent + seconds
        fading = math.exp(-seconds / (_MEMORY_SECONDS + _MEMORY_SHARE * self._spent))
        self._gains *= fading
        self._seconds *= fading
        self._gains[chosen] += self._questions[chosen].favour * max(gain, _LEAST_GAIN)
        self._seconds[chosen] += seconds
        rates = self._gains / (self._seconds + _LEAST_SECONDS)
        self._due[chosen] += seconds / (_LEAST_CLAIM + (rates[chosen] / rates.max()) ** 2)
