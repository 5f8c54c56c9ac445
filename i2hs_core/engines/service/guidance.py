"""What the search can tell an Ising machine about a scenario."""

from __future__ import annotations

from dataclasses import dataclass

from i2hs_core.problem.rows import Floats, Indices


@dataclass(frozen=True, eq=False)
class OptionPrices:
    """What the linear relaxation thinks of each option."""

    lagrangian: Floats
    """What the antenna time and the money that it takes are worth to others."""
    shares: Floats
    """How much of it the fractional plan takes, after the dive if there was one."""
    order: Indices
    """The options, from the most promising to the least."""


@dataclass(frozen=True, eq=False)
class Guidance:
    for_shortfall: bool = True
    """Lessen the shortfall; or else hold it, and improve the objective."""
    least_shortfall: int = 0
    prices: OptionPrices | None = None
    """In units of whichever is to be improved."""
    trial: bool = False
    """One of the short runs that an aim begins with."""
    racing: bool = True
    """Its result compares with those of other jobs, so it may try out a style."""
