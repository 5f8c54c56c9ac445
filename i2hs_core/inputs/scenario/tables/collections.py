"""`collections.csv`: the data that satellites collect at given moments."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from i2hs_core.inputs.scenario.backlog import MEGABIT
from i2hs_core.inputs.scenario.model import PassList, Satellite
from i2hs_core.inputs.scenario.rules.rule import RuleColumn
from i2hs_core.inputs.scenario.tables.links import Finder
from i2hs_core.inputs.scenario.tables.needs import ZONE
from i2hs_core.inputs.scenario.tables.rule_table import RuleTable

Collections = dict[int, list[tuple[int, int]]]
"""By satellite and in order: a moment, and the bits that are collected at it."""

_TIMES = "timestamp, date time, collected at, collection time, acquisition time, imaging time, "
_TIMES += "start, start time, epoch, utc, when"
_SIZES = "{}, size, volume, data volume, data, image size, file size"
COLLECTION_COLUMNS = (
    RuleColumn("time", "time", "time", _TIMES),
    RuleColumn("bits", "gb", "volume", _SIZES),
    RuleColumn("date", "start date", "text", "date, day"),
    ZONE,
)
# A grain is at most what the slowest link sends in this share of a second.
_GRAINS_A_SECOND, _FINEST_GRAIN = 10, 100


def collections_of(table: RuleTable, find: Finder) -> Collections:
    found = defaultdict(list)
    for cells, satellites in zip(
        table.filled(COLLECTION_COLUMNS[:2]), table.whom(find), strict=True
    ):
        for satellite in satellites:
            found[satellite].append((cells["time"], cells["bits"]))
    return {satellite: sorted(own) for satellite, own in found.items()}


def grain_for(satellites: Sequence[Satellite], passes: PassList) -> int:
    """A megabit, or a smaller power of ten where links are slow."""
    rates = [each.rate for each in satellites if each.rate]
    if passes.rate is not None and (passes.rate > 0).any():
        rates.append(int(np.median(passes.rate[passes.rate > 0])))
    most = min(rates, default=MEGABIT * _GRAINS_A_SECOND) // _GRAINS_A_SECOND
    return int(10 ** (len(str(min(max(most, _FINEST_GRAIN), MEGABIT))) - 1))
