import os
import signal
import socket
import sqlite3
import subprocess
from contextlib import closing

import psutil
import pytest

from tests.batch.rig import (
    CUT_SHORT,
    EASY,
    PATIENCE,
    alive,
    checkpoints,
    eventually,
    hard,
    make_catalog,
    results,
)
from tests.cli.command import I2HS, i2hs


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
    make_catalog(tmp_path / "catalog", {"a.wcnf": EASY, "b.wcnf": CUT_SHORT})
    return tmp_path


def test_the_embedded_server_stops_cleanly_and_keeps_its_task_records(here):
    make_catalog(here / "catalog", {"c.wcnf": hard()})
    store, command = here / "i2hs-store", [*I2HS, "run", "catalog", "--workers=1"]
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True) as batch:
        eventually(lambda: len(results(store)) == 2 and checkpoints(store))
        family = batch.children(recursive=True)
        batch.send_signal(signal.SIGINT)
        said = batch.communicate(timeout=PATIENCE)[1]
    assert batch.returncode == 130
    assert said.endswith("--resume finishes the run.\n")
    eventually(lambda: not alive(family))

    done = i2hs("run", "catalog", "--resume", "--time-limit=1")
    assert done.returncode == 1
    [report] = store.glob("reports/2*.html")
    assert done.stdout.endswith(f"Results: 1 optimal, 1 feasible, 1 error\nReport: {report}\n")
    assert "b.wcnf, line 2" in done.stderr
    assert "Traceback" not in said + done.stderr
    with closing(sqlite3.connect(here / "prefect/prefect.db")) as database:
        last = "SELECT id FROM flow_run ORDER BY created DESC LIMIT 1"
        tasks = database.execute(
            f"SELECT name, state_type FROM task_run WHERE flow_run_id = ({last})"
        )
        assert dict(tasks) == {"b.wcnf": "FAILED", "c.wcnf": "COMPLETED"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("run nowhere", "nowhere: there is no such folder or manifest"),
        ("run catalog --ipu lokal", "lokal"),
        ("run catalog --deadline soon", "deadline is 'soon'"),
        ("run catalog --deadline 2020-01-01", "has passed"),
        ("run catalog --store catalog/a.wcnf", "cannot open the store"),
        ("serve catalog --cron nightly", "cron is 'nightly'"),
        ("serve catalog --webhook nowhere", "the webhook must be an address"),
        ("serve catalog --deadline 2099-01-01", "every night"),
    ],
)
def test_what_cannot_work_is_refused_before_a_server_starts(here, arguments, cause):
    done = i2hs(*arguments.split())
    assert done.returncode == 2
    assert cause in done.stderr
    assert done.stderr.count("\n") == 1
    assert not (here / "prefect/i2hs-server.log").exists()


def test_a_server_that_is_down_and_a_port_that_is_taken_are_said(here):
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        port = taken.getsockname()[1]
        down = i2hs(
            "run", "catalog", env=os.environ | {"PREFECT_API_URL": f"http://127.0.0.1:{port}/api"}
        )
        taken.listen()
        busy = i2hs("serve", "catalog", "--port", port)
    assert (down.returncode, busy.returncode) == (2, 2)
    assert "no Prefect server answers" in down.stderr
    assert f"cannot listen on port {port}" in busy.stderr
