"""A cost, read in its instance's own units, is what the saved answer comes to."""

import pytest

from i2hs_core.engines.run import run_search
from i2hs_core.inputs.load import load_instance
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings import Settings
from tests.inputs.scenario.small import Small

PASSES = [("A", "Kiruna", 600, 1500), ("B", "Kiruna", 700, 1300), ("A", "Troll", 40_000, 40_600)]


def solved(path, folder):
    instance = load_instance(path, Settings())
    result = run_search(instance.problem, Settings(), Clock(60))
    reading = instance.measure.read(result.cost, result.lower_bound)
    return instance, result, reading, instance.save(result, folder / "answer")


@pytest.mark.parametrize("objective", ["cost", "contact-time", "priority"])
def test_a_scenario_s_cost_reads_as_its_shortfall_and_objective(tmp_path, objective):
    stations = {"Kiruna": {"price_per_pass": 5}, "Troll": {"price_per_pass": 9.5}}
    small = Small(
        PASSES, stations, {"*": {"min_contacts_per_day": 2}}, keys={"objective": objective}
    )
    instance, result, reading, saved = solved(small.write(tmp_path), tmp_path)
    assert (reading.shortfall, reading.shortfall_bound) == (saved.shortfall, 120)
    assert (reading.objective, reading.unit) == (pytest.approx(saved.value), saved.unit)
    assert reading.objective_bound == reading.objective
    assert instance.measure.read(result.cost, 0).objective_bound is None


def test_a_maximised_model_reads_in_its_own_sign(tmp_path):
    path = tmp_path / "most.lp"
    path.write_text("Maximize\n obj: 3 x + 2 y\nSubject To\n c: x + y <= 1\nBinary\n x y\nEnd\n")
    instance, result, reading, _ = solved(path, tmp_path)
    assert reading == (3, 3, None, None, "objective", "max")
    assert instance.measure.gain(result.cost + 1, result.cost) == (1, None)


def test_a_pass_table_reads_as_what_its_plan_is_worth(tmp_path):
    path = tmp_path / "slots.csv"
    path.write_text("satellite,station,slot,priority\nA,K,1,5\nB,K,1,2\nB,T,1,1.5\n")
    _, _, reading, saved = solved(path, tmp_path)
    assert reading == (6.5, 6.5, None, None, saved.unit, "max")
