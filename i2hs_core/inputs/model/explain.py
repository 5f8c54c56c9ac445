"""Why a model is infeasible: a small set of its rows that cannot hold together.

This is a deletion filter. Rows are dropped only once the others are shown to be infeasible without
them, under the declared bounds, so the set is a true one whenever the time ends.
"""

from collections.abc import Callable, Generator, Hashable, Iterator
from contextlib import closing, suppress
from functools import partial

import numpy as np

from i2hs_core.inputs.model.answer import ModelAnswer
from i2hs_core.inputs.model.model import Domain, Model
from i2hs_core.inputs.model.refute import by_highs, by_search, farkas_rows, suits_highs
from i2hs_core.problem.result import Status
from i2hs_core.problem.rows import Integers
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.forked import forked

# A test may take this share of the time that is left, so that a hard one does not take it all.
_SHARE_OF_A_TEST = 0.25


def explain(model: Model, clock: Clock) -> ModelAnswer:
    """The model must be infeasible. Ctrl-C ends the work as the clock does."""
    if crossed := _crossed_bounds(model):
        return ModelAnswer(Status.INFEASIBLE, None, None, conflict=crossed, doubts=model.doubts)
    rows = np.flatnonzero(model.hard | (model.top is not None))
    with closing(_smaller_sets(model, rows, clock)) as sets, suppress(KeyboardInterrupt):
        for smaller in sets:
            rows = rows if smaller is None else smaller
            if clock.expired:
                break
    conflict = [model.row_names[row] for row in rows.tolist()]
    if not model.hard[rows].all():
        conflict.append("the top cost")
    doubts = model.doubts
    if clock.expired:
        doubts += ("The time ran out while the rows in conflict were being narrowed down.",)
    return ModelAnswer(Status.INFEASIBLE, None, None, conflict=tuple(conflict), doubts=doubts)


def _crossed_bounds(model: Model) -> tuple[Hashable, ...]:
    whole = model.domains != Domain.CONTINUOUS
    crossed = np.where(whole, np.ceil(model.lower), model.lower) > model.upper
    return tuple(f"the bounds of {model.variables[at]}" for at in np.flatnonzero(crossed)[:1])


def _smaller_sets(
    model: Model, rows: Integers, clock: Clock
) -> Generator[Integers | None, None, None]:
    if clock.expired:
        return
    if not suits_highs(model.only_rows(rows)):
        yield from _filter(rows, partial(_refuted, by_search, model, clock))
        return

    def with_highs() -> Iterator[Integers]:
        refuted = partial(_refuted, by_highs, model, clock)
        hinted = rows[farkas_rows(model.only_rows(rows), clock.remaining * _SHARE_OF_A_TEST)]
        yield from _filter(hinted if refuted(hinted) else rows, refuted)

    yield from forked(with_highs)


def _refuted(
    test: Callable[[Model, float], bool], model: Model, clock: Clock, rows: Integers
) -> bool:
    return len(rows) > 0 and test(model.only_rows(rows), clock.remaining * _SHARE_OF_A_TEST)


def _filter(rows: Integers, refuted: Callable[[Integers], bool]) -> Iterator[Integers]:
    """Try without each half, then without each quarter, and in the end without each row."""
    yield rows
    size = len(rows)
    while size > 1:
        size, first = (min(size, len(rows)) + 1) // 2, 0
        while first < len(rows):
            others = np.delete(rows, slice(first, first + size))
            if refuted(others):
                rows = others
            else:
                first += size
            yield rows
