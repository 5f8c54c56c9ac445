"""What particular programs and services write, and the ways out that messages offer."""

import json

import pytest

from i2hs_core.errors import InputError
from i2hs_core.reading.outages import match_outages, read_outages
from tests.reading.lists import at, read, rows

A, B, C, D = (f"2027-02-09 {clock}:00" for clock in ("10:00", "10:10", "11:00", "11:10"))
PASS = {"sat": "Wren", "gs": "Hill", "start": A, "end": B}
SPAN = {"start": "2027-02-09 00:00", "end": "2027-02-10 00:00"}


def ends(passes):
    return [row[:2] for row in rows(passes)]


def links(*pairs, orbit=1):
    lines = (f"{pair},{A},{B},{orbit}\n" for pair in pairs)
    return "Source,Target,StartTime,EndTime,StartOrbit\n" + "".join(lines)


@pytest.mark.parametrize(
    ("text", "columns", "doubts"),
    [
        (links("Wren,Hill", "Sat 2,Hill"), (), 1),
        (links("Hill,Wren", "Hill,Sat 2"), (), 1),
        (links("Wren,Hill", "Hill,Sat 2"), (), 1),
        (links("Hill,Wren", "Hill,Sat 2"), ("station=Source",), 0),
        (links("Hill,Wren", "Hill,Sat 2"), ("satellite=Target",), 0),
        (links("Wren,Hill", "Sat 2,Hill"), ("station=Target",), 0),
        (links("Wren,Hill", "Sat 2,Hill"), ("satellite=Source",), 0),
    ],
)
def test_either_end_of_a_link_may_be_the_satellite(tmp_path, text, columns, doubts):
    passes = read(tmp_path, text, columns=columns)
    assert (ends(passes), len(passes.doubts)) == ([("Wren", "Hill"), ("Sat 2", "Hill")], doubts)


def test_a_source_with_no_orbit_is_the_station(tmp_path):
    assert ends(read(tmp_path, links("Hill,Wren", orbit="NaN"))) == [("Wren", "Hill")]


def test_a_name_at_both_ends_is_a_doubt(tmp_path):
    passes = read(tmp_path, links("Wren,Hill", "Kite,Hill", "Wren,Kite"))
    assert "Kite was taken for a satellite and for a station." in passes.doubts


def test_a_source_beside_a_station_is_no_end_of_a_link(tmp_path):
    text = f"source,target,station,start,end\nTLE,Wren,Hill,{A},{B}\n"
    assert ends(read(tmp_path, text)) == [("Wren", "Hill")]


def test_a_table_as_matlab_shows_it(tmp_path):
    text = f"""      Source            Target          StartTime              EndTime
    __________    _____________    ___________________    ___________________\n
    "Ground 1"    "Satellite 2"    {A}    {B}\n"""
    passes = read(tmp_path, text)
    assert rows(passes) == [("Satellite 2", "Ground 1", at("10:00"), at("10:10"))]
    assert passes.doubts == []


def observations(*each):
    titles = ("norad_cat_id", "tle0", "ground_station", "station_name")
    records = [dict(zip(titles, cells, strict=True), start=A, end=B) for cells in each]
    codes = [{"sat_id": f"ABCD-0000-0000-0000-{cells[0]:04}"} for cells in each]
    return json.dumps([code | record for code, record in zip(codes, records, strict=True)])


def test_names_win_over_ids_which_still_tell_namesakes_apart(tmp_path):
    text = observations((1, "0 Wren", 7, "Home"), (1, "", 8, "Home"), (2, None, 9, "Hill"))
    passes = read(tmp_path, text)
    assert ends(passes) == [("Wren", "Home 7"), ("Wren", "Home 8"), ("2", "Hill")]
    assert passes.doubts == []
    (tmp_path / "out").write_text(f"station,start,end\n9,{A},{B}\n")
    [outage] = match_outages(passes, [read_outages(tmp_path / "out")]).rows
    assert outage.station == "Hill"
    by_id = read(tmp_path, text, columns=("station=ground_station",))
    assert by_id.station.labels == ["7", "8", "9"]


