"""A dive from the relaxation's fractional plan to a whole one, by reinforcement.

Each option is made a little cheaper the more of it the plan takes, and the relaxation is solved on
while that pull grows. So all options settle together, and the prices follow them.
"""

from __future__ import annotations

import time
from collections.abc import Iterator

import numpy as np

from i2hs_core.engines.service.bound.relaxation import ServiceRelaxation

# The pull grows from the first to the last, in what a contact comes to.
_FIRST_PULL, _LAST_PULL = 0.008, 0.3
# An option is made dearer while the plan takes less of it than this.
_PIVOT = 0.1
# Equal options would stay in balance, so each is pulled by up to this share more.
_NOISE = 0.05
# The pull is renewed after so many steps, and a dive has at most this many such rounds.
_STEPS, _ROUNDS = 40, 1500
# For the shortfall, prices must keep up with the pull, however small they were without it.
BALANCE = 0.8
_UNDECIDED = 0.05
_ROUNDS_BETWEEN_CORES = 10


def dive(
    relaxation: ServiceRelaxation,
    seconds: float,
    random: np.random.Generator,
    most_rounds: int = _ROUNDS,
) -> Iterator[None]:
    """Leaves the relaxation at a nearly whole plan, and its costs changed. It yields often."""
    options, spent, rounds = len(relaxation.costs), 0.0, 0
    true = relaxation.solver.program.costs[:options].copy()
    noise = 1 + random.uniform(0, _NOISE, options)
    while (progress := max(spent / seconds, rounds / most_rounds)) < 1:
        rounds, began = rounds + 1, time.monotonic()
        if rounds % _ROUNDS_BETWEEN_CORES == 0:
            relaxation.add_cores()
        solver, taken = relaxation.solver, relaxation.shares
        if not (np.minimum(taken, 1 - taken) > _UNDECIDED).any():
            return
        pull = _FIRST_PULL * (_LAST_PULL / _FIRST_PULL) ** progress
        solver.program.costs[:options] = true - pull * (taken * noise - _PIVOT)
        solver.restart(rebalance=False)
        solver.advance(_STEPS)
        spent += time.monotonic() - began
        yield
