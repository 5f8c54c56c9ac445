"""What the local annealer does with a model, and what other machines are given."""

import itertools

import numpy as np
import pytest

from i2hs_core.engines.integer.engine import IntegerEngine
from i2hs_core.engines.integer.graph import IntegerGraph
from i2hs_core.ipu import qubo
from i2hs_core.ipu.protocol import Job, Room
from i2hs_core.runtime.clock import Clock
from tests.engines.integer.programs import assignment, program_of, small_model, solutions


def form_values(forms, bits):
    terms = forms.coefficients * bits[forms.rows.items]
    return forms.constants + np.bincount(forms.rows.owners, terms, len(forms.rows))


@pytest.mark.parametrize("room", [3, 99])
def test_a_posed_model_has_the_rows_and_the_objective_of_the_real_one(room):
    checked = 0
    for seed in range(120):
        model = small_model(seed)
        program, first = program_of(*model), next(solutions(*model), None)
        numbers = [*model[2], *program.coefficients, *program.couplings]
        if first is None or max(map(abs, numbers)) > 99 or len(program.digits.items) > 8:
            continue
        graph, base = IntegerGraph(program, 0), program.bits(np.array(first[0]))
        random = np.random.default_rng(seed)
        part = IntegerEngine(Clock()).pose(Job(graph, 1), base, Room(room, 53, random))
        posed, offsets = part.program, set()
        assert len(part.vertices) <= room
        for bits in map(np.array, itertools.product([False, True], repeat=len(part.vertices))):
            whole = base.copy()
            whole[part.vertices] = bits
            assert (form_values(posed.rules, bits) >= 0).all() == program.holds(whole)
            squares = (posed.factors * form_values(posed.squares, bits) ** 2).sum()
            offsets.add(graph.weight(whole) - posed.linear @ bits - squares)
        assert len(offsets) == 1
        checked += 1
    assert checked > 20


def test_an_equality_needs_no_slack_bit():
    graph = IntegerGraph(program_of(*assignment(5, 0)), 0)
    room = Room(99, 53, np.random.default_rng(0))
    part = IntegerEngine(Clock()).pose(Job(graph, 1), np.zeros(25, bool), room)
    assert qubo.lean(part.program).expand().num_variables == 25


def test_the_annealer_alone_solves_a_quadratic_assignment():
    program = program_of(*assignment(6, 2, quadratic=True))
    graph, engine = IntegerGraph(program, 0), IntegerEngine(Clock())
    orders = itertools.permutations(range(6))
    least = min(graph.weight(np.eye(6, dtype=bool)[list(order)].ravel()) for order in orders)
    answers = (engine.anneal(Job(graph, 0.02, seed)).vertices for seed in range(200))
    assert any(program.holds(bits) and graph.weight(bits) == least for bits in answers)
