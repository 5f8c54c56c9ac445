"""`i2hs compare`: two runs, or the variants of one, side by side."""

from collections import Counter
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from i2hs_core.report.answers import in_own_units
from i2hs_core.report.experiment import HEADINGS, Experiment, Line, experiment
from i2hs_core.report.figures import Row
from i2hs_core.report.terminal import print_rows
from i2hs_core.report.text import duration, money, to_json
from i2hs_core.store.connection import open_snapshot
from i2hs_core.store.query import QueryError, records
from i2hs_core.words import some

_WINNERS = ("a", "b", "tie", "changed", "only in a", "only in b")
_NOT_COMPARED = {
    "changed": "whose content changed",
    "only in a": "only in a",
    "only in b": "only in b",
}
_OUTCOME = ("instance", "winner", "status_a", "status_b", "answer_a", "answer_b")
_IN_TABLE = (*_OUTCOME, "seconds_a", "seconds_b", "price_a", "price_b")
# The table shows this many of the instances that differ. CSV and JSON have every instance.
_SHOWN = 40


@dataclass(frozen=True)
class Comparison:
    a: Row
    b: Row
    winners: dict[str, int]
    columns: list[str]
    instances: list[Row]


def compare_variants(store: Path, run_id: str | None, against: str | None) -> Experiment:
    """With no `run_id`, those of the newest run that has any."""
    with open_snapshot(
        store, lambda table, _: table in ("runs", "turns", "antenna_use")
    ) as database:
        found = database.execute(
            "SELECT run_id, list(DISTINCT variant ORDER BY variant) FROM turns"
            " WHERE variant IS NOT NULL AND run_id = coalesce($1, run_id)"
            " GROUP BY run_id ORDER BY run_id DESC LIMIT 1",
            [run_id],
        ).fetchone()
        if found is None:
            advice = "make some with i2hs run --vary, or give two runs to compare"
            raise QueryError(f"{f'run {run_id}' if run_id else store} has no variants: {advice}")
        run, variants = found
        if against is not None and against not in variants:
            known = some(list(map(repr, variants)))
            raise QueryError(f"run {run} has no variant {against!r}; it has {known}")
        return experiment(database, run, against)


def print_experiment(found: Experiment, form: str, most: int | None = None) -> None:
    if form == "json":
        print(to_json(found.as_dict()))
    elif form == "csv":
        print_rows(Line._fields, found.lines, form)
    else:
        print_rows(HEADINGS, (line.shown for line in found.lines[:most]), form)
        if most and len(found.lines) > most:
            print(f"… and {len(found.lines) - most:,} more: i2hs compare lists them all.")
        for note in found.notes:
            print(note)


def compare_runs(store: Path, run_a: str, run_b: str) -> Comparison:
    def wanted(table: str, run: str) -> bool:
        return table == "runs" or (table == "turns" and run in (run_a, run_b))

    with open_snapshot(store, wanted) as database:
        a, b = (
            records(
                database,
                "SELECT run_id, started_at, method, ipu, instances, optimal, feasible, infeasible,"
                " unknown, errors, reused, wall_seconds, seconds, ipu_calls, billed_seconds, price,"
                " currency FROM run_summary WHERE run_id = $1",
                run,
            )[0]
            for run in (run_a, run_b)
        )
        instances = records(database, "FROM compare_runs($1, $2) ORDER BY instance", run_a, run_b)
        columns = [column[0] for column in database.description]
        found = records(database, "SELECT *, NULL AS contacts_price FROM results")
    answers = {(row["run_id"], row["instance"]): in_own_units(row)["answer"] for row in found}
    for row, (column, run) in product(instances, (("answer_a", run_a), ("answer_b", run_b))):
        answer = answers.get((run, row["instance"]))
        row[column] = answer and answer.replace("\n", ", ")
    columns += ["answer_a", "answer_b"]
    counts = Counter(row["winner"] for row in instances)
    return Comparison(a, b, {winner: counts[winner] for winner in _WINNERS}, columns, instances)


def print_comparison(comparison: Comparison, form: str) -> None:
    if form == "json":
        print(to_json({key: value for key, value in vars(comparison).items() if key != "columns"}))
    elif form == "csv":
        print_rows(comparison.columns, ([*row.values()] for row in comparison.instances), form)
    else:
        _print_summary(comparison)
        _print_differences([row for row in comparison.instances if row["winner"] in ("a", "b")])


def _print_summary(comparison: Comparison) -> None:
    winners = comparison.winners
    print(f"a wins {winners['a']:,}, b wins {winners['b']:,}, {winners['tie']:,} tied.")
    if left := [f"{winners[key]:,} {why}" for key, why in _NOT_COMPARED.items() if winners[key]]:
        print(f"Not compared: {', '.join(left)}.")
    if comparison.b["reused"] or comparison.a["reused"]:
        print("Some answers were reused from earlier runs, so this is no fair experiment.")
    a, b = _describe(comparison.a), _describe(comparison.b)
    print()
    print_rows(["", "a", "b"], [(label, a[label], b[label]) for label in a], "table")


def _describe(run: Row) -> dict[str, str]:
    billed = run["billed_seconds"] or run["price"]
    return {
        "run": run["run_id"],
        "method": run["method"],
        "IPU": run["ipu"],
        "instances": f"{run['instances']:,}",
        "proved optimal": f"{run['optimal']:,}",
        "no answer": f"{run['unknown'] + run['errors']:,}",
        "reused": f"{run['reused']:,}",
        "wall time": duration(run["wall_seconds"]),
        "solving time": duration(run["seconds"]),
        "IPU calls": f"{run['ipu_calls']:,}",
        "billed time": duration(run["billed_seconds"]),
        "money": money(run["price"], run["currency"]) if billed else "nothing billed",
    }


def _print_differences(rows: list[Row]) -> None:
    if rows:
        print()
        print_rows(_IN_TABLE, [[row[name] for name in _IN_TABLE] for row in rows[:_SHOWN]], "table")
    if len(rows) > _SHOWN:
        print(f"… and {len(rows) - _SHOWN:,} more: --format csv lists every instance.")
