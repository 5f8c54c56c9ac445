"""A contact carries the bands that both its ends have, and there must be one."""

from collections.abc import Iterator

from i2hs_core.inputs.scenario.model import Bands, Intervals, Scenario
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit, RuleColumn, by_link
from i2hs_core.problem.rows import Mask

_COLUMN = RuleColumn(
    "bands", "bands", "bands", "band, frequency band, frequency bands, rf band, rf bands"
)


def in_words(bands: Bands) -> str:
    return " ".join(sorted(bands or ()))


class ABandInCommon(Limit):
    name, hindrance, cause, telling = "bands", "with no band in common", "no band", False
    station_columns = satellite_columns = (_COLUMN,)

    def admits(self, scenario: Scenario, windows: Intervals) -> Mask:
        if not any(each.bands for each in scenario.satellites):
            return super().admits(scenario, windows)
        return by_link(scenario, windows.row, scenario.carries) > 0

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        for at, contact in enumerate(plan):
            ours = scenario.satellites[contact.satellite].bands
            theirs = scenario.stations[contact.station].bands
            if ours and theirs and ours.isdisjoint(theirs):
                both = f"the satellite has {in_words(ours)}, and the station {in_words(theirs)}"
                yield Breach(at, f"has no band: {both}")
