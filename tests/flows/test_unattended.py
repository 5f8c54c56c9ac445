"""The commands as an operator runs them, with real kills."""

import re
import signal
import sys
from datetime import timedelta

import httpx
import pytest

from tests.batch.rig import (
    EASY,
    PAIRS,
    PATIENCE,
    alive,
    checkpoints,
    eventually,
    hard,
    make_catalog,
    results,
    rows,
    solvers,
)
from tests.flows.api import free_port, relaying
from tests.ipu.standin.client import running


def test_after_sigkill_nothing_is_left_and_resume_finishes_the_same_run(
    start, server, tmp_path, store
):
    from i2hs_flows.alerts import install_watchdog

    install_watchdog(timedelta(seconds=10))
    catalog = make_catalog(tmp_path / "catalog", {"a.wcnf": EASY, "b.wcnf": hard(), "c.wcnf": EASY})
    batch = start("run", catalog, "--store", store, "--workers=1", "--time-limit=600", "--seed=7")
    eventually(lambda: checkpoints(store) and results(store))
    eventually(lambda: list(store.glob("live/*/open/*")))
    family = batch.children(recursive=True)
    batch.kill()
    eventually(lambda: not alive(family))
    assert [*results(store)] == ["a.wcnf"]
    [killed] = rows(store, "FROM runs")
    eventually(lambda: server.state(killed["flow_run_id"]) == "CRASHED")
    install_watchdog()

    resumed = start("run", catalog, "--store", store, "--resume", "--time-limit=1")
    assert resumed.wait(PATIENCE) == 0, resumed.output()
    [run] = rows(store, "FROM runs")
    assert (run["finished"], run["resumes"]) == (True, 1)
    assert run["run_id"] == killed["run_id"]
    found = results(store)
    assert {name: row["turns"] for name, row in found.items()} == {
        "a.wcnf": 1,
        "b.wcnf": 2,
        "c.wcnf": 1,
    }
    assert found["b.wcnf"]["status"] == "feasible"


def test_a_run_from_the_command_line_can_be_cancelled_from_the_ui(start, server, tmp_path, store):
    catalog = make_catalog(tmp_path / "catalog", {"hard.wcnf": hard()})
    batch = start("run", catalog, "--store", store, "--time-limit=3600")
    eventually(lambda: checkpoints(store))
    [run] = rows(store, "FROM runs")
    server.ask(f"/flow_runs/{run['flow_run_id']}/set_state", {"state": {"type": "CANCELLING"}})
    assert batch.wait(PATIENCE) == 130, batch.output()
    assert server.state(run["flow_run_id"]) == "CANCELLED"


def test_a_served_run_is_followed_and_cancelled_in_the_ui_and_an_edit_is_planned(
    start, server, tmp_path, store
):
    catalog = make_catalog(tmp_path / "catalog", {"hard.wcnf": hard()})
    (tmp_path / "i2hs.toml").write_text("time_limit = 3600\nseed = 11\n")
    schedule = ["--cron", "0 2 29 2 *", "--timezone", "Europe/Helsinki"]
    watching = ["--watch", "--settle=0", "--report-port=0", "--deadline=9h"]
    serving = start("serve", catalog, "--store", store, *schedule, *watching)
    eventually(lambda: "Run it now" in serving.output())
    deployment = server.ask("/deployments/name/i2hs/nightly")
    ui = server.url.removesuffix("/api")
    assert f"Prefect UI: {ui}\n" in serving.output()
    assert f"{ui}/v2/deployments/deployment/{deployment['id']}" in serving.output()
    registered = deployment["schedules"][0]["schedule"]
    assert (registered["cron"], registered["timezone"]) == ("0 2 29 2 *", "Europe/Helsinki")
    form = deployment["parameter_openapi_schema"]["properties"]
    assert all(field["description"] for field in form.values())

    flow_run = server.ask(f"/deployments/{deployment['id']}/create_flow_run", {})["id"]
    eventually(lambda: checkpoints(store))
    children = solvers(serving.pid)
    live = r"\d+ s of 3,600: cost [\d,]+ \(at least [\d,]+\), found by .*; \d+ IPU calls?, nothing"
    eventually(lambda: re.search(live, server.log(flow_run)))
    eventually(lambda: server.artifacts(flow_run).get(None, {}).get("task_run_id"))
    eventually(lambda: rows(store, "FROM convergence WHERE objective > 0"))
    assert not results(store)
    server.ask(f"/flow_runs/{flow_run}/set_state", {"state": {"type": "CANCELLING"}})
    eventually(lambda: server.state(flow_run) == "CANCELLED")
    assert children
    assert not alive(children)
    assert rows(store, "SELECT finished, settings.seed::INT AS seed FROM runs") == [
        {"finished": False, "seed": 11}
    ]

    make_catalog(catalog, {"new [1], too.wcnf": EASY})
    [run] = eventually(lambda: rows(store, "FROM runs WHERE finished"))
    assert (run["partial"], run["deadline"]) == (True, None)
    assert [*results(store)] == ["new [1], too.wcnf"]
    link = eventually(lambda: server.artifacts(run["flow_run_id"]).get("report"))["data"]
    page = httpx.get(re.search(r"\((http.*)\)", link)[1], trust_env=False)
    assert "This run took only new" in page.text
    serving.send_signal(signal.SIGTERM)
    assert serving.wait(PATIENCE) == 0
    assert "Traceback" not in serving.output()


