"""A variant's edits give the scenario that editing its files would."""

from decimal import Decimal

import pytest

from i2hs_core.errors import InputError
from i2hs_core.inputs.load import content_hash, load_instance
from i2hs_core.inputs.sources import Occasion
from i2hs_core.settings import Settings
from tests.batch.rig import make_catalog

MINUTE = 60 * 10**6
FILES = {
    "scenario.toml": "from = 2031-05-01T00:00:00Z\ndays = 1\nbudget = 100\n",
    "passes.csv": "satellite,station,start,end\n"
    "FLOCK 1,Svalbard,2031-05-01T01:00Z,2031-05-01T01:10Z\n"
    "FLOCK 2,St. Helena,2031-05-01T22:00Z,2031-05-01T22:10Z\n"
    "SKY,Svalbard,2031-05-01T03:00Z,2031-05-01T03:10Z\n",
    "stations.csv": "Name;Price per pass\nSvalbard;12,5\nSt. Helena;10\n",
    "satellites.csv": "satellite,Max gap (h)\nFLOCK *,2\nSKY,\n",
}


@pytest.fixture
def folder(tmp_path):
    return make_catalog(tmp_path / "fleet", FILES)


def edited(folder, edits):
    return load_instance(folder, Settings(), Occasion(edits=edits))


@pytest.mark.parametrize(
    ("name", "value", "field", "expected"),
    [
        ("stations.svalbard.antennas", "+1", "antennas", [2, 1]),
        ("stations.St. Helena.dishes", "3", "antennas", [1, 3]),
        ("stations.price_per_pass", "-20%", "price_per_pass", [10, 8]),
        ("stations.S*d.setup_minutes", "2", "setup", [2 * MINUTE, 0]),
        ("stations.Svalbard.in_service", "no", "in_service", [False, True]),
        ("satellites.FLOCK 2.max_gap_minutes", "+30", "max_gap", [120, 150, None]),
        ("satellites.max_gap_minutes", "-25%", "max_gap", [90, 90, None]),
        ("satellites.FLOCK 1.max_gap_minutes", "none", "max_gap", [None, 120, None]),
    ],
)
def test_a_cell_is_edited_whatever_row_or_default_gave_it(folder, name, value, field, expected):
    rows = getattr(edited(folder, {name: value}).scenario, name.partition(".")[0])
    if field == "max_gap":
        expected = [minutes and minutes * MINUTE for minutes in expected]
    assert [getattr(row, field) for row in rows] == expected


@pytest.mark.parametrize(
    ("value", "budget"), [("-20%", 80), ("+0.5", Decimal("100.5")), ("7", 7), ("none", None)]
)
def test_a_key_is_edited(folder, value, budget):
    assert edited(folder, {"budget": value}).scenario.budget == budget


def test_a_table_is_replaced_and_every_edit_is_another_problem(folder, tmp_path):
    (other := tmp_path / "more.csv").write_text("station,antennas\n*,4\n")
    edits = [{}, {"stations": str(other)}, {"days": "2"}, {"days": "3"}]
    assert [each.antennas for each in edited(folder, edits[1]).scenario.stations] == [4, 4]
    assert len({content_hash(folder, Settings(), Occasion(edits=each)) for each in edits}) == 4


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("stations.Svalbad.antennas", "2", "nothing is called Svalbad; did you mean Svalbard?"),
        ("stations.Svalbard.antenas", "2", "antenas is no column; did you mean antennas?"),
        ("stations.Svalbard.antennas", "-2", "it would fall below 0"),
        ("stations.Svalbard.antennas", "two", "'two' is not a number"),
        ("satellites.trim", "+1", "it is no number"),
        ("satellites.SKY.max_gap_minutes", "+5", "it is not set"),
        ("providers.lead_minutes", "5", "it has no table of providers"),
        ("change_cost", "-20%", "it is not set"),
        ("days", "-100%", "days is 0"),
    ],
)
def test_an_edit_that_cannot_be_made_is_an_error(folder, name, value, cause):
    with pytest.raises(InputError) as raised:
        edited(folder, {name: value})
    assert f"fleet: {name}={value}: " in str(raised.value) and cause in str(raised.value)


def test_an_edit_that_changes_nothing_is_a_doubt(folder):
    doubts = edited(folder, {"stations.antennas": "+10%", "budget": "+1"}).doubts
    assert [it for it in doubts if "=" in it] == ["stations.antennas=+10% changes nothing."]
