"""A contact lasts from its satellite's least length to its greatest."""

from collections.abc import Iterator

import numpy as np

from i2hs_core.inputs.scenario.model import Intervals, Satellite, Scenario
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit, RuleColumn, in_minutes
from i2hs_core.problem.rows import Mask
from i2hs_core.reading.times.counts import SECOND


class Lengths(Limit):
    name, hindrance = "length", "of a length that it does not allow"
    cause, telling = "its own limits", False
    satellite_columns = (
        RuleColumn(
            "min_length",
            "min_length_minutes",
            "length",
            "min length, minimum length, min duration",
            0,
        ),
        RuleColumn(
            "max_length", "max_length_minutes", "length", "max length, maximum length, max duration"
        ),
    )

    def admits(self, scenario: Scenario, windows: Intervals) -> Mask:
        own, length = scenario.passes.satellite[windows.row], windows.end - windows.start
        least = scenario.of_satellites("min_length")[own].clip(min=1)
        most = scenario.of_satellites("max_length")[own]
        trim = scenario.of_satellites("trim")[own] > 0
        length = np.where(trim, np.minimum(length, most // SECOND * SECOND), length)
        return (least <= length) & (length <= most)

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        for at, contact in enumerate(plan):
            own, length = scenario.satellites[contact.satellite], contact.end - contact.start
            if length < own.min_length:
                yield Breach(at, f"lasts {in_minutes(length)}, under {in_minutes(own.min_length)}")
            if own.max_length is not None and length > own.max_length:
                yield Breach(at, f"lasts {in_minutes(length)}, over {in_minutes(own.max_length)}")

    def flaw(self, satellite: Satellite) -> str | None:
        if satellite.max_length is None or satellite.max_length >= max(satellite.min_length, 1):
            return None
        return "can have no contact: its greatest length is 0, or below its least"