def test_a_served_run_outlasts_an_outage_of_the_server(start, server, tmp_path, store):
    catalog = make_catalog(tmp_path / "catalog", {"hard.wcnf": hard()})
    flags = ["--store", store, "--time-limit=3600", "--cron=0 2 29 2 *", "--timezone=UTC"]
    with relaying(server.url) as relayed:
        # With no retries, three polls fail in a quarter of a minute and not in three minutes.
        hasty = {"PREFECT_API_URL": relayed, "PREFECT_CLIENT_MAX_RETRIES": "0"}
        serving = start("serve", catalog, *flags, **hasty)
        eventually(lambda: "Run it now" in serving.output())
        deployment = server.ask("/deployments/name/i2hs/nightly")
        server.ask(f"/deployments/{deployment['id']}/create_flow_run", {})
        eventually(lambda: checkpoints(store))
    children = solvers(serving.pid)
    eventually(lambda: "Serving goes on" in serving.output() or serving.poll() is not None)
    assert serving.poll() is None, serving.output()
    assert alive(children)


def test_dask_loses_no_instance_and_no_money_with_a_worker(start, tmp_path, store):
    pytest.importorskip("prefect_dask")
    dask, port = [sys.executable, "-m", "dask"], free_port()
    local = ["--host", "127.0.0.1", "--no-dashboard"]
    start("scheduler", *local, "--port", port, "--dashboard-address=127.0.0.1:0", program=dask)
    address = f"tcp://127.0.0.1:{port}"
    worker = ["worker", address, *local, "--nthreads=1", "--no-nanny", "--preload=i2hs_tasks.solve"]
    workers = [start(*worker, program=dask, AMPLIFY_TOKEN="secret") for _ in range(2)]
    eventually(lambda: all("Registered to" in each.output() for each in workers))
    files = {f"{n}.wcnf": f"c {n}\n{PAIRS}" for n in range(4)}
    catalog = make_catalog(tmp_path / "catalog", files)
    with running(latency=2) as cloud:
        cloudy = {"AMPLIFY_TOKEN": "secret", "I2HS_AMPLIFY_URL": cloud.url}
        flags = ["--store", store, "--dask", address, "--ipu=amplify", "--method=paper"]
        batch = start("run", catalog, *flags, **cloudy, I2HS_MAX_BATCH_CALLS="3")
        eventually(cloud.jobs)
        worker, doomed = next((each, busy) for each in workers if (busy := solvers(each.pid)))
        worker.kill()
        assert batch.wait(PATIENCE) == 0, batch.output()
        assert len(cloud.jobs()) <= 3
    assert not alive(doomed)
    found = results(store)
    assert {name: row["cost"] for name, row in found.items()} == dict.fromkeys(files, 3)
    assert rows(store, "FROM turns WHERE turn = 2")
    assert rows(store, "FROM ipu_calls WHERE fallback_cause = 'budget_batch' LIMIT 1")
