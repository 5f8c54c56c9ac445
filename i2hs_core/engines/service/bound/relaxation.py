"""The linear relaxation of a scenario with its bands whole, and the exact bounds that it gives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.hypergraph import OptionPrices
from i2hs_core.engines.service.shapes.band import Band
from i2hs_core.engines.service.shapes.limits import Occupancy
from i2hs_core.linear.certificate import Certificate, certify
from i2hs_core.linear.pdhg import Pdhg, RunProgram
from i2hs_core.problem.rows import Floats, Integers

# Among options of equal reduced cost, those that the relaxation takes come first.
_TIE_BREAK = 0.1


class _Block(NamedTuple):
    """A band's rows among all rows, where it has the form `sign·amounts·x ≥ sign·bounds`."""

    band: Band
    rows: slice
    sign: int
    penalties: Integers
    """0 for a row that must hold."""
    scale: float
    """The solver sees its rows divided by this."""


class ServiceRelaxation:
    """Minimise `costs·x` plus `rate` times the shortfall. `unit` is what a contact comes to."""

    def __init__(self, service: Service, costs: Integers, rate: float, unit: float) -> None:
        self._service, self._unit, self.rate = service, unit, rate
        self.costs, self.upper, self.offset = costs, np.ones(len(costs), np.int64), 0
        self._blocks, end = dict[str, _Block](), 0
        for name, band in service.open_bands.items():
            rows, end = slice(end, end + len(band.bounds)), end + len(band.bounds)
            penalties = band.penalties if name in service.needs else None
            self._blocks[name] = _Block(
                band,
                rows,
                -1 if band.penalties is None else 1,
                0 * band.bounds if penalties is None else penalties,
                max(1.0, band.amounts.sum() / max(len(costs), 1)),
            )
        self.at_least = self._by_row(lambda block: block.sign * block.band.bounds)
        self._penalties = self._by_row(lambda block: block.penalties)
        self._scales = self._by_row(lambda block: np.full(len(block.penalties), block.scale))
        sizes = self._by_row(lambda block: block.band.sums(self.upper > 0)) / self._scales
        self.solver = Pdhg(
            self._program(), self._by_row(lambda block: _emphasis(block.band)), sizes
        )

    def paid(self, prices: NDArray[Any]) -> NDArray[Any]:
        paid = [block.sign * block.band.paid(prices[block.rows]) for block in self._blocks.values()]
        return reduce(np.add, paid)

    def most_paid(self, prices: Floats) -> float:
        return sum(block.band.paid(prices[block.rows]).sum() for block in self._blocks.values())

    def set_rate(self, rate: float) -> None:
        self.solver.program.penalties[:] *= rate / self.rate
        self.rate = rate

    @property
    def shortfall(self) -> float:
        """Of the fractional plan."""
        taken, total = self.solver.point.primal, float(self._service.unavoidable)
        for band, _, _, penalties, _ in (self._blocks[name] for name in self._service.needs):
            rows, given = len(band.bounds) + 1, taken * band.amounts
            changes = np.bincount(band.first, given, rows) - np.bincount(band.past, given, rows)
            total += (band.bounds - np.cumsum(changes[:-1])).clip(min=0) @ penalties
        return total

    def gap(self, certificate: Certificate) -> float:
        """How far the fractional plan's costs lie above the bound, as a share of their size."""
        spent = self.solver.point.primal * self.costs
        return float(spent.sum() - certificate.least) / max(float(np.abs(spent).sum()), 1.0)

    def multipliers(self) -> Floats:
        """In the units of the costs. A shortfall costs `rate`, so no need is priced above that."""
        prices = np.nan_to_num(self.solver.point.dual, posinf=0) * self._unit / self._scales
        return np.where(
            self._penalties > 0, np.minimum(prices, self.rate * self._penalties), prices
        )

    def certify(self) -> Certificate:
        found = certify(self, self.multipliers(), self._penalties)
        return replace(found, least=found.least + found.rate * self._service.unavoidable)

    def prices(self) -> OptionPrices:
        point = self.solver.point
        reduced = self.solver.program.reduced_costs(point.dual)
        order = np.argsort(reduced - _TIE_BREAK * point.primal, kind="stable")
        return OptionPrices(point.primal.copy(), order)

    def antenna_prices(self) -> Floats:
        """By station, the sum of its rows' multipliers: the price of one antenna throughout."""
        [(name, antennas)] = self._service.of_kind(Occupancy).items()
        band, prices = self._blocks[name].band, self.multipliers()[self._blocks[name].rows]
        stations, filled = np.zeros(len(band.bounds), np.int64), band.first < band.past
        stations[band.first[filled]] = antennas.resource[filled]
        stations = np.maximum.accumulate(stations)
        return np.bincount(stations, prices, len(antennas.capacities)).astype(float)

    def _by_row(self, values: Callable[[_Block], NDArray[Any]]) -> NDArray[Any]:
        return np.concatenate([values(block) for block in self._blocks.values()])

    def _program(self) -> RunProgram:
        firsts, ends, values = [], [], []
        for band, rows, sign, _, scale in self._blocks.values():
            firsts.append((band.first + rows.start).astype(np.uint32))
            ends.append((band.past + rows.start).astype(np.uint32))
            values.append((sign * band.amounts / scale).astype(np.float32))
        first, end, value = (np.column_stack(each) for each in (firsts, ends, values))
        filled = (first < end) & (value != 0)
        penalties = self._penalties * (self.rate * self._scales / self._unit)
        return RunProgram(
            self.costs / self._unit,
            self.at_least / self._scales,
            np.where(self._penalties > 0, penalties, np.inf),
            np.concatenate(([0], np.cumsum(filled.sum(axis=1)))),
            first[filled],
            end[filled],
            value[filled],
        )


def _emphasis(band: Band) -> Floats:
    """Every band has about the same say in an option's step, however many rows its runs have."""
    weights = np.ones(len(band.bounds)) if band.penalties is None else band.penalties.astype(float)
    running = np.concatenate(([0], np.cumsum(weights)))
    felt = running[band.past] - running[band.first]
    return weights / felt[felt > 0].mean() if felt.any() else weights
