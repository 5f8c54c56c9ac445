"""The same two passes, as each tool would write them."""

import json
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from random import Random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from i2hs_core.errors import InputError
from i2hs_core.inputs.registry import schedule_kind
from i2hs_core.reading.passes.read import read_passes
from i2hs_core.reading.tables.arrow import InMemory
from tests.reading.lists import at, read, rows

RIGHT = [("Wren", "Hill", at("10:00"), at("10:10")), ("Kite", "Hill", at("10:05"), at("10:15"))]
A, B, C, D = (f"09 Feb 2027 10:{minute}:00.000" for minute in ("00", "10", "05", "15"))
WREN = {"aos": "2027-02-09T10:00:00Z", "los": "2027-02-09T10:10:00Z"}
KITE = {"aos": "2027-02-09T10:05:00Z", "los": "2027-02-09T10:15:00Z"}
RECORDS = [{"sat": "Wren", "gs": "Hill", **WREN}, {"sat": "Kite", "gs": "Hill", **KITE}]
STK = "Access    Start Time (UTCG)           Stop Time (UTCG)            Duration (sec)"
STK_CSV = '"Access","Start Time (UTCG)","Stop Time (UTCG)","Duration (sec)"'
GMAT = "Start Time (UTC)            Stop Time (UTC)               Duration (s)"
GPREDICT = " AOS                  LOS                  Max El  Max El Az  Orbit  Vis"
ACTIVITY = """<scheduledActivity activityStatus="COMMITTED" siteRef="North" apertureRef="Hill"
beginningOfTrack="2027-040T10:{}:00.000Z" endOfTrack="2027-040T10:{}:00.000Z"
beginningOfActivity="2027-040T09:00:00.000Z"><serviceInfo frequencyBand="S"/></scheduledActivity>"""
FORMS = {
    "STK, from the satellites to a sensor": f"""{" " * 60}2 Feb 2027 08:15:02
Satellite-Wren, Satellite-Tern, Satellite-Kite-To-Place-Hill-Sensor-Cone:  Access Summary Report

Wren-To-Cone
------------
{STK}
     1    {A}    {B}           600.000

Tern-To-Cone
------------
No Access Found

Kite-To-Cone
------------
{STK}
     1    {C}    {D}           600.000

Global Statistics
-----------------
Min Duration    1    {A}    {B}    600.000
Mean Duration                      600.000
""",
    "STK as CSV": f"""Facility-Hill-To-Satellite-Wren
{STK_CSV}\n1,{A},{B},600\n\nStatistics\n"Min Duration",1,{A},{B},600\n"Total Duration",,,,600
Facility-Hill-To-Satellite-Kite\n{STK_CSV}\n1,{C},{D},600
""",
    "STK with objects": f"""From Object,To Object,Start Time (UTCG),Stop Time (UTCG)
Satellite/Wren/Sensor/Tx,Facility/Hill,{A},{B}\nSatellite/Kite,Facility/Hill,{C},{D}
""",
    "STK with strands": f"""Strand Name                        Start Time (UTCG)    Stop Time (UTCG)
Facility/Hill To Satellite/Wren    {A}    {B}\nFacility/Hill To Satellite/Kite    {C}    {D}
""",
    "GMAT, two reports": f"""Target: Wren\n\nObserver: Dale\n\nNumber of events : 0\n
Observer: Hill\n{GMAT}\n{A}    {B}      600.0\n\nNumber of events : 1\n
Target: Kite\n\nObserver: Hill\n{GMAT}\n{C}    {D}      600.0\n\nNumber of events : 1
""",
    "GMAT, site view": f"""Target: Wren\n
Observer     Start Time (UTCGregorian)     Stop Time (UTCGregorian)     Max Elevation Time
--------     -------------------------     ------------------------     ------------
    Hill      {A}     {B}     {C}\nTarget: Kite\n    Hill {C} {D} {B}
""",
    "GMAT, tracks": """Target: Wren\n\nPass Number     Observer     Time (ISO-YD)     Azimuth (deg)
1     Hill     2027-040T10:00:00.000     1.5\n1     Hill     2027-040T10:04:00.000     2.5
1     Hill     2027-040T10:10:00.000     3.5\n\nTarget: Kite
1     Hill     2027-040T10:05:00.000     1.5\n1     Hill     2027-040T10:15:00.000     2.5
""",
    "Gpredict, with tracks": f"""Upcoming passes for Wren
Observer: Hill, Nowhere\nLAT:5.00 LON:-1.00
{GPREDICT}\n 2027/02/09 10:00:00  2027/02/09 10:10:00   41.20     100.00 123456  -D-\n
 Orbit 123456\n Time                  Az      El\n 2027/02/09 10:00:00   12.50   0.00\n
Upcoming passes for Kite\nObserver: Hill, Nowhere\nLAT:5.00 LON:-1.00
{GPREDICT}\n 2027/02/09 10:05:00  2027/02/09 10:15:00   41.20                 7  VDE
""",
    "from and to": f"from,to,start,end\nSatellite/Wren,Hill,{A},{B}\nSatellite/Kite,Hill,{C},{D}",
    "single spaces": """satellite station start end
Wren Hill 2027-02-09 10:00 2027-02-09 10:10\nKite Hill 2027-02-09 10:05 2027-02-09 10:15
""",
    "events": """sat,site,Date,Time (CET),event
Wren,Hill,2027-02-09,11:00,rise above 10°\nKite,Hill,2027-02-09,11:05,0
Kite,Hill,2027-02-09,11:15,LOS
Wren,Hill,2027-02-09,11:10,set below 10°\nWren,Hill,2027-02-09,11:04,culminate
""",
    "JSON lines": "\n".join(map(json.dumps, RECORDS)),
    "JSON pages": "".join(json.dumps({"results": [record]}) for record in RECORDS),
    "JSON by id": json.dumps(dict(zip("ab", RECORDS, strict=True))),
    "JSON by column": json.dumps({k: {"0": v, "1": RECORDS[1][k]} for k, v in RECORDS[0].items()}),
    "JSON split": json.dumps({"columns": [*RECORDS[0]], "data": [[*r.values()] for r in RECORDS]}),
    "JSON nested": json.dumps(
        {
            "start": "2027-02-09",
            "end": "2027-02-10",
            "station": {"name": "Hill"},
            "satellites": [
                {"name": "Wren", "passes": [WREN], "eclipses": [KITE]},
                {"name": "Kite", "passes": [KITE]},
            ],
        }
    ),
    "AWS": json.dumps(
        {
            "contactList": [
                {
                    "contactStatus": "AVAILABLE",
                    "endTime": end / 1e6,
                    "groundStation": station,
                    "maximumElevation": {"unit": "DEGREE_ANGLE", "value": 61.2},
                    "prePassStartTime": start / 1e6 - 120,
                    "satelliteArn": satellite,
                    "startTime": start / 1e6,
                }
                for satellite, station, start, end in RIGHT
            ]
        },
        indent=1,
    ),
    "CCSDS": f"""<simpleSchedule xmlns="urn:ccsds:schema:cssm:1.0.0">
<simpleScheduleHeader status="TEST" startTime="2027-040T00:00:00Z" endTime="2027-041T00:00:00Z"/>
<scheduledPackage user="Wren">{ACTIVITY.format("00", "10")}</scheduledPackage>
<scheduledPackage user="Kite">{ACTIVITY.format("05", "15")}</scheduledPackage></simpleSchedule>""",
    "YAML": f"""# Tuesday\nstation: Hill\npasses:
- {{sat: Wren, aos: {A}, los: {B}}}\n- sat: Kite\n  aos: {C}\n  los: {D}
""",
    "a mission of two": f"""Mission,SC Name,Station,AOS,LOS
Birds,Wren,Hill,{A},{B}\nBirds,Kite,Hill,{C},{D}
""",
    "XML": f"""<plan xmlns="urn:x" station="Hill"><pass><satellite>Wren</satellite><aos>{A}</aos>
<los>{B}</los></pass><pass satellite="Kite" aos="{C}" los="{D}"/></plan>""",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_format_gives_the_same_passes_and_is_recognised(tmp_path, form):
    passes = read(tmp_path, FORMS[form])
    assert (rows(passes), passes.doubts) == (RIGHT, [])
    assert schedule_kind(tmp_path / "passes") == "passes"


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_a_mangled_file_gives_passes_or_our_own_error(tmp_path, form):
    random, read_at_all = Random(form), 0
    for _ in range(40):
        text = FORMS[form]
        for _ in range(random.randint(1, 2)):
            place = random.randrange(len(text))
            piece = random.choice([*'\n",:-.09 {[<', "", "  ", "9" * 30])
            text = text[:place] + piece + text[place + random.choice((0, 1, 1, 30)) :]
        with suppress(InputError):
            passes = read(tmp_path, text)
            read_at_all += bool((passes.start < passes.end).all())
        assert schedule_kind(tmp_path / "passes") in ("passes", None)
    assert read_at_all


def test_arrow_is_read_from_memory_and_from_parquet(tmp_path):
    starts = [datetime(2027, 2, 9, 10, minute, tzinfo=UTC) for minute in (0, 5)]
    table = pa.table(
        {
            "satellite": pa.array(["Wren", "Kite"]).dictionary_encode(),
            "station": ["Hill", "Hill"],
            "start": pa.array(starts, pa.timestamp("ns", "Asia/Tokyo")),
            "duration": [timedelta(minutes=10)] * 2,
            "priority": pa.array([0.1, None], pa.float32()),
        }
    )
    pq.write_table(table, tmp_path / "day")
    for source in (InMemory(table, "today"), tmp_path / "day"):
        passes = read_passes(source)
        assert (rows(passes), list(map(str, passes.priority))) == (RIGHT, ["0.1", "1"])
    assert schedule_kind(tmp_path / "day") == "passes"
    with pytest.raises(InputError, match="today: record 2: station is empty"):
        read_passes(InMemory(table.set_column(1, "station", [["Hill", None]]), "today"))


def test_printed_events_need_no_header_and_a_half_pass_is_a_doubt(tmp_path):
    events = ("09:00 set below 30°", "10:00 rise above 30°", "10:05 culminate", "10:10 set below")
    passes = read(tmp_path, "".join(f"2027 Feb 09 {event}\n" for event in events))
    assert [row[2:] for row in rows(passes)] == [RIGHT[0][2:]]
    assert passes.doubts == ["Passed over, as a rise with no set or a set with no rise: line 1."]


def test_a_pass_of_events_has_the_cells_of_its_peak(tmp_path):
    text = "time,event,altitude\n0,rise,10\n60,peak,47\n120,set,10\n"
    assert read(tmp_path, text, columns=("priority=altitude",)).priority == [47]


def test_a_service_with_nothing_to_list_gives_no_passes(tmp_path):
    assert len(read(tmp_path, '{"contactList": [], "nextToken": null}')) == 0


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (f"{STK_CSV}\n1,{A},{B},600\n\n{STK_CSV}\n1,{B},{D},300\n", "no name above it"),
        (f"Hill-To-Wren\n{STK}\n1    {A}    {B}    600\n", "Hill was taken for the station"),
        (f"{GMAT}\n{A}    {B}    600\nNOAA 15\n{B}    {D}    300\n", "1 line, from line 3"),
        (f"Strat,Stop\n{A},{B}\nStart,Stop\n{C},{D}\n", "Line 2 looks like a row"),
        (f"name,aos,los\nWren,{A},{B}\n", "'name' was taken for the satellite"),
        (f"bird,gs,aos,los\nWren,X,{A},{B}\nKite,X,{B},{D}\n", "unless it is 'bird'"),
    ],
)
def test_what_a_file_leaves_open_is_a_doubt(tmp_path, text, doubt):
    [said] = read(tmp_path, text).doubts
    assert doubt in said


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<?xml version="1.0"?><a><b c="1"/></a>', "XML that is no pass list"),
        ('<!DOCTYPE a [<!ENTITY e "e">]><a>&e;</a>', "declares entities"),
        ("<a><b></a>", "line 1: damaged XML"),
        ("<!doctype html><p>Not found", "a web page"),
        ('[\n{"id": 1}]', "JSON that is no pass list"),
        ('[\n{"start": 1,\n', "line 3: damaged JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("%PDF-1.7\n", "a PDF document"),
        ("PAR1\0\0", "not a readable Parquet"),
        ("Dear all\nThe dish is down\n", "text that is no pass list"),
        (f"Wren;Hill;{A};{B}\n", "no header"),
        (f"Target: W\n{GMAT}\n{A}    {B}    600\nNumber of events : 2", "counts 2 events"),
        (f"bird,gs,aos,los\nWren,X,{A},{B}\nKite,X,{C},{D}\n", "is it 'bird'.*--columns"),
        (f"gs,aos,los\nX,{A},\n", "line 2: los is empty"),
        (f"time,event\n{A},\n", "line 2: event is empty"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_not_read_is_refused_for_what_it_is(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)
