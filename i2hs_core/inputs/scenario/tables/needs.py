"""`needs.csv`: further needs, each perhaps in some bands, at some stations, or for a while."""

from dataclasses import replace

from i2hs_core.inputs.scenario.model import FOREVER, Requirement, Scenario
from i2hs_core.inputs.scenario.rules.bands import in_words
from i2hs_core.inputs.scenario.rules.registry import need_columns
from i2hs_core.inputs.scenario.rules.rule import RuleColumn
from i2hs_core.inputs.scenario.rules.totals import TotalContacts
from i2hs_core.inputs.scenario.tables.links import Finder, stations_in
from i2hs_core.inputs.scenario.tables.rule_table import RuleTable
from i2hs_core.words import some

ZONE = RuleColumn("zone", "zone", "text", "time zone, tz")
_SCOPE = (
    RuleColumn("band", "band", "bands", "bands, frequency band, rf band"),
    RuleColumn(
        "at", "station", "stations", "stations, ground station, ground stations, site, sites"
    ),
    RuleColumn(
        "begin", "from", "time", "start, begin, start time, window start, not before, since"
    ),
    RuleColumn("end", "until", "time", "end, to, stop, end time, stop time, window end, not after"),
    ZONE,
)


def columns_of_needs() -> list[RuleColumn]:
    counts = TotalContacts.name
    return [
        *_SCOPE,
        *(replace(it, kind="count or all") if it.title == counts else it for it in need_columns()),
    ]


def requirements(
    table: RuleTable, scenario: Scenario, find_satellite: Finder, find_station: Finder
) -> list[Requirement]:
    usual = {column.field: column.default for column in need_columns()[1:]}
    found, unknown, empty, outside = list[Requirement](), list[str](), [], []
    rows = zip(table.filled(()), table.whom(find_satellite), strict=True)
    for row, (cells, satellites) in enumerate(rows):
        begin, end = cells.get("begin", -FOREVER), cells.get("end", FOREVER)
        if end <= begin:
            raise table.table.error(row, "its window ends before it begins")
        if not cells.keys() & usual.keys():
            empty.append(row)
        elif end <= scenario.begin or scenario.end <= begin:
            outside.append(row)
        values = usual | cells | {"where": f"{table.file}, {table.table.where([row])}"}
        if "at" in cells:
            values["at"] = stations_in(cells["at"], find_station, unknown)
        words = {"in": in_words(cells.get("band")), "at": cells.get("at")}
        values["label"] = " ".join(f"{word} {what}" for word, what in words.items() if what)
        found += (
            Requirement(satellite=at, **{"importance": scenario.satellites[at].importance} | values)
            for at in satellites
        )
    if unknown:
        table.doubts.append(
            f"{table.file}: No station is called {some([*dict.fromkeys(unknown)])}."
        )
    if empty:
        table.doubts.append(f"{table.file}: Rows that ask for nothing: {table.table.where(empty)}.")
    if outside:
        said = table.notes if scenario.rolls else table.doubts
        said.append(
            f"{table.file}: Outside the horizon, and not planned: {table.table.where(outside)}."
        )
    return found
