"""`i2hs sql`, `i2hs report` and `i2hs compare`."""

import json
import sys

import duckdb
import pytest

from i2hs_cli.main import main
from tests.store.stores import HUGE


@pytest.fixture
def i2hs(store, tmp_path, monkeypatch, capsys):
    """Runs a verb on the paper store, and gives its exit code and what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("i2hs_cli.main._discard_output", lambda: None)

    def run(verb, *arguments):
        monkeypatch.setattr(sys, "argv", ["i2hs", verb, "--store", str(store), *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return run


@pytest.mark.slow
def test_sql_prints_exact_costs_in_each_format(i2hs):
    query = (
        "SELECT '=' || instance AS name, cost, error FROM results "
        "WHERE instance IN ('b/huge', 'plan.csv') ORDER BY 1"
    )
    assert i2hs("sql", query)[1].splitlines() == [
        "name                       cost  error",
        "---------  --------------------  -----",
        f"=b/huge    {HUGE}",
        "=plan.csv                   2.5",
    ]
    csv = i2hs("sql", query, "--format", "csv")[1]
    assert csv.splitlines() == ["name,cost,error", f"'=b/huge,{HUGE},", "'=plan.csv,2.5,"]
    assert json.loads(i2hs("sql", query, "--format", "json")[1]) == [
        {"name": "=b/huge", "cost": HUGE, "error": None},
        {"name": "=plan.csv", "cost": 2.5, "error": None},
    ]


def test_sql_takes_a_file_as_an_editor_saves_it(i2hs, tmp_path):
    script = "-- é\r\nCREATE VIEW mine AS FROM runs;\r\nSELECT count(*) AS n, 1 AS n FROM mine;\r\n"
    (tmp_path / "my query.sql").write_text(script, encoding="utf-16")
    assert json.loads(i2hs("sql", "my query.sql", "--format", "json")[1]) == [{"n": 3, "n:2": 1}]


@pytest.mark.slow
def test_sql_changes_no_file(i2hs, store, tmp_path):
    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    before = contents()
    part = next(store.glob("turns/2*"))
    for statement in (
        f"COPY (SELECT 1) TO '{part}' (USE_TMP_FILE false)",
        f"SELECT 1; EXPLAIN ANALYZE COPY (SELECT 1) TO '{part}' (USE_TMP_FILE false)",
        f"EXPLAIN (ANALYZE) COPY (SELECT 1) TO '{part}' (USE_TMP_FILE false)",
        f'WITH "ééé" AS (COPY (SELECT 1) TO \'{part}\' (USE_TMP_FILE false)) FROM "ééé"',
        f"FROM query($$WITH x AS (COPY (SELECT 1) TO '{part}' (USE_TMP_FILE false)) FROM x$$)",
        *(
            f"WITH x AS ({space}COPY (SELECT 1) TO '{target}' (USE_TMP_FILE false)) FROM x"
            for space in "\N{NO-BREAK SPACE}\N{ZERO WIDTH SPACE}"
            for target in (part, "i2hs://8.parquet")
        ),
        f"EXPLAIN ANALYZE EXPORT DATABASE '{store}'",
        f"SET profiling_output = '{part}'",
        f"FROM enable_profiling(format = 'json', save_location = '{part}'); SELECT 1",
        f"FROM enable_logging(storage = 'file', storage_path = '{part}'); SELECT 1",
        "DELETE FROM results",
        "ATTACH 'new.db'",
    ):
        code, said = i2hs("sql", statement)
        assert (code, said[:6]) == (2, "i2hs: "), statement
    assert contents() == before
    for statement in (
        "EXPLAIN ANALYZE FROM runs",
        "PIVOT results ON status",
        "SELECT 'copy' -- copy",
    ):
        assert i2hs("sql", statement)[0] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sql", "SELECT cots FROM results"], '"cost"'),
        (["sql", " -- nothing"], "the query is empty"),
        (["sql", "missing.sql"], "missing.sql: "),
        (["sql"], "give a query"),
        (["report", "--run", "nope"], "has no run 'nope'; the latest are 2"),
        (["report", "--store", "elsewhere"], "has no runs yet"),
        (["compare", "2", "latest"], "'2' fits 3 runs"),
    ],
)
def test_a_mistake_gets_a_message(i2hs, arguments, message):
    code, said = i2hs(*arguments)
    assert code == 2
    assert message in said


def test_the_printed_views_work_in_another_client(i2hs):
    client = duckdb.connect().execute(i2hs("sql", "--views")[1])
    assert client.sql("SELECT sum(regressions) FROM run_summary").fetchall() == [(3,)]


@pytest.mark.slow
def test_report_rebuilds_any_run(i2hs, store, nights, tmp_path):
    page = store / "reports" / f"{nights[2]}.html"
    assert i2hs("report") == (0, f"2 of 9 instances have no answer.\nReport: {page}\n")
    i2hs("report", "--run", nights[1][-6:], "--out", "old.json")
    assert json.loads((tmp_path / "old.json").read_text())["run"]["run_id"] == nights[1]


@pytest.mark.slow
def test_compare_counts_wins_time_and_money(i2hs):
    lines = [
        " ".join(line.split()) for line in i2hs("compare", "previous", "latest")[1].split("\n")
    ]
    assert lines[:2] == [
        "a wins 2, b wins 1, 2 tied.",
        "Not compared: 1 whose content changed, 3 only in b.",
    ]
    assert {"solving time 6 s 18 s", "money 0.50 EUR 1.50 EUR"} < set(lines)
    data = json.loads(i2hs("compare", "latest", "previous", "--format", "json")[1])
    wins = {row["instance"]: row["winner"] for row in data["instances"] if len(row["winner"]) == 1}
    assert wins == {"a/better": "a", "a/worse": "b", "b/lost": "b"}
    assert [row["answer_a"] for row in data["instances"] if row["instance"] == "plan.csv"] == [
        "12 contacts"
    ]
