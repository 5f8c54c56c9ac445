"""From a search's clauses to a descent, by way of the refinements that make them fewer."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence

from i2hs_core.engines.clauses.cdcl.decode import Decoded, MisreadError, decode, undecoded
from i2hs_core.engines.clauses.cdcl.simplified import MOST_WORK, simplify
from i2hs_core.engines.clauses.cdcl.solver import codes_of
from i2hs_core.engines.clauses.cdcl.state import Int32s
from i2hs_core.engines.clauses.improvement.descent import Descent
from i2hs_core.engines.clauses.improvement.questions import Bandit, Question
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.problem.rows import Indices, Rows
from i2hs_core.problem.weights import Weights
from i2hs_core.search.steps import Steps

# The solver takes some 60 bytes a literal, and past this many a move takes about a second.
_MOST_LITERALS = 8_000_000


def with_decoded(
    search: ClauseSearch, clauses: Rows, frozen: Indices, work: Callable[[Decoded], Steps[None]]
) -> Steps[None]:
    """Do the work, unless the clauses are too many. After a misreading it is done on them alone."""
    if len(clauses.items) > _MOST_LITERALS:
        return
    coded, size = clauses.with_items(codes_of(clauses.items)), search.formula.num_variables
    if search.uses("cardinalities"):
        with contextlib.suppress(MisreadError):
            yield from work((yield from decode(coded, size, codes_of(frozen))))
            return
    yield from work(undecoded(coded, size))


def new_descent(
    search: ClauseSearch,
    decoded: Decoded,
    soft: Int32s,
    weights: Weights,
    questions: Sequence[Question],
) -> Steps[Descent]:
    work = MOST_WORK if search.uses("preprocessing") else 0
    simplified = yield from simplify(decoded, soft, work)
    return Descent(simplified, soft, weights, Bandit(questions), search.random)
