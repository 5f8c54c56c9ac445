"""Preprocessing: a smaller formula whose models extend to models of the clauses given."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from i2hs_core.engines.clauses.cdcl.cardinalities import Cardinalities
from i2hs_core.engines.clauses.cdcl.decode import Decoded
from i2hs_core.engines.clauses.cdcl.eliminate import (
    WORK,
    Database,
    eliminate,
    new_database,
    restore,
)
from i2hs_core.engines.clauses.cdcl.state import Int32s
from i2hs_core.problem.rows import Indices, Mask, Rows, spread
from i2hs_core.search.steps import Steps

# Work is counted in literals looked at. A step takes some milliseconds, and the whole a second.
_WORK_PER_STEP = 1_000_000
MOST_WORK = 150_000_000


@dataclass(frozen=True, eq=False)
class Simplified:
    """The constraints are over the variables that are `kept`, numbered anew in their order."""

    clauses: Rows
    cardinalities: Cardinalities
    kept: Indices
    decoded: Decoded
    database: Database

    def codes(self, literals: Int32s) -> Int32s:
        """Literals of kept variables, by their new numbers."""
        return _renumbered(literals, self.kept)

    def restored(self, model: Mask) -> Steps[Mask]:
        values = np.zeros(len(self.database.touched), np.bool_)
        values[self.kept] = model
        restore(self.database, values)
        return self.decoded.restored(values)


def simplify(decoded: Decoded, frozen: Int32s, most_work: int = MOST_WORK) -> Steps[Simplified]:
    """The variables of the `frozen` literals stay, and can take the same values as before."""
    (counted, least), eliminated = decoded.cardinalities, decoded.hidden.copy()
    database, free = new_database(decoded.clauses, len(eliminated)), ~eliminated
    free[frozen >> 1] = free[counted.items >> 1] = False
    waiting = np.zeros(0, np.int64)
    while (work := database.counters[WORK]) < most_work:
        if not len(waiting):
            waiting = np.flatnonzero(free & database.touched & ~eliminated)
            resolvents = database.occurrences.reshape(-1, 2)[waiting].prod(axis=1)
            waiting = waiting[np.argsort(resolvents, kind="stable")]
        if not len(waiting):
            break
        waiting = waiting[eliminate(database, waiting, eliminated, work + _WORK_PER_STEP) :]
        yield
    kept, alive = np.flatnonzero(~eliminated), np.flatnonzero(database.alive)
    starts, sizes = database.starts[alive], database.sizes[alive].astype(np.int64)
    literals = database.literals[spread(starts, starts + sizes)[1]]
    clauses = Rows.sized(sizes, _renumbered(literals, kept))
    cardinalities = Cardinalities(counted.with_items(_renumbered(counted.items, kept)), least)
    return Simplified(clauses, cardinalities, kept, decoded, database)


def _renumbered(literals: Int32s, kept: Indices) -> Int32s:
    numbers = np.zeros(kept.max(initial=0) + 1, np.int32)
    numbers[kept] = np.arange(len(kept))
    return 2 * numbers[literals >> 1] + (literals & 1)
