"""The linear relaxation of a scenario with its bands whole, and the exact bounds that it gives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.service.bound.data_block import DataBlock
from i2hs_core.engines.service.cores.recorder import CorePool
from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.hypergraph import OptionPrices
from i2hs_core.engines.service.shapes.band import Band
from i2hs_core.engines.service.shapes.limits import Occupancy
from i2hs_core.linear.certificate import Certificate, certify
from i2hs_core.linear.pdhg import Pdhg, Point, RunProgram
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
    """Minimise the objective, if `priced`, plus `rate` times the shortfall.

    `unit` is what a contact comes to. A recorder's rows are those of the `pool`, which grows.
    """

    def __init__(
        self, service: Service, rate: float, unit: float, pool: CorePool, *, priced: bool
    ) -> None:
        self._service, self.unit, self.rate, self._pool = service, unit, rate, pool
        costs = service.costs * priced
        self.costs, self.upper, self.offset = costs, np.ones(len(costs), np.int64), 0
        self._worth = service.recorder.worth * priced if service.recorder else 0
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
        self._banded = end
        self._data = DataBlock(service.recorder, pool.cores) if service.recorder else None
        self._bands = self._program()
        self._emphasis = self._by_row(lambda block: _emphasis(block.band))
        self._sizes = self._by_row(lambda block: block.band.sums(self.upper > 0) / block.scale)
        self._set_up(None)

    def _set_up(self, start: Point | None) -> None:
        self.at_least = self._by_row(lambda block: block.sign * block.band.bounds)
        self._penalties = self._by_row(lambda block: block.penalties)
        self._scales = self._by_row(lambda block: np.full(len(block.penalties), block.scale))
        program, emphasis, sizes = self._bands, self._emphasis, self._sizes
        if data := self._data:
            self.at_least = np.r_[self.at_least, data.rows.needed]
            self._penalties = np.r_[self._penalties, 0 * data.rows.needed]
            self._scales = np.r_[self._scales, data.scales]
            program = data.beside(program)
            emphasis, sizes = np.r_[emphasis, data.emphasis], np.r_[sizes, data.row_sizes]
        self.solver = Pdhg(program, emphasis, sizes, start)
        self.set_rate(self.rate)

    def add_cores(self) -> bool:
        """Those that the fractional plan breaks, if any, in place of the idle ones."""
        if self._data is None:
            return False
        (primal, dual), count, old = self.solver.point, len(self.costs), self._data
        broken, kept = old.reviewed(primal[:count], primal[count:], dual[self._banded :])
        self._pool.cores = np.setdiff1d(self._pool.cores, old.rows.cores[~kept], assume_unique=True)
        if not self._pool.add(old.rows.recorder, broken):
            return False
        self._data, balance = DataBlock(old.rows.recorder, self._pool.cores), self.solver.balance
        batches, prices = self._data.carried_over(old, primal[count:], dual[self._banded :])
        self._set_up(Point(np.r_[primal[:count], batches], np.r_[dual[: self._banded], prices]))
        self.solver.balance = balance
        return True

    def paid(self, prices: NDArray[Any]) -> NDArray[Any]:
        paid = [block.sign * block.band.paid(prices[block.rows]) for block in self._blocks.values()]
        return reduce(
            np.add, paid + ([self._data.rows.paid(prices[self._banded :])] if self._data else [])
        )

    def most_paid(self, prices: Floats) -> float:
        paid = sum(block.band.paid(prices[block.rows]).sum() for block in self._blocks.values())
        return paid + (self._data.rows.paid(prices[self._banded :]).sum() if self._data else 0)

    def set_rate(self, rate: float) -> None:
        self.rate, program = rate, self.solver.program
        penalties = self._penalties * (rate * self._scales / self.unit)
        program.penalties[:] = np.where(self._penalties > 0, penalties, np.inf)
        if self._data:
            program.costs[len(self.costs) :] = self._data.costs(rate, self._worth) / self.unit

    @property
    def shares(self) -> Floats:
        """How much of each option the fractional plan takes."""
        return self.solver.point.primal[: len(self.costs)]

    @property
    def shortfall(self) -> float:
        """Of the fractional plan."""
        taken, total = self.shares, float(self._service.unmeetable)
        for band, _, _, penalties, _ in (self._blocks[name] for name in self._service.needs):
            rows, given = len(band.bounds) + 1, taken * band.amounts
            changes = np.bincount(band.first, given, rows) - np.bincount(band.past, given, rows)
            total += (band.bounds - np.cumsum(changes[:-1])).clip(min=0) @ penalties
        return total + self._unsent(1.0, 0)

    def _unsent(self, rate: float, worth: int) -> float:
        batches = self.solver.point.primal[len(self.costs) :]
        return float((self._data.costs(rate, worth) * batches).sum()) if self._data else 0.0

    def gap(self, certificate: Certificate) -> float:
        """How far the fractional plan's costs lie above the bound, as a share of their size."""
        spent = self.shares * self.costs
        total = float(spent.sum()) + self._unsent(0.0, self._worth)
        size = np.abs(self.shares * self._service.stakes).sum()
        return (total - float(certificate.least)) / max(float(size), 1.0)

    def multipliers(self) -> Floats:
        """In the units of the costs. A shortfall costs `rate`, so no need is priced above that."""
        prices = np.nan_to_num(self.solver.point.dual, posinf=0) * self.unit / self._scales
        return np.where(
            self._penalties > 0, np.minimum(prices, self.rate * self._penalties), prices
        )

    def certify(self) -> Certificate:
        found = certify(self, multipliers := self.multipliers(), self._penalties)
        if self._data:
            found = self._data.certified(found, multipliers[self._banded :], self.rate, self._worth)
        return replace(found, least=found.least + found.rate * self._service.unmeetable)

    def prices(self) -> OptionPrices:
        reduced = self.solver.program.reduced_costs(self.solver.point.dual)[: len(self.costs)]
        order = np.argsort(reduced - _TIE_BREAK * self.shares, kind="stable")
        return OptionPrices(self.shares.copy(), order)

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
        return RunProgram(
            self.costs / self.unit,
            self._by_row(lambda block: block.sign * block.band.bounds / block.scale),
            np.zeros(self._banded),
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
