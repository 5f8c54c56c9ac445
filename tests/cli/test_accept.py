"""A plan that is edited by hand: judged, accepted, and never lost."""

import shutil
import subprocess
import time

import pytest

from i2hs_core.inputs.load import load_instance
from i2hs_core.inputs.sources import Occasion
from i2hs_core.report.write import write_report
from i2hs_core.settings import Settings
from i2hs_core.store.connection import connect
from i2hs_core.store.newest import last_plan
from i2hs_core.store.records import Outcome
from i2hs_core.store.run import Run
from i2hs_core.store.turn import Turn
from tests.cli.command import I2HS
from tests.engines.running import search
from tests.inputs.scenario.desk import HOUR, Desk, hourly
from tests.inputs.scenario.small import Small, at, read_csv, write_csv
from tests.store.stores import PLAIN

pytestmark = pytest.mark.slow


class Office(Desk):
    """Its runs go through a store, as those of `i2hs run` do."""

    def __init__(self, place):
        super().__init__(place)
        self.place, self.store, self.runs = place, place / "i2hs-store", []
        self.out = last_plan(self.store, "fleet")
        passes = [*hourly("A", "cheap", [0, 6, 30]), *hourly("A", "dear", [9])]
        stations = {
            "cheap": {"price_per_pass": 10, "provider": "P"},
            "dear": {"price_per_pass": 30},
        }
        self.rolling(Small(passes, stations, {"A": {"min_contacts_per_day": 2}}))

    def run(self, hour, meanwhile=lambda: None):
        # Ids order runs by the second.
        time.sleep(1 - time.time() % 1)
        settings = Settings.from_flat({"now": at(hour * HOUR)})
        with Run.start(self.store, PLAIN, "night", 1) as run:
            self.runs.append(run.id)
            turn = Turn.begin(self.store, run.id, "fleet")
            instance = load_instance(self.folder, settings, Occasion(last_plan=self.out))
            result = search(instance.problem, start=instance.start)
            saved = instance.save(result, turn.stem / "plan")
            turn.plan_rows(saved.tables)
            turn.finish(
                Outcome(
                    status=result.status,
                    cost=result.cost,
                    kind="scenario",
                    saved=saved,
                    content_hash=instance.sources.content_hash(),
                )
            )
            meanwhile()
            run.finish()
        return write_report(self.store, run.id)

    def i2hs(self, *words):
        return subprocess.run([*I2HS, *words], cwd=self.place, capture_output=True, text=True)

    def edited(self, path, hour=9):
        """The contact of 6:00 gives way to one at the dear station."""
        times = {"start": at(hour * HOUR), "end": at(hour * HOUR + 600)}
        return write_csv(path, [read_csv(self.out)[-1] | {"station": "dear"} | times])


@pytest.fixture
def office(tmp_path):
    office = Office(tmp_path)
    office.run(0)
    office.run(1)
    assert office.hours == [6]
    return office


def test_a_renamed_copy_is_judged_as_the_original(office):
    (office.place / "mail").mkdir()
    shutil.copy(office.out, office.place / "mail/for Ana.csv")
    ours, copy = (office.i2hs("check", "fleet", it) for it in (office.out, "mail/for Ana.csv"))
    assert "every need is met" in ours.stdout
    assert copy.stdout.startswith(ours.stdout)


def test_an_accepted_edit_stands_in_later_runs(office):
    accepted = office.i2hs("accept", office.edited(office.place / "mine.csv"))
    assert accepted.returncode == 0, accepted.stderr
    assert (office.hours, office.changes) == ([9], [("cancel", 6), ("book", 9)])
    assert not office.run(2).doubts
    assert (office.hours, office.changes) == ([9], [])
    ask = connect(office.store).sql
    assert (
        ask("SELECT run_id, action, provider FROM changes").fetchall()
        == [(office.runs[0], "book", "P")] * 2
    )
    statuses = "SELECT status FROM bookings WHERE run_id = latest_run() ORDER BY start"
    assert ask(statuses).fetchall() == [("planned",), ("withdrawn",), ("planned",)]
    spending = "SELECT provider, month::VARCHAR, contacts, owed FROM provider_spending"
    assert ask(f"{spending} WHERE run_id = latest_run() ORDER BY owed").fetchall() == [
        ("P", "2026-03-01", 1, 10),
        (None, "2026-03-01", 1, 30),
    ]


def test_changes_that_may_not_have_been_sent_outlast_edits(tmp_path):
    office = Office(tmp_path)
    office.run(0)
    mine = office.edited(tmp_path / "mine.csv")
    for _ in range(2):
        assert "Send first" in office.i2hs("accept", mine).stdout
    earlier = [(row["action"], row["station"]) for row in office.rows(".earlier-changes.csv")]
    assert earlier == [*[("book", "cheap")] * 2, *[("cancel", "cheap")] * 2, ("book", "dear")]
    assert office.rows(".why-not.csv")[0]["reason"].startswith("an edit: ")
    office.run(1)
    assert not office.out.with_suffix(".earlier-changes.csv").exists()


def test_an_edit_that_breaks_a_limit_changes_nothing(office):
    refused = office.i2hs("accept", office.edited(office.place / "mine.csv", hour=11))
    assert (refused.returncode, office.hours) == (1, [6])
    assert "line 2: A at dear lies in no pass" in refused.stdout


def test_an_edit_in_the_store_is_noticed(office):
    office.edited(office.out)
    [doubt] = office.run(2).doubts
    assert "edited by hand" in doubt and "added: A at dear" in doubt
    assert office.changes == [("book", 6), ("cancel", 9)]


def test_an_edit_during_a_run_is_not_overwritten(office):
    report = office.run(2, meanwhile=lambda: office.edited(office.out))
    assert office.hours == [9]
    assert "Its standing plan changed while this run planned" in report.markdown
