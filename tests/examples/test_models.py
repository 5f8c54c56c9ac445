"""Each script in examples/models runs with a short limit, and is judged by what it prints."""

import re
from pathlib import Path

import pytest

from i2hs_core.engines import kernels

EXAMPLES = Path(__file__).parents[2] / "examples/models"

pytestmark = pytest.mark.slow


@pytest.fixture
def printed(capsys):
    kernels.load(["integer"])

    def run(name):
        code = re.sub(r"time_limit=\d+", "time_limit=1", (EXAMPLES / name).read_text())
        exec(compile(code, name, "exec"), {"__name__": "__main__"})
        return capsys.readouterr().out

    return run


def test_the_tour_takes_each_stage_in_its_window_for_the_fuel_that_it_says(printed):
    pytest.importorskip("amplify")
    text = printed("debris_tour.py")
    visits = re.findall(r"Month (\d) +(\w+).*months (\d) to (\d)", text)
    assert len({stage for _, stage, _, _ in visits}) == 8
    assert all(first <= month <= last for month, _, first, last in visits)
    total, *transfers = map(int, re.findall(r"(\d+) m/s", text))
    assert total == sum(transfers)


def test_the_depots_send_all_fifty_tankers_within_their_capacities(printed):
    loads = re.findall(r"sends (\d+) of (\d+)", printed("depots.py"))
    assert all(int(sent) <= int(capacity) for sent, capacity in loads)
    assert sum(int(sent) for sent, _ in loads) == 50


def test_every_satellite_is_within_a_link_of_a_relay(printed):
    planes = [line.split()[2:] for line in printed("relays.py").splitlines()[1:]]
    assert len(planes) == 6
    for at, plane in enumerate(planes):
        for slot in range(len(plane)):
            beside = [other[slot] for other in planes[max(at - 1, 0) : at + 2]]
            assert "R" in (*beside, plane[slot - 1], plane[(slot + 1) % len(plane)])


def test_the_roster_staffs_every_shift_and_rests_after_nights(printed):
    text = printed("roster.py")
    weeks = [line.split()[1:] for line in text.splitlines()[1:-1]]
    days = [sorted(shift for shift in day if shift != "-") for day in zip(*weeks, strict=True)]
    assert days == [["early", "early", "late", "night"]] * 7
    assert not re.search("night (early|late)", text)
