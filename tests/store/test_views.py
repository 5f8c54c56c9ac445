"""The views against the paper store, whose table is in stores.py."""

import re
import shutil
from datetime import date
from decimal import Decimal
from pathlib import Path

import duckdb
import pytest
from pytest import approx

from i2hs_core.inputs.instance import Saved
from i2hs_core.report.write import write_report
from i2hs_core.store.answers import best_answer
from i2hs_core.store.columns import to_arrow
from i2hs_core.store.compaction import RunTable
from i2hs_core.store.connection import connect, view_definitions
from i2hs_core.store.parts import read_part
from i2hs_core.store.run import Run
from tests.store.stores import HUGE, PLAIN, ask, record

MANUAL = (Path(__file__).parents[2] / "docs/sql.md").read_text()


@pytest.fixture(scope="module")
def database(paper):
    return connect(paper[0])


@pytest.fixture
def last_night(database, paper):
    def select(columns, view, condition="true"):
        sql = f"SELECT {columns} FROM {view} WHERE run_id = ? AND {condition} ORDER BY ALL"
        return database.execute(sql, [paper[1][2]]).fetchall()

    return select


def test_quality_sets_each_cost_against_what_was_known(last_night):
    columns = "instance, gap, best_known, best_known_from, distance, change, regression, score"
    assert last_night(columns, "quality") == [
        ("a/better", 19, 29, "manifest", 10, -11, False, 30 / 40),
        ("a/same", 0, 10, "earlier run", 0, 0, False, 1),
        ("a/worse", 60, 90, "earlier run", 60, 20, True, 91 / 121),
        ("b/broken", None, None, None, None, None, False, None),
        ("b/edited", 0, None, None, 0, None, False, None),
        ("b/huge", 5, None, None, 5, None, False, None),
        ("b/lost", None, 7, "earlier run", None, None, True, 0),
        ("b/never", None, None, None, None, None, False, None),
        ("plan.csv", 0, None, None, 0, None, False, None),
    ]


def test_a_night_is_not_judged_by_later_ones(database, paper):
    sql = "SELECT best_known, previous_cost FROM quality WHERE instance = 'a/worse' ORDER BY cost"
    assert database.sql(sql).fetchall() == [(None, None), (90, 90), (90, 100)]


def test_the_run_summary(last_night):
    counts = "instances, optimal, feasible, infeasible, unknown, errors, reused"
    assert last_night(counts, "run_summary") == [(9, 3, 3, 1, 1, 1, 1)]
    history = "with_best_known, reached_best_known, improvements, regressions"
    assert last_night(history, "run_summary") == [(4, 1, 1, 2)]
    effort = "wall_seconds, seconds, ipu_calls, fallbacks, billed_seconds, price"
    assert last_night(effort, "run_summary") == [(60, 18, 8, 2, 12, Decimal("1.5"))]
    shares = "share_optimal, share_within_10, mean_score, mean_relative_gap"
    assert last_night(shares, "run_summary")[0] == approx(
        (3 / 8, 5 / 8, (30 / 40 + 1 + 91 / 121 + 0) / 4, (19 / 39 + 60 / 120) / 6)
    )


def test_families_and_tags_add_up_exactly(last_night):
    columns = "grouped_by, name, instances, cost, lower_bound, share_optimal"
    assert last_night(columns, "group_summary", "grouped_by <> 'run'") == [
        ("family", ".", 1, Decimal("2.5"), Decimal("2.5"), 1),
        ("family", "a", 3, 169, 90, 1 / 3),
        ("family", "b", 5, HUGE + 8, HUGE + 3, 1 / 4),
        ("tag", "daily", 2, 130, 70, 1 / 2),
        ("tag", "hard", 1, 120, 60, 0),
    ]


