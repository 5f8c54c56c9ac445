"""A first model of a tight formula, by linear search on a looser one.

With its sums and limits made soft, a formula has a model to move from, and a breach can be pushed
around until it meets some slack.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from i2hs_core.engines.clauses.cdcl.cardinalities import Cardinalities
from i2hs_core.engines.clauses.cdcl.decode import Decoded
from i2hs_core.engines.clauses.cdcl.state import Int32s
from i2hs_core.engines.clauses.improvement.descent import Descent
from i2hs_core.engines.clauses.improvement.preparation import new_descent, with_decoded
from i2hs_core.engines.clauses.improvement.questions import FOR_BREACHES
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.problem.rows import Rows
from i2hs_core.search.steps import Steps

# A cardinality constraint may be missed by this many literals.
_SLACK = 2
# The moves without a lesser breach after which a run is given up, at the least.
_PATIENCE = 300


def loosening(search: ClauseSearch, source: str) -> Steps[None]:
    """The two ways of loosening take turns, while they have a model to move from."""
    nothing = np.zeros(0, np.int32)
    return with_decoded(search, search.formula.hard, nothing, partial(_runs, search, source))


def _runs(search: ClauseSearch, source: str, decoded: Decoded) -> Steps[None]:
    descents: list[Descent] = []
    for looser, soft in _with_slack(decoded), _without_assertions(decoded):
        if len(soft):
            ones = np.ones(len(soft), np.int64)
            descents.append((yield from new_descent(search, looser, soft, ones, FOR_BREACHES)))
    while descents:
        descent = descents.pop(0)
        if (yield from descent.start()):
            while descent.best_lost.any() and descent.goes_on(_PATIENCE):
                yield from descent.move()
                yield
            if not descent.best_lost.any():
                model = yield from descent.best_model()
                search.offer(model[: len(search.formula.variables)], source)
                return
            descents.append(descent)
        yield


def _with_slack(decoded: Decoded) -> tuple[Decoded, Int32s]:
    """Each cardinality but "at most one" gets new literals, whose negations are soft."""
    (rows, least), size = decoded.cardinalities, len(decoded.hidden)
    added = np.where(rows.sizes - least > 1, _SLACK, 0)
    slack = 2 * np.arange(size, size + added.sum(), dtype=np.int32)
    items = np.insert(rows.items, np.repeat(rows.starts[1:], added), slack)
    cardinalities = Cardinalities(Rows.sized(rows.sizes + added, items), least)
    hidden = np.pad(decoded.hidden, (0, len(slack)))
    return replace(decoded, cardinalities=cardinalities, hidden=hidden), slack ^ 1


def _without_assertions(decoded: Decoded) -> tuple[Decoded, Int32s]:
    """An encoder asserts a sum by a unit, whose variable is the last of some clause. It is soft."""
    sizes = decoded.clauses.sizes
    long, units = decoded.clauses.select(sizes > 1), decoded.clauses.select(sizes == 1).items
    outputs = np.isin(units >> 1, np.maximum.reduceat(long.items >> 1, long.starts[:-1]))
    clauses = long + Rows.singles(units[~outputs])
    return replace(decoded, clauses=clauses), np.unique(units[outputs])
