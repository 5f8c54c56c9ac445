from pathlib import Path
from random import Random

import pytest

from i2hs_core.engines.run import run_search
from i2hs_core.examples.night import write_night, write_starter
from i2hs_core.examples.orbits import passes
from i2hs_core.examples.tables import contact_wcnf, pass_table
from i2hs_core.inputs.load import load_instance
from i2hs_core.inputs.wcnf.read import read_wcnf
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings import Settings
from tests.inputs.contacts.tables import load


def test_the_committed_examples_are_what_the_script_writes(tmp_path):
    def contents(folder):
        """But for the scripts and the plug-in, which are not generated."""
        data = set(folder.rglob("*.*")) - {*folder.rglob("*.py*"), *folder.glob("plugin/**/*")}
        return {path.relative_to(folder): path.read_text() for path in data}

    write_night(tmp_path)
    assert contents(Path(__file__).parents[2] / "examples") == contents(tmp_path)


def test_the_starter_tables_have_conflicts_to_settle(tmp_path):
    write_starter(tmp_path)
    assert all(
        len(load(tmp_path / name).problem.packing.groups) for name in ("passes.csv", "slots.csv")
    )


def test_a_polar_satellite_passes_svalbard_on_most_of_its_fifteen_orbits():
    found = passes(satellites=1, stations=1, hours=24, random=Random(1))
    assert 9 <= len(found) <= 15
    assert all(180 <= one.end - one.start <= 600 and 10 <= one.elevation <= 90 for one in found)


def test_the_clauses_forbid_the_same_pairs_as_the_table(tmp_path):
    (tmp_path / "a.wcnf").write_text(contact_wcnf(12, 3, 4, seed=1))
    (tmp_path / "a.csv").write_text(pass_table(12, 3, 4, seed=1))
    clauses, table = read_wcnf(tmp_path / "a.wcnf"), load(tmp_path / "a.csv").problem
    pairs = {
        (-1 - a, -1 - b) for group in table.packing.groups for a in group for b in group if a < b
    }
    assert set(map(tuple, clauses.hard)) == pairs
    assert clauses.weights.tolist() == table.weights.tolist()


@pytest.mark.parametrize("now", ["2026-01-05T02:00Z", "2031-07-17T13:00Z", "2046-11-30T21:30Z"])
def test_the_starter_fleet_is_served_on_any_day_with_no_doubt(tmp_path, now):
    write_starter(tmp_path)
    settings = Settings.from_flat({"now": now})
    fleet = load_instance(tmp_path / "fleet", settings)
    result = run_search(fleet.problem, settings, Clock(60))
    saved = fleet.save(result, tmp_path / "plan")
    assert (result.status, saved.shortfall, saved.doubts) == ("optimal", 0, ())
    assert fleet.measure.gain(result.cost + 7, result.cost) == (7, 0)
    reading = fleet.measure.read(result.cost, result.lower_bound)
    assert reading == (saved.value, saved.value_bound, 0, 0, "price", "min")
