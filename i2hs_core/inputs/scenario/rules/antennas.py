"""A contact holds one of its station's antennas, from its setup to the end of its teardown."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from i2hs_core.engines.service.shapes.limits import Occupancy
from i2hs_core.inputs.scenario.model import Booked, Intervals, Scenario, columns_of
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit, RuleColumn, grouped
from i2hs_core.problem.rows import Integers, Mask
from i2hs_core.words import some

MOST_STATIONS, _MOST_NAMES = 3, 4
# Above any antenna's number.
_LANE = 2**30


def antenna_time(scenario: Scenario, contact: Booked) -> tuple[int, int]:
    station = scenario.stations[contact.station]
    return contact.start - station.setup, contact.end + station.teardown


class HasAnAntenna(Limit):
    name, hindrance = "no antenna", "at a station with no antenna in service"
    cause, telling = "an outage", False

    _titles = "active, is active, enabled, online, available, operational, status"
    _titles += ", offline, inactive, disabled, out of service"
    station_columns = (RuleColumn("in_service", "in_service", "state", _titles, True),)

    def admits(self, scenario: Scenario, windows: Intervals) -> Mask:
        serving = scenario.of_stations("antennas") * scenario.of_stations("in_service") > 0
        return serving[scenario.passes.station[windows.row]]

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        for at, contact in enumerate(plan):
            if not scenario.stations[contact.station].in_service:
                yield Breach(at, "is at a station that is out of service")


class Antennas(Limit):
    name, hindrance = "antennas", "on antennas that other satellites hold"
    cause = "other satellites"
    station_columns = (
        RuleColumn("antennas", "antennas", "count", "antenna count, number of antennas, dishes", 1),
        RuleColumn("setup", "setup_seconds", "length", "setup, setup time, prepass", 0),
        RuleColumn(
            "teardown", "teardown_seconds", "length", "teardown, teardown time, postpass", 0
        ),
    )

    def shape(self, options: OptionTable) -> Occupancy:
        """A resource is one of the scenario's lanes."""
        scenario = options.scenario
        setup, teardown = map(scenario.of_stations, ("setup", "teardown"))
        lanes = np.array([place * _LANE + antenna for place, antenna in scenario.lanes], np.int64)
        # A station with no antenna has no options, and is not to be blamed on other satellites.
        counts = np.array(list(scenario.lanes.values()), np.int64).clip(min=1)

        def holding(station: Integers, times: Intervals) -> Occupancy:
            first, last = times.start - setup[station], times.end + teardown[station]
            lane = np.searchsorted(lanes, station * _LANE + times.antenna)
            return Occupancy(lane, options.ticks(first), options.ticks(last), counts)

        standing = [each for each in scenario.history if each.station >= 0]
        held = holding(columns_of(standing)[1], scenario.intervals(standing))
        return replace(holding(options.station, options.intervals), held=held)

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        everything = [*plan, *scenario.history]
        times = [antenna_time(scenario, contact) for contact in everything]
        for places in grouped(everything, lambda contact: contact.station).values():
            station, holding = scenario.stations[everything[places[0]].station], list[int]()
            for at in places:
                antenna = everything[at].antenna
                holding = [other for other in holding if times[other][1] > times[at][0]]
                rivals = [other for other in holding if other < len(plan)]
                same = [other for other in holding if everything[other].antenna == antenna > 0]
                if at >= len(plan):
                    if rivals and len(holding) >= station.antennas:
                        yield Breach(rivals[-1], "holds an antenna that a later booking needs")
                elif len(holding) >= station.antennas:
                    text = f"finds no free antenna: {station.name} has {station.antennas}"
                    yield Breach(at, text, rivals[-1] if rivals else None)
                elif antenna > station.antennas:
                    yield Breach(at, f"is on antenna {antenna} of {station.antennas}")
                elif same:
                    other = same[0] if same[0] < len(plan) else None
                    yield Breach(at, f"is on antenna {antenna}, which is taken", other)
                holding.append(at)

    def details(self, scenario: Scenario, hindered: Intervals, held: Integers) -> str:
        places, parts = scenario.passes.station[hindered.row], []
        stations = Counter(places.tolist()).most_common()
        for place, _ in stations[:MOST_STATIONS]:
            station = scenario.stations[place]
            between = station.setup + station.teardown
            _, first, last, _ = hindered.select(places == place)
            satellite, _, start, end = held[:, held[1] == place]
            clashes = (start < last[:, None] + between) & (first[:, None] - between < end)
            holders = Counter(satellite[clashes.nonzero()[1]].tolist()).most_common()
            names = [scenario.satellites[each].name for each, _ in holders]
            parts.append(f"{some(names, _MOST_NAMES)} at {station.name}")
        return f" ({' | '.join(parts)}{' | …' if len(stations) > MOST_STATIONS else ''})"
