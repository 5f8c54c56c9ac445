"""The one form of job that a machine gets: bits, an objective in floats, and linear rows."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.rows import Floats, Indices, Mask, Rows
from i2hs_core.problem.weights import Weights

# A broken rule must cost more than mending it. Much more would freeze an annealer early.
_MARGIN = 1.1

LinearForm: TypeAlias = tuple[Indices, NDArray[np.number], float]


@dataclass(frozen=True, eq=False)
class Forms:
    """Form `i` is `constants[i]` plus the bits of row `i`, each times its coefficient."""

    rows: Rows
    coefficients: Floats
    constants: Floats

    @classmethod
    def of(cls, forms: Iterable[LinearForm] = ()) -> Forms:
        forms = list(forms)
        sizes = np.array([len(bits) for bits, _, _ in forms], np.int64)
        items = np.concatenate([np.zeros(0, np.int32), *(bits for bits, _, _ in forms)])
        coefficients = np.concatenate([np.zeros(0), *(values for _, values, _ in forms)])
        constants = np.array([constant for _, _, constant in forms], np.float64)
        return cls(Rows.sized(sizes, items), coefficients.astype(np.float64), constants)

    @classmethod
    def counting(cls, rows: Rows, sign: int, constants: Floats) -> Forms:
        return cls(rows, np.full(len(rows.items), float(sign)), constants)

    def __add__(self, other: Forms) -> Forms:
        return Forms(
            self.rows + other.rows,
            np.concatenate((self.coefficients, other.coefficients)),
            np.concatenate((self.constants, other.constants)),
        )

    def plus(self, other: Forms, factor: float = 1) -> Forms:
        """Each form with a multiple of the other's in the same place, whose bits are other bits."""
        order = np.argsort(np.append(self.rows.owners, other.rows.owners), kind="stable")
        items = np.append(self.rows.items, other.rows.items)[order]
        return Forms(
            Rows.sized(self.rows.sizes + other.rows.sizes, items),
            np.append(self.coefficients, factor * other.coefficients)[order],
            self.constants + factor * other.constants,
        )

    def at(self, bits: Mask) -> Floats:
        sums = np.append(0, np.cumsum(self.coefficients * bits[self.rows.items]))
        return self.constants + np.diff(sums[self.rows.starts])

    @property
    def maxima(self) -> Floats:
        rises = np.maximum(self.coefficients, 0)
        return self.constants + np.bincount(self.rows.owners, rises, len(self.rows))


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise `linear · bits` plus the squares of `squares`, with every rule at 0 or above.

    The first bits are the vertices; the others switch capacities with a floor on and off. Rules
    have whole coefficients, and `penalties` says what breaking each must cost to be no gain.
    """

    linear: Floats
    squares: Forms
    rules: Forms
    penalties: Floats
    num_vertices: int
    of_options: bool = False
    """A set bit is a chosen option, which is a vertex *outside* the hitting set."""
    factors: Floats | float = 1.0
    """What each square is multiplied by."""
    spare: Floats | float = math.inf
    """The most that each rule can come to while the others hold: 0 for half of an equality."""

    def holds(self, bits: Mask) -> bool:
        return bool((self.rules.at(bits) >= 0).all())

    def energy(self, bits: Mask) -> float:
        """The objective, and each rule's penalty for each unit by which it is broken."""
        squares = np.sum(self.factors * self.squares.at(bits) ** 2)
        return float(
            self.linear @ bits + squares - self.penalties @ self.rules.at(bits).clip(max=0)
        )

    def hitting(self, bits: Mask) -> Mask:
        return bits[: self.num_vertices] ^ self.of_options


def counters(most: NDArray[np.number], first_bit: int) -> Forms:
    """For each number, a binary number of new bits that can count up to it."""
    counts = np.frexp(most)[1]
    bits = Rows.sized(counts, first_bit + np.arange(counts.sum()))
    powers = np.arange(len(bits.items)) - bits.starts[bits.owners]
    return Forms(bits, 2.0**powers, np.zeros(len(most)))


def scale_weights(weights: Weights, precision: int) -> tuple[Floats, float]:
    """Whole floats whose every sum is exact in `precision` bits, and the weight that 1 stands for.

    Weights keep their ratios if that is possible. If not they are rounded up, so none turns free.
    """
    divisor = math.gcd(*weights.tolist()) or 1
    total = int(weights.sum()) // divisor
    if total > 2**precision:
        divisor *= -(-total // max(2**precision - len(weights), 1))
    return (-(-weights // divisor)).astype(np.float64), float(divisor)


def per_row(pick: np.ufunc, rows: Rows, values: Floats) -> Floats:
    picked = np.zeros(len(rows))
    filled = rows.sizes > 0
    picked[filled] = pick.reduceat(values[rows.items], rows.starts[:-1][filled])
    return picked


def penalties_above(losses: Floats) -> Floats:
    return _MARGIN * np.maximum(losses, 1)
