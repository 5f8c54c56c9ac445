"""Which of its station's antennas each contact gets."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import count

from i2hs_core.inputs.scenario.model import Booked, Scenario


def with_antennas(
    scenario: Scenario, plan: Sequence[Booked], booked: Mapping[int, int]
) -> list[Booked]:
    """The plan in order of start. `booked` has the antenna that a pass should keep, by its row.

    Taken in that order, a contact always finds an antenna free if the station has enough. An
    antenna with outages of its own has just the contacts that the plan has put on it.
    """
    stations = defaultdict(list)
    for contact in sorted(plan, key=lambda contact: contact.start):
        wish = contact._replace(antenna=booked.get(contact.row, 0))
        wish = wish._replace(antenna=0) if scenario.lane_of(wish) else wish
        stations[contact.station].append(contact if scenario.lane_of(contact) else wish)
    placed = []
    for place, contacts in stations.items():
        station = scenario.stations[place]
        between, free_from = station.teardown + station.setup, dict[int, int]()
        past = sorted(
            (
                each
                for each in scenario.history
                if each.station == place and each.start < scenario.begin
            ),
            key=lambda each: each.start,
        )
        queue = [*past, *contacts]
        for at, contact in enumerate(queue):
            usual = (n for n in count(1) if (place, n) not in scenario.lanes)
            free = (n for n in usual if free_from.get(n, contact.start) <= contact.start)
            antenna = contact.antenna
            if (
                not 0 < antenna <= station.antennas
                or free_from.get(antenna, contact.start) > contact.start
            ):
                promised = _promised(queue, at, contact.end + between)
                choices = [next(free) for _ in range(len(promised) + 1)]
                antenna = min(choices, key=lambda n: (n > station.antennas, n in promised, n))
            free_from[antenna] = contact.end + between
            if at >= len(past):
                placed.append(contact._replace(antenna=antenna))
    return sorted(placed, key=lambda contact: (contact.start, contact.station, contact.antenna))


def _promised(queue: Sequence[Booked], at: int, until: int) -> set[int]:
    """The antennas of the later contacts that begin before this one's is free again."""
    promised = set()
    while (at := at + 1) < len(queue) and queue[at].start < until:
        promised.add(queue[at].antenna)
    return promised
