"""From model to cheaper model, by questions to our own SAT solver.

The solver's phases are held to the current model, but for the soft literals, which are tried as
true (Polosat; Nadel, 2020). So what it finds is near by.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from i2hs_core.engines.clauses.cdcl.simplified import Simplified
from i2hs_core.engines.clauses.cdcl.solver import NO_LIMIT, CdclSolver
from i2hs_core.engines.clauses.cdcl.state import Int32s
from i2hs_core.engines.clauses.improvement.crossover import Crossover
from i2hs_core.engines.clauses.improvement.questions import Bandit, Question
from i2hs_core.problem.rows import Indices, Mask
from i2hs_core.problem.weights import Weights
from i2hs_core.search.steps import Steps

# A worse model is moved to now and then: the temperature, in mean weights given up.
_TEMPERATURE = 0.25
# A run's best model counts 1 or more for the question that found it. Other moves count less.
_GAIN_IF_EQUAL, _GAIN_IF_BETTER = 0.2, 0.4
# What a move costs besides propagation, in seconds: a constant, and some for each variable.
_SECONDS_PER_MOVE, _SECONDS_PER_VARIABLE = 2e-4, 3e-8
_FRESH_CONFLICTS = 10_000


class _Judged(NamedTuple):
    model: Mask
    lost: Mask
    """The soft literals that it makes false."""
    cost: int


class Descent:
    """Runs of moves over a simplified formula, in which the `soft` literals were frozen.

    Models come in and go out over the variables of the formula before it was simplified.
    """

    def __init__(
        self,
        simplified: Simplified,
        soft: Int32s,
        weights: Weights,
        bandit: Bandit,
        random: np.random.Generator,
    ) -> None:
        self._simplified, self._random = simplified, random
        self._soft, self._size = simplified.codes(soft), len(simplified.kept)
        self._variables, self._wanted = self._soft.astype(np.intp) >> 1, self._soft & 1 == 0
        coarseness = 1 + 2 * int(weights.sum()) // NO_LIMIT
        self._weights = (weights // coarseness).astype(np.int64).clip(min=1)
        by_literal = np.zeros(2 * self._size, np.int64)
        by_literal[self._soft] = self._weights
        self._crossover = Crossover(simplified.clauses, simplified.cardinalities, by_literal)
        self._bandit = bandit

    @property
    def best_lost(self) -> Mask:
        """The soft literals that the run's best model makes false."""
        return self._best.lost

    def best_model(self) -> Steps[Mask]:
        return self._simplified.restored(self._best.model)

    @property
    def exhausted(self) -> bool:
        """Whether the solver has found that no model is cheaper than the run's best."""
        return self._solver.exhausted

    def start(self, model: Mask | None = None) -> Steps[bool]:
        """Begin a run, at this model or at one found afresh. Gives whether there is one."""
        clauses, cardinalities = self._simplified.clauses, self._simplified.cardinalities
        self._solver = CdclSolver(clauses, self._size, self._soft, self._weights, cardinalities)
        if model is None:
            phases = self._hopeful(self._random.random(self._size) < self._random.random() / 2)
            found = yield from self._solver.solve(
                phases, conflicts=_FRESH_CONFLICTS, save_phases=True
            )
            if found is None:
                return False
        else:
            found = model[self._simplified.kept]
        self._current = self._best = self._judged(found)
        self._moves = self._fruitful = 0
        return True

    def goes_on(self, patience: int) -> bool:
        """A run ends when it has been fruitless for so many moves, and as many as bore fruit."""
        return not self.exhausted and self._moves < 2 * self._fruitful + patience

    def adopt(self, model: Mask) -> None:
        """Go on from the best of the current model and one that was found elsewhere."""
        child = self._crossover.child(self._current.model, model[self._simplified.kept])
        self._current = self._best = self._judged(child)
        self._fruitful = self._moves

    def move(self) -> Steps[None]:
        """Put one question, and go to the answer if it is not much worse."""
        question, began = self._bandit.choose(), self._solver.seconds
        model, lost, before = self._current
        unit = max(1.0, before / max(1, int(np.count_nonzero(lost))))
        limit = before + int(_TEMPERATURE * unit * self._random.exponential())
        found = yield from self._ask(question, before - 1 if question.wins == "none" else limit)
        self._moves, gain = self._moves + 1, 0.0
        if found is not None and (found != model).any():
            child = self._crossover.child(model, found)
            answer = self._judged(found if (child == model).all() else child)
            if answer.cost <= before:
                gain = _GAIN_IF_BETTER if answer.cost < before else _GAIN_IF_EQUAL
            if answer.cost <= limit:
                self._current = answer
            if answer.cost < self._best.cost:
                gain = 1 + math.log1p((self._best.cost - answer.cost) / unit)
                self._best, self._fruitful = answer, self._moves
        overhead = _SECONDS_PER_MOVE + _SECONDS_PER_VARIABLE * self._size
        self._bandit.learn(gain, self._solver.seconds - began + overhead)

    def _ask(self, question: Question, limit: int) -> Steps[Mask | None]:
        (model, lost, _), random = self._current, self._random
        losses = int(np.count_nonzero(lost))
        won = self._some(lost, question.wins_of(losses, random))
        kept = self._some(~lost, round((len(lost) - losses) * random.uniform(*question.keeps)))
        return self._solver.solve(
            self._hopeful(model) if question.hopeful else model,
            self._soft[np.concatenate((won, kept))],
            demands=len(won) if question.wins == "one" else 0,
            conflicts=question.conflicts * max(1, len(won)),
            limit=min(limit, NO_LIMIT) if question.limited else NO_LIMIT,
            yielding=question.yielding,
        )

    def _some(self, flags: Mask, count: int) -> Indices:
        """So many flagged soft literals, at random. Half the time, heavy ones tend to be first."""
        if not count:
            return np.zeros(0, np.int64)
        flagged = flags.nonzero()[0]
        waits = self._random.standard_exponential(len(flagged))
        if self._random.random() < 0.5:
            waits /= self._weights[flagged]
        return flagged[waits.argsort()[:count]]

    def _hopeful(self, model: Mask) -> Mask:
        phases = model.copy()
        phases[self._variables] = self._wanted
        return phases

    def _judged(self, model: Mask) -> _Judged:
        lost = model[self._variables] != self._wanted
        return _Judged(model, lost, int(self._weights @ lost))
