"""Cardinality constraints, read back from the clauses that an encoder made of them.

Counters, totalizers and sorting networks are most of a schedule's formula, and most of a solver's
time goes into them. No pattern of any is known here. An encoder numbers the variables of one
constraint in a row, after its inputs, and uses them for nothing else. Such a *block* is put some
questions. If it answers as "between so many and so many inputs hold" would, it is taken for that.

This is a guess. It is found out, if it allows too much, when a model cannot be restored.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from heapq import heapify, heappop, heappush

import numpy as np

from i2hs_core.engines.clauses.cdcl.cardinalities import NO_CARDINALITIES, Cardinalities
from i2hs_core.engines.clauses.cdcl.solver import CdclSolver
from i2hs_core.engines.clauses.cdcl.state import Int32s
from i2hs_core.problem.rows import Integers, Mask, Rows
from i2hs_core.runtime.jit import kernel
from i2hs_core.search.steps import Steps

# Variable elimination does as well on a smaller block.
_FEWEST_VARIABLES = 6
# In each question, so large a share of the inputs is assumed true. The first two give the limits.
_SHARES = (1, 0, 1, 0, 0.5, 1, 0, 0.2, 0.8)
# A block that takes more conflicts to answer is no mere count.
_CONFLICTS = 2000
# Blocks lie within each other. Work is counted in literals, and ends after some passes over them.
_LEAST_WORK, _MOST_PASSES = 1_000_000, 8
_WORK_PER_LOOK, _WORK_PER_REFUSAL = 300, 4000


class MisreadError(Exception):
    """A block was taken for a constraint that it is not."""


@dataclass(frozen=True, eq=False)
class Decoded:
    """`clauses` and `cardinalities` stand for the formula, without the `hidden` variables."""

    clauses: Rows
    cardinalities: Cardinalities
    encodings: Rows
    """The clauses that have a hidden variable."""
    hidden: Mask

    def restored(self, values: Mask) -> Steps[Mask]:
        """The same values, but for the hidden variables, which now satisfy their clauses."""
        if not self.hidden.any():
            return values
        given = (2 * self._inputs + ~values[self._inputs]).astype(np.int32)
        found = yield from self._solver.solve(
            values, given, demands=len(given), conflicts=len(values), save_phases=True
        )
        if found is None:
            raise MisreadError
        return np.where(self.hidden, found, values)

    @cached_property
    def _solver(self) -> CdclSolver:
        return CdclSolver(self.encodings, len(self.hidden))

    @cached_property
    def _inputs(self) -> Integers:
        named = np.bincount(self.encodings.items >> 1, minlength=len(self.hidden)) > 0
        return np.flatnonzero(named & ~self.hidden)


def undecoded(clauses: Rows, size: int) -> Decoded:
    return Decoded(clauses, NO_CARDINALITIES, Rows.of(), np.zeros(size, np.bool_))


def decode(clauses: Rows, size: int, frozen: Int32s) -> Steps[Decoded]:
    """No clause is empty. The variables of the `frozen` literals are not hidden."""
    blocks, hidden = _Blocks(clauses, size), np.zeros(size, np.bool_)
    waiting = [(first - end, first, end) for first, end in blocks.free_of(frozen)]
    heapify(waiting)
    literals: list[list[int]] = []
    leasts: list[int] = []
    known: dict[bytes, tuple[int, int] | None] = {}
    longest: dict[int, int] = {}
    work = _LEAST_WORK + _MOST_PASSES * len(clauses.items)
    while waiting and work > 0:
        _, first, end = heappop(waiting)
        # Of many blocks that differ by a few variables at the start, only some are looked at.
        if hidden[first:end].any() or end - first > longest.get(end, size):
            continue
        block, inputs = blocks.alone(first, end)
        work -= _WORK_PER_LOOK + len(block.items)
        shape = block.starts.tobytes() + block.items.tobytes() + len(inputs).to_bytes(4)
        if shape not in known:
            known[shape] = yield from _limits(block, len(inputs))
            work -= 0 if known[shape] else _WORK_PER_REFUSAL
        if limits := known[shape]:
            hidden[first:end] = True
            literals += inputs.tolist(), (inputs ^ 1).tolist()
            leasts += limits[0], len(inputs) - limits[1]
        else:
            later, longest[end] = blocks.past_definitions(first, end), (end - first) // 2
            if first < later <= end - _FEWEST_VARIABLES:
                heappush(waiting, (later - end, later, end))
                longest[end] = max(longest[end], end - later)
        yield
    encoding = hidden[blocks.highest]
    rows, least = Rows.of(literals), np.array(leasts, np.int64)
    plain = clauses.select(~encoding) + rows.select(least == 1)
    counted = Cardinalities(rows.select(least > 1), least[least > 1])
    return Decoded(plain, counted, clauses.select(encoding), hidden)


def _limits(block: Rows, inputs: int) -> Steps[tuple[int, int] | None]:
    """The fewest and the most of its first variables that a block lets hold, if that is all."""
    if not inputs:
        return None
    size = 1 + int(block.items.max() >> 1)
    solver, phases = CdclSolver(block, size), np.zeros(size, np.bool_)
    random, counts = np.random.default_rng(0), [0, inputs]
    for asked, share in enumerate(_SHARES):
        order, wanted = random.permutation(inputs), random.random(inputs) < share
        assumptions = (2 * order + ~wanted).astype(np.int32)
        model = yield from solver.solve(phases, assumptions, conflicts=_CONFLICTS, save_phases=True)
        if model is None:
            return None
        if asked < len(counts):
            counts[int(share)] = int(model[:inputs].sum())
        fewest, most = counts
        granted = np.where(wanted, wanted.cumsum() <= most, (~wanted).cumsum() <= inputs - fewest)
        if ((model[order] == wanted) != granted).any():
            return None
    # A block that seems to forbid next to nothing may well forbid something else.
    return (fewest, most) if 1 < fewest < inputs or 1 < inputs - most < inputs else None


class _Blocks:
    """Ranges of variables that share no clause with a later one."""

    def __init__(self, clauses: Rows, size: int) -> None:
        variables = clauses.items >> 1
        self.highest = np.maximum.reduceat(variables, clauses.starts[:-1])
        """Each clause's last variable."""
        self._reach = np.arange(size, dtype=np.int32)
        np.maximum.at(self._reach, variables, np.repeat(self.highest, clauses.sizes))
        order = np.argsort(self.highest, kind="stable")
        self._sorted = clauses.take(order)
        self._rows = np.searchsorted(self.highest[order], np.arange(size + 1))

    def free_of(self, frozen: Int32s) -> list[tuple[int, int]]:
        """Where each begins and ends that is worth a look, and has none of these literals."""
        firsts = np.arange(len(self._reach))
        ends, whole = np.zeros(len(firsts), np.int32), np.ones(len(firsts), np.bool_)
        _close(self._reach, ends, whole)
        after_frozen = np.bincount(1 + (frozen >> 1), minlength=len(firsts) + 1) > 0
        passed = after_frozen.cumsum()
        free = (passed[ends] == passed[firsts]) & (ends - firsts >= _FEWEST_VARIABLES)
        chosen = free & (whole | after_frozen[:-1])
        return list(zip(firsts[chosen].tolist(), ends[chosen].tolist(), strict=True))

    def alone(self, first: int, end: int) -> tuple[Rows, Int32s]:
        """A block's clauses, numbered anew with its inputs first, and the inputs' literals.

        An input is signed so that the clauses have its negation, as "at most" would.
        """
        block = self._sorted.between(self._rows[first], self._rows[end])
        literals, outside = block.items, block.items < 2 * first
        named = np.unique(literals[outside])
        inputs = named[np.diff(named >> 1, append=first) > 0] ^ 1
        place = np.searchsorted(inputs >> 1, literals[outside] >> 1)
        renamed = literals + 2 * (len(inputs) - first)
        renamed[outside] = 2 * place + (literals[outside] != inputs[place])
        return block.with_items(renamed), inputs

    def past_definitions(self, first: int, end: int) -> int:
        """The first variable after those that share a clause with an input.

        If a constraint's inputs are defined just before it, this is where it begins.
        """
        block = self._sorted.between(self._rows[first], self._rows[end])
        defining = block.count(block.items < 2 * first) > 0
        return 1 + int(block.select(defining).items.max(initial=0) >> 1)


@kernel
def _close(reach: Int32s, ends: Int32s, whole: Mask) -> None:
    """Give the end of the least block from each variable on.

    A block is not `whole` if the variable before it only makes it longer.
    """
    for variable in range(len(reach) - 1, -1, -1):
        end, joined = variable + 1, 0
        while end <= reach[variable]:
            end, joined = ends[end], joined + 1
        ends[variable] = end
        if joined == 1:
            whole[variable + 1] = False
