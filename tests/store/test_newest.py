"""The newest plan of each instance, and what the views make of plans."""

import itertools
import os
import shutil
from datetime import UTC, datetime
from pathlib import Path

import duckdb
import pytest

from i2hs_core.inputs.instance import Saved
from i2hs_core.inputs.measure import Gain
from i2hs_core.plans.outputs import state_beside
from i2hs_core.problem.result import Status
from i2hs_core.report.write import write_report
from i2hs_core.runtime.files import write_text
from i2hs_core.store import newest
from i2hs_core.store.connection import connect, view_definitions
from i2hs_core.store.layout import StoreError
from i2hs_core.store.records import Finder, Outcome
from i2hs_core.store.run import Run
from i2hs_core.store.tidy import tidy
from i2hs_core.store.turn import Turn
from tests.store.stores import PLAIN, ask, cloud_call, record

NOON = datetime(2031, 5, 1, 12, tzinfo=UTC)


class Killed(BaseException):
    pass


def plan(run, text, instance="fleet", cost=1, bound=0, kind="scenario", **figures):
    """One turn, whose files all hold `text`, as its one contact does."""
    turn = Turn.begin(run.store, run.id, instance)
    for name in ("plan.csv", "plan.timeline.html", "plan.state.json"):
        write_text(turn.stem / name, text)
    turn.plan_rows({"contacts": [{"satellite": text, "start": NOON, "end": NOON}]})
    turn.plan_rows({"antenna_use": [{"station": "Kiruna", "share_held": 0.25, "price": 30}]})
    saved = Saved(turn.stem / "plan.csv", turn.stem / "plan.timeline.html", **figures)
    fields = {"content_hash": instance, "kind": kind, "saved": saved}
    turn.finish(Outcome(status=Status.FEASIBLE, cost=cost, lower_bound=bound, **fields))


@pytest.mark.slow
def test_only_a_later_finished_plan_replaces_the_newest(store):
    path = store / "plans/fleet/plan.csv"
    with Run.start(store, PLAIN, "night", 1) as stopped:
        plan(stopped, "stopped")
    with Run.start(store, PLAIN, "night", 1) as run:
        plan(run, "best", cost=1)
        plan(run, "worse", cost=2)
        plan(run, "inside", "fleet/plan.csv")
        assert not path.exists()
        run.finish()
    with Run.resume(store, stopped.id) as resumed:
        resumed.finish()
    with Run.start(store, PLAIN, "night", 1) as failed:
        record(failed, "fleet", "error")
        failed.finish()
    assert path.read_text() == "best"
    assert newest.newest_plan(store, "fleet/plan.csv").path.read_text() == "inside"
    sql = f"SELECT satellite FROM contacts WHERE run_id = '{run.id}' AND instance = 'fleet'"
    assert ask(store, sql) == [("best",)]
    report = write_report(store, failed.id)
    assert report.plans == [] and f"but from run {run.id}" in report.markdown


def test_wherever_a_kill_falls_the_state_matches_the_plan(tmp_path, monkeypatch):
    for text in ("old", "new"):
        for name in ("plan.csv", "plan.timeline.html", "plan.state.json"):
            write_text(tmp_path / text / name, text)
    path, rename, seen = tmp_path / "newest/plan.csv", os.replace, set()

    def replace_until(renames):
        count = itertools.count()

        def mortal(*paths):
            if next(count) == renames:
                raise Killed
            rename(*paths)

        with monkeypatch.context() as patch, pytest.raises(Killed):
            patch.setattr(os, "replace", mortal)
            newest._replace(path.parent, tmp_path / "new/plan.csv", "2")
        assert state_beside(path).read_text() == path.read_text()
        seen.add(path.read_text())

    for kills in itertools.product(range(4), repeat=2):
        newest._replace(path.parent, tmp_path / "old/plan.csv", "1")
        for renames in kills:
            replace_until(renames)
    assert seen == {"old", "new"}


def test_a_run_killed_just_after_its_end_still_gives_the_newest_plan(store, monkeypatch):
    with Run.start(store, PLAIN, "night", 1) as run, monkeypatch.context() as patch:
        plan(run, "new")
        patch.setattr(shutil, "copyfile", lambda *_: (_ for _ in ()).throw(Killed))
        with pytest.raises(Killed):
            run.finish()
    tidy(store)
    assert (store / "plans/fleet/plan.csv").read_text() == "new"


@pytest.mark.slow
def test_a_plan_may_beat_a_bound_from_a_grid_and_a_scenario_has_gaps_of_its_own(store):
    priced = {"unit": "price", "value": 100, "shortfall": 8}
    with Run.start(store, PLAIN, "night", 3) as run:
        for kind in ("satnet", "passes"):
            plan(run, "", kind, 100, 95, kind)
            plan(run, "", kind, 90, 80, kind)
        plan(run, "", cost=8100, bound=8075, value_bound=75, shortfall_bound=8, **priced)
        plan(run, "", cost=8100, bound=2000, value_bound=50, shortfall_bound=2, **priced)
        run.finish()
    assert ask(
        store, "SELECT lower_bound, lower_bound_text, relative_gap FROM results ORDER BY instance"
    ) == [(8075, "8075", 0.25), (80, "80", pytest.approx(1 / 9)), (90, "90", 0)]
    with Run.start(store, PLAIN, "night", 1) as run:
        plan(run, "", "satnet", 100, 95, "satnet")
        run.finish()
    assert ask(store, "SELECT topic FROM attention ORDER BY rank") == [
        ("shortfall",),
        ("regression",),
    ]


@pytest.mark.slow
def test_the_bill_is_judged_by_what_the_cloud_did_for_the_answers(store):
    cloud, local = Finder("hitting_set", "amplify"), Finder("local_search", None)
    with Run.start(store, PLAIN, "night", 3) as run:
        for name, finders in {
            "a": [local, cloud, cloud],
            "b": [cloud, local],
            "c": [local],
        }.items():
            turn = Turn.begin(store, run.id, name)
            turn.ipu_call(cloud_call(1, 2))
            for finder in finders:
                turn.improvement(finder, Gain(3))
            turn.finish(Outcome(status=Status.FEASIBLE, cost=5, kind="wcnf", finder=finders[-1]))
        run.finish()
    assert (
        "amplify paid: for 0.75 EUR (6 s billed), it improved 2 of the 3 instances that it was"
        " called for. Its gain lasted on 1 of the 3 that are not proved: a by 6 in cost.\n\n"
        "Final answers: 2 by local search, 1 by hitting set (amplify)."
    ) in write_report(store, run.id).markdown


@pytest.mark.slow
@pytest.mark.parametrize("name", ["back\\slash [1]", os.fsdecode(b"caf\xe9")])
def test_a_store_may_have_any_path(tmp_path, name):
    store = tmp_path / name
    with Run.start(store, PLAIN, "night", 1) as run:
        plan(run, "A")
        run.finish()
    sql = "SELECT satellite FROM contacts"
    assert ask(store, sql) == connect(store).sql(sql).fetchall() == [("A",)]
    assert write_report(store, run.id).plans == [store / "plans/fleet/plan.csv"]
    with pytest.raises(StoreError, match="make a link"):
        view_definitions(store)


def test_another_client_gets_empty_new_views_over_a_store_of_format_1():
    elsewhere = duckdb.connect()
    elsewhere.execute(view_definitions(Path(__file__).parent / "format1"))
    assert elsewhere.sql("FROM contacts").fetchall() == []
    assert elsewhere.sql("SELECT shortfall FROM results").fetchall() == [(None,)]