def test_an_antenna_s_number_is_no_id_of_a_station(tmp_path):
    text = f"antenna,station name,start,end\n1,Hill,{A},{B}\n1,Dale,{A},{B}\n"
    assert read(tmp_path, text).station.labels == ["Hill", "Dale"]


def test_one_id_under_two_names_is_one_satellite(tmp_path):
    text = observations((1, "Wren", 7, "Hill"), (1, "WREN-1", 8, "Dale"), (2, "Kite", 7, "Hill"))
    passes = read(tmp_path, text)
    assert passes.satellite.labels == ["Wren", "Kite"]
    assert passes.doubts == ["Read as one satellite, since their id is 1: Wren and WREN-1."]


@pytest.mark.parametrize(
    ("pages", "partial"),
    [
        ([{"nextToken": "abc"}], True),
        ([{"count": 9, "next": "?page=2"}], True),
        ([{"links": {"next": {"href": "?page=2"}}}], True),
        ([{"links": [{"rel": "next", "href": "?page=2"}]}], True),
        ([{"has_more": True}], True),
        ([{"pageInfo": {"hasNextPage": True}}], True),
        ([{"next": "2"}, {"next": "3"}], True),
        ([{"next": "2"}, {"next": None}], False),
        ([{"nextToken": "", "has_more": False}], False),
    ],
)
def test_a_page_that_is_not_the_last_is_a_doubt(tmp_path, pages, partial):
    passes = read(tmp_path, "".join(json.dumps({"results": [PASS], **page}) for page in pages))
    assert ["more pages follow" in doubt for doubt in passes.doubts] == [True] * partial


def test_a_record_s_own_next_is_no_page(tmp_path):
    assert read(tmp_path, json.dumps([PASS | {"next": "7"}])).doubts == []


def test_every_record_of_a_mapping_is_a_pass_and_its_span_is_none(tmp_path):
    mapping = {"a": PASS, "b": PASS | {"sat": "Kite", "priority": 2}}
    passes = read(tmp_path, json.dumps({"meta": SPAN, "found": mapping}))
    assert ends(passes) == [("Wren", "Hill"), ("Kite", "Hill")]
    assert len(read(tmp_path, json.dumps({**SPAN, "query": SPAN, "items": []}))) == 0


def test_a_list_that_fits_nearly_as_well_is_a_doubt(tmp_path):
    passes = read(tmp_path, json.dumps({"ours": [PASS | {"priority": 2}], "theirs": [PASS]}))
    assert passes.doubts == ["Only 'ours' was read, and not 'theirs'."]


def test_a_mission_beside_other_names_is_a_doubt(tmp_path):
    text = f"Mission,Bird,gs,start,end\nOurs,Wren,Hill,{A},{B}\nOurs,Kite,Hill,{C},{D}\n"
    [doubt] = read(tmp_path, text).doubts
    assert doubt.startswith("'Mission' was taken for the satellite, and not 'Bird'")
    for title in ("Bird", "Mission"):
        assert read(tmp_path, text, columns=(f"satellite={title}",)).doubts == []


def track(clock, orbit, *, unix=True):
    seconds = f"{at(clock) // 10**6} " if unix else ""
    return f"{seconds}Tue 09Feb27 {clock}:00    4  201  138  -50   65   1962   {orbit} *\n"


@pytest.mark.parametrize("unix", [True, False])
def test_a_pass_of_predict_may_span_two_orbits_and_an_orbit_two_passes(tmp_path, unix):
    lines = (("10:00", 7), ("10:05", 7), ("10:10", 8), ("11:00", 8), ("11:10", 8))
    text = "K1's Orbit Calendar for Wren\n" + "".join(track(*line, unix=unix) for line in lines)
    passes = read(tmp_path, text)
    assert [row[2:] for row in rows(passes)] == [(at(A), at(B)), (at(C), at(D))]
    assert (passes.satellite.labels, passes.doubts) == (["Wren"], [])


