import copy
import gzip
import json
import random
from contextlib import suppress

import pytest

from i2hs_core.errors import InputError
from i2hs_core.inputs.load import load_schedule
from i2hs_core.inputs.registry import schedule_kind
from i2hs_core.inputs.satnet.read import read_week
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.satnet.weeks import at, request, write_week

REQUESTS = [request("a", {"B_A": [(1, 9)]}, 8, 6.4), request("b", {"A": [(2, 5)]}, 1.1)]


def test_a_folder_and_its_file_are_the_same_week(tmp_path):
    write_week(tmp_path, REQUESTS, [("A", 3, 4)])
    for path in (tmp_path, tmp_path / "problem.json"):
        week = read_week(path)
        assert schedule_kind(path) == "satnet"
        assert week.maintenance == {"A": [(at(3), at(4))]}
        assert [(one.wanted, one.minimum) for one in week.requests] == [
            (28_800, 23_040),
            (3960, 3960),
        ]
        assert week.requests[0].views == {("A", "B"): [(at(1), at(9))]}


def test_letter_case_cannot_hide_maintenance(tmp_path):
    write_week(tmp_path, REQUESTS, [("a", 3, 4)])
    (tmp_path / "maintenance.csv").rename(tmp_path / "Maintenance.CSV")
    assert read_week(tmp_path).outages("A") == [(at(3), at(4))]


def test_punctuation_cannot_hide_maintenance(tmp_path):
    write_week(tmp_path, REQUESTS, [("DSS 14", 3, 4)])
    assert read_week(tmp_path).outages("DSS-14") == [(at(3), at(4))]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_week_is_known_by_content_in_any_encoding(tmp_path, encoding):
    path = tmp_path / "requests.gz"
    path.write_bytes(gzip.compress(json.dumps(REQUESTS).encode(encoding)))
    assert schedule_kind(path) == "satnet"
    assert (len(read_week(path).requests), read_week(path).maintenance) == (2, None)


def test_a_file_of_several_weeks_needs_one_named(tmp_path):
    path = tmp_path / "problems.json"
    path.write_text(json.dumps({"W10_2018": REQUESTS, "W20_2018": REQUESTS[:1]}))
    for name in ("W20_2018", "w20", "20"):
        assert (read_week(path, name).name, len(read_week(path, name).requests)) == ("W20_2018", 1)
    for name in (None, "W30"):
        with pytest.raises(InputError, match="set week to one of: W10_2018, W20_2018"):
            read_week(path, name)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"duration": "soon"}, 'duration is "soon", not a number from 0 to 168'),
        ({"duration": float("nan")}, "duration is NaN"),
        ({"duration_min": 2}, "duration_min is above duration"),
        ({"setup_time": -1}, "setup_time is -1"),
        ({"subject": None}, "subject is null"),
        ({"resource_vp_dict": {"A": [{"TRX ON": 5}]}}, "view period of A, TRX OFF is missing"),
        ({"resource_vp_dict": {"A": [{"TRX ON": 5, "TRX OFF": 4}]}}, "is before TRX ON"),
        ({"resource_vp_dict": {"A": [{"TRX ON": 1.5e12, "TRX OFF": 4}]}}, "in Unix seconds"),
        ({"resource_vp_dict": {"A_A": []}}, "is no antenna"),
    ],
)
def test_a_bad_request_is_named_with_its_line(tmp_path, change, cause):
    write_week(tmp_path, [REQUESTS[0], REQUESTS[1] | change])
    with pytest.raises(InputError) as caught:
        read_week(tmp_path)
    assert caught.value.cause.startswith('request 2 ("b"): ')
    assert cause in caught.value.cause
    lines = (tmp_path / "problem.json").read_text().splitlines()
    assert '"track_id": "b"' in lines[caught.value.line - 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[\n{"subject": 1,', "line 2: this is not JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("[" + "9" * 5000 + "]", "request 1 is Infinity"),
        (json.dumps(REQUESTS[:1] * 2), "the same track_id"),
    ],
    ids=["cut short", "nested", "digits", "twins"],
)
def test_a_bad_file_says_why(tmp_path, text, cause):
    (tmp_path / "problem.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_week(tmp_path)


@pytest.mark.slow
def test_any_value_anywhere_is_read_or_refused_clearly(tmp_path):
    rng = random.Random(0)
    odd = [None, True, -1, 0, 1e-9, 168, 1440, 10**10, 10**40, "", "7", "\ud800", [], {}, [[]]]
    loaded = 0
    for _ in range(300):
        node = root = copy.deepcopy([REQUESTS])
        while True:
            key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
            if not isinstance(node[key], list | dict) or rng.random() < 0.1:
                break
            node = node[key]
        node[key] = rng.choice(odd)
        with suppress(InputError):
            load_schedule(write_week(tmp_path, root[0]), ScheduleSettings())
            loaded += 1
    assert 20 < loaded < 280
