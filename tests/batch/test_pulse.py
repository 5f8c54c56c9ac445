"""What a task's log says of a search under way."""

from decimal import Decimal

import pytest

from i2hs_core.batch.pulse import Bill, Pulse
from i2hs_core.inputs.measure import Measure
from i2hs_core.store.records import Finder
from tests.store.stores import HUGE, call, cloud_call

SCENARIO = Measure("price", "min", lambda cost: cost % 10**6, lambda cost: cost // 10**6)
PROFIT = Measure("objective", "max", lambda cost: -cost)


@pytest.mark.parametrize(
    ("measure", "cost", "bound", "words"),
    [
        (Measure(), None, 3, "no answer yet (at least 3)"),
        (Measure(), HUGE, None, f"cost {HUGE:,}"),
        (PROFIT, Decimal("-0.00125"), -160, "objective 0.00125 (at most 160)"),
        (Measure("h", "max", lambda cost: 9 - cost / 3), 5, 3, "7.33 h (at most 8)"),
        (SCENARIO, 8_002_500, 6_000_100, "shortfall 8 min (at least 6 min), price 2,500"),
        (SCENARIO, 2_500, 2_400, "every need met, price 2,500 (at least 2,400)"),
    ],
)
def test_an_answer_and_its_bound_are_in_their_own_units(measure, cost, bound, words):
    pulse = Pulse(cost, bound, measure.read(cost, bound), None, Bill())
    assert str(pulse) == f"{words}; 0 IPU calls, nothing billed"


def test_the_finder_and_the_spending_are_told():
    bill = Bill().after(call()).after(cloud_call()).after(cloud_call())
    pulse = Pulse(5, 4, Measure().read(5, 4), Finder("hitting_set", "amplify"), bill)
    assert str(pulse) == (
        "cost 5 (at least 4), found by hitting set (amplify);"
        " 3 IPU calls, 2 in the cloud, 4 s billed, 0.50 EUR"
    )
