"""A trial's page, from its views alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from i2hs_core.report import text
from i2hs_core.report.figures import Row
from i2hs_core.report.render import page_table, render
from i2hs_core.runtime.files import write_text
from i2hs_core.store.connection import open_snapshot
from i2hs_core.store.layout import FORMAT
from i2hs_core.store.query import records

_RESULTS = (
    "FROM trial_results ORDER BY kind <> 'all', kind, up_to_bits, seconds DESC, rank, backend"
)
_FAULTS = (
    "SELECT backend, outcome, count(*) AS calls, min(error) AS example FROM trial_calls"
    " WHERE outcome <> 'ok' GROUP BY ALL ORDER BY backend, calls DESC"
)


@dataclass(frozen=True)
class TrialPage:
    html: Path
    verdict: str
    markdown: str
    ranking: list[Row]
    """Over all jobs, at the longest annealing time."""


def write_trial(store: Path, trial_id: str) -> TrialPage:
    with open_snapshot(store, lambda table, its: (table, its) == ("trial_calls", trial_id)) as base:
        results, faults = records(base, _RESULTS), records(base, _FAULTS)
    overall = [row for row in results if row["kind"] == "all" and row["up_to_bits"] is None]
    ranking = [row for row in overall if row["seconds"] == overall[0]["seconds"]]
    verdict = " ".join(_verdict(ranking, faults))
    tables = {
        "kinds": [row for row in results if row["up_to_bits"] is None],
        "sizes": [row for row in results if row["up_to_bits"]],
        "faults": faults,
    }
    data = {"format": FORMAT, "tables": {name: page_table(rows) for name, rows in tables.items()}}
    spent = [row["price"] for row in overall if row["price"] is not None]
    currency = next((row["currency"] for row in overall if row["currency"]), None)
    values = {
        "trial_id": trial_id,
        "verdict": verdict,
        "ranking": ranking,
        "faults": faults,
        "currency": currency,
        "bill": text.money(sum(spent), currency) if spent else None,
    }
    path = store / "reports" / "trials" / f"{trial_id}.html"
    write_text(path, render("trial.html", data=text.to_json(data), **values))
    return TrialPage(path, verdict, render("trial.md", **values), ranking)


def _verdict(ranking: list[Row], faults: list[Row]) -> Iterator[str]:
    best, *others = ranking
    yield f"{best['backend']} ranks first, and reached the best known value in {_chance(best)}."
    if rival := next((row for row in others if row["p_high"] >= best["p_low"]), None):
        yield f"That chance is not clearly above {rival['backend']}'s, {_chance(rival)}."
    greedy = next(row for row in ranking if row["backend"] == "greedy")
    if beaten := [row for row in others if not row["control"] and row["rank"] >= greedy["rank"]]:
        yield f"No better than a greedy guess: {_names(beaten)}."
    called = {row["backend"] for row in ranking if row["repeats"] == greedy["repeats"]}
    if cut_short := [row for row in faults if row["backend"] not in called]:
        yield f"Cut short, and so not judged on the same calls: {_names(cut_short)}."


def _chance(row: Row) -> str:
    low, p, high = (text.percent(row[name]) for name in ("p_low", "p", "p_high"))
    return f"{p} of its calls ({low} to {high})"


def _names(rows: list[Row]) -> str:
    return ", ".join(dict.fromkeys(row["backend"] for row in rows))
