"""Whatever runs, an answer is a model, a bound is a bound, and "optimal" is true."""

import pytest
from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF

from i2hs_core.engines.clauses import engine as tuned
from i2hs_core.problem.problem import Problem
from i2hs_core.runtime.clock import Clock
from tests.engines.running import Recorder, search
from tests.formulas import WEIGHTS, brute_force, cost_of, covering_clauses, random_clauses

EXAMPLE = (
    [[-1, 2], [1, -2]],
    [(2, [1, 2, 3]), (5, [-1, -2]), (120, [1, 2, -3]), (100, [3])],
)
EVERY_WAY = pytest.mark.parametrize(
    "way",
    [{"method": method, "ipu": ipu} for method in ("tuned", "paper") for ipu in ("local", "neal")],
    ids=lambda way: "-".join(way.values()),
)


@pytest.fixture(autouse=True)
def counted_sweeps(monkeypatch):
    """neal's sweeps follow the machine's speed. With their number fixed, the seed alone decides."""
    monkeypatch.setattr("i2hs_core.ipu.samplers._FEWEST_SWEEPS", 1000)
    monkeypatch.setattr("i2hs_core.ipu.samplers._MOST_SWEEPS", 1000)


def rc2(hard, soft):
    formula = WCNF()
    formula.extend(hard)
    for weight, clause in soft:
        if weight:
            formula.append(clause, weight=weight)
    with RC2Stratified(formula, adapt=True, exhaust=True, minz=True) as peer:
        return None if peer.compute() is None else peer.cost


def assert_sound(result, hard, soft, optimum):
    if optimum is None:
        assert (result.status, result.model) == ("infeasible", None)
        return
    assert cost_of(hard, soft, result.model) == result.cost
    assert result.lower_bound <= optimum <= result.cost
    assert (result.status == "optimal") == (result.lower_bound == result.cost)


@EVERY_WAY
def test_the_example_of_the_publication_costs_five(way):
    result = search(Problem.from_clauses(*EXAMPLE), **way)
    assert (result.cost, result.model.tolist()) == (5, [True, True, True])


@EVERY_WAY
def test_contact_scheduling_has_no_conflict(way):
    options = [("A", "K", 1), ("A", "T", 2), ("B", "K", 1), ("C", "K", 1), ("C", "T", 2)]
    hard = [
        [-1 - i, -1 - j]
        for i, one in enumerate(options)
        for j, other in enumerate(options[:i])
        if one[0] == other[0] or one[1:] == other[1:]
    ]
    result = search(Problem.from_clauses(hard, [(1, [i + 1]) for i in range(5)]), **way)
    chosen = [option for option, taken in zip(options, result.model, strict=True) if taken]
    assert len({option[0] for option in chosen}) == len({option[1:] for option in chosen}) == 2
    assert len(chosen) == 2


@pytest.mark.slow
@EVERY_WAY
@pytest.mark.parametrize("weights", WEIGHTS)
def test_small_formulas_agree_with_brute_force(way, weights):
    matched = 0
    for seed in range(20):
        hard, soft = random_clauses(seed, 6, seed % 12, 9, weights, messy=True)
        optimum = brute_force(hard, soft, 6)
        result = search(Problem.from_clauses(hard, soft), anneal_seconds=0.002, **way)
        assert_sound(result, hard, soft, optimum)
        matched += result.cost == optimum
        if way["method"] == "tuned":
            assert result.status in ("optimal", "infeasible")
    # The published method is a heuristic, and its QUBO drowns light weights beside heavy ones.
    assert matched >= (20 if way["method"] == "tuned" else 5)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.slow
def test_larger_formulas_agree_with_rc2(weights):
    for seed in range(8):
        for hard, soft in (
            random_clauses(seed, 45, 60 + 8 * seed, 70, weights),
            covering_clauses(seed, 40, 50, [2, 3, 4], weights),
        ):
            result = search(Problem.from_clauses(hard, soft), seed=seed)
            assert_sound(result, hard, soft, rc2(hard, soft))
            assert result.status in ("optimal", "infeasible")


@pytest.mark.parametrize("ipu", ["local", "neal"])
def test_the_loop_with_its_bound_proves_optima_through_the_ipu(ipu):
    calls = 0
    for seed in range(4):
        hard, soft = random_clauses(seed, 20, 25, 40)
        heard = Recorder()
        problem = Problem.from_clauses(hard, soft)
        result = search(problem, only=("core_bound", "mip"), ipu=ipu, observer=heard)
        assert (result.status, result.cost) == ("optimal", rc2(hard, soft))
        assert {call.backend for call in heard.calls} <= {ipu}
        calls += len(heard.calls)
    assert calls >= 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("provers", "weights"),
    [
        *((("counting",), weights) for weights in WEIGHTS),
        *((("branching",), weights) for weights in ("equal", "spread", "layered")),
        *((("formula_bound", "mip"), weights) for weights in ("equal", "spread")),
    ],
)
def test_each_prover_is_right_on_its_own(provers, weights):
    for seed in range(6):
        hard, soft = random_clauses(seed, 22, 30, 50, weights)
        result = search(Problem.from_clauses(hard, soft), only=provers)
        assert_sound(result, hard, soft, rc2(hard, soft))
        assert result.status in ("optimal", "infeasible")


@pytest.mark.parametrize("improver", ["local_search", "linear_search"])
@pytest.mark.parametrize("weights", ["equal", "spread"])
def test_each_improver_reaches_the_optimum_of_a_small_formula(monkeypatch, improver, weights):
    monkeypatch.setattr(tuned, "hitting_set_loop", lambda state: (step for step in ()))
    hard, soft = random_clauses(3, 40, 50, 120, weights)
    optimum, clock = rc2(hard, soft), Clock(60)

    class StopAtOptimum(Recorder):
        def model(self, cost, model):
            if cost == optimum:
                clock.stop()

    heard = StopAtOptimum()
    result = search(Problem.from_clauses(hard, soft), only=[improver], clock=clock, observer=heard)
    assert result.cost == optimum
    assert improver in {turn.cost_by for turn in heard.iterations}


@pytest.mark.slow
@pytest.mark.parametrize("weights", ["equal", "spread", "huge"])
def test_prices_of_a_wide_hypergraph_give_a_true_bound(weights):
    hard, soft = covering_clauses(1, 600, 12, [40, 60], weights)
    # By dynamic programming over the sets of rows.
    least = {0: 0}
    for weight, (literal,) in soft:
        rows = sum(1 << row for row, clause in enumerate(hard) if -literal in clause)
        for met, cost in list(least.items()):
            least[met | rows] = min(least.get(met | rows, cost + weight), cost + weight)
    heard, only = Recorder(), ("seeding", "pricing")
    result = search(Problem.from_clauses(hard, soft), 2, only=only, observer=heard)
    assert_sound(result, hard, soft, least[2**12 - 1])
    assert result.lower_bound > 0.6 * result.cost
