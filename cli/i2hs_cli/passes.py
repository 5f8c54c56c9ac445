"""`i2hs passes`: a scenario's pass table, from its orbits."""

from pathlib import Path
from typing import Annotated, Any

import typer

from i2hs_cli import options
from i2hs_core.settings.load import load_settings


@options.taking({name: options.SCENARIO[name] for name in ("stations", "now")})
def passes(
    scenario: options.ScenarioPath,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The table: CSV, or a name in .xlsx.")],
    **flags: Any,
) -> None:
    """Predict a scenario's passes from its orbital elements or ephemerides.

    Writes each pass over the horizon, in whole seconds with its peak elevation and its azimuths.

    Example: i2hs passes catalog/fleet --out predicted.csv
    """
    from i2hs_cli.summary import print_summary
    from i2hs_core.inputs.load import scenario_sources
    from i2hs_core.inputs.scenario.tables.given import ScenarioTables
    from i2hs_core.inputs.scenario.tables.prediction import write_passes
    from i2hs_core.plans.outputs import check_writable
    from i2hs_core.reading.times.counts import SECOND
    from i2hs_core.reading.times.parse import show_span

    sources = scenario_sources(scenario, load_settings(**flags).schedule, from_orbits=True)
    check_writable([out], sources.paths)
    tables = ScenarioTables.of(sources)
    predicted = tables.predicted(stations := tables.station_table(), masks := tables.mask_table())
    write_passes(predicted, out)
    assert stations is not None
    horizon = show_span(*(time / SECOND for time in tables.horizon(None)))
    counts = len(predicted.found), len(predicted.found.names), len(predicted.stations)
    figures = [*zip(("Passes", "Satellites", "Stations"), map("{:,}".format, counts), strict=True)]
    figures += [("Places", stations.understood), ("Horizon", f"{horizon} UTC")]
    doubts = [
        ("Doubt", each) for each in (*tables.doubts, *predicted.found.doubts, *stations.doubts)
    ]
    if masks:
        figures.insert(-1, ("Masks", masks.understood))
        doubts += [("Doubt", each) for each in masks.doubts]
    print_summary([*figures, *doubts, ("Table", str(out))], [*predicted.notes, *stations.notes])
