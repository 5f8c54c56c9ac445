"""Pass lists as planners' tools write them. planners/expected.csv has each one's right plan."""

import csv
import shlex
import shutil
from pathlib import Path

import pytest

from i2hs_core.batch.catalog import read_catalog
from i2hs_core.errors import InputError
from i2hs_core.inputs.contacts.recognise import CONTACTS
from i2hs_core.inputs.load import load_instance
from i2hs_core.inputs.registry import recognised
from i2hs_core.reading.passes.read import read_passes
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.settings import Settings
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.contacts.tables import best_plan, load

FOLDER = Path(__file__).with_name("planners")
with (FOLDER / "expected.csv").open() as file:
    CASES = [row for row in csv.DictReader(file) if row["contacts"]]
EACH = pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
# Where the number of contacts alone would not show a misreading.
OWNERS = {
    "dsn-view-periods": "WREN-1",
    "matlab-source-target": "Wren 1",
    "rank-priority": "WREN",
    "priority-words": "WREN",
    "status-words": "KITE",
    "other-epoch": "KITE",
    "outage-extra-column": "KITE",
    "outage-whole-days": "KITE",
    "zone-decimal-offset": "KITE",
    "zone-in-title-line": "KITE",
    "zone-on-date-column": "KITE",
    "zone-word-in-column": "KITE",
}


def settings(case):
    words = shlex.split(case["arguments"])
    return {flag[2:]: float(value) for flag, value in zip(words[::2], words[1::2], strict=True)}


@EACH
def test_each_gives_its_right_plan(case):
    plan = best_plan(FOLDER / case["file"], **settings(case))
    assert len(plan.contacts) == int(case["contacts"])
    if owner := OWNERS.get(Path(case["file"]).stem):
        assert plan.contacts[0].owner == owner


@pytest.mark.slow
@EACH
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json", ".parquet"])
def test_its_plan_is_read_again_as_the_previous_one(case, suffix, tmp_path):
    path, saved = FOLDER / case["file"], tmp_path / f"plan{suffix}"
    plan = best_plan(path, **settings(case))
    plan.write(saved)
    again = best_plan(path, saved, **settings(case))
    assert dict(again.figures)["Changes"] == f"{case['contacts']} kept, 0 dropped, 0 added"
    assert (read_passes(saved).end / SECOND).tolist() == [contact.end for contact in plan.contacts]


def test_a_catalog_takes_each_for_a_pass_list(tmp_path):
    unreadable = shutil.ignore_patterns("all-rows-passed-over.txt")
    entries = read_catalog(shutil.copytree(FOLDER, tmp_path / "night", ignore=unreadable)).entries
    assert {entry.name for entry in entries} == {case["file"] for case in CASES}
    assert {load_instance(entry.path, Settings()).kind for entry in entries} == {"passes"}


def test_a_table_whose_every_row_is_passed_over_gives_no_empty_plan():
    with pytest.raises(InputError, match="line 3: this row and every other was passed over"):
        load_instance(FOLDER / "all-rows-passed-over.txt", Settings())


def test_the_columns_setting_makes_a_pass_list_of_a_file_of_any_name(tmp_path):
    path = shutil.copy(FOLDER / "no-header.csv", tmp_path / "night.txt")
    assert recognised(path) is None
    assert recognised(path, ScheduleSettings(columns=("start", "end", "station"))) is CONTACTS
    path.write_text("Bird,station,start,end\nWren,Hill,2027-02-09 10:00,2027-02-09 10:10\n")
    assert recognised(path) is None
    assert recognised(path, ScheduleSettings(columns=("satellite=Bird",))) is CONTACTS


def test_the_columns_setting_leaves_a_damaged_formula_a_formula(tmp_path):
    (tmp_path / "a.wcnf").write_text("p wncf 2 1\n3 1 2 0\n")
    assert (
        recognised(tmp_path / "a.wcnf", ScheduleSettings(columns=("start", "end"))) is not CONTACTS
    )


def test_a_table_with_no_header_is_told_how_to_name_its_columns(tmp_path):
    path, names = FOLDER / "no-header.csv", ("start", "end", "station")
    with pytest.raises(InputError, match=r"has no header.*--columns start,end,station"):
        load(path)
    plan = best_plan(path, columns=names)
    assert [contact.lane for contact in plan.contacts] in (["Hillcrest"], ["Dalefoot"])
    plan.write(tmp_path / "plan.csv")
    again = best_plan(path, tmp_path / "plan.csv", columns=names)
    assert dict(again.figures)["Changes"] == "1 kept, 0 dropped, 0 added"
