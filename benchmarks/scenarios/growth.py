"""How time and memory grow with a scenario's days.

python -m benchmarks.scenarios.growth FOLDER [--factors 1 3 10] [--seconds-a-day S]

The passes are predicted from the folder's orbits, and its outages repeat. The time limit grows with
the days, so growth is linear if the price of a day and the time to a first plan keep step.
"""

import argparse
import csv
import re
import shutil
import tempfile
import tomllib
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.measure import run_i2hs


def _lengthen(source: Path, folder: Path, factor: int) -> int:
    text = (source / "scenario.toml").read_text()
    days = tomllib.loads(text)["days"]
    (folder / "scenario.toml").write_text(re.sub(r"days = \d+", f"days = {days * factor}", text))
    for name in ("orbits.tle", "stations.csv", "satellites.csv", "needs.csv"):
        if (source / name).exists():
            shutil.copyfile(source / name, folder / name)
    if (source / "outages.csv").exists():
        with (folder / "outages.csv").open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["station", "start", "end"])
            for row in csv.DictReader((source / "outages.csv").read_text().splitlines()):
                times = [datetime.fromisoformat(row[key]) for key in ("start", "end")]
                for shift in range(0, days * factor, days):
                    moved = ((moment + timedelta(shift)).isoformat() for moment in times)
                    writer.writerow([row["station"], *moved])
    run_i2hs("passes", folder, "--out", folder / "passes.csv")
    return days * factor


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--factors", type=int, nargs="+", default=[1, 3, 10])
    parser.add_argument("--seconds-a-day", type=float, default=3)
    given = parser.parse_args()
    print("| Days | Passes | First plan, s | Limit, s | Whole command, s | MB | Its summary |")
    print("|--:|--:|--:|--:|--:|--:|---|")
    for factor in given.factors:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch, "scenario")
            folder.mkdir()
            days = _lengthen(given.folder, folder, factor)
            passes = len((folder / "passes.csv").read_text().splitlines()) - 1
            command = ["schedule", folder, "--out", Path(scratch, "plan.csv"), "--time-limit"]
            limit = days * given.seconds_a_day
            first, run = run_i2hs(*command, 0.001), run_i2hs(*command, limit)
        said = "; ".join(re.findall(r"(?m)^ *(?:Shortfall|Price|Quality)  +(.*)", run.output))
        print(
            f"| {days} | {passes:,} | {first.seconds:.1f} | {limit:g} | {run.seconds:.1f} "
            f"| {run.megabytes} | {said} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
