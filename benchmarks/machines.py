"""Does a good machine matter, and does the report know? Paired nights with and without one.

    python -m benchmarks.machines CATALOG --out DIR [--best CSV]

The machine is the stand-in, on a core of its own and with `--power` times the computing that it
bills. Every run is the real command, and its store stays in DIR, where a finished one is reused.
"""

import argparse
import csv
import json
import os
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.measure import Limits, run_i2hs
from i2hs_core.report.intervals import mean_interval
from i2hs_core.store import connect
from i2hs_core.store.query import records
from tests.ipu.standin.client import running

Results = dict[str, list[dict[str, Any]]]

# The best known values are published to some nine digits.
_TOLERANCE = 1e-6
_RESULTS = """
SELECT
    variant_of, status, cost::DOUBLE AS cost, sense, found_by_backend,
    coalesce(objective::DOUBLE, value, cost::DOUBLE) AS objective, shortfall,
    coalesce(calls, 0) AS calls,
    coalesce(lasting_gain + coalesce(lasting_shortfall_gain, 0), 0) > 0 AS lasts
FROM results
LEFT JOIN (FROM ipu_worth WHERE remote) USING (run_id, instance)
WHERE run_id = latest_run()
ORDER BY variant_of, seed
"""


def night(arguments: argparse.Namespace, ipu: str, seeds: int, core: int | None = None) -> Results:
    store = arguments.out / ipu
    if not list(store.glob("reports/*.json")):
        flags = ["--store", store, "--ipu", ipu, "--time-limit", arguments.time_limit, "--resume"]
        flags += ["--vary", f"seed=0..{seeds - 1}"]
        flags += [] if core is None else ["--workers", 1]
        run_i2hs("run", arguments.catalog, *flags, limits=Limits(core=core))
    results: Results = defaultdict(list)
    for row in records(connect(store), _RESULTS):
        results[row["variant_of"]].append(row)
    return results


def with_machine(arguments: argparse.Namespace) -> Results:
    own, machine = sorted(os.sched_getaffinity(0))[:2]
    with running(power=arguments.power) as server:
        os.sched_setaffinity(server.pid, {machine})
        os.environ.update(AMPLIFY_TOKEN="stand-in", I2HS_AMPLIFY_URL=server.url)
        return night(arguments, "amplify", arguments.seeds, own)


def best_costs(path: Path | None) -> dict[str, float]:
    lines = csv.DictReader(path.read_text().splitlines()) if path else ()
    return {
        line.get("path") or line["instance"]: float(line["best_known"])
        * (-1 if line.get("sense") == "max" else 1)
        for line in lines
    }


def is_short(row: dict[str, Any], best: float | None) -> bool:
    """With no best known cost, whatever is not proved may be short of it."""
    if row["cost"] is None or best is None:
        return row["status"] != "optimal"
    return row["cost"] > best + _TOLERANCE * abs(best)


def lead(one: dict[str, Any], other: dict[str, Any]) -> float:
    """By what share the first is better: in the shortfall, or if that ties in the objective."""
    if one["cost"] is None or other["cost"] is None:
        return (other["cost"] is None) - (one["cost"] is None)
    name = "objective" if one["shortfall"] == other["shortfall"] else "shortfall"
    share = abs(one[name] - other[name]) / max(abs(one[name]), abs(other[name]), 1e-9)
    return share if one["cost"] < other["cost"] else -share


def score(row: dict[str, Any], best: float) -> float:
    if row["cost"] is None or not is_short(row, best):
        return row["cost"] is not None
    if row["sense"] is None:
        return (best + 1) / (row["cost"] + 1)
    return max(0, 1 - (row["cost"] - best) / max(abs(row["cost"]), abs(best)))


def compare(local: Results, helped: Results, best: dict[str, float]) -> None:
    """A machine *betters* an instance if it leads on the mean and in most seeds."""
    print(
        "| Instance | Without | With | Lead | 95 % interval | Calls | Lasting |\n"
        + "|---" * 7
        + "|"
    )
    counts: dict[str, int] = defaultdict(int)
    for name, rows in local.items():
        leads = [lead(ours, theirs) for ours, theirs in zip(helped[name], rows, strict=True)]
        interval, short = mean_interval(leads), any(is_short(row, best.get(name)) for row in rows)
        counts["short of the best known"] += short
        for word, sign in (("bettered", 1), ("worsened", -1)):
            most = sum(sign * each > 0 for each in leads) > len(leads) / 2
            counts[f"of those {word}"] += short and most and sign * interval.mean > 0
            counts[f"{word} beyond noise"] += interval.excludes_zero and sign * interval.mean > 0
        if any(leads):
            figures = (", ".join(map(_figure, side)) for side in (rows, helped[name]))
            calls, lasting = (sum(row[key] for row in helped[name]) for key in ("calls", "lasts"))
            print(
                f"| {name} | {' | '.join(figures)} | {interval.mean:+.2%} |"
                f" {interval.low:+.2%} to {interval.high:+.2%} |"
                f" {calls / len(rows):.0f} | {lasting} |"
            )
    print("\n" + "; ".join(f"{count} {what}" for what, count in counts.items()))
    overall = mean_interval([fmean(map(lead, helped[name], rows)) for name, rows in local.items()])
    print(f"Mean lead {overall.mean:+.2%} ({overall.low:+.2%} to {overall.high:+.2%})")


def _figure(row: dict[str, Any]) -> str:
    return "none" if row["cost"] is None else f"{row['shortfall'] or row['objective']:.8g}"


def summarise(ipu: str, results: Results, local: Results, best: dict[str, float]) -> None:
    rows = [(name, row) for name, seeds in results.items() for row in seeds]
    found = fmean(row["found_by_backend"] == ipu for _, row in rows)
    leads = [
        lead(*pair) for name in local for pair in zip(results[name], local[name], strict=False)
    ]
    scored = f"score {fmean(score(row, best[name]) for name, row in rows):.4f}, " if best else ""
    print(f"{ipu}: {scored}{fmean(leads):+.2%} on local, and it found {found:.0%} of the answers")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("catalog", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--best", type=Path, help="a CSV of best known costs")
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--power", type=float, default=10)
    arguments = parser.parse_args()
    best, local = best_costs(arguments.best), night(arguments, "local", arguments.seeds)
    nights = {
        "local": local,
        "amplify": with_machine(arguments),
        "none": night(arguments, "none", 1),
    }
    compare(local, nights["amplify"], best)
    for ipu, results in nights.items():
        summarise(ipu, results, local, best)
    report = max((arguments.out / "amplify").glob("reports/*.json"))
    print("The report says:", json.loads(report.read_text())["verdict"]["worth"])


if __name__ == "__main__":
    main()