def test_dsn_view_periods_say_which_events_did_not_count(tmp_path):
    events = ("10:00:00 START IN VIEW", "10:08:00 LOS HOR MASK", "10:10:00 SET")
    lines = (f"27 040/{event:25} 077 24 0012 120.0  10.0\n" for event in events)
    passes = read(tmp_path, "SPACECRAFT_NAME = WREN;\n" + "".join(lines), zone="Asia/Tokyo")
    assert rows(passes) == [("WREN", "DSS-24", at(A), at(B))]
    assert passes.doubts == ["1 other event did not shorten a pass: LOS HOR MASK."]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"sat,gs,start,end\n#Wren,Hill,{A},{B}\n", "line 2: this row and every other"),
        (f"sat,gs,start,end\nWren,Hill,{A},{A}\n", "line 2: this row and .* of no length"),
        (f"time,event\n{A},rise\n{C},rise\n", "line 2: this row and .* rise with no set"),
        (f"Wren,Hill,{A},{B}\nsat,gs,start,end\n", "line 1: this row and .* above the header"),
        ('{"contactList": [], "nextToken": "abc"}', "this page is empty"),
        ('{"results": [], "error": "bad token"}', "the error 'bad token'"),
        (track("10:00", 7) + track("10:05", 7)[:40], "line 2: it is unlike the rest"),
    ],
)
def test_no_rows_are_lost_without_an_error(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_a_table_with_no_rows_has_no_passes(tmp_path):
    assert len(read(tmp_path, "sat,gs,start,end\n# none on 9 Feb 2027\n")) == 0


def test_a_table_of_only_cancelled_rows_is_a_doubt(tmp_path):
    [doubt] = read(tmp_path, f"sat,gs,start,end,status\nWren,Hill,{A},{B},cancelled\n").doubts
    assert "nothing to plan" in doubt


TWINS = {"start_utc": A, "start_gmt": "2027-02-09 09:00", "end": B}


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (f"Wren Hill {A} {B}\n", "satellite,station,start,end"),
        (f"Wren   Hill {A}   {B}\n", "satellite,station,start,end"),
        (f"Week 6\nWren;Hill;{A};{B}\n", "satellite,station,start,end"),
        (f"Week 6\nbird;t0;t1\nWren;{A};{B}\n", "start=t0,end=t1"),
        (json.dumps({**SPAN, "items": [{"t0": A, "t1": B}]}), "start=t0,end=t1"),
        (json.dumps([TWINS]), "start=start_utc"),
    ],
)
def test_the_way_out_that_an_error_offers_works(tmp_path, text, columns):
    with pytest.raises(InputError, match="--columns"):
        read(tmp_path, text)
    passes = read(tmp_path, text, columns=tuple(columns.split(",")))
    assert [row[2:] for row in rows(passes)] == [(at(A), at(B))]


def test_pairs_may_follow_the_columns_in_order(tmp_path):
    text, listed = f"Wren,{A},{B},Hill\nKite,{C},{D},Dale\n", ("satellite", "start", "end")
    [doubt] = read(tmp_path, text, columns=listed).doubts
    assert "'column 4': --columns station=TITLE" in doubt
    passes = read(tmp_path, text, columns=(*listed, "station=column 4"))
    assert (ends(passes), passes.doubts) == ([("Wren", "Hill"), ("Kite", "Dale")], [])
    assert read(tmp_path, text, columns=(*listed, "station=")).doubts == []


def test_outages_are_not_offered_a_setting_that_is_about_the_passes(tmp_path):
    (tmp_path / "out").write_text(f"station,t0,t1\nHill,{A},{B}\n")
    with pytest.raises(InputError, match="no start column") as error:
        read_outages(tmp_path / "out")
    assert "--columns" not in str(error.value)
