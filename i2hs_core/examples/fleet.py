"""An invented fleet over real sites, as a scenario that can be planned on any day."""

from datetime import UTC, datetime

from i2hs_core.examples.orbits import SITES
from i2hs_core.orbits.doubts import INVENTED
from i2hs_core.orbits.tle import tle_lines

_EPOCH = datetime(2026, 3, 21, tzinfo=UTC).timestamp()
# No catalogue gives out numbers from here on.
_FIRST_NUMBER = 99_001
# Inclination in degrees and revolutions a day of two sun-synchronous orbits, 700 and 560 km high.
_ORBITS = {"RADAR": (98.2, 14.57), "CAMERA": (97.6, 15.02)}
# Antennas, the price of a pass and of a minute, bands, and Mbit/s. The polar sites ask most.
_STATIONS = {
    "Svalbard": (2, 40, 6, "S X", 800),
    "Troll": (1, 50, 8, "S X", 800),
    "Inuvik": (1, 25, 5, "S X", 300),
    "Punta Arenas": (1, 20, 4, "X", 800),
    "Weilheim": (1, 10, 3, "S", ""),
    "Hartebeesthoek": (1, 15, 3, "S X", 300),
}

_KEYS = """\
# With no `from`, each plan starts when its run does.
days = {days}
objective = "cost"
# Contacts that start this soon stay as they were booked.
freeze_hours = 6
"""
_SATELLITES = f"""\
satellite,importance,min_length_minutes,bands,data_band,rate_mbps,gb_per_day,recorder_gb
{INVENTED}*,1,4,S X,X,300,50,24
{INVENTED}RADAR-*,2,,,,500,120,32
"""
_NEEDS = f"""\
satellite,band,max_gap_minutes
{INVENTED}*,S,360
{INVENTED}RADAR-*,,240
"""


def fleet_files(satellites: int, stations: int, days: int) -> dict[str, str]:
    """The texts of a scenario's folder, by name."""
    return {
        "scenario.toml": _KEYS.format(days=days),
        "orbits.tle": "".join(f"{line}\n" for each in range(satellites) for line in _orbit(each)),
        "stations.csv": _stations(stations),
        "satellites.csv": _SATELLITES,
        "needs.csv": _NEEDS,
    }


def _orbit(place: int) -> tuple[str, str, str]:
    number, kind = divmod(place, len(_ORBITS))
    name, (inclination, revolutions) = list(_ORBITS.items())[kind]
    # Steps that share no factor with a full turn spread the planes and the phases.
    node, anomaly = 47 * place % 360, 139 * place % 360
    title = f"{INVENTED}{name}-{number + 1}"
    return tle_lines(
        title, _FIRST_NUMBER + place, _EPOCH, inclination, node, anomaly, revolutions, 0.001
    )


def _stations(count: int) -> str:
    header = "station,latitude,longitude,mask_degrees,setup_seconds,teardown_seconds,"
    header += "antennas,price_per_pass,price_per_minute,bands,rate_mbps\n"
    rows = ((name, *SITES[name], 10, 90, 30, *terms) for name, terms in _STATIONS.items())
    return header + "".join(f"{','.join(map(str, row))}\n" for row in list(rows)[:count])
