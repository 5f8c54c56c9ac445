"""The columns of pass, slot and outage tables, under the names that planners' tools give them."""

from dataclasses import replace

from i2hs_core.formats.table_header import Column


def _column(name: str, aliases: str, *, required: bool = False) -> Column:
    return Column(name, tuple(aliases.split(", ")), required)


_SATELLITE = _column(
    "satellite",
    "spacecraft, sat, s/c, satellite name, spacecraft name, sat name, satellite id, spacecraft id, "
    "sat id, scid, norad id, norad, vehicle, satellit, satelite, sattelite, mission",
    required=True,
)
_STATION = _column(
    "station",
    "ground station, antenna, gs, station name, ground station name, antenna name, station id, "
    "ground station id, antenna id, gs name, gs id, dish, bodenstation, site, facility, resource",
    required=True,
)
_START = _column(
    "start",
    "aos, start time, begin, aos time, begin time, rise, rise time, start datetime, pass start, "
    "contact start, acquisition of signal, t start, time start, starts, from, start date, aos date",
)
_END = _column(
    "end",
    "los, end time, stop, los time, stop time, set, set time, end datetime, stop datetime, "
    "pass end, contact end, loss of signal, finish, t end, time end, ends, to, until, end date, "
    "stop date, los date",
)
# Read only where `start` and `end` lack a date or a zone of their own.
_PARTS = (
    _column("start date", "aos date, date, day"),
    _column("end date", "stop date, los date, date, day"),
    _column("zone", "time zone, tz"),
)

CONTACT_COLUMNS = (
    _SATELLITE,
    _STATION,
    _START,
    _END,
    *_PARTS,
    _column("slot", "time slot, slot id, slot number"),
    _column("priority", "prio, weight, profit"),
    _column("request", "request id, request name, req, req id"),
    _column("required", "require, mandatory, must, locked"),
    _column("excluded", "exclude, forbidden"),
    Column("status"),
)
OUTAGE_COLUMNS = (
    _STATION,
    replace(_START, required=True),
    replace(_END, required=True),
    *_PARTS,
    _column("reason", "note, notes, comment, description, cause"),
)
