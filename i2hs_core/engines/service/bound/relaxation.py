"""The linear relaxation of a scenario with its bands whole, and the exact bounds that it gives."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.guidance import OptionPrices
from i2hs_core.engines.service.shapes.band import Band
from i2hs_core.linear.pdhg import Pdhg, RunProgram
from i2hs_core.problem.rows import Floats, Integers, Mask

# Multipliers are rounded down to multiples of 2**-bits: as many as 64 hold, within this range.
_FEWEST_BITS, _MOST_BITS = 16, 44
# Among options of equal reduced cost, those that the relaxation takes come first.
_TIE_BREAK = 0.1


class Duality(NamedTuple):
    """Every plan's costs plus `rate` times its shortfall come to at least `least`, exactly.

    A plan that takes an option with a `reduced` cost above 0 comes to that much more.
    """

    least: Fraction
    rate: Fraction
    reduced: np.ndarray
    bits: int

    def ruled_out(self, ceiling: Fraction) -> Mask:
        """The options that no plan takes if it comes to at most `ceiling`."""
        return np.asarray(self.reduced > max(0, math.floor((ceiling - self.least) * 2**self.bits)))


class ServiceRelaxation:
    """Minimise `costs·x` plus `rate` times the shortfall. `unit` is what a contact comes to."""

    def __init__(self, service: Service, costs: Integers, rate: float, unit: float) -> None:
        self._service, self._costs, self._unit, self.rate = service, costs, unit, rate
        every = np.arange(len(service))
        self._commitments = service.commitments.among(every, every[:0])
        self._bands = [*service.open_bands, self._commitments]
        self._edges = np.cumsum([0, *(len(band.bounds) for band in self._bands)])
        self._scales = [max(1.0, band.amounts.sum() / max(len(every), 1)) for band in self._bands]
        sizes = [band.sums(every) / by for band, by in zip(self._bands, self._scales, strict=True)]
        emphasis = np.concatenate([_emphasis(band) for band in self._bands])
        self.solver = Pdhg(self._program(), emphasis, np.concatenate(sizes))

    def set_rate(self, rate: float) -> None:
        self.solver.program.penalties[:] *= rate / self.rate
        self.rate = rate

    @property
    def shortfall(self) -> float:
        """Of the fractional plan."""
        taken, total = self.solver.point.primal, float(self._service.unavoidable)
        for band in self._service.open_bands:
            if band.penalties is not None:
                rows, given = len(band.bounds) + 1, taken * band.amounts
                changes = np.bincount(band.first, given, rows) - np.bincount(band.past, given, rows)
                total += (band.bounds - np.cumsum(changes[:-1])).clip(min=0) @ band.penalties
        return total

    def gap(self, duality: Duality) -> float:
        """How far the fractional plan's costs lie above the bound, as a share of their size."""
        spent = self.solver.point.primal * self._costs
        return float(spent.sum() - duality.least) / max(float(np.abs(spent).sum()), 1.0)

    def multipliers(self) -> list[Floats]:
        """For each row of each band, in the units of the costs."""
        duals = np.split(np.nan_to_num(self.solver.point.dual, posinf=0), self._edges[1:-1])
        return [dual * (self._unit / by) for dual, by in zip(duals, self._scales, strict=True)]

    def prices(self) -> OptionPrices:
        limits = zip(self._bands, self.multipliers(), strict=True)
        antennas, *_, budget = (band.paid(dual) for band, dual in limits if band.penalties is None)
        reduced = self.solver.program.reduced_costs(self.solver.point.dual)
        order = np.argsort(reduced - _TIE_BREAK * self.solver.point.primal, kind="stable")
        return OptionPrices(antennas + budget, self.solver.point.primal.copy(), order)

    def antenna_prices(self) -> Floats:
        """By station, the sum of its rows' multipliers: the price of one antenna throughout."""
        band, antennas = self._bands[0], self._service.antennas
        stations, filled = np.zeros(len(band.bounds), np.int64), band.first < band.past
        stations[band.first[filled]] = antennas.resource[filled]
        stations = np.maximum.accumulate(stations)
        return np.bincount(stations, self.multipliers()[0], len(antennas.capacities)).astype(float)

    def certify(self) -> Duality:
        """The Lagrangian bound of the multipliers, in integers: it holds however wrong they are."""
        pairs = list(zip(self._bands, self.multipliers(), strict=True))
        size = np.abs(self._costs).sum() + 1.0
        size += sum(band.paid(dual).sum() + (band.bounds + 1) @ dual for band, dual in pairs)
        bits = min(_MOST_BITS, 60 - math.ceil(math.log2(size)))
        exact: Any = np.int64 if bits >= _FEWEST_BITS else object
        bits = bits if bits >= _FEWEST_BITS else _MOST_BITS
        total, rate, reduced = 0, 0, self._costs.astype(exact) * (1 << bits)
        for band, dual in pairs:
            scaled = np.floor(dual.clip(min=0) * 2.0**bits)
            whole = (
                scaled.astype(exact) if exact is np.int64 else np.array([*map(int, scaled)], exact)
            )
            if band.penalties is not None and band is not self._commitments and len(whole):
                # A shortfall costs `rate` a unit, so no need's row may be priced above that.
                most = max(0, math.floor(self.rate * 2**bits))
                each = np.minimum(
                    whole // band.penalties, min(most, 2**62) if exact is np.int64 else most
                )
                whole = np.where(each < most, whole, each * band.penalties)
                rate = max(rate, int((-(-whole // band.penalties)).max()))
            sign = -1 if band.penalties is None else 1
            total += sign * int((whole * band.bounds).sum())
            reduced = reduced - sign * band.paid(whole)
        total += int(reduced[reduced < 0].sum()) + rate * self._service.unavoidable
        return Duality(Fraction(total, 2**bits), Fraction(rate, 2**bits), reduced, bits)

    def _program(self) -> RunProgram:
        firsts, ends, values, at_least, penalties = [], [], [], [], []
        for band, edge, scale in zip(self._bands, self._edges, self._scales, strict=False):
            sign = -1 if band.penalties is None else 1
            firsts.append((band.first + edge).astype(np.uint32))
            ends.append((band.past + edge).astype(np.uint32))
            values.append((sign * band.amounts / scale).astype(np.float32))
            at_least.append(sign * band.bounds / scale)
            if band.penalties is None or band is self._commitments:
                penalties.append(np.full(len(band.bounds), np.inf))
            else:
                penalties.append(band.penalties * (self.rate * scale / self._unit))
        first, end, value = (np.column_stack(each) for each in (firsts, ends, values))
        filled = (first < end) & (value != 0)
        starts = np.concatenate(([0], np.cumsum(filled.sum(axis=1))))
        rows = np.concatenate(at_least), np.concatenate(penalties)
        return RunProgram(
            self._costs / self._unit, *rows, starts, first[filled], end[filled], value[filled]
        )


def _emphasis(band: Band) -> Floats:
    """Every band has about the same say in an option's step, however many rows its runs have."""
    weights = np.ones(len(band.bounds)) if band.penalties is None else band.penalties.astype(float)
    running = np.concatenate(([0], np.cumsum(weights)))
    felt = running[band.past] - running[band.first]
    return weights / felt[felt > 0].mean() if felt.any() else weights
