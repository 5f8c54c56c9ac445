"""Experiments between real nights, through the real flow."""

import pytest

from i2hs_core.report.compare import compare_variants
from i2hs_core.store.run import Run
from tests.batch.rig import PAIRS, make_catalog, results, rows
from tests.ipu.standin.client import running

# A and B pass at once, so one antenna serves one of them. Each contact costs 10.
FLEET = {
    "fleet/scenario.toml": "from = 2031-05-01T00:00:00Z\ndays = 1\nbudget = 20\n",
    "fleet/satellites.csv": "satellite,min_contacts_per_day\n*,1\n",
    "fleet/stations.csv": "station,price_per_pass,provider\nSvalbard,10,North\n",
    "fleet/passes.csv": "satellite,station,start,end\n"
    + "".join(f"{name},Svalbard,2031-05-01T10:00Z,2031-05-01T10:10Z\n" for name in "AB"),
}
WHAT_IF = "stations.Svalbard.antennas=+1; budget=-20%"


@pytest.fixture
def night(server, tmp_path, store):
    from i2hs_flows.nightly import nightly

    def night(files, **parameters):
        catalog = make_catalog(tmp_path / "catalog", files)
        state = nightly(str(catalog), str(store), 30, **parameters, return_state=True)
        return state.result(raise_on_failure=False)

    return night


def lasting(store):
    files = [*store.glob("plans/*/*"), *store.glob("answers/*/*"), store / "reports/latest.html"]
    return {file: file.read_bytes() for file in files}


def test_a_what_if_neither_takes_from_a_night_nor_leaves_it_anything(night, store):
    night(FLEET)
    before = lasting(store)
    report = night({}, vary=WHAT_IF)
    found = results(store).values()
    assert {row["variant"]: (row["shortfall"], row["value"]) for row in found} == {
        "as-is": (60, 10),
        "budget=-20%": (60, 10),
        "stations.Svalbard.antennas=+1": (0, 20),
        "stations.Svalbard.antennas=+1, budget=-20%": (60, 10),
    }
    assert not any(row["reused"] or row["started_from"] for row in found)
    assert lasting(store) == before
    assert (report.plans, report.shortfalls, report.doubted) == ([], {}, ["fleet (as-is)"])
    assert report.verdict == "Variants against their baseline: 1 better, 2 the same."
    assert "better, proved" in report.markdown and "better, proved" in report.html.read_text()
    for row in found:
        written = sorted(file.name for file in (store / row["solution"]).parent.iterdir())
        assert written == ["what-if.csv", "what-if.timeline.html", "what-if.why-not.csv"]
        assert "not to be booked" in (store / row["timeline"]).read_text()
    counts = {"contacts": 0, "bookings": 0, "changes": 0, "variant_contacts": 5}
    for view, count in counts.items():
        assert len(rows(store, f"FROM {view} WHERE run_id = latest_run()")) == count


def test_a_resume_finishes_its_own_experiment_and_no_real_night(night, store, monkeypatch):
    files, vary = {"pairs.wcnf": PAIRS}, ["seed=3,4"]
    with monkeypatch.context() as patch:
        patch.setattr(Run, "finish", lambda _: None)
        night(files, vary=vary, deadline="2020-01-01T06:00Z")
        night(files)
    night(files, vary=vary, resume=True)
    runs = rows(store, "SELECT experiment, finished, resumes FROM runs ORDER BY started_at")
    assert [tuple(run.values()) for run in runs] == [(True, True, 1), (False, False, 0)]
    found = rows(store, "SELECT seed, cost, reused FROM results WHERE seed > 0 ORDER BY seed")
    assert [tuple(row.values()) for row in found] == [(3, 3, False), (4, 3, False)]


def test_variants_share_the_batch_s_cap_on_the_cloud(night, store, monkeypatch):
    files, vary = {"pairs.wcnf": PAIRS}, "ipu=amplify seed=0,1"
    with running() as cloud:
        settings = {"amplify_url": cloud.url, "max_batch_calls": 1}
        assert "needs a token" in str(night(files, vary=vary, settings=settings))
        monkeypatch.setenv("AMPLIFY_TOKEN", "secret")
        night(files, vary=vary, method="paper", settings=settings)
    paid = rows(store, "SELECT variant FROM ipu_calls JOIN results USING (instance) WHERE remote")
    assert paid == [{"variant": "ipu=amplify"}]
    assert "annealer in ipu=amplify" in compare_variants(store, None, None).notes[-1]
