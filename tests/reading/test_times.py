from contextlib import suppress
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from i2hs_core.errors import InputError
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.tables.delimited import Dialect
from i2hs_core.reading.tables.table import Table
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.reading.times.spans import read_spans


def parse_times(texts, date_order=None, title="start"):
    rows, lines = [[text] for text in texts], list(range(len(texts)))
    table = Table("t.csv", [title], 0, rows, lines, [], {"start": 0}, Dialect())
    return dict(zip(texts, read_spans(table, ReadOptions(date_order)).start.tolist(), strict=True))


def at(*fields):
    return int(datetime(*fields, tzinfo=UTC).timestamp()) * SECOND


AFTERNOON = at(2026, 3, 21, 14, 5)
SPELLINGS = """
2026-03-21T14:05:00Z | 2026-03-21 14:05 | 2026-03-21t14:05:00.000z | 2026-03-21T16:05:00+02:00
2026-03-21T08:35-0530 | 2026-03-21 14:05:00 UTC | 2026-03-21 15:05 UTC+1 | 2026-03-21 15:05 CET
2026-03-22T00:05:00+10 | 2026/03/21 14:05 | 2026-3-21 14:05 | 2026.03.21 14:05 | 2026-03-21_14:05
20260321T140500Z | 20260321140500 | 202603211405 | 20260321 14:05 | 20260321T150500+0100
2026-080T14:05:00 | 2026:080:14:05:00 | 2026/080 14:05:00.000 | 2026-080-14:05:00 | 080/2026 14:05
2026080T140500 | 2026-080/14:05:00 | 2026-03-21-14:05:00 | 2026-03-21T140500Z
21 Mar 2026 14:05:00.000 | 21-MAR-2026 14:05 | 21-Mar-26 14:05 | March 21, 2026 2:05 PM
2026-Mar-21 14:05 | Sat, 21 Mar 2026 14:05:00 GMT | Sat Mar 21 14:05:00 UTC 2026
Saturday, March 21st, 2026 at 2:05 p.m. | 21. März 2026 14:05 | 21Mar2026 14:05 | 14:05 21/03/2026
21.03.2026 14:05 | 21.3.26 14:05 | 21.03.2026 14.05 | 21/03/2026 14h05 | 3/21/26 2:05:00 PM
03-21-2026 14:05 | 1774101900 | 1774101900.0 | 1774101900000 | 1774101900000000000 | 1.7741019e9
1,774,101,900 | 1,774,101,900.00 | 46102.586805555555 | 46102,58680556 | 46102.58681
"""


@pytest.mark.parametrize("text", SPELLINGS.strip().replace("\n", " | ").split(" | "))
def test_every_usual_spelling_gives_the_same_time(text):
    assert parse_times([text]) == {text: AFTERNOON}


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("2026-03-21T14:05:00,25", AFTERNOON + 250_000),
        ("2026-03-21T14:05:00.123456789Z", AFTERNOON + 123_456),
        ("1774101900.125", AFTERNOON + 125_000),
        ("2026-03-21 12:05 AM", at(2026, 3, 21, 0, 5)),
        ("2026-03-21 12 pm", at(2026, 3, 21, 12)),
        ("2026-03-21 24:00", at(2026, 3, 22)),
        ("2016-12-31T23:59:60Z", at(2017, 1, 1)),
        ("2024-366 00:00", at(2024, 12, 31)),
        ("46102,375", at(2026, 3, 21, 9)),
        ("2026-03-21", at(2026, 3, 21)),
        ("01.02.2026", at(2026, 2, 1)),
        ("03/03/2026", at(2026, 3, 3)),
        ("600", 600 * SECOND),
    ],
)
def test_edges_of_the_clock_and_the_calendar(text, time):
    assert parse_times([text]) == {text: time}


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["01/02/2026 10:00"], "1 February 2026 or 2 January 2026.*--date-order"),
        (["21/03/26 10:00"], "21 March 2026 or 26 March 2021"),
        (["21/03/2026", "03/22/2026"], "not in the order of the dates before it"),
        (["2026-02-30 10:00"], "no day of the calendar"),
        (["2026-366 10:00"], "no day of the calendar"),
        (["2026-03-21 25:00"], "no time of day"),
        (["2026-03-21 13:00 PM"], "no time of day"),
        (["2026-03-21 10:00 CST"], "as an offset"),
        (["2026-03-21T10:00:00+25:00"], "not a"),
        (["2026-03-21T10:1"], "not a"),
        (["10:00"], "has no date"),
        (["21 Mar 10:00"], "not a whole date"),
        (["1.7741E+09"], "lost its last digits"),
        (["61120.5"], "neither Unix seconds nor"),
        (["46102"], "days or seconds"),
        (["2026-03-21 10:00", "600"], "neither Unix seconds nor"),
    ],
)
def test_what_is_unclear_is_refused(texts, cause):
    with pytest.raises(InputError, match=cause):
        parse_times(texts)


def test_one_clear_date_or_the_setting_settles_the_order():
    assert parse_times(["01/02/2026", "13/02/2026"])["01/02/2026"] == at(2026, 2, 1)
    assert parse_times(["01/02/2026", "01/13/2026"])["01/02/2026"] == at(2026, 1, 2)
    assert parse_times(["01/02/2026"], "mdy")["01/02/2026"] == at(2026, 1, 2)
    with pytest.raises(InputError, match="date_order setting"):
        parse_times(["13/02/2026"], "mdy")


@pytest.mark.parametrize(
    ("title", "hours"),
    [("AOS", 0), ("Start Time (UTCG)", 0), ("AOS (UTC+2)", 2), ("los [CET]", 1), ("end (s)", 0)],
)
def test_a_title_may_give_the_zone(title, hours):
    text = "2026-03-21 14:05"
    assert parse_times([text], title=title) == {text: AFTERNOON - hours * 3600 * SECOND}


@pytest.mark.parametrize("title", ["AOS (local)", "AOS (IST)", "start [XYZ]", "aos_local_time"])
def test_a_zone_that_cannot_be_told_is_not_taken_for_utc(title):
    with pytest.raises(InputError, match="not in UTC"):
        parse_times(["2026-03-21T10:00:00"], title=title)


PIECES = [*"0123456789-/:., TZ+e٣²", "2026", "03", "21", "10:00", "Mar", "pm", "UTC", "9" * 30]


@settings(max_examples=400)
@given(st.lists(st.lists(st.sampled_from(PIECES), min_size=1).map("".join), max_size=2))
def test_any_text_gives_a_time_in_range_or_our_own_error(texts):
    with suppress(InputError):
        assert all(at(1899, 1, 1) < time < at(3001, 1, 1) for time in parse_times(texts).values())
