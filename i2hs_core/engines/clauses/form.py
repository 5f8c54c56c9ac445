"""The normal form: hard clauses, and soft literals that are the vertices of the hypergraph."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Indices, Mask, Rows
from i2hs_core.problem.weights import Weights, exact_weights

# Tidying takes 40 bytes a literal, so a large formula is done in pieces of this many clauses.
_TIDY_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class Formula:
    """Vertex `v` costs `weights[v]` when `soft_literals[v]` is false.

    The problem's variables come first, renumbered without gaps. Each clause of `relaxed` then has
    a selector `r` of its own, which is its soft literal, and stands for the hard clause `c ∨ ¬r`.
    These are the last vertices. No clause names a variable twice.

    An *assignment* is a mask over the renumbered variables, without the selectors.
    """

    problem: Problem
    variables: NDArray[np.int32]
    """The problem's index, from 0, of each renumbered variable."""
    hard: Rows
    relaxed: Rows
    soft_literals: NDArray[np.int32]
    weights: Weights
    offset: int

    @property
    def num_variables(self) -> int:
        """Selectors included."""
        return len(self.variables) + len(self.relaxed)

    @property
    def num_units(self) -> int:
        """How many soft literals are the problem's own literals."""
        return len(self.soft_literals) - len(self.relaxed)

    @cached_property
    def soft(self) -> Rows:
        """The clause that each vertex stands for."""
        return Rows.singles(self.soft_literals[: self.num_units]) + self.relaxed

    @cached_property
    def clauses(self) -> Rows:
        """Every hard clause of the normal form."""
        if not len(self.relaxed):
            return self.hard
        selectors = self.soft_literals[self.num_units :]
        items = np.insert(self.relaxed.items, self.relaxed.starts[1:], -selectors)
        return self.hard + Rows.sized(self.relaxed.sizes + 1, items)

    @cached_property
    def vertex_of(self) -> NDArray[np.int32]:
        """Indexed by a literal: the vertex of which it is the soft literal, or -1."""
        table = np.full(2 * self.num_variables + 1, -1, np.int32)
        table[self.soft_literals] = np.arange(len(self.soft_literals))
        return table

    def given_up(self, assignment: Mask) -> Mask:
        """The vertices whose soft clauses are false."""
        return self.soft.count(_truth_table(assignment)[self.soft.items]) == 0

    def extend(self, assignment: Mask) -> Mask:
        """The assignment, followed by the best value of each selector."""
        return np.concatenate((assignment, ~self.given_up(assignment)[self.num_units :]))

    def model_of(self, assignment: Mask) -> Mask:
        """The assignment as a model of the problem, without what writing out its form added."""
        model = np.zeros(self.problem.num_variables, np.bool_)
        own = np.searchsorted(self.variables, len(model))
        model[self.variables[:own]] = assignment[:own]
        return model


def _truth_table(values: Mask) -> Mask:
    """Indexed by a literal: whether it is true."""
    return np.concatenate(([False], values, ~values[::-1]))


def literals_of(values: Mask) -> NDArray[np.int64]:
    """The literals that are true."""
    return np.arange(1, len(values) + 1) * np.where(values, 1, -1)


def published_form(problem: Problem) -> Formula:
    """The publication's normal form: a selector for every soft clause, units included."""
    maxsat = problem.form.as_maxsat(problem)
    variables, hard, soft = _renumbered(maxsat)
    soft, kept = _tidy(soft)
    selectors = np.arange(len(soft), dtype=np.int32) + len(variables) + 1
    weights = maxsat.weights[kept]
    return Formula(problem, variables, _tidy(hard)[0], soft, selectors, weights, maxsat.offset)


def compact_form(problem: Problem) -> Formula:
    """The normal form in which a soft unit needs no selector, and no variable is soft twice."""
    variables, hard, soft = _renumbered(problem)
    soft, kept = _tidy(soft)
    weights = problem.weights[kept]
    sizes = np.where(weights > 0, soft.sizes, -1)

    gains = np.zeros(2 * len(variables) + 1, weights.dtype)
    np.add.at(gains, soft.select(sizes == 1).items, weights[sizes == 1])
    if_true, if_false = gains[1 : len(variables) + 1], gains[: len(variables) : -1]
    offset = problem.offset + int(weights[sizes == 0].sum() + np.minimum(if_true, if_false).sum())
    weighted = np.flatnonzero(if_true != if_false)
    margins = (if_true - if_false)[weighted]

    relaxed = soft.select(sizes > 1)
    selectors = np.arange(len(relaxed)) + len(variables) + 1
    soft_literals = np.concatenate((np.where(margins > 0, weighted + 1, -weighted - 1), selectors))
    weights = exact_weights(np.concatenate((np.abs(margins), weights[sizes > 1])))
    hard = _tidy(hard)[0]
    return Formula(
        problem, variables, hard, relaxed, soft_literals.astype(np.int32), weights, offset
    )


def _renumbered(problem: Problem) -> tuple[NDArray[np.int32], Rows, Rows]:
    """Close the gaps between variables, which would cost the SAT solver memory and time."""
    used = np.zeros(problem.num_variables + 1, np.bool_)
    used[np.abs(problem.hard.items)] = used[np.abs(problem.soft.items)] = True
    variables = np.flatnonzero(used[1:]).astype(np.int32)
    if len(variables) == problem.num_variables:
        return variables, problem.hard, problem.soft
    numbers = np.zeros(len(used), np.int32)
    numbers[variables + 1] = np.arange(1, len(variables) + 1)

    def renumber(rows: Rows) -> Rows:
        return rows.with_items(np.sign(rows.items) * numbers[np.abs(rows.items)])

    return variables, renumber(problem.hard), renumber(problem.soft)


def _tidy(clauses: Rows) -> tuple[Rows, Mask]:
    """Drop repeated literals and tautologies. Also gives which clauses are kept."""
    if len(clauses) > _TIDY_AT_ONCE:
        (first, kept), (second, also_kept) = map(_tidy, clauses.halves())
        return first + second, np.concatenate((kept, also_kept))
    keys = clauses.owners.astype(np.int64) << 32
    keys |= np.abs(clauses.items).astype(np.uint32) << 1 | (clauses.items < 0)
    keys.sort()
    kept = np.ones(len(clauses), np.bool_)
    differences = keys[1:] ^ keys[:-1]
    if not (differences <= 1).any():
        return clauses, kept
    kept[keys[1:][differences == 1] >> 32] = False
    codes: Indices = keys & 0xFFFFFFFF
    ordered = clauses.with_items(np.where(codes & 1, -(codes >> 1), codes >> 1))
    return ordered.filter(np.concatenate(([True], differences > 0))).select(kept), kept
