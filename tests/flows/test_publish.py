"""Publishing as a task of the real flow."""

import json
from pathlib import Path

from tests.batch.rig import EASY, PATIENCE, make_catalog, rows
from tests.flows.api import listening

SECRET = "0nly-for-the-file-system"


def test_a_failed_copy_is_retried_told_and_made_up_by_the_next_run(
    server, tmp_path, store, monkeypatch, deliver_alerts, s3
):
    from i2hs_flows import publishing
    from i2hs_flows.alerts import install_webhook
    from i2hs_flows.nightly import nightly

    monkeypatch.setattr(publishing.publish, "retry_delay_seconds", [0, 0])
    catalog = make_catalog(tmp_path / "catalog", {"easy.wcnf": EASY})

    def night():
        settings = {"publish": "s3://morning/i2hs"}
        state = nightly(str(catalog), str(store), settings=settings, return_state=True)
        assert state.is_completed()
        task = server.tasks(state.state_details.flow_run_id, 2)["publish"]
        return task["state_type"], task["run_count"]

    with listening() as (address, heard):
        install_webhook(address)
        assert night() == ("FAILED", 3)
        deliver_alerts(1)
        s3.mkdir("morning")
        assert night() == ("COMPLETED", 1)
        copied = {
            s3.cat_file(f"morning/i2hs/{row['solution']}") for row in rows(store, "FROM results")
        }
        assert copied == {path.read_bytes() for path in store.glob("solutions/*/*")}
    assert [alert["event"] for alert in heard] == ["i2hs.publish.failed"]


def test_a_secret_in_the_address_is_stored_and_shown_nowhere(start, tmp_path, store, prefect_home):
    make_catalog(tmp_path / "catalog", {"easy.wcnf": EASY})
    run = start("run", "catalog", "--store", store, "--publish", f"memory://ann:{SECRET}@box/x")
    assert run.wait(PATIENCE) == 0
    assert "Published 1 run to memory://ann:***@box/x." in run.output()
    [stored] = rows(store, "SELECT settings FROM runs")
    assert json.loads(stored["settings"])["publish"] == "memory://ann:***@box/x"
    files = [path for top in (tmp_path, Path(prefect_home)) for path in top.rglob("*")]
    assert not [path for path in files if path.is_file() and SECRET.encode() in path.read_bytes()]
