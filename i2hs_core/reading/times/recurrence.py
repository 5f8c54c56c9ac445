"""Times that come again: daily, weekly, or by a rule of iCalendar."""

import re
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import islice, takewhile
from typing import cast

from dateutil.rrule import rrule, rrulestr

from i2hs_core.reading.cells import CellError, fold

_WORDS = {
    "hourly": "FREQ=HOURLY",
    "daily|every day|each day|day": "FREQ=DAILY",
    "weekdays|every weekday": "FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR",
    "weekly|every week|each week|week": "FREQ=WEEKLY",
    "fortnightly|every (2|two) weeks": "FREQ=WEEKLY;INTERVAL=2",
    "monthly|every month|each month|month": "FREQ=MONTHLY",
    "yearly|annually|every year": "FREQ=YEARLY",
}
_ONCE = ("", "-", "no", "none", "never", "once", "false")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
# Hourly for ten years.
_MOST_STARTS = 100_000


def recurrence(text: str, start: int, zone: tzinfo | None) -> rrule | None:
    """It keeps to the clock of its zone, also when that is put forward."""
    if fold(text) in _ONCE:
        return None
    rule = next((it for words, it in _WORDS.items() if re.fullmatch(words, fold(text))), text)
    rule = rule.upper().replace(" ", "").removeprefix("RRULE:").rstrip(";")
    # Beside a start that has a zone, the end must be in UTC.
    rule = re.sub(r"(UNTIL=\d{8})(T\d{6})?Z?", lambda it: f"{it[1]}{it[2] or 'T235959'}Z", rule)
    try:
        if re.search(r"SECONDLY|MINUTELY|BYSECOND|INTERVAL=(0+\b|-)|[:\n]", rule):
            raise ValueError
        first = (_EPOCH + start * _MICROSECOND).astimezone(zone or UTC)
        return cast(rrule, rrulestr(rule, dtstart=first))
    except (ValueError, TypeError, OverflowError):
        cause = "is no repeat; write daily, weekly or a rule like FREQ=WEEKLY;BYDAY=MO,TH"
        raise CellError(text, cause) from None


def starts_before(rule: rrule, end: int) -> list[int] | None:
    """None if there are too many."""
    starts = ((each - _EPOCH) // _MICROSECOND for each in rule)
    found = list(islice(takewhile(lambda start: start < end, starts), _MOST_STARTS))
    return found if len(found) < _MOST_STARTS else None
