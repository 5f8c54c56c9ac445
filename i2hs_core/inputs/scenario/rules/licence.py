"""A satellite talks only to the stations at which it is licensed."""

from collections.abc import Iterator

from i2hs_core.inputs.scenario.model import Intervals, Scenario
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit, RuleColumn, by_link
from i2hs_core.problem.rows import Mask


class Licensed(Limit):
    name, hindrance, cause = "licence", "at stations where it has no licence", "no licence"
    _titles = "licensed stations, licensed sites, licensed at, licences, licenses, licence, license"
    _titles += ", allowed stations, allowed sites, ground stations, sites, station"
    satellite_columns = (RuleColumn("licensed", "stations", "stations", _titles),)

    def admits(self, scenario: Scenario, windows: Intervals) -> Mask:
        licensed = [each.licensed for each in scenario.satellites]
        if all(each is None for each in licensed):
            return super().admits(scenario, windows)

        def may_talk(satellite: int, station: int) -> bool:
            return licensed[satellite] is None or station in licensed[satellite]

        return by_link(scenario, windows.row, may_talk) > 0

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        for at, contact in enumerate(plan):
            licensed = scenario.satellites[contact.satellite].licensed
            if licensed is not None and contact.station not in licensed:
                yield Breach(at, "is at a station where its satellite has no licence")
