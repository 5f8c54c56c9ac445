"""A folder of pass lists, one for each station, is one table."""

import pytest

from i2hs_core.errors import InputError
from i2hs_core.plans.outputs import Outputs
from tests.inputs.scenario.small import planned, read_csv

REPORT = """Facility-{0}-To-Satellite-Wren:  Access Summary Report

{0}-To-Wren
-----------
    Access        Start Time (UTCG)           Stop Time (UTCG)        Duration (sec)
    ------    ------------------------    ------------------------    --------------
         1     9 Feb 2027 {1}:00:00.250     9 Feb 2027 {1}:10:00.750           600.500
"""
EXPORT = '"Access","Start Time (UTC+01:00)","Stop Time (UTC+01:00)","Satellite"\n'
EXPORT += '1,"9 Feb 2027 13:00:00.000","9 Feb 2027 13:05:00.000","Wren"\n'


def written(folder):
    folder.mkdir(exist_ok=True)
    (folder / "a.txt").write_text(REPORT.format("Kiruna", 10))
    (folder / "a copy.txt").write_text(REPORT.format("Kiruna", 10))
    (folder / "b.txt").write_text(REPORT.format("Troll", 11))
    (folder / "c.txt").write_text("Facility-Quito-To-Satellite-Wren:  Report\n\nNo Access Found\n")
    (folder / "Inuvik_Access.csv").write_text(EXPORT)
    (folder / "README.md").write_text("From STK.")
    return folder


@pytest.mark.parametrize("place", ["passes", ""])
def test_each_list_is_read_in_its_own_way_and_no_pass_counts_twice(tmp_path, place):
    written(tmp_path / place)
    (tmp_path / "stations.csv").write_text("station,price_per_pass\n*,5\nTroll,7\n")
    for _ in range(2):
        Outputs.beside(tmp_path / "plan.csv").write(plan := planned(tmp_path)[2])
        rows = [
            (it["station"], it["start"][11:], it["price"]) for it in read_csv(tmp_path / "plan.csv")
        ]
        assert rows == [
            ("Kiruna", "10:00:00.250000Z", "5"),
            ("Troll", "11:00:00.250000Z", "7"),
            ("Inuvik", "12:00:00Z", "5"),
        ]
    said = " ".join(plan.notes)
    assert "counted once: 1 row" in said and "With no pass: c.txt" in said
    assert "By its name, its station is Inuvik" in said and not plan.doubts


def test_a_broken_list_is_an_error_and_so_is_a_table_beside_the_folder(tmp_path):
    (written(tmp_path / "passes") / "b.txt").write_text(REPORT.format("Troll", 25))
    with pytest.raises(InputError, match=r"b\.txt, line 7"):
        planned(tmp_path)
    (tmp_path / "passes.csv").write_text(EXPORT)
    with pytest.raises(InputError, match="the folder passes gives the passes too"):
        planned(tmp_path)
