"""A machine's jobs on a formula: its cores if they are all there is, and else its own clauses."""

from __future__ import annotations

import numpy as np

from i2hs_core.engines.clauses.form import Formula, literals_of
from i2hs_core.engines.clauses.vicinity import Vicinities
from i2hs_core.engines.integer.graph import IntegerGraph
from i2hs_core.problem.integer import IntegerProgram
from i2hs_core.problem.rows import Mask, Rows
from i2hs_core.problem.weights import Weights, exact_weights
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.remote.cutting import Best, Cut


def cut_of_cores(formula: Formula, graph: Hypergraph, best: Best | None) -> Cut:
    """If the cores are complete, a hitting set says what each variable that matters is."""
    assert best
    assignment = best.model[formula.variables]
    literals = formula.soft_literals[: formula.num_units]

    def model_of(hitting: Mask) -> Mask:
        values = assignment.copy()
        values[np.abs(literals) - 1] = hitting != (literals > 0)
        return formula.model_of(values)

    return Cut(graph, formula.given_up(assignment), model_of)


class FormulaCuts:
    """Some variables as an integer model, while the others are held."""

    def __init__(self, formula: Formula) -> None:
        self._formula, self._vicinities = formula, Vicinities(formula)

    def __call__(self, best: Best | None, size: int, random: np.random.Generator) -> Cut:
        assert best
        formula, assignment = self._formula, best.model[self._formula.variables]
        near = self._vicinities.around(assignment, size, random)
        numbers = np.zeros(len(assignment) + 1, np.int32)
        numbers[near.free + 1] = np.arange(1, len(near.free) + 1)
        hard, soft = (
            rows.with_items(np.sign(rows.items) * numbers[np.abs(rows.items)])
            for rows in (near.hard, near.soft)
        )
        program = _program(len(near.free), hard, soft, formula.weights[near.vertices])
        true = np.isin(soft.items, literals_of(assignment[near.free]))
        start = np.append(assignment[near.free], (soft.count(true) == 0)[soft.sizes > 2])

        def model_of(bits: Mask) -> Mask:
            values = assignment.copy()
            values[near.free] = bits[: len(near.free)]
            return formula.model_of(values)

        graph = IntegerGraph(program, best.cost - program.charged(start), best=start)
        return Cut(graph, start, model_of, near.whole, sized=True)


def _program(size: int, hard: Rows, soft: Rows, weights: Weights) -> IntegerProgram:
    """A soft clause of one or two literals is a term. A longer one has a bit for giving it up."""
    long, paired, single = soft.sizes > 2, soft.sizes == 2, soft.sizes == 1
    relaxed, bits = soft.select(long), size + int(long.sum())
    items = np.insert(relaxed.items, relaxed.starts[1:], np.arange(size, bits) + 1)
    rows = hard + Rows.sized(relaxed.sizes + 1, items)
    negative = rows.count(rows.items < 0)

    # A literal is false by `1 − x`, and a negated one by `x`.
    costs = np.append(np.zeros(size, weights.dtype), weights[long])
    units, (heads, tails) = soft.select(single).items, soft.select(paired).items.reshape(-1, 2).T
    np.add.at(costs, np.abs(units) - 1, -np.sign(units) * weights[single])
    for own, other in ((heads, tails), (tails, heads)):
        np.add.at(costs, np.abs(own) - 1, -np.sign(own) * (other > 0) * weights[paired])
    return IntegerProgram(
        np.ones(bits, np.int64),
        rows.with_items(np.abs(rows.items) - 1),
        np.sign(rows.items).astype(np.int64),
        1 - negative,
        rows.sizes - negative,
        exact_weights(costs),
        np.abs(heads).astype(np.int64) - 1,
        np.abs(tails).astype(np.int64) - 1,
        exact_weights(np.sign(heads) * np.sign(tails) * weights[paired]),
    )
