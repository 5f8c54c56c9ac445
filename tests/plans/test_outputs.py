from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from icalendar import Calendar

from i2hs_core.plans.calendar import calendar_text
from i2hs_core.plans.outputs import Outputs
from i2hs_core.runtime.files import WriteError
from tests.inputs.contacts.tables import best_plan, write

MARKUP = "</script><img src=x onerror=window.ran=1>"


@pytest.fixture
def outputs(tmp_path):
    rows = ["A,X,10:00,11:00,2", f"{MARKUP},Tromsø; 2,10:00,10:20,2", "=B,X,10:10,10:20,1"]
    (tmp_path / "p.outages.csv").write_text(
        "station,start,end,reason\nTromsø; 2,2026-03-21 10:40,2026-03-21 12:00,wind"
    )
    outputs = replace(Outputs.beside(tmp_path / "plan.csv"), calendar=tmp_path / "plan.ics")
    outputs.write(best_plan(write(tmp_path / "p.csv", rows, ",priority")))
    return outputs


def test_the_calendar_has_an_event_for_each_contact(outputs):
    first, second = Calendar.from_ical(outputs.calendar.read_bytes()).events
    assert (first.start, first.end) == tuple(datetime(2026, 3, 21, h, tzinfo=UTC) for h in (10, 11))
    assert second["summary"] == f"{MARKUP} at Tromsø; 2"
    assert first["uid"] != second["uid"]


def test_the_calendar_of_an_empty_plan_still_has_a_component(tmp_path):
    (tmp_path / "p.outages.csv").write_text(
        "station,start,end\nX,2026-03-21 09:00,2026-03-21 12:00"
    )
    plan = best_plan(write(tmp_path / "p.csv", ["A,X,10:00,11:00"]))
    [zone] = Calendar.from_ical(calendar_text(plan)).subcomponents
    assert (zone.name, zone.to_tz().utcoffset(datetime(2026, 3, 21))) == ("VTIMEZONE", timedelta(0))


def test_no_control_character_reaches_the_calendar(tmp_path):
    plan = best_plan(write(tmp_path / "p.csv", ["A\x07a,X\x1b\x7fx,10:00,11:00"]))
    text = calendar_text(plan)
    assert text.replace("\r\n", "").isprintable()
    assert Calendar.from_ical(text).events[0]["summary"] == "A a at X  x"


def test_a_long_name_is_folded_between_its_characters(tmp_path):
    name = "Ø\\; 北" * 40
    text = calendar_text(best_plan(write(tmp_path / "p.csv", [f"{name},X,10:00,11:00"])))
    assert max(len(line.encode()) for line in text.split("\r\n")) <= 75
    assert Calendar.from_ical(text).events[0]["summary"] == f"{name} at X"


def test_why_not_holds_no_formula(outputs):
    assert outputs.why_not.read_text().splitlines()[1].startswith("\"'=B at X")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("folder", "it is a folder"),
        ("input.csv/plan.csv", "a file is where its folder should be"),
        ("link.csv", "it is an input"),
        ("plan.ics", "--ical names a calendar"),
        ("x" * 300, "too long"),
    ],
)
def test_an_output_that_cannot_be_written_is_found_beforehand(tmp_path, name, cause):
    (tmp_path / "folder").mkdir()
    (tmp_path / "input.csv").touch()
    (tmp_path / "link.csv").symlink_to("input.csv")
    with pytest.raises(WriteError, match=cause):
        Outputs.beside(tmp_path / name).check(".csv", [tmp_path / "input.csv"])
