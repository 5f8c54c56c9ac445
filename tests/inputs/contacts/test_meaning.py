"""What a table's priorities, names, statuses and outages mean for its plan."""

import bz2
import gzip
import lzma
import zipfile
from datetime import date

import openpyxl
import pyarrow as pa
import pytest

from i2hs_core.batch.catalog import read_catalog
from i2hs_core.errors import InputError
from i2hs_core.inputs.load import sources_of
from i2hs_core.plans.summary import figures
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.contacts.tables import best_plan, load, optimum, write

TWO = ["A,X,10:00,10:10", "B,X,11:00,11:10"]
MORNING = "2026-03-21 09:00,2026-03-21 10:30"


def owners(path, previous=None, **settings):
    return "".join(contact.owner for contact in best_plan(path, previous, **settings).contacts)


def with_outages(folder, text, rows=TWO, extra=""):
    (folder / "day.outages.csv").write_text(text)
    return write(folder / "day.csv", rows, extra)


@pytest.mark.parametrize(
    ("title", "better", "worse", "settings"),
    [
        ("rank", "0", "3", {}),
        ('"priority (1-5, 1 best)"', "1", "3", {}),
        ("Priority [lower is better]", "1", "3", {}),
        ("prio (highest = 0)", "0", "1", {}),
        ("priority (9 = lowest)", "2", "3", {}),
        ("priority_1_is_highest", "1", "3", {}),
        ("priority", "P1", "P2", {}),
        ("priority", "1 - High", "3 - Low", {}),
        ("priority", "1", "3", {"best_priority": "lowest"}),
        ("priority", "critical", "High", {}),
        ('"priority (1=low, 5=high)"', "3", "1", {"best_priority": "lowest"}),
        ("priority (1 = highest)", "0.9", "0.2", {}),
        ("rank", "3", "1", {"best_priority": "highest"}),
        ("Max El (deg)", "61.2°", "12°", {"columns": ("priority=max el",)}),
    ],
)
def test_the_more_important_pass_wins(tmp_path, title, better, worse, settings):
    rows = [f"A,X,10:00,10:10,{worse}", f"B,X,10:00,10:10,{better}", f"C,X,10:00,10:10,{worse}"]
    assert owners(write(tmp_path / "p.csv", rows, f",{title}"), **settings) == "B"


def test_the_setting_gives_any_column_any_role_and_a_unit(tmp_path):
    (path := tmp_path / "p.csv").write_text("Title\nwho,mission,ant,t0,t1\nA,M,X,0,5\nB,M,Y,1,6\n")
    columns = ("satellite=who", "station=ant", "start=t0 (min)", "end=T1 (min)")
    assert [c[:4] for c in best_plan(path, columns=columns).contacts] == [
        ("X", "A", 0, 300),
        ("Y", "B", 60, 360),
    ]
    with pytest.raises(InputError, match="names 'volume', which is not in the header"):
        load(path, columns=(*columns, "priority=volume"))


@pytest.mark.parametrize(
    "status", ["Canceled", "AWS_CANCELLED", "rejected by KSAT", "FailedToSchedule", "denied"]
)
def test_a_cancelled_row_is_not_planned(tmp_path, status):
    plan = best_plan(write(tmp_path / "p.csv", [f"{TWO[0]},{status}", f"{TWO[1]},OK"], ",Status"))
    assert plan.left_out[0].reason == "line 2: it is cancelled or rejected"
    assert (len(plan.contacts), plan.doubts) == (1, [])


@pytest.mark.parametrize(
    ("title", "cell", "doubt"),
    [
        ("status", "on ice", "'on ice'"),
        ("verdict", "REJECTED", "looks like a status"),
        ("Approved", "no", "says no"),
    ],
)
def test_a_status_that_has_no_effect_is_a_doubt(tmp_path, title, cell, doubt):
    [said] = best_plan(write(tmp_path / "p.csv", [f"{TWO[0]},{cell}"], f",{title}")).doubts
    assert doubt in said


def test_a_cancelled_row_needs_no_times(tmp_path):
    path = write(tmp_path / "p.csv", [f"{TWO[0]},"], ",status")
    path.write_text(path.read_text() + "B,X,,,cancelled\n")
    assert best_plan(path).notes == ["Passed over, as cancelled and with no times: line 3."]


ANTENNAS = ["A,X,10:00,10:10,1", "B,X,10:00,10:10,2", "C,Y,10:00,10:10,1"]


@pytest.mark.parametrize(
    ("outages", "left"),
    [
        (f"station,start,end\nX,{MORNING}", "C"),
        (f"station,start,end\nX 02,{MORNING}", "AC"),
        (f"site,antenna,start,end\nX,1,{MORNING}", "BC"),
        (f"station,antenna,start,end\nX,,{MORNING}", "C"),
        (f"station,start,end\nALL,{MORNING}", ""),
        (f"satellite,start,end\nb,{MORNING}", "AC"),
        (f"satellite,station,start,end\nA,Y,{MORNING}\n,X 2,{MORNING}", "AC"),
        (f"station,start,end,status\nX,{MORNING},cancelled", "ABC"),
        ("station,date\nY,2026-03-21", "AB"),
        ("station,start,duration (h)\nY,2026-03-21 08:00,3", "AB"),
        ("station,date,from,to\nY,2026-03-20,22:00,10:01", "AB"),
    ],
)
def test_an_outage_closes_what_it_names(tmp_path, outages, left):
    assert owners(with_outages(tmp_path, outages, ANTENNAS, ",antenna")) == left


def test_a_station_s_antennas_can_be_kept_as_one(tmp_path):
    path = write(tmp_path / "p.csv", ANTENNAS, ",antenna")
    assert len(owners(path, columns=("antenna=",))) == 2


