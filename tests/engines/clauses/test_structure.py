"""The improvers for formulas of a special shape reach the optimum of exhaustive search."""

import itertools
import random

import pytest

from i2hs_core.engines.clauses import engine as tuned
from i2hs_core.engines.clauses import first_model
from i2hs_core.engines.clauses.cdcl import decode
from i2hs_core.engines.clauses.form import compact_form
from i2hs_core.engines.clauses.improvement import local_search
from i2hs_core.engines.clauses.improvement.packing import option_clauses
from i2hs_core.problem.problem import Problem
from i2hs_core.runtime.clock import Clock
from tests.engines.clauses.encodings import Encoder, random_counts
from tests.engines.running import Recorder, search
from tests.formulas import WEIGHTS, brute_force, random_clauses

SIZE = 12


def choice_clauses(seed, weights, triples):
    """Requests of one to three options, of either sign, some of which exclude each other."""
    dice = random.Random(seed)
    options = [dice.choice([-1, 1]) * variable for variable in range(1, SIZE + 1)]
    cuts = itertools.pairwise([0, 1, 2, 3, 4, 5, 7, 9, SIZE])
    soft = [(WEIGHTS[weights](dice), options[first:end]) for first, end in cuts]
    sizes = [2] * 20 + [3] * triples
    return [[-option for option in dice.sample(options, size)] for size in sizes], soft


def finders(monkeypatch, hard, soft, only, optimum=None):
    """Search until the optimum, with no loop to help. Gives the parts that found models."""
    monkeypatch.setattr(tuned, "hitting_set_loop", lambda state: (step for step in ()))
    optimum, clock = brute_force(hard, soft, SIZE) if optimum is None else optimum, Clock(20)

    class StopAtOptimum(Recorder):
        def model(self, cost, model):
            if cost == optimum:
                clock.stop()

    heard = StopAtOptimum()
    result = search(Problem.from_clauses(hard, soft), only=only, clock=clock, observer=heard)
    assert result.cost == optimum
    return {record.cost_by for record in heard.iterations}


@pytest.mark.parametrize("weights", ["equal", "spread"])
@pytest.mark.parametrize(("part", "triples"), [("packing", 5), ("independent_sets", 0)])
def test_choices_written_as_clauses(monkeypatch, part, triples, weights):
    formulas = [choice_clauses(seed, weights, triples) for seed in range(8)]
    assert part in set().union(*(finders(monkeypatch, *both, [part]) for both in formulas))


@pytest.mark.slow
@pytest.mark.parametrize("weights", ["equal", "spread", "layered"])
@pytest.mark.parametrize("only", [["linear_search"], ["linear_search", "preprocessing"]])
def test_linear_search(monkeypatch, only, weights):
    formulas = [random_clauses(seed, SIZE, 10, 25, weights) for seed in range(6)]
    found = set().union(*(finders(monkeypatch, *both, only) for both in formulas))
    assert "linear_search" in found


@pytest.mark.slow
def test_tabu_search_with_no_hard_clause(monkeypatch):
    monkeypatch.setattr(local_search._Restarts, "anneal", lambda *_: (step for step in ()))
    formulas = [random_clauses(seed, SIZE, 0, 80) for seed in range(6)]
    found = set().union(*(finders(monkeypatch, *both, ["local_search"]) for both in formulas))
    assert "local_search" in found


@pytest.mark.parametrize(
    ("hard", "soft"),
    [
        ([[-1, -2], [2, -3]], [[1], [2], [3]]),
        ([[-1, -2], [-2, -3]], [[1, 2], [2, 3]]),
        ([[-1, -2], [-2, -3]], [[1], [2]]),
        ([], [[1], [2]]),
    ],
    ids=["a need", "a shared option", "a variable that is no option", "no conflict"],
)
def test_other_formulas_are_no_choice_of_options(hard, soft):
    problem = Problem.from_clauses(hard, [(1, clause) for clause in soft])
    assert option_clauses(compact_form(problem)) is None


@pytest.mark.parametrize("encoding", ["seqcounter", "totalizer"])
@pytest.mark.parametrize("only", [["linear_search"], ["linear_search", "cardinalities"]])
def test_linear_search_on_encoded_counts(monkeypatch, only, encoding):
    found = set()
    for seed in range(4):
        encoder, models = random_counts(seed, SIZE, encoding)
        soft = random_clauses(seed, SIZE, 0, 25, "spread")[1]
        optimum = min(false_weight(soft, model) for model in models)
        found |= finders(monkeypatch, encoder.clauses, soft, only, optimum)
    assert "linear_search" in found


def test_linear_search_goes_on_after_misreading_a_constraint(monkeypatch):
    encoder, soft = Encoder(SIZE), [(5 * each % 13, [each]) for each in range(1, SIZE + 1)]
    encoder.between(0, 5, range(1, SIZE + 1), "seqcounter")

    def one_too_many(*_):
        yield
        return 0, 6

    monkeypatch.setattr(decode, "_limits", one_too_many)
    only = ["linear_search", "cardinalities"]
    optimum = sum(range(1, SIZE - 4))
    assert "linear_search" in finders(monkeypatch, encoder.clauses, soft, only, optimum)


@pytest.mark.parametrize(
    ("encoding", "only"),
    [("seqcounter", ["linear_search", "cardinalities"]), ("sortnetwrk", ["linear_search"])],
    ids=["slack in the counts", "soft assertions"],
)
def test_loosening_gives_a_first_model(monkeypatch, encoding, only):
    for other in ("_ask", "_guided", "_unguided"):
        monkeypatch.setattr(first_model, other, lambda *_: (step for step in ()))
    for seed in range(6):
        problem = Problem.from_clauses(random_counts(seed, SIZE, encoding)[0].clauses, [])
        assert search(problem, only=only).cost == 0


def false_weight(soft, model):
    true = {(index + 1) * (1 if value else -1) for index, value in enumerate(model)}
    return sum(weight for weight, clause in soft if true.isdisjoint(clause))


@pytest.mark.slow
def test_clause_weighting_with_no_hard_clause(monkeypatch):
    monkeypatch.setattr(local_search, "_MOST_TABU_VARIABLES", 0)
    test_tabu_search_with_no_hard_clause(monkeypatch)
