"""The real flow, called in this process, under a real server."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from i2hs_core.inputs.load import content_hash
from i2hs_core.settings import Settings
from i2hs_core.store.run import Run
from tests.batch.rig import (
    CUT_SHORT,
    EASY,
    PAIRS,
    alive,
    checkpoints,
    cost_of,
    eventually,
    hard,
    make_catalog,
    results,
    rows,
    solvers,
)
from tests.flows.api import listening
from tests.flows.test_nights import FIXED
from tests.ipu.standin.client import running
from tests.store.stores import record

TOKEN = "AE/0nly-for-the-child"


@pytest.fixture
def night(server, tmp_path, store):
    """Runs the flow on some files, and gives its final state and its id."""
    from i2hs_flows.nightly import nightly

    def night(files, catalog="", **parameters):
        folder = make_catalog(tmp_path / "catalog", files)
        state = nightly(str(folder / catalog), str(store), **parameters, return_state=True)
        return state, state.state_details.flow_run_id

    return night


def test_a_catalog_becomes_answers_a_report_and_a_page_in_the_ui(night, server, store):
    odd = ["sub/{it's} 100%s.wcnf", os.fsdecode(b"caf\xe9\n.wcnf")]
    files = {"bad.wcnf": CUT_SHORT, "none.wcnf": "h 1 0\nh -1 0\n", "README.md": "Hello"}
    state, flow_run = night(files | dict.fromkeys(odd, EASY))

    found = results(store)
    assert {name: (row["status"], row["cost"]) for name, row in found.items()} == {
        "bad.wcnf": ("error", None),
        "none.wcnf": ("infeasible", None),
        odd[0]: ("optimal", 5),
        "caf\\udce9\n.wcnf": ("optimal", 5),
    }
    assert cost_of(store / found[odd[0]]["solution"], EASY) == 5
    assert state.is_failed()
    tasks = server.tasks(flow_run, 4)
    assert {name: (task["state_type"], task["run_count"]) for name, task in tasks.items()} == {
        name: ("FAILED" if name == "bad.wcnf" else "COMPLETED", 1) for name in found
    }
    assert "bad.wcnf, line 2" in tasks["bad.wcnf"]["state"]["message"]
    artifacts = server.artifacts(flow_run)
    assert artifacts["progress"]["data"] == 100
    assert "bad" in artifacts["summary"]["data"]
    [report] = store.glob("reports/2*.html")
    assert report.as_uri() in artifacts["report"]["data"]
    eventually(lambda: all(text in server.log(flow_run) for text in ("Skipped README", "cost 5")))


def test_the_last_instance_gets_the_idle_cores(night, store, monkeypatch):
    monkeypatch.setattr("i2hs_core.runtime.machine.cores", lambda: 3)
    # These would fork HiGHS, which looks like a helper from here.
    monkeypatch.setenv("I2HS_WITHOUT", "core_bound,formula_bound")

    def helpers():
        with suppress(psutil.Error):
            return [fork for child in solvers() for fork in child.children()]
        return []

    def stop_once_helped():
        eventually(lambda: checkpoints(store) and len(helpers()) == 2)
        found = helpers()
        psutil.Process(found[0].ppid()).terminate()
        return found

    with ThreadPoolExecutor() as threads:
        watching = threads.submit(stop_once_helped)
        night({"easy.wcnf": EASY, "hard.wcnf": hard()}, time_limit=60, workers=3)
    assert not alive(watching.result())
    row = results(store)["hard.wcnf"]
    assert (row["status"], row["error"]) == ("feasible", None)
    assert cost_of(store / row["solution"], hard()) == row["cost"]


def test_a_crash_is_retried_from_its_saved_model(night, server, store):
    def crash_then_stop():
        eventually(lambda: checkpoints(store))
        [first] = solvers()
        first.send_signal(signal.SIGSEGV)
        eventually(lambda: list(store.glob("live/*/open/*.2")))
        solvers()[0].terminate()

    with ThreadPoolExecutor() as threads:
        meddling = threads.submit(crash_then_stop)
        state, flow_run = night({"hard.wcnf": hard()}, time_limit=240)
    meddling.result()
    assert state.is_completed()
    assert server.tasks(flow_run, 1)["hard.wcnf"]["run_count"] == 2
    crashed, retried = rows(store, "FROM turns ORDER BY turn")
    assert "signal 11" in crashed["error"]
    assert retried["time_limit"] == pytest.approx(240 - crashed["seconds"])
    assert results(store)["hard.wcnf"]["cost"] == retried["cost"] <= crashed["cost"]


def test_a_deadline_gives_first_turns_by_priority_and_the_rest_to_open_gaps(night, store):
    manifest = "path,priority,time_limit,tags\nhard.wcnf,1,1,big\neasy.wcnf,2,,\n"
    files = {"hard.wcnf": hard(), "easy.wcnf": EASY, "night.csv": manifest}
    night(files, "night.csv", deadline="20s", workers=1)
    easy, first, *further = rows(store, "FROM turns ORDER BY finished_at")
    assert (easy["instance"], easy["status"]) == ("easy.wcnf", "optimal")
    assert easy["time_limit"] < 10
    assert (first["instance"], first["time_limit"], first["tags"]) == ("hard.wcnf", 1, ["big"])
    assert {turn["instance"] for turn in further} == {"hard.wcnf"}
    assert sum(turn["time_limit"] for turn in further) < 14
    assert results(store)["hard.wcnf"]["turns"] == 1 + len(further)


def test_a_deadline_that_has_passed_still_gives_rows_and_a_report(night, store):
    state, _ = night({"easy.wcnf": EASY}, deadline="2020-01-01T06:00Z")
    assert state.is_failed()
    assert results(store)["easy.wcnf"]["error"] == "the deadline left no time for it"


def test_resuming_a_finished_run_solves_nothing_again(night, store):
    for _ in range(2):
        assert night({"easy.wcnf": EASY}, resume=True)[0].is_completed()
    assert len(rows(store, "FROM turns")) == 1


def test_a_missing_token_stops_the_batch_before_it_starts(night, store):
    with running() as cloud:
        settings = {"amplify_url": cloud.url, "token_block": "absent"}
        state, _ = night({"easy.wcnf": EASY}, ipu="amplify", settings=settings)
    assert state.is_failed()
    assert "no Secret block" in state.message
    assert not store.exists()


def test_alerts_reach_the_webhook_and_the_token_reaches_only_the_machine(
    night, server, store, prefect_home, deliver_alerts, tmp_path
):
    from prefect.blocks.system import Secret

    from i2hs_flows.alerts import install_webhook
    from i2hs_flows.announce import EVENTS

    Secret(value=TOKEN).save("amplify-token")
    with listening() as (address, heard), running() as cloud:
        path = make_catalog(tmp_path / "catalog", {"hard.wcnf": hard()}) / "hard.wcnf"
        same_way = Settings.from_flat({"ipu": "amplify", "method": "paper"})
        with Run.start(store, same_way, "earlier", 1) as run:
            record(run, path.name, "feasible", 1, 0, content_hash=content_hash(path, same_way))
            run.finish()
        install_webhook(address + "-old")
        install_webhook(address)
        settings = {"amplify_url": cloud.url, "token_block": "amplify-token", "max_batch_calls": 1}
        manifest = "path,time_limit\npairs.wcnf,\nhard.wcnf,0.3\nmissing.wcnf,\n"
        files = {"pairs.wcnf": PAIRS, "night.csv": manifest}
        worse = {"method": "paper", "reuse": False, "workers": 1}
        _, flow_run = night(files, "night.csv", ipu="amplify", settings=settings, **worse)
        night(FIXED, "fixed")
        deliver_alerts(len(EVENTS))
        [job] = cloud.jobs()
    assert sorted(alert["event"] for alert in heard) == sorted(EVENTS)
    assert all(Path(alert["details"]["report"]).is_file() for alert in heard)
    assert TOKEN in json.dumps(job)
    eventually(lambda: "Fallback to the local annealer (budget_batch)" in server.log(flow_run))
    assert "AMPLIFY_TOKEN" not in os.environ
    files = [*store.rglob("*.*"), *Path(prefect_home).glob("*.*")]
    assert not [path for path in files if path.is_file() and TOKEN.encode() in path.read_bytes()]
    assert TOKEN not in str(
        [rows(store, f"FROM {view}") for view in ("runs", "turns", "ipu_calls")]
    )
