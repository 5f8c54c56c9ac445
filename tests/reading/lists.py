"""Reading pass lists that a test writes out."""

from datetime import datetime

from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.passes.read import read_passes
from i2hs_core.reading.times.counts import SECOND


def at(text):
    """A time on 9 February 2027 in UTC, or on the date that the text gives."""
    full = text if len(text) > 8 else f"2027-02-09 {text}"
    return int(datetime.fromisoformat(f"{full}Z").timestamp()) * SECOND


def read(folder, text, **options):
    (folder / "passes").write_text(text)
    return read_passes(folder / "passes", ReadOptions(**options))


def rows(passes):
    return [
        (passes.satellite.of(row), passes.station.of(row), passes.start[row], passes.end[row])
        for row in range(len(passes))
    ]
