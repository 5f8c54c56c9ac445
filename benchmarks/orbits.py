"""How fast and how exactly passes are predicted, beside Skyfield and STK.

python -m benchmarks.orbits DATA [--sample SATELLITES] [--scenario NAME]
"""

import argparse
import csv
import time
import tomllib
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from skyfield.api import EarthSatellite, load, wgs84

from i2hs_core.orbits.earth import Site
from i2hs_core.orbits.elements import DAY
from i2hs_core.orbits.predict import Prediction, predict_passes
from i2hs_core.orbits.read import read_elements

_REPEATS = 3
_TIMESCALE = load.timescale(builtin=True)
_STK_SITE = Site("Svalbard", 78.230306, 15.396518)
_STK_BEGIN = int(datetime(2020, 1, 1, tzinfo=UTC).timestamp())
_PEAK_EVENT = 1
_HEADER = """\
| Scenario | Passes | i2hs, s | Skyfield's sample, satellites | Skyfield, s, scaled to all \
| Rises and sets compared | Largest difference, s |
| --- | --- | --- | --- | --- | --- | --- |"""


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def _skyfield_edges(lines: list[str], site: Site, begin: int, end: int) -> list[float]:
    satellite = EarthSatellite(*lines, ts=_TIMESCALE)
    place = wgs84.latlon(site.latitude, site.longitude, site.altitude_meters)
    span = (_TIMESCALE.from_datetime(datetime.fromtimestamp(t, UTC)) for t in (begin, end))
    times, events = satellite.find_events(place, *span, altitude_degrees=site.mask_degrees)
    edges = times[events != _PEAK_EVENT]
    return [moment.timestamp() for moment in edges.utc_datetime()] if len(edges) else []


def _differences(ours: Prediction, satellite: int, site: int, theirs: list[float]) -> list[float]:
    """From each of their rises and sets to the nearest of ours."""
    pair = (ours.satellite == satellite) & (ours.site == site)
    edges = np.concatenate([ours.rise[pair], ours.set[pair]])
    return [abs(edges - edge).min(initial=np.inf) for edge in theirs]


def _report(folder: Path, sample: int) -> None:
    horizon = tomllib.loads((folder / "scenario.toml").read_text())
    begin = int(horizon["from"].timestamp())
    end = begin + round(horizon["days"] * DAY)
    sites = [
        Site(r["station"], float(r["latitude"]), float(r["longitude"]), 0, float(r["mask_degrees"]))
        for r in _rows(folder / "stations.csv")
    ]
    seconds = []
    for _ in range(_REPEATS):
        began = time.perf_counter()
        elements = read_elements(folder / "orbits.tle")
        ours = predict_passes(elements, sites, begin, end)
        seconds.append(time.perf_counter() - began)

    lines = (folder / "orbits.tle").read_text().splitlines()
    chosen = np.unique(np.linspace(0, len(elements) - 1, sample).astype(int))
    differences, their_seconds = [], 0.0
    for each in (elements.sets[index] for index in chosen):
        for place, site in enumerate(sites):
            began = time.perf_counter()
            theirs = _skyfield_edges(lines[each.line - 1 : each.line + 1], site, begin, end)
            their_seconds += time.perf_counter() - began
            differences += _differences(ours, ours.names.index(each.name), place, theirs)
    print(
        f"| {folder.name} | {len(ours):,} | {min(seconds):.2f} | {len(chosen)} of {len(elements)} "
        f"| {their_seconds * len(elements) / len(chosen):.1f} | {len(differences):,} "
        f"| {max(differences):.2f} |",
        flush=True,
    )


def _report_stk(folder: Path) -> None:
    elements = read_elements(folder / "stk-check.tle")
    ours = predict_passes(elements, [_STK_SITE], _STK_BEGIN, _STK_BEGIN + DAY)
    rows = _rows(folder / "stk-check.csv")
    theirs = [datetime.fromisoformat(row[k]).timestamp() for row in rows for k in ("start", "end")]
    worst = max(_differences(ours, 0, 0, theirs))
    print(f"\nSTK has {len(rows)} passes and i2hs {len(ours)}, at most {worst:.3f} s apart.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds scenarios/ and orbits/")
    parser.add_argument("--sample", type=int, default=10, help="satellites that Skyfield is given")
    parser.add_argument("--scenario", default="*")
    arguments = parser.parse_args()
    print(_HEADER)
    for path in sorted(arguments.data.glob(f"scenarios/{arguments.scenario}/orbits.tle")):
        _report(path.parent, arguments.sample)
    _report_stk(arguments.data / "orbits")


if __name__ == "__main__":
    main()
