"""A deadline as an operator types it."""

import re
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from tzlocal import get_localzone

from i2hs_core.errors import SettingsError
from i2hs_core.settings.batch import BatchSettings
from i2hs_core.settings.fields import suggestion

_NUMBER = r"(\d{1,7}(?:\.\d+)?)"
_DURATION = re.compile(
    rf"(?:{_NUMBER}h(?:ours?|rs?)?)?(?:{_NUMBER}m(?:inutes?|ins?)?)?"
    rf"(?:{_NUMBER}(?:s(?:econds?|ecs?)?)?)?"
)
# 0600 and 1h30 would read as seconds, which is not what anyone means by them.
_MISLEADING = re.compile(r"0\d+|.*h\d+")
_TIME_OF_DAY = re.compile(r"(\d\d?)(?::(\d\d))?(?::(\d\d))?([ap]m)?")


def deadline_of(settings: BatchSettings) -> datetime | None:
    """The moment that the setting means now."""
    if not settings.deadline:
        return None
    return resolve_deadline(settings.deadline, time_zone(settings.timezone), datetime.now(UTC))


def check_recurring(text: str | None) -> None:
    """A schedule's deadline cannot be one moment."""
    if text and re.search(r"\d{4}-?\d\d-?\d\d", text):
        raise SettingsError(f"deadline is {text!r}; for every night, write it like 06:00 or 3h30m")


def time_zone(name: str | None) -> tzinfo:
    """The zone of this name, or the machine's own."""
    try:
        return ZoneInfo(name) if name else get_localzone()
    except (ZoneInfoNotFoundError, ValueError, OSError):
        hint = suggestion(name or "", available_timezones()) if name else ""
        hint = hint or "; set timezone to a name like Europe/Helsinki"
        raise SettingsError(f"the time zone {name or 'of this machine'} is unknown{hint}") from None


def resolve_deadline(text: str, zone: tzinfo, now: datetime) -> datetime:
    """The moment, in UTC, that a duration, a time of day or a date and time means at `now`.

    >>> night = datetime(2026, 3, 1, 23, tzinfo=UTC)
    >>> resolve_deadline("06:00", UTC, night) - night == resolve_deadline("7h", UTC, night) - night
    True
    """
    compact = "".join(text.lower().split())
    with suppress(ValueError, OverflowError):
        if (duration := _DURATION.fullmatch(compact)) and not _MISLEADING.fullmatch(compact):
            hours, minutes, seconds = (float(part or 0) for part in duration.groups())
            if span := timedelta(hours=hours, minutes=minutes, seconds=seconds):
                return now.astimezone(UTC) + span
        elif clock := _TIME_OF_DAY.fullmatch(compact):
            return _next(_time_of_day(clock), zone, now)
        else:
            moment = datetime.fromisoformat(text.strip())
            return moment.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC)
    raise SettingsError(
        f"deadline is {text!r}; write a time like 06:00, a duration like 3h30m, "
        "or a moment like 2027-01-31T06:00"
    )


def _time_of_day(clock: re.Match[str]) -> time:
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    if clock[4] and hour <= 12:
        hour = hour % 12 + (12 if clock[4] == "pm" else 0)
    return time(hour, minute, second)


def _next(wall: time, zone: tzinfo, now: datetime) -> datetime:
    today = now.astimezone(zone).date()
    moments = (datetime.combine(today + timedelta(days), wall, zone) for days in (0, 1))
    return next(utc for moment in moments if (utc := moment.astimezone(UTC)) > now)
