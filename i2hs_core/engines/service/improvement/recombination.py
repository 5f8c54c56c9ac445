"""The best plan that can be put together from a scenario's good plans, by branch and bound.

Dives agree on most contacts, and each errs in other places. So the program is small and easy.
"""

from __future__ import annotations

import contextlib
import time
from functools import partial

from i2hs_core.engines.service.bound.program import branch_and_bound
from i2hs_core.engines.service.hypergraph import Aim
from i2hs_core.engines.service.state import ServiceSearch
from i2hs_core.linear.highs import forked_highs
from i2hs_core.problem.verify import InvalidModelError
from i2hs_core.search.steps import Steps

# At most this many other options are freed for each contact of the best plan.
_WIDTH = 0.3


def recombine(search: ServiceSearch, seconds: float) -> Steps[None]:
    """For the objective, at no more shortfall."""
    best, end = search.best, time.monotonic() + seconds
    free = search.pool.around(best, int(_WIDTH * best.sum()))
    solving = partial(branch_and_bound, search.service, free, best, Aim.OBJECTIVE)
    with forked_highs(solving) as news:
        for found in news:
            if found and found.model is not None:
                with contextlib.suppress(InvalidModelError):
                    search.offer(found.model, "neighbourhoods")
            if time.monotonic() > end:
                return
            yield