def test_the_ipu_bill(last_night):
    counts = "backend, calls, retries, failures, fallbacks, possibly_billed, share_repaired"
    assert last_night(counts, "ipu_costs") == [
        ("amplify", 6, 1, 1, 0, 1, 1 / 5),
        ("local", 2, 0, 0, 2, 0, 1 / 2),
    ]
    worth = "price, wins, ties, losses, price_per_win, billed_seconds_per_win"
    assert last_night(worth, "ipu_costs", "remote") == [(Decimal("1.5"), 2, 2, 1, 0.75, 6)]
    times = "preparation_seconds, queue_seconds, annealing_seconds, communication_seconds"
    assert last_night(times, "ipu_costs", "remote") == [(1.5, 1.25, 10, 2.5)]
    assert last_night("instance, price", "ipu_costs_by_instance", "remote") == [
        ("a/better", Decimal("0.25")),
        ("a/worse", Decimal("1.25")),
    ]
    assert last_night("fault, cause, calls", "ipu_faults") == [
        ("failure", "timeout", 1),
        ("fallback", "budget_batch", 1),
        ("fallback", "timeout", 1),
    ]


def test_the_month_counts_its_own_runs_and_the_fee_once(database):
    sql = "SELECT month, price, month_to_date, share_of_budget FROM spending ORDER BY started_at"
    assert database.sql(sql).fetchall() == [
        (date(2025, 11, 1), 1, 11, 11 / 48),
        (date(2025, 12, 1), Decimal("0.5"), Decimal("10.5"), 10.5 / 48),
        (date(2025, 12, 1), Decimal("1.5"), 12, 12 / 48),
    ]


def test_one_instance_in_detail(last_night):
    worse = "instance = 'a/worse'"
    published = last_night("* EXCLUDE (run_id, instance)", "publication", worse)
    assert published == [(60, 1.25, 8, 4, 5, "amplify")]
    changes = last_night("elapsed, cost, lower_bound", "convergence", worse)
    assert changes == [(1, 200, 0), (3, 120, 0), (4, 120, 60)]
    phases = last_night("phase, seconds", "time_by_phase", worse)
    assert phases == [("ipu", 5), ("other", 1), ("sat", 4)]


def test_what_needs_attention(last_night, paper):
    before = paper[1][1]
    assert [row[1:] for row in last_night("rank, topic, instance, detail", "attention")] == [
        ("error", "b/broken", "line 3: no weight"),
        ("unknown", "b/lost", "No answer was found in 1.0 s."),
        ("infeasible", "b/never", "The hard constraints cannot all hold."),
        ("regression", "a/worse", f"Cost 120, after 100 in run {before}."),
        ("regression", "b/lost", f"No answer, after 7 in run {before}."),
        ("budget", None, "1 call on 1 instance fell back to local (budget_batch)."),
        ("fallback", None, "1 call on 1 instance fell back to local (timeout)."),
    ]


def views(database):
    return [name for (name,) in database.sql("SHOW TABLES").fetchall()]


@pytest.mark.slow
def test_an_empty_store_has_empty_views_and_stays_empty(database, store):
    empty = connect(store)
    assert {"runs", "results", "iterations", "ipu_calls"} < set(views(empty))
    for view in views(empty):
        assert empty.sql(f"FROM {view}").fetchall() == []
        assert empty.sql(f"FROM {view}").types == database.sql(f"FROM {view}").types
    assert not store.exists()


def test_the_manual_explains_every_column_and_no_other(database):
    def listed(section):
        cells = re.findall(r"^\| (`.*?) \| \S", section, re.MULTILINE)
        return {name for cell in cells for name in re.findall(r"`(\w+)`", cell)}

    sections = dict(re.findall(r"^### (.+?)\n(.*?)(?=^##)", MANUAL, re.MULTILINE | re.DOTALL))
    shared = listed(sections["Columns that views share"])
    sources = {view: view for view in views(database)}
    sources |= {"compare_runs": "compare_runs('', '')", "compare_variants": "compare_variants('')"}
    for name, source in sources.items():
        section = sections[f"`{name}`"]
        borrowed = re.findall(r"Columns as in `(\w+)`", section)
        elsewhere = shared.union(*(listed(sections[f"`{other}`"]) for other in borrowed))
        columns = set(database.sql(f"FROM {source}").columns)
        assert columns - elsewhere <= listed(section) <= columns, name


