"""An integer program as weighted MaxSAT, for the published method, which knows only clauses.

The first variables are the program's bits. The others count and add, and cost nothing.
"""

from __future__ import annotations

from array import array
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING, NamedTuple, NoReturn

import numpy as np
from pysat.card import CardEnc, EncType

from i2hs_core.errors import SettingsError
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Rows
from i2hs_core.problem.weights import exact_weights

if TYPE_CHECKING:
    from i2hs_core.problem.integer import IntegerProgram

# So many take some seconds to write and load, and the published loop finishes on far fewer.
_MOST_CLAUSES = 2_000_000
# A sequential counter propagates best, and up to this bound it is no larger than adders.
_LARGEST_COUNT = 7


class _Term(NamedTuple):
    weight: int
    literal: int


def written_as_clauses(program: IntegerProgram, offset: int, decimals: int) -> Problem:
    """It has the same models and costs, but for the further variables of its rows."""
    if len(program.coefficients) + len(program.couplings) > _MOST_CLAUSES:
        _refuse("terms")
    starts = program.digits.starts.tolist()
    hard, objective = _Limits(top=starts[-1]), _Objective(offset)

    def bits(variable: int, coefficient: int = 1) -> Iterator[_Term]:
        for power, bit in enumerate(range(starts[variable], starts[variable + 1])):
            yield _Term(int(coefficient) << power, bit + 1)

    for variable, span in enumerate(program.spans.tolist()):
        hard.at_most(list(bits(variable)), span)
        for weight, bit in bits(variable, program.costs[variable]):
            objective.charge(weight, bit, bit)
    for row, variables in enumerate(program.rows):
        coefficients = program.coefficients[program.rows.starts[row] : program.rows.starts[row + 1]]
        terms = [term for pair in zip(variables, coefficients, strict=True) for term in bits(*pair)]
        hard.at_most(terms, int(program.most[row]))
        hard.at_most([_Term(-weight, bit) for weight, bit in terms], -int(program.least[row]))
    for head, tail, coupling in zip(program.heads, program.tails, program.couplings, strict=True):
        for one, other in product(bits(head, coupling), bits(tail)):
            objective.charge(one.weight * other.weight, one.literal, other.literal)
    weights = exact_weights(objective.weights)
    return Problem(hard.top, hard.rows(), objective.rows(), weights, decimals, objective.offset)


def _refuse(parts: str) -> NoReturn:
    raise SettingsError(
        f"the method paper writes a model out as clauses, and this one has over {_MOST_CLAUSES:,} "
        f"{parts}; use the method tuned"
    )


class _Clauses:
    def __init__(self) -> None:
        self._sizes, self._literals = array("i"), array("i")

    def add(self, clause: Sequence[int]) -> None:
        if len(self._sizes) == _MOST_CLAUSES:
            _refuse("clauses")
        self._sizes.append(len(clause))
        self._literals.extend(clause)

    def rows(self) -> Rows:
        return Rows.sized(np.array(self._sizes), np.array(self._literals))


class _Objective(_Clauses):
    """Soft clauses."""

    def __init__(self, offset: int) -> None:
        super().__init__()
        self.offset = offset
        self.weights: list[int] = []

    def charge(self, weight: int, one: int, other: int) -> None:
        """Add `weight` to the cost if both bits are set. They may be the same."""
        clauses = []
        if weight > 0:
            clauses = [[-one, -other]]
        elif weight < 0:
            # The gain is counted in advance. Unless it is made, exactly one of these is false.
            self.offset += weight
            clauses = [[one]] if one == other else [[one], [-one, other]]
        for clause in clauses:
            self.add(clause)
            self.weights.append(abs(weight))


class _Limits(_Clauses):
    """Hard clauses. `top` is the last variable in use."""

    def __init__(self, top: int) -> None:
        super().__init__()
        self.top = top

    def at_most(self, terms: list[_Term], limit: int) -> None:
        """The weights of the true literals add up to no more than `limit`."""
        limit -= sum(weight for weight, _ in terms if weight < 0)
        terms = [_Term(abs(weight), bit if weight > 0 else -bit) for weight, bit in terms if weight]
        weights, literals = [term.weight for term in terms], [term.literal for term in terms]
        if sum(weights) <= limit:
            return
        if limit < 0:
            self.add([])
        elif sum(weights) - min(weights) <= limit:
            self.add([-literal for literal in literals])
        elif min(weights) == max(weights) and limit // weights[0] <= _LARGEST_COUNT:
            self._count(literals, limit // weights[0])
        else:
            self._compare(self._sum(terms), limit)

    def _count(self, literals: list[int], most: int) -> None:
        counter = CardEnc.atmost(literals, most, self.top, encoding=EncType.seqcounter)
        self.top = max(self.top, counter.nv)
        for clause in counter.clauses:
            self.add(clause)

    def _sum(self, terms: list[_Term]) -> dict[int, int]:
        """The literal of each binary digit that the sum can have, by Warners' network of adders."""
        columns: defaultdict[int, deque[int]] = defaultdict(deque)
        for weight, literal in terms:
            for power in range(weight.bit_length()):
                if weight >> power & 1:
                    columns[power].append(literal)
        digits = {}
        while columns:
            power = min(columns)
            column = columns.pop(power)
            while len(column) > 1:
                digit, carry = self._adder([column.popleft() for _ in range(min(3, len(column)))])
                column.append(digit)
                columns[power + 1].append(carry)
            digits[power] = column[0]
        return digits

    def _adder(self, inputs: list[int]) -> tuple[int, int]:
        """The digit and the carry of two or three literals, from their truth table."""
        digit, carry = self.top + 1, self.top + 2
        self.top += 2
        for signs in product((1, -1), repeat=len(inputs)):
            otherwise = [-sign * literal for sign, literal in zip(signs, inputs, strict=True)]
            true = signs.count(1)
            self.add([*otherwise, digit if true % 2 else -digit])
            self.add([*otherwise, carry if true > 1 else -carry])
        return digit, carry

    def _compare(self, digits: dict[int, int], limit: int) -> None:
        """A digit that the limit lacks is 0, or else a higher one that the limit has is."""
        higher: list[int] = []
        for power in reversed(range(max(max(digits) + 1, limit.bit_length()))):
            in_limit = limit >> power & 1
            if in_limit and power not in digits:
                return
            if in_limit:
                higher.append(-digits[power])
            elif power in digits:
                self.add([*higher, -digits[power]])