def test_a_plan_with_only_one_bearer_of_a_shared_name_is_found_again(tmp_path):
    rows = ["OBJECT,X,10:00,10:10,1", "OBJECT,X,10:00,10:10,2"]
    old = write(tmp_path / "old.csv", rows[1:], ",NORAD ID")
    assert owners(write(tmp_path / "p.csv", rows, ",NORAD ID"), old) == "OBJECT (2)"


def test_passes_with_no_station_take_the_outages_of_the_only_one(tmp_path):
    path = with_outages(tmp_path, f"station,start,end\nHill,{MORNING}")
    path.write_text("sat,date,aos,los\nA,2026-03-21,10:00,10:10\nB,2026-03-21,11:00,11:10")
    assert owners(path) == "B"


def test_a_workbook_s_whole_days_include_the_last(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["station", "from", "to"])
    book.active.append(["X", date(2026, 3, 20), date(2026, 3, 21)])
    book.save(tmp_path / "day.outages.xlsx")
    assert owners(write(tmp_path / "day.csv", TWO)) == ""


def test_an_outage_in_the_hour_that_comes_twice_covers_both(tmp_path):
    path = with_outages(tmp_path, "station,start,end\nX,2026-10-25 02:10,2026-10-25 02:20")
    [outage] = best_plan(path, table_zone="Europe/Oslo").outages
    assert outage.end - outage.start == 70 * 60


@pytest.mark.parametrize(
    ("outages", "doubt"),
    [
        (f"station,start,end,band\nX,{MORNING},S", "Columns not read: band."),
        (f"satellite,start,end\nQ,{MORNING}", "satellites that have no pass: Q."),
        ("station,start,end\nX,2026-03-22,2026-03-22", "Outside the span of the passes: line 2"),
        ("station,start,end\nX,2026-03-21 11:00 CET,11:05", "the passes' were read as UTC"),
        ("station,start date,end date\nX,2026-03-21 00:00,2026-03-22 00:00", "as that day begins"),
    ],
)
def test_a_doubt_about_outages_is_saved_with_the_plan(tmp_path, outages, doubt):
    schedule = load(with_outages(tmp_path, outages))
    [said] = schedule.save(optimum(schedule.problem), tmp_path / "out").doubts
    assert doubt in said


def test_the_summary_says_how_the_input_was_understood(tmp_path):
    path = with_outages(tmp_path, "gs,from,to\nX,2026-03-22T00:00Z,2026-03-22T01:00Z")
    path.write_text(
        "S/C,Site,AOS (UTC+2),LOS\nA,X,2026-03-21 12:00,12:10\nB,X,2026-03-21 13:00,13:10"
    )
    assert figures(best_plan(path))[-6:-1] == [
        ("Input", "CSV: 2 rows, 2 satellites, 1 station"),
        ("Columns", "satellite = 'S/C', station = 'Site', start = 'AOS (UTC+2)', end = 'LOS'"),
        ("Times", "UTC+02:00, by the title 'AOS (UTC+2)'"),
        ("Span", "2026-03-21 10:00:00 to 11:10:00 UTC"),
        (
            "Outages",
            "1 in day.outages.csv; 1 outside the span; "
            "station = 'gs', start = 'from', end = 'to'; UTC, as the times say",
        ),
    ]


def zipped(path, data):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("day.csv", data)
    return path.read_bytes()


PACKERS = {
    ".zip": zipped,
    ".zst": lambda _, data: pa.compress(data, "zstd", asbytes=True),
    ".lzma": lambda _, data: lzma.compress(data, lzma.FORMAT_ALONE),
    ".GZ": lambda _, data: gzip.compress(data),
    ".Bz2": lambda _, data: bz2.compress(data),
    ".XZ": lambda _, data: lzma.compress(data),
}


@pytest.mark.parametrize("ending", PACKERS)
@pytest.mark.parametrize("name", ["day.outages.csv", "DAY.Outages.CSV", "day.outages.csv.gz"])
def test_outages_hold_beside_a_compressed_table_also_in_a_catalog(tmp_path, ending, name):
    plain = write(tmp_path / "day.csv", TWO)
    packed = tmp_path / f"day.csv{ending}"
    packed.write_bytes(PACKERS[ending](packed, plain.read_bytes()))
    plain.unlink()
    outages = f"station,start,end\nX,{MORNING}".encode()
    (tmp_path / name).write_bytes(gzip.compress(outages) if name.endswith("gz") else outages)
    [entry] = read_catalog(tmp_path).entries
    assert owners(entry.path) == "B"


@pytest.mark.slow
@pytest.mark.parametrize(
    "above", [("x" * 2000 + "\n") * 50, "# a remark on the model\n" * 9000], ids=len
)
@pytest.mark.parametrize("name", ["day.csv", "day.txt"])
def test_the_outages_of_a_table_with_a_late_header_are_applied_and_hashed(tmp_path, above, name):
    path = with_outages(tmp_path, f"station,start,end\nX,{MORNING}").rename(tmp_path / name)
    path.write_text(above + path.read_text())
    [entry] = read_catalog(tmp_path).entries
    assert owners(entry.path) == "B"
    before = sources_of(path, ScheduleSettings()).content_hash()
    (tmp_path / "day.outages.csv").unlink()
    assert sources_of(path, ScheduleSettings()).content_hash() != before


def test_each_setting_of_reading_changes_the_hash(tmp_path):
    path = write(tmp_path / "p.csv", TWO)
    given = [{}, {"table_zone": "CET"}, {"best_priority": "lowest"}, {"columns": ("antenna=",)}]
    assert len({sources_of(path, ScheduleSettings(**s)).content_hash() for s in given}) == 4
