"""The columns of pass, slot and outage tables, under the names that planners' tools give them."""

from i2hs_core.reading.tables.header import Column

_NUMBERS = "norad cat id, norad number, norad no, catalog number, catalogue number, catnum, catnr"
_SATELLITES = (
    "spacecraft, sat, s/c, satellite name, spacecraft name, sat name, sc name, satellite id, "
    "spacecraft id, sat id, scid, sc id, norad id, norad, vehicle, vehicle name, satellit, "
    f"satelite, sattelite, satellite arn, {_NUMBERS}, satellite norad cat id, satellite norad id, "
    "scheduled package user"
)
# Several satellites may fly for one mission, so any other name goes before it.
SATELLITE = Column.of(
    "satellite",
    f"{_SATELLITES}, object name, platform name, tle0, object, platform, mission, target",
)
STATION = Column.of(
    "station",
    "ground station, gs, station name, ground station name, gs name, antenna, antenna name, "
    "station id, ground station id, antenna id, gs id, dish, bodenstation, site, facility, "
    "resource, site name, site id, facility name, observer, observer name, location name, "
    "location, ground site, gateway, terminal, place, estacion, estación, "
    "aperture ref, site ref",
)
START = Column.of(
    "start",
    "aos, start time, begin, aos time, begin time, rise, rise time, start datetime, pass start, "
    "contact start, acquisition of signal, t start, time start, starts, from, start date, "
    "aos date, access start, window start, window open, visibility start, view start, "
    "outage start, t aos, t rise, beginn, startzeit, von, début, inicio, "
    "beginning of track, bot",
    timed=True,
)
END = Column.of(
    "end",
    "los, end time, stop, los time, stop time, set, set time, end datetime, stop datetime, "
    "pass end, contact end, loss of signal, finish, t end, time end, ends, to, until, end date, "
    "stop date, los date, access end, access stop, window end, window close, visibility end, "
    "view end, outage end, pass stop, contact stop, fall, fall time, t los, t set, t stop, ende, "
    "endzeit, bis, fin, end of track, eot",
    timed=True,
)
STATUS = Column.of(
    "status", "contact status, booking status, pass status, request status, activity status, state"
)
_SHARED = (
    START,
    END,
    Column.of(
        "duration",
        "pass duration, contact duration, access duration, dur, length, dauer",
        timed=True,
    ),
    # Read only where `start` and `end` lack a date or a zone of their own.
    Column.of("start date", "aos date, rise date, start day, date, day, datum", timed=True),
    Column.of("end date", "stop date, los date, set date, end day, date, day, datum", timed=True),
    Column.of(
        "zone",
        "time zone, tz, utc offset, tz offset, gmt offset, zone offset, time zone offset, tz name, "
        "time zone name, zeitzone, utc offset h, utc offset hours, utc offset min, "
        "utc offset minutes, tz offset hours, offset from utc, offset hours, offset",
    ),
    Column.of("start zone", "start time zone, start tz, aos zone, aos tz"),
    Column.of("end zone", "end time zone, end tz, los zone, los tz"),
    # These tell apart the stations or satellites that share a name.
    Column.of("site", "site name, site id, facility, facility name, complex, site ref"),
    Column.of("antenna", "antenna name, antenna id, dish, station id, ground station id, gs id"),
    Column.of(
        "catalogue number",
        f"norad id, norad, {_NUMBERS}, satellite id, spacecraft id, sat id, scid, dsn number",
    ),
    STATUS,
    Column.of("cancelled", "canceled, is cancelled, is canceled, rejected"),
)

CONTACT_COLUMNS = (
    SATELLITE,
    STATION,
    *_SHARED,
    Column.of("slot", "time slot, slot id, slot number"),
    Column.of(
        "priority",
        "prio, weight, profit, priority level, priority rank, priority score, pass priority, "
        "request priority, satellite priority, priorität, rank, ranking",
    ),
    Column.of("request", "request id, request name, req, req id"),
    Column.of("required", "require, mandatory, must, locked"),
    Column.of("excluded", "exclude, forbidden"),
    # Read only where the columns above do not make a pass list.
    Column.of("time", "timestamp, date time, epoch, event time, utc, t", timed=True),
    Column.of("event", "event type, event name, events, event code, type, kind"),
    Column.of("pass", "pass number, pass id, pass no, access"),
    Column("name"),
    Column.of("link", "strand name, strand, access pair"),
    Column.of("from object", "from object name, from"),
    Column.of("to object", "to object name, to"),
)
OUTAGE_COLUMNS = (
    STATION,
    Column.of("satellite", f"{_SATELLITES}, mission"),
    *_SHARED,
    Column.of("reason", "note, notes, comment, description, cause"),
    Column.of("repeat", "repeats, recurrence, rrule, recurs, recurring, frequency"),
)
