import json
import shutil
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

import pytest

from i2hs_core.batch.catalog import read_catalog
from i2hs_core.plans.summary import at_most
from i2hs_core.report.text import exact, money, percent, to_json
from i2hs_core.report.write import write_report
from i2hs_core.settings import Settings
from i2hs_core.store.run import Run
from i2hs_core.store.tidy import tidy
from tests.batch.rig import EASY, make_catalog
from tests.store.stores import HUGE, PLAIN, ask, call, cloud_call, record
from tests.store.test_newest import plan


@pytest.mark.slow
def test_a_bad_night_says_what_went_wrong_and_what_it_cost(store, nights):
    written = write_report(store, nights[2])
    assert (written.level, written.verdict) == ("failed", "2 of 9 instances have no answer.")
    assert written.counts == {
        "optimal": 3,
        "feasible": 3,
        "infeasible": 1,
        "unknown": 1,
        "error": 1,
    }
    assert sorted(written.regressions) == ["a/worse", "b/lost"]
    assert (written.fallbacks, written.budget_spent) == (2, True)
    assert written.markdown_path.read_text() == written.markdown
    for line in (
        "- **b/broken**: line 3: no weight",
        "amplify beat the local annealer in 2 of 5 answers (2 tied, 1 lost), "
        "for 1.50 EUR (12 s billed): 0.75 EUR a win.",
        "Month to date: 12.00 EUR of 48.00 EUR.",
    ):
        assert line in written.markdown.splitlines()
    data = json.loads(written.json.read_text())
    assert {row["instance"]: row["cost"] for row in data["instances"]}["b/huge"] == HUGE
    assert [night["run_id"] for night in data["trend"]] == list(nights)
    assert (store / "reports/latest.html").read_bytes() == written.html.read_bytes()


@pytest.mark.slow
def test_an_old_runs_report_knows_nothing_of_later_ones(store, nights):
    written = write_report(store, nights[0])
    assert (written.level, written.verdict) == ("good", "1 instance answered: 0 proved optimal.")
    assert len(json.loads(written.json.read_text())["trend"]) == 1
    assert not (store / "reports/latest.html").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "attempt", "worth"),
    [
        ({}, call(), "Every anneal was local, so nothing was billed: 1 call in 1 s."),
        ({}, cloud_call(2, 1, price=None), "for 2 s billed (no price is set)."),
        (
            {"monthly_fee": 9, "currency": "EUR"},
            cloud_call(1, 2, price=None),
            "for 2 s billed (under the flat fee): 2 s a win.",
        ),
    ],
)
def test_no_price_is_invented(tmp_path, settings, attempt, worth):
    with Run.start(tmp_path, Settings.from_flat(settings), "catalog", 1) as run:
        record(run, "a", cost=1, calls=[attempt])
        run.finish()
    assert worth in write_report(tmp_path, run.id).markdown


@pytest.mark.slow
def test_the_rarer_troubles_are_each_listed(store, nights):
    next(store.glob(f"iterations/{nights[2]}*")).write_bytes(b"")
    tidy(store)
    spent = Settings.from_flat({"currency": "EUR", "price_per_call": 1, "monthly_budget": 1})
    with Run.start(store, spent, "other", 4, deadline=datetime(2020, 1, 1, tzinfo=UTC)) as run:
        record(run, "wrong manifest", cost=5, best_known=4, calls=[cloud_call(1, 1)] * 4)
        record(run, "crashed", "feasible", 5, 0, error="it was killed")
        record(run, "vast", cost=10**29 - 1)
        run.finish()
    written = write_report(store, run.id)
    topics = [item["topic"] for item in json.loads(written.json.read_text())["attention"]]
    assert topics == [
        "damaged",
        "missing",
        "contradiction",
        "budget",
        "salvaged",
        "late",
        "rounded",
    ]
    assert f"| {10**29 - 1:,} |" in written.markdown


@pytest.mark.slow
def test_a_run_that_recorded_no_bookings_is_not_said_to_have_none(tmp_path):
    store = shutil.copytree(Path(__file__).parents[1] / "store/format2", tmp_path / "store")
    [(run_id,)] = ask(store, "SELECT DISTINCT run_id FROM antenna_use")
    written = write_report(store, run_id)
    assert "book" not in written.verdict.lower() and "plans/fleet/plan.csv" in written.markdown


@pytest.mark.slow
def test_a_skipped_file_that_looks_like_an_instance_spoils_a_good_verdict(tmp_path):
    files = {"a.wcnf": EASY, "README.md": "", "b.json": "{}", "down.csv": "station,start,end\n"}
    skipped = read_catalog(make_catalog(tmp_path / "catalog", files)).skipped
    settings = Settings.from_flat({"outages": tmp_path / "catalog/down.csv"})
    with Run.start(tmp_path / "store", settings, "catalog", 1, skipped) as run:
        record(run, "a.wcnf", cost=5)
        run.finish()
    written = write_report(run.store, run.id)
    assert (written.level, written.skipped, len(skipped)) == ("attention", ["b.json"], 3)
    assert "- **b.json**: It looks like an instance, but is neither" in written.markdown


@pytest.mark.slow
def test_a_plans_gap_is_that_of_its_timeline_and_not_that_of_what_it_forgoes(tmp_path):
    with Run.start(tmp_path, PLAIN, "catalog", 2) as run:
        for name, value in (("a", 7), ("b", 9)):
            plan(
                run, "", name, 10 - value, 1, "passes", value=value, value_bound=9, unit="priority"
            )
        run.finish()
    written = write_report(tmp_path, run.id)
    assert written.verdict == f"2 plans are ready, each {at_most(7, 9, 'from the best')[:-2]}."
    assert "| a | feasible | priority 7 | priority ≤ 9 | 2 | 22.23 % |" in written.markdown


def test_a_vast_run_lists_its_worst_instances_and_counts_all(store, nights, monkeypatch):
    monkeypatch.setattr("i2hs_core.report.figures.MOST_INSTANCES", 2)
    written = write_report(store, nights[2])
    data = json.loads(written.json.read_text())
    assert [row["instance"] for row in data["instances"]] == ["b/broken", "b/lost"]
    assert (data["summary"]["instances"], len(written.regressions)) == (9, 2)
    assert "Totals count all 9." in written.html.read_text()


def test_a_name_stays_text_in_markdown(tmp_path):
    with Run.start(tmp_path, PLAIN, "catalog", 1) as run:
        record(run, "a|b <i>*c*", "error", error="![x](http://y)\n# z")
    line = r"- **a\|b &lt;i&gt;\*c\***: \!\[x\](http\://y) \# z"
    assert line in write_report(tmp_path, run.id).markdown.splitlines()


def test_numbers_are_not_rounded_into_something_else():
    assert [exact(Decimal(text)) for text in ("5.000", "500", "0E-9", "1E-9")] == [
        "5", "500", "0", "0.000000001",
    ]  # fmt: skip
    numbers = [Decimal(f"{HUGE}.000"), Decimal("0.10"), Decimal(f"{HUGE}.5"), float("inf")]
    assert to_json(numbers) == f'[{HUGE},0.1,"{HUGE}.5","inf"]'
    assert [percent(share) for share in (0, 0.001, 0.999, 1)] == ["0 %", "<1 %", ">99 %", "100 %"]
    assert money(Decimal("0.0004"), "EUR") == "0.0004 EUR"
