"""What a comparison of variants concludes, from results that can be worked out on paper."""

import json
import random
from pathlib import Path

import pytest

from i2hs_core.inputs.instance import Saved
from i2hs_core.report.compare import compare_variants
from i2hs_core.report.intervals import mean_interval
from i2hs_core.settings import Settings
from i2hs_core.store.query import QueryError
from i2hs_core.store.records import Finder
from i2hs_core.store.run import Run
from tests.store.stores import HUGE, PLAIN, ask, call, record


def variant(run, of, number, seed, status="feasible", cost=None, **fields):
    label = "abc"[number - 1]
    own = {"variant_of": of, "variant": label, "variant_number": number, "seed": seed}
    own |= {"varied": json.dumps({"ipu": label}), "time_limit": 5.0, "content_hash": of}
    record(run, f"{of} {label} {seed}", status, cost, 0, **own | fields)


def plan(shortfall, value, unit="price"):
    return {"kind": "scenario", "saved": Saved(Path(), value=value, unit=unit, shortfall=shortfall)}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    store = tmp_path_factory.mktemp("store")
    with Run.start(store, PLAIN, "night", 1) as run:
        record(run, "luck", "feasible", 1, 0)
        run.finish()
    with Run.start(store, PLAIN, "night", 1) as run:
        for seed, luck in enumerate((100, 500, 300, 900)):
            for number, cost in enumerate((0, -10 - seed, (5, -6, 7, -3)[seed]), 1):
                variant(run, "luck", number, seed, cost=HUGE + luck + cost)
            variant(run, "profit", 1, seed, cost=-10, sense="max")
            variant(run, "profit", 2, seed, cost=-12, sense="max", time_limit=5.0 if seed else 2.0)
            variant(run, "fleet", 1, seed, cost=1, **plan(0, 100))
            variant(run, "fleet", 2, seed, cost=1, **plan(60 + seed, 80))
            variant(run, "fleet", 3, seed, cost=1, **plan(0, 3, "hours"))
            variant(run, "hard", 1, seed, cost=9)
            variant(run, "hard", 2, seed, *(("unknown", None) if seed else ("feasible", 1)))
        variant(run, "easy", 1, 0, "optimal", 5)
        variant(run, "easy", 2, 0, "optimal", 7, calls=[call(fallback_cause="budget_batch")])
        variant(run, "easy", 3, 0, "feasible", 6, finder=Finder("first_model", None))
        run.finish()
    return store


def lines_of(found):
    return {(it.instance, it.variant, it.measure): it for it in found.lines}


def test_pairs_show_a_difference_that_the_spread_of_seeds_hides(store):
    lines = lines_of(compare_variants(store, None, None))
    better, noise = lines["luck", "b", "objective"], lines["luck", "c", "objective"]
    assert (better.difference, better.pairs, better.verdict) == (-11.5, 4, "better")
    assert (better.low, better.high) == pytest.approx((-13.554, -9.446), abs=1e-3)
    assert noise.low < 0 < noise.high and noise.verdict == "noise"
    assert lines_of(compare_variants(store, None, "b"))["luck", "a", "objective"].difference == 11.5


def test_a_verdict_claims_no_more_than_the_pairs_show(store):
    found = compare_variants(store, None, None)
    expected = {
        ("profit", "b", "objective"): "better",
        ("fleet", "b", "shortfall"): "worse",
        ("fleet", "b", "objective"): "lower",
        ("fleet", "c", "shortfall"): "same",
        ("fleet", "c", "objective"): "not comparable",
        ("hard", "b", "answered"): "noise",
        ("hard", "b", "objective"): "too few seeds",
        ("easy", "b", "objective"): "worse, proved",
        ("easy", "c", "objective"): "too few seeds",
        ("all instances", "b", "gain"): "worse",
    }
    lines = lines_of(found)
    assert {key: lines[key].verdict for key in expected} == expected
    assert lines["profit", "b", "objective"][4:6] == (12, 2)
    assert "Left out, for unequal time: 1 pair of 26." in found.notes
    assert found.notes[-2] == "In 1 of 43 results the search did not better its first answer."
    assert "to the local annealer in b (1 result)." in found.notes[-1]


def test_a_variant_needs_nobody(store):
    topics = ask(store, "SELECT DISTINCT topic FROM attention ORDER BY ALL")
    assert topics == [("budget",), ("unknown",)]
    with pytest.raises(QueryError, match="has no variant 'd'; it has 'a', 'b', 'c'"):
        compare_variants(store, None, "d")


def test_only_the_same_machine_and_method_can_regress(tmp_path):
    ways = [{}, {"ipu": "neal"}, {"method": "paper"}, {"without": "mip"}, {"seed": 1}]
    for cost, way in enumerate(ways, 10):
        with Run.start(tmp_path, Settings.from_flat(way), "night", 1) as run:
            record(run, "x", "feasible", cost, 0)
            run.finish()
    assert ask(tmp_path, "SELECT previous_cost, cost FROM quality WHERE regression") == [(10, 14)]


@pytest.mark.parametrize(("count", "t"), [(3, 4.303), (4, 3.182), (5, 2.776), (31, 2.042)])
def test_an_interval_is_student_s(count, t):
    """These samples have a standard error of 1."""
    assert mean_interval([count] + [0] * (count - 1)) == pytest.approx((1, 1 - t, 1 + t), abs=1e-3)


def test_noise_is_taken_for_a_difference_once_in_twenty():
    chance = random.Random(0)
    trials = (mean_interval([chance.gauss() for _ in range(5)]) for _ in range(2000))
    assert 75 < sum(interval.excludes_zero for interval in trials) < 125