@pytest.mark.slow
def test_each_recipe_of_the_cookbook_gives_its_answer(database):
    recipes = re.findall(r"```sql\n(.*?)```", MANUAL.split("## Cookbook")[1], re.DOTALL)
    assert [database.execute(recipe).fetchone() for recipe in recipes] == [
        ("error", "b/broken", "line 3: no weight"),
        *[None] * 5,  # These ask about scenarios and models.
        ("a/worse", 0, None, None, False, Decimal("1.25")),
        None,
        (date(2025, 11, 1), 11, 48, "EUR"),
        ("a/worse", 120, 60, 50.0),
        ("a/worse", 100, 120, 20),
        ("b", 5, 25.0, 1),
        (date(2025, 11, 30), 0.0, 0.0, 0),
        ("a/worse", 3.0, 10.0),
        ("other", 9.0),
        ("a/better", 1, Decimal("0.25")),
        ("amplify", 6, 3.0, 3.0),
        ("a", 2),
    ]


def test_a_store_of_format_1_still_opens():
    store = Path(__file__).parent / "format1"
    sql = "SELECT cost, tags, price, method FROM results JOIN runs USING (run_id)"
    database = connect(store)
    assert database.sql(sql).fetchall() == [(HUGE, ["daily"], Decimal("0.25"), "tuned")]
    for view in ("iterations", "ipu_calls", "quality", "publication"):
        assert len(database.sql(f"FROM {view}").fetchall()) == 1
    assert best_answer(store, "a").mask().tolist() == [True, False]
    assert database.sql("SELECT doubts FROM results").fetchall() == [(None,)]


def test_a_store_of_format_2_still_opens():
    database = connect(Path(__file__).parent / "format2")
    results = "SELECT instance, status::VARCHAR, shortfall, value FROM results ORDER BY instance"
    assert database.sql(results).fetchall() == [
        ("example.wcnf", "optimal", None, None),
        ("fleet", "optimal", 0, 30),
    ]
    for view, rows in {"contacts": 3, "service": 3, "runs": 1}.items():
        assert len(database.sql(f"FROM {view}").fetchall()) == rows


@pytest.mark.slow
def test_one_store_holds_runs_of_both_formats_and_shows_the_doubts_of_the_later(tmp_path):
    store = shutil.copytree(Path(__file__).parent / "format1", tmp_path / "store")
    with Run.start(store, PLAIN, "night", 1) as run:
        record(run, "day.csv", cost=0, saved=Saved(store / "plan.csv", doubts=("One.", "Two.")))
        run.finish()
    elsewhere = duckdb.connect()
    elsewhere.execute(view_definitions(store))
    sql = "SELECT cost, doubts FROM results ORDER BY cost"
    for rows in (
        connect(store).sql(sql).fetchall(),
        ask(store, sql),
        elsewhere.sql(sql).fetchall(),
    ):
        assert rows == [(0, ["One.", "Two."]), (HUGE, None)]
    assert ask(store, "SELECT instance, detail FROM attention WHERE topic = 'doubt'") == [
        ("day.csv", "One. Two.")
    ]
    report = write_report(store, run.id)
    assert (report.level, report.doubted) == ("attention", ["day.csv"])
    assert "One. Two." in report.markdown and "One. Two." in report.html.read_text()


def test_a_run_that_format_1_began_is_merged_with_the_turns_of_format_2(store):
    [old] = (Path(__file__).parent / "format1/turns").iterdir()
    turns = RunTable(store, "night", "turns")
    turns.append(1, read_part(old))
    turns.append(2, to_arrow("turns", [{"instance": "new", "doubts": ["One."]}]))
    turns.seal()
    [merged] = turns.read()
    assert merged["doubts"].to_pylist() == [None, ["One."]]
    assert merged.schema.metadata[b"i2hs.format"] == b"3"
