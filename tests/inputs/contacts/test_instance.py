from contextlib import suppress
from dataclasses import replace
from random import Random

import pytest

from i2hs_core.errors import InputError
from i2hs_core.inputs.load import sources_of
from i2hs_core.inputs.registry import companion_reason, schedule_kind
from i2hs_core.plans.summary import quality
from i2hs_core.problem.result import Result, Status
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.contacts.tables import INPUTS, best_plan, load, optimum, write
from tests.inputs.scenario.small import planned


@pytest.mark.parametrize(
    ("name", "contacts", "value"), [("slots", 3, 3), ("passes", 3, 7), ("passes-excel", 2, 3)]
)
def test_the_sample_tables_give_their_known_plans(name, contacts, value):
    plan = best_plan(INPUTS / f"{name}.csv")
    assert (len(plan.contacts), plan.value) == (contacts, value)


def test_a_pass_that_ends_before_it_starts_is_an_error():
    with pytest.raises(InputError, match="line 2: it ends before it starts"):
        load(INPUTS / "passes-backwards.csv")


def test_the_plan_opens_as_its_input_did(tmp_path):
    best_plan(INPUTS / "passes-excel.csv").write(tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_bytes().decode() == (
        "\ufeffSatellite;Ground Station;AOS;LOS;Priority\r\n"
        "A;Tromsø;21.03.2026 10:00;21.03.2026 10:10;1,5\r\n"
        "C;Tromsø;21.03.2026 10:10;21.03.2026 10:20;1,5\r\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        "Spacecraft,Antenna,Date,AOS,LOS\nA,X,2026-03-21,23:55,00:05",
        "sat,gs,Start Date,Start Time,Stop Date,Stop Time\nA,X,21 Mar 2026,23:55,22 Mar 2026,0:05",
        "S/C,site,AOS (UTC+2),LOS (UTC+2)\nA,X,2026-03-22 01:55,2026-03-22 02:05",
        "satellite,station,start_cet,end_cet\nA,X,2026-03-22 00:55,2026-03-22 01:05",
        "satellite,station,start,end,time zone\nA,X,2026-03-22 00:55,2026-03-22 01:05,UTC+1",
        "satellite_id,station_id,start_time_utc,end_time_utc\nA,X,1774137300,1774137900",
    ],
)
def test_other_layouts_give_the_same_pass(tmp_path, text):
    (tmp_path / "p.csv").write_text(text)
    assert best_plan(tmp_path / "p.csv").contacts[0][:4] == ("X", "A", 1774137300, 1774137900)


def test_one_name_in_several_spellings_is_one_station_or_is_pointed_out(tmp_path):
    names = ["DSS-14", "dss-14 ", "DSS-14.", "DSS 14"]
    plan = best_plan(
        write(tmp_path / "p.csv", [f"{n},{s},10:00,10:10" for n, s in enumerate(names)])
    )
    assert len(plan.contacts) == 2
    assert plan.doubts == ["Names that look alike, but count as different: DSS-14 and DSS 14."]


def test_a_row_behind_a_hash_is_left_out_and_the_summary_says_so(tmp_path):
    plan = best_plan(write(tmp_path / "p.csv", ["#7,X,10:00,10:10", "#B,Y,10:00,10:10"]))
    assert [contact.owner for contact in plan.contacts] == ["#7"]
    assert plan.notes == ["Passed over as remarks or totals: 1 row, from line 3."]


def test_a_mark_that_is_neither_yes_nor_no_is_an_error(tmp_path):
    with pytest.raises(InputError, match="line 2: Required 'maybe' is neither"):
        load(write(tmp_path / "p.csv", ["A,X,10:00,10:10,maybe"], ",Required"))


def test_a_cell_that_a_spreadsheet_could_not_fill_is_no_name(tmp_path):
    with pytest.raises(InputError, match="line 2: satellite is missing: #N/A"):
        load(write(tmp_path / "p.csv", ["#N/A,X,10:00,10:10"]))


def test_why_not_names_what_blocks_each_alternative(tmp_path):
    rows = ["A,X,10:00,10:10,9,,", "B,X,10:05,10:09,1,b,", "B,X,10:11,10:20,1,b,"]
    rows += ["B,Y,12:00,12:10,1,b,", "B,X,13:00,13:10,1,b,x", "C,X,14:00,14:10,0,,"]
    path = write(tmp_path / "p.csv", rows, ",priority,request,excluded")
    outages = tmp_path / "down.csv"
    outages.write_text(
        "antenna;from;to;note\ny;21.03.2026 11:00;21.03.2026 13:00;wind\nQ;2026-03-21;2026-03-22"
    )
    plan = best_plan(path, turnaround=120, outages=outages)
    request, worthless = plan.left_out
    blocker = "line 2 (A at X, 2026-03-21 10:00:00 to 10:10:00)"
    assert (request.request, request.lines) == ("b", "3 4 5 6")
    assert request.reason.split("; ") == [
        f"line 3: blocked by {blocker}",
        f"line 4: blocked by {blocker} and its turnaround",
        "line 5: Y has an outage, 2026-03-21 11:00:00 to 13:00:00 (wind)",
        "line 6: it is marked excluded",
    ]
    assert worthless.reason == "line 7: its priority is 0"
    assert plan.doubts == ["Outages at stations that have no pass: Q."]


