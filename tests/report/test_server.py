"""What `i2hs serve` shows of a store, and what it does not."""

from http.client import HTTPConnection
from urllib.parse import quote, urlsplit

import pytest

from i2hs_core.errors import I2hsError
from i2hs_core.report.server import serving_reports
from tests.batch.rig import make_catalog

pytestmark = pytest.mark.slow

SHOWN = {
    "reports/latest.html": "text/html",
    "reports/trials/one.html": "text/html",
    "plans/Tromsø #1?/plan.csv": "text/csv",
    "solutions/run/fleet/plan.timeline.html": "text/html",
    "solutions/run/a user's page.html": "text/plain",
}
PRIVATE = [
    *("store.json", "turns/part.parquet", "ledgers/month", "live/run/open/journal"),
    *("plans/fleet/plan.state.json", "plans/fleet/plan.run.json", "plans/fleet/.next.plan.csv"),
]


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    store = make_catalog(tmp_path_factory.mktemp("store"), {it: it for it in (*SHOWN, *PRIVATE)})
    (store / "reports/link.json").symlink_to("../store.json")
    with serving_reports(store, 0) as address:
        yield urlsplit(address)


def ask(served, path, method="GET", **headers):
    connection = HTTPConnection(served.netloc)
    connection.request(method, path, headers=headers)
    reply = connection.getresponse()
    return reply.status, reply.headers, reply.read().decode()


def test_reports_timelines_and_plans_are_served_on_loopback(served):
    assert served.hostname == "127.0.0.1"
    for name, kind in SHOWN.items():
        status, headers, text = ask(served, f"/{quote(name)}?ignored")
        assert (status, headers.get_content_type(), text) == (200, kind, name)
    assert ask(served, "/")[1]["Location"] == "/reports/latest.html"
    assert ask(served, "/reports/latest.html", Host="localhost:9000")[0] == 200


def test_nothing_else_is_served_and_nothing_is_changed(served):
    detours = ["reports/../store.json", "reports/%2e%2e/store.json", "reports//store.json"]
    for name in (*PRIVATE, *detours, "reports/link.json", "plans/", "plans/%00", "plans/" * 999):
        assert ask(served, f"/{name}")[0] == 404, name
    for method in ("PUT", "POST", "DELETE"):
        assert ask(served, "/reports/latest.html", method)[0] == 501
    assert ask(served, "/reports/latest.html", Host="another.example")[0] == 403


def test_a_port_that_is_taken_is_named(served, tmp_path):
    with (
        pytest.raises(I2hsError, match=f"port {served.port}: Address already in use"),
        serving_reports(tmp_path, served.port),
    ):
        pass
