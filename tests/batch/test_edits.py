"""Which instances `serve --watch` plans again, and when."""

import pytest

from i2hs_core.batch.catalog import read_catalog
from i2hs_core.batch.edits import EditWatcher
from i2hs_core.settings.schedule import ScheduleSettings
from tests.batch.rig import EASY, PAIRS, make_catalog
from tests.report.mornings import outages, scenario

TABLE = "satellite,station,start,end\nA,Troll,2026-03-21 10:00,2026-03-21 10:10\n"


@pytest.fixture
def look(tmp_path):
    """Writes some files, and looks at the catalog at that second."""
    edits = EditWatcher(settle_seconds=30)

    def look(now, files=()):
        catalog = make_catalog(tmp_path, dict(files))
        return edits.look(read_catalog(catalog).entries, ScheduleSettings(), now)

    assert look(0, scenario("fleet", ["A"], 200) | {"a.wcnf": EASY, "day.csv": TABLE}) == []
    return look


def test_an_edit_counts_once_its_files_have_settled_and_holds_up_no_other(look):
    assert look(100) == []
    assert look(110, {"fleet/outages.csv": "station,sta", "day.outages.csv": outages()}) == []
    assert look(130, {"fleet/outages.csv": outages(("Troll", "", 1, 2, "wind"))}) == []
    assert look(145, {"notes.log": "busy"}) == ["day.csv"]
    assert look(161, {"notes.log": "still busy"}) == ["fleet"]
    assert look(999) == []


def test_a_file_that_is_saved_as_it_was_is_no_edit(look, tmp_path):
    look(10, {"a.wcnf": PAIRS, "day.csv": TABLE, "fleet/.stations.csv.swp": "…"})
    (tmp_path / "a.wcnf").unlink()
    look(15)
    look(20, {"a.wcnf": EASY})
    assert look(99) == []


def test_what_is_new_broken_or_taken_away_counts(look, tmp_path):
    look(10, {"new/b.wcnf": EASY, "fleet/scenario.toml": "days ="})
    assert look(40) == ["fleet", "new/b.wcnf"]
    look(50, scenario("fleet", ["A"], 200))
    assert look(80) == ["fleet"]
    (tmp_path / "fleet/satellites.csv").unlink()
    assert (look(90), look(120)) == ([], ["fleet"])
