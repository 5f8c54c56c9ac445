"""Confidence intervals, for telling a difference from noise."""

import math
from collections.abc import Sequence
from functools import cache
from statistics import fmean, stdev
from typing import NamedTuple

CONFIDENCE = 0.95
# Costs are often whole numbers, so two samples agree by chance too often to show a spread of 0.
FEWEST_SAMPLES = 3
# Beyond this, Student's t is the normal distribution to three digits.
_MOST_DEGREES = 1000


class Interval(NamedTuple):
    mean: float
    low: float
    high: float

    @property
    def excludes_zero(self) -> bool:
        return self.low > 0 or self.high < 0


def mean_interval(samples: Sequence[float]) -> Interval:
    """By Student's t, which unlike a bootstrap holds for a handful. Of too few it is endless."""
    mean, count = fmean(samples), len(samples)
    if count < FEWEST_SAMPLES:
        return Interval(mean, -math.inf, math.inf)
    half = _t_quantile(min(count - 1, _MOST_DEGREES)) * stdev(samples) / math.sqrt(count)
    return Interval(mean, mean - half, mean + half)


@cache
def _t_quantile(degrees: int) -> float:
    """With t = √n·tan θ, the density of θ is proportional to cos^(n-1) θ. Bisect its integral."""

    def area(angle: float) -> float:
        sine, cosine = math.sin(angle), math.cos(angle)
        total = angle if degrees % 2 else sine
        for power in range(2 if degrees % 2 else 3, degrees, 2):
            total = (cosine ** (power - 1) * sine + (power - 1) * total) / power
        return total

    low, high = 0.0, math.pi / 2
    wanted = CONFIDENCE * area(high)
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if area(middle) < wanted else (low, middle)
    return math.sqrt(degrees) * math.tan(low)
