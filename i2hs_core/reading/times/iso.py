"""One moment, as a setting or a scenario's key gives it."""

from datetime import UTC, date, datetime, timedelta

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


# These leave room for any horizon within the calendar.
_FIRST_YEAR, _LAST_YEAR = 1900, 2999


def moment_of(value: object) -> int:
    """Microseconds since 1970 of a date or a time, in UTC unless it says otherwise."""
    try:
        moment = datetime.fromisoformat(
            value.isoformat() if isinstance(value, date) else str(value).strip()
        )
    except ValueError:
        raise ValueError(f"is {str(value)!r}; write it like 2026-03-21T00:00:00Z") from None
    if not _FIRST_YEAR <= moment.year <= _LAST_YEAR:
        raise ValueError(f"is {str(value)!r}; its year must be from {_FIRST_YEAR} to {_LAST_YEAR}")
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) // timedelta(microseconds=1)
