"""A scenario night after night, through the real flow."""

# ruff: noqa: F811

import csv
import json
from datetime import UTC, datetime, timedelta

import pytest

from i2hs_core.examples.fleet import fleet_files
from i2hs_core.orbits.tle import tle_lines
from i2hs_core.store.run import Run
from tests.batch.rig import make_catalog, results, rows
from tests.orbits.conftest import catalogue, let_pass  # noqa: F401

FIRST = datetime(2031, 5, 1, 2, tzinfo=UTC)
FIXED = {
    "fixed/scenario.toml": 'from = 2031-05-01T00:00:00Z\ndays = 1\nobjective = "cost"\n',
    "fixed/satellites.csv": "satellite,min_contacts_per_day\nA,1\nB,2\n",
    "fixed/passes.csv": "satellite,station,start,end\n"
    + "".join(f"A,Kiruna,2031-05-01T1{n}:00Z,2031-05-01T1{n}:10Z\n" for n in range(8))
    + "B,Kiruna,2031-05-01T20:00Z,2031-05-01T20:10Z\n",
}
KEYS = 'days = 2\nobjective = "cost"\nfreeze_hours = 12\n'
TABLE = "satellite,station,start,end\nA,Kiruna,2031-05-01T10:00Z,2031-05-01T10:10Z\n"


def elements(lead=0.0):
    """Two satellites, `lead` degrees ahead of where they were first said to be."""
    orbits = (
        tle_lines(f"EYE-{n}", 99_000 + n, FIRST.timestamp(), 98.2, 70 * n, 100 * n + lead, 14.57)
        for n in (1, 2)
    )
    return "".join(f"{line}\n" for lines in orbits for line in lines)


def scenario(name, url):
    return {
        f"{name}/scenario.toml": f'{KEYS}orbits = "{url}"',
        f"{name}/stations.csv": fleet_files(2, 3, 2)["stations.csv"],
        f"{name}/satellites.csv": "satellite,max_gap_minutes\n*,240\n",
    }


def table(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def night(server, tmp_path, store):
    from i2hs_flows.nightly import nightly

    def night(files=(), days=None, **parameters):
        let_pass(store, hours=24)
        catalog = make_catalog(tmp_path / "catalog", dict(files))
        now = {} if days is None else {"now": (FIRST + timedelta(days=days)).isoformat()}
        settings = now | {"publish": str(tmp_path / "copy")}
        state = nightly(
            str(catalog), str(store), 30, settings=settings, **parameters, return_state=True
        )
        return state.result(raise_on_failure=False), results(store)

    return night


def test_three_nights(night, store, tmp_path, catalogue):
    plan = store / "plans/fleet/plan.csv"
    changes = plan.with_name("plan.changes.csv")

    catalogue.answers = [(200, elements())]
    report, first = night(scenario("fleet", catalogue.url) | FIXED | {"day.csv": TABLE}, days=0)
    booked = table(plan)
    assert set(report.plans) == {store / "plans" / name / "plan.csv" for name in first}
    assert [row["action"] for row in table(changes)] == ["book"] * len(booked)
    assert (first["fleet"]["shortfall"], first["fixed"]["shortfall"]) == (0, 60)
    assert list(report.shortfalls) == ["fixed"] and "Only B: " in report.shortfalls["fixed"]
    assert rows(
        store,
        "SELECT instance, count(*) AS n, sum(price) AS price FROM contacts GROUP BY 1 ORDER BY 1",
    ) == [
        {"instance": "day.csv", "n": 1, "price": None},
        {"instance": "fixed", "n": 2, "price": 0},
        {"instance": "fleet", "n": len(booked), "price": first["fleet"]["value"]},
    ]
    gaps = rows(store, "FROM service WHERE instance = 'fleet'")
    assert [(row["satellite"], row["met"]) for row in gaps] == [("EYE-1", True), ("EYE-2", True)]
    assert all(120 < row["got"] <= row["wanted"] == 240 for row in gaps)

    # New elements bring every pass some seconds forward, and an outage takes a frozen contact.
    lost, *frozen = (row for row in booked if "2031-05-02T02:05" < row["start"] < "2031-05-02T14")
    outage = f"station,start,end\n{lost['station']},{lost['start']},{lost['end']}\n"
    catalogue.answers = [(200, elements(lead=0.3))]
    report, second = night({"fleet/outages.csv": outage}, days=1)
    assert (second["fixed"]["reused"], second["fleet"]["reused"]) == (True, False)
    assert table(store / "plans/fixed/plan.changes.csv") == []
    assert second["fixed"]["found_by"] == first["fixed"]["found_by"] is not None
    cancelled = [row["start"] for row in table(changes) if row["action"] == "cancel"]
    moved = {row["was_start"]: row["start"] for row in table(changes) if row["action"] == "move"}
    assert lost["start"] in cancelled and "fleet" in report.urgent
    assert frozen and all(moved[row["start"]] < row["start"] for row in frozen)
    booked = table(plan)

    # The server refuses. One scenario has a last good copy, and a new one has none.
    catalogue.answers = [(403, "")]
    report, third = night(scenario("new", f"{catalogue.url}2"), days=2, reuse=False)
    assert third["new"]["status"] == "error" and "no earlier copy" in third["new"]["error"]
    assert "last good copy is used" in report.markdown and "hush" not in report.markdown
    frozen = [row for row in booked if "2031-05-03T02:05" < row["start"] < "2031-05-03T14"]
    assert frozen and all(row in table(plan) for row in frozen)
    assert not third["fixed"]["reused"] and table(store / "plans/fixed/plan.changes.csv") == []
    assert len(catalogue.requests) == 4
    assert (tmp_path / "copy/plans/fleet/plan.csv").read_bytes() == plan.read_bytes()
    trend = json.loads(report.json.read_text())["scenario_trend"]
    assert [row["price"] for row in trend if row["instance"] == "fleet"] == [
        each["fleet"]["value"] for each in (first, second, third)
    ]


def test_a_resume_keeps_the_moment_and_the_elements_of_its_run(
    night, store, catalogue, monkeypatch
):
    catalogue.answers = [(200, elements()), (200, elements(lead=5))]
    with monkeypatch.context() as patch:
        patch.setattr(Run, "finish", lambda _: None)
        night(scenario("fleet", catalogue.url))
    assert not (store / "plans").exists()
    _, found = night(resume=True)
    assert (found["fleet"]["turns"], len(catalogue.requests)) == (1, 1)
    assert {row["action"] for row in table(store / "plans/fleet/plan.changes.csv")} == {"book"}