def test_a_contact_of_yesterday_is_found_though_its_times_have_drifted(tmp_path):
    path = write(tmp_path / "p.csv", [f"{name},X,10:00,10:10" for name in "ABC"])
    old = write(tmp_path / "old.csv", ["b,X,10:00:04,10:10:03", "Gone,X,08:00,08:10"])
    plan = best_plan(path, old)
    assert plan.contacts[0].owner == "B"
    assert dict(plan.figures)["Changes"] == "1 kept, 1 dropped, 0 added"


def test_a_slot_plan_is_found_by_the_names_of_its_slots(tmp_path):
    (tmp_path / "old.csv").write_text("satellite,station,slot\nD,Troll,03\nC,Troll,2\nB,Kiruna,1")
    plan = best_plan(INPUTS / "slots.csv", tmp_path / "old.csv")
    assert dict(plan.figures)["Changes"] == "3 kept, 0 dropped, 0 added"


def test_the_distance_from_the_best_is_rounded_against_us():
    schedule = load(INPUTS / "passes.csv")
    best = optimum(schedule.problem)
    plan = schedule.plan(replace(best, lower_bound=best.cost - 2))
    assert quality(plan) == "at most 22.23 % below the best: no plan has a priority above 9"


def test_a_batch_saves_a_plan_with_its_companions_and_then_skips_them(tmp_path):
    schedule = load(INPUTS / "passes.csv")
    saved = schedule.save(optimum(schedule.problem), tmp_path / "week.9")
    assert (saved.value, saved.value_bound, saved.summary) == (
        7,
        7,
        "3 contacts, 0.5 h, priority 7",
    )
    assert saved.timeline == tmp_path / "week.9.timeline.html"
    assert companion_reason(saved.solution) == "an output of i2hs schedule"
    assert companion_reason(tmp_path / "week.9.why-not.csv") == "an output of i2hs schedule"
    assert companion_reason(write(tmp_path / "week.9.txt", [])) is None


def test_a_batch_saves_why_required_rows_conflict(tmp_path):
    rows = ["A,X,10:00,10:10,yes", "B,Y,10:00,10:10,yes", "C,X,10:05,10:15,yes"]
    schedule = load(write(tmp_path / "p.csv", rows, ",required"))
    assert list(schedule.problem.hard) == [[]]
    saved = schedule.save(Result(Status.INFEASIBLE, None, None, None, 0), tmp_path / "out")
    assert "line 2 and line 4 are both required, but both need station X" in saved.summary
    assert saved.solution.read_text() == f"{saved.summary}\n"


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("satellite,station,slot\n", "slots"),
        ("Title\nSpacecraft;Antenna;AOS;LOS;slot\n", "passes"),
        ("satellite,station,start,duration\n", "passes"),
        ("station,start,end\n", None),
        ("instance,time limit\n", None),
        ("Each satellite meets a station from start to end of a slot\n", None),
        ("c satellite station slot\nh 1 0\n", None),
    ],
)
def test_tables_are_recognised_by_their_header(tmp_path, text, kind):
    (tmp_path / "file").write_text(text)
    assert schedule_kind(tmp_path / "file") == kind


def test_a_table_has_the_outages_that_bear_its_name(tmp_path):
    path = write(tmp_path / "week.9.csv", [])
    (outages := tmp_path / "week.9.outages.csv").write_text("station,start,end\n")
    assert sources_of(path, ScheduleSettings()).files["outages"] == [outages]
    assert best_plan(path).contacts == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["slots", "passes", "passes-excel"])
def test_a_mangled_table_gives_a_plan_or_our_own_error(tmp_path, name):
    random, clean = Random(name), (INPUTS / f"{name}.csv").read_bytes()
    pieces = [bytes([byte]) for byte in b'\0\xff\n\r",;-.:e09 '] + [b"", b"9" * 50, b"\xff\xfe"]
    plans = 0
    for _ in range(250):
        data = bytearray(clean)
        for _ in range(random.randint(1, 3)):
            place = random.randrange(len(data))
            data[place : place + random.randint(0, 3)] = random.choice(pieces)
        (tmp_path / "p.csv").write_bytes(data)
        with suppress(InputError):
            plans += bool(best_plan(tmp_path / "p.csv").contacts)
    assert 0 < plans < 250


def test_the_why_not_table_sums_up_what_nobody_would_read(tmp_path):
    table = write(tmp_path / "p.csv", [f"S{row % 3},X,10:00,10:10" for row in range(2500)])
    left_out = planned(table)[2].left_out
    assert len(left_out) == 2000 + 3
    assert sum(int(each.reason.split()[0]) for each in left_out[2000:]) == 499
