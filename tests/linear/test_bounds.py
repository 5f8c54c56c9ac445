import itertools

import highspy
import numpy as np
import pytest

from i2hs_core.linear.certificate import certify
from i2hs_core.linear.highs import _round_up_safely, mip_bounds, relax
from i2hs_core.linear.model import LinearModel
from i2hs_core.problem.cliques import clique_cover
from i2hs_core.problem.rows import Rows
from i2hs_core.problem.weights import exact_weights
from i2hs_core.runtime.forked import forked

POINTS = [np.array(point) for point in itertools.product([0, 1], repeat=7)]


def covering(seed, base):
    dice = np.random.default_rng(seed)
    model = LinearModel(exact_weights(base + int(w) for w in dice.integers(1, 30, 7)), offset=3)
    rows = Rows.of(dice.permutation(7)[:3] for _ in range(9))
    model.require(rows, 1, 1)
    solutions = [x for x in POINTS if all(x[row].any() for row in rows)]
    return model, [(3 + int(model.costs[x > 0].sum()), x) for x in solutions]


@pytest.mark.parametrize("base", [0, 2**53, 2**63])
@pytest.mark.parametrize("seed", range(8))
def test_a_certificate_holds_whatever_the_multipliers(seed, base):
    model, solutions = covering(seed, base)
    noise = np.random.default_rng(seed).normal(size=9) * (base + 10)
    best, optimum = relax(model)[0], min(cost for cost, _ in solutions)
    assert optimum / 3 <= best.lower_bound
    for certificate in (best, certify(model, noise), certify(model, np.full(9, np.nan))):
        for cost, x in solutions:
            assert certificate.lower_bound <= cost
            assert not x[certificate.zero_below(cost + 1)].any()


@pytest.mark.parametrize("seed", range(4))
def test_the_mip_ends_on_the_optimum(seed):
    model, solutions = covering(seed, 0)
    news = [found for found in forked(lambda: mip_bounds(model)) if found]
    bounds = [found.lower_bound for found in news if found.lower_bound is not None]
    assert max(bounds) == min(cost for cost, _ in solutions)


@pytest.mark.parametrize("largest", [1, 10**3, 10**5, 4 * 10**5])
@pytest.mark.parametrize("optimum", [0, 7, 10**4])
def test_an_error_within_the_tolerance_of_highs_does_not_raise_a_bound(optimum, largest):
    _, tolerance = highspy.Highs().getOptionValue("mip_feasibility_tolerance")
    assert _round_up_safely(optimum + tolerance * largest, largest) == optimum
    assert _round_up_safely(optimum, largest) == optimum


def test_the_mip_says_nothing_about_costs_too_large_for_floats():
    assert list(mip_bounds(covering(0, 2**53)[0])) == []


def test_a_clique_cover_says_exactly_what_its_pairs_do():
    dice = np.random.default_rng(0)
    pairs = {frozenset(p) for p in itertools.combinations([1, -2, 3, 4, -5, 6, 7, 8], 2)}
    pairs = {pair for pair in sorted(pairs, key=sorted) if dice.random() < 0.7}
    cliques = list(clique_cover(Rows.of(map(list, pairs))))
    assert {frozenset(p) for c in cliques for p in itertools.combinations(c, 2)} == pairs
    assert len(cliques) < len(pairs) / 2
