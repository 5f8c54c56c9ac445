"""Bounds for every variable: declared, implied by the rows, or such that an optimum survives."""

import numpy as np

from i2hs_core.inputs.model.encoding.propagation import Propagator
from i2hs_core.inputs.model.encoding.refusal import LARGEST_NUMBER, refuse
from i2hs_core.inputs.model.encoding.system import ScaledModel, System
from i2hs_core.inputs.model.encoding.unimodular import parts_among
from i2hs_core.inputs.model.model import Domain, Model, Penalty
from i2hs_core.inputs.model.numbers import WHOLE_FLOATS
from i2hs_core.problem.integer import LARGEST_SPAN
from i2hs_core.problem.rows import Floats, Integers, Mask

# Enough for most of what single rows imply, once every variable has bounds that can be searched.
_TIGHTENING_ROUNDS = 3
# Until then, a chain gains one bound a round. These limits keep that to about a second.
_MOST_ROUNDS = 2000
_MOST_VISITS = 10**7
_LEAST_ROUNDS = 6
_FAR = LARGEST_SPAN // 2
# Far above the error of a sum of ten million floats.
_MARGIN = 1 + 1e-6


def find_bounds(model: Model, scaled: ScaledModel) -> tuple[Integers, Integers] | None:
    """The lowest and highest value of each variable, or None if the model is infeasible."""
    box = _Box(model, scaled)
    box.propagate()
    if box.wide.any() and not box.empty:
        box.bound_vertices()
        box.propagate()
    if box.empty:
        return None
    count = len(model.variables)
    lower, upper = box.lower[:count], box.upper[:count]
    for side, bounds in (("lower", lower), ("upper", upper)):
        if (endless := np.abs(bounds) >= WHOLE_FLOATS - 1).any():
            refuse(model, endless, f"has no {side} bound, and the rows imply none. Give it one")
    if box.wide.any():
        cause = f"can take more than {LARGEST_SPAN + 1:,} values. Give it closer bounds"
        refuse(model, box.wide[:count], cause)
    return lower.astype(np.int64), upper.astype(np.int64)


class _Box:
    """Bounds on the columns. Those of products only serve to bound the variables beside them."""

    def __init__(self, model: Model, scaled: ScaledModel) -> None:
        self._model, self._system = model, scaled.system
        self._count = len(model.variables)
        lower = np.where(model.lower < -LARGEST_NUMBER, -np.inf, np.ceil(model.lower))
        upper = np.where(model.upper > LARGEST_NUMBER, np.inf, np.floor(model.upper))
        self.lower = np.append(lower.clip(max=LARGEST_NUMBER), np.zeros(len(model.products)))
        self.upper = np.append(upper.clip(min=-LARGEST_NUMBER), np.zeros(len(model.products)))
        self._costs = np.zeros(len(self.lower))
        self._costs[scaled.objective] = np.sign(scaled.costs)
        self._multiplied = np.append(model.multiplied, np.ones(len(model.products), np.bool_))
        self._movable = self.wide & ~self._multiplied

    @property
    def wide(self) -> Mask:
        wide = self.upper - self.lower > LARGEST_SPAN
        wide[self._count :] = False
        return wide

    @property
    def empty(self) -> bool:
        return bool((self.lower > self.upper).any())

    def propagate(self) -> None:
        rows, general = self._system.rows, self.upper - self.lower > 1
        general[: self._count] &= self._model.domains != Domain.SPIN
        general[self._count :] = False
        if self.empty or not general.any():
            return
        touched = rows.count(general[rows.items]) > 0
        propagator = Propagator(self._system.select(touched), self._model.hard[touched])
        may_fall, may_rise = self._movable & (self._costs >= 0), self._movable & (self._costs <= 0)
        affordable = _MOST_VISITS // (len(propagator) + len(self.lower))
        for done in range(1, min(max(affordable, _LEAST_ROUNDS), _MOST_ROUNDS) + 1):
            self._bound_products()
            before = np.stack((self.lower, self.upper))[:, : self._count]
            propagator.imply(self.lower, self.upper)
            if self._movable.any() and not self.empty:
                propagator.suffice(self.lower, self.upper, may_fall, may_rise)
            settled = (before == np.stack((self.lower, self.upper))[:, : self._count]).all()
            if settled or self.empty or (done >= _TIGHTENING_ROUNDS and not self.wide.any()):
                return

    def bound_vertices(self) -> None:
        """Bound the wide variables whose rows are totally unimodular, as with start times.

        If the cost cannot fall for ever, some vertex is optimal. There, each variable is a sum of
        sides and bounds, each taken once at most.
        """
        self._bound_products()
        wide = self.wide
        parts = parts_among(self._system, wide)
        no_lower, no_upper = self.lower < -_FAR, self.upper > _FAR
        endless = np.where(self._costs > 0, no_lower, no_upper) & (self._costs != 0)
        sound = parts.without(self._model.penalties > Penalty.FLAT, endless | self._multiplied)
        others = np.where(wide, 0, np.maximum(-self.lower, self.upper))
        sides = np.ceil(_largest_sides(self._system, others) / parts.units.astype(np.float64))
        own = np.abs(np.where(no_lower, 0, self.lower)) + np.abs(np.where(no_upper, 0, self.upper))
        sums = np.bincount(parts.of_rows, sides, len(sound))
        sums = sums + np.bincount(parts.of_columns, own, len(sound))
        radii = np.ceil(sums * _MARGIN)[parts.of_columns]
        bounded = wide & sound[parts.of_columns] & (radii <= _FAR)
        np.maximum(self.lower, -radii, out=self.lower, where=bounded)
        np.minimum(self.upper, radii, out=self.upper, where=bounded)

    def _bound_products(self) -> None:
        products, count = self._model.products, self._count
        lower, upper = self.lower[self._model.factors], self.upper[self._model.factors]
        negated = products.items < 0
        lower, upper = np.where(negated, 1 - upper, lower), np.where(negated, 1 - lower, upper)
        digits = np.log10(np.maximum(-lower, upper).clip(min=1))
        digits = np.bincount(products.owners, digits, len(products))
        finite = digits < np.log10(WHOLE_FLOATS)
        sizes = np.where(finite, np.floor(10 ** np.where(finite, digits, 0) * _MARGIN), np.inf)
        self.upper[count:] = sizes
        self.lower[count:] = np.where(products.count(lower < 0) > 0, -sizes, 0)
        self.lower[count:][products.sizes == 0] = 1


def _largest_sides(system: System, sizes: Floats) -> Floats:
    """How large a side can get, once columns of these sizes are moved over to it."""
    terms = np.abs(system.coefficients.astype(np.float64)) * sizes[system.rows.items]
    sides = np.maximum(np.abs(system.least), np.abs(system.most)).astype(np.float64)
    return (sides + np.bincount(system.rows.owners, terms, len(sides))) * _MARGIN
