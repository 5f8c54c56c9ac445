"""Small seeded models, and exhaustive search over them and over their encodings."""

import math
import random
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product

from i2hs_core.inputs.model.builder import ModelBuilder
from i2hs_core.inputs.model.model import Domain, Penalty

INF = math.inf


@dataclass
class Row:
    terms: list
    least: float = -INF
    most: float = INF
    weight: float | None = None
    penalty: Penalty = Penalty.FLAT


@dataclass
class Small:
    variables: dict
    rows: list = field(default_factory=list)
    objective: list = field(default_factory=list)
    maximise: bool = False

    def model(self):
        builder = ModelBuilder()
        for name, declared in self.variables.items():
            builder.variable(name, *declared)
        for at, row in enumerate(self.rows):
            soft = {"weight": row.weight, "penalty": row.penalty}
            builder.row(f"r{at}", row.terms, row.least, row.most, **soft)
        builder.objective(self.objective, maximise=self.maximise)
        return builder.build()

    def points(self):
        ranges = [
            (-1, 1) if Domain.SPIN in declared[2:] else range(declared[0], declared[1] + 1)
            for declared in self.variables.values()
        ]
        return product(*ranges)

    def cost(self, point):
        """The objective, negated if it is maximised. None if a hard row is broken."""
        values = dict(zip(self.variables, point, strict=True))
        cost = total(self.objective, values) * (-1 if self.maximise else 1)
        for row in self.rows:
            level = total(row.terms, values)
            violation = max(fraction(row.least) - level, level - fraction(row.most))
            if violation > 0 and row.weight is None:
                return None
            if violation > 0:
                cost += fraction(row.weight) * violation ** int(row.penalty)
        return cost

    def costs(self):
        return {point: cost for point in self.points() if (cost := self.cost(point)) is not None}


def fraction(number):
    return number if number in (INF, -INF) else Fraction(str(number))


def total(terms, values):
    products = (fraction(number) * math.prod(map(values.get, names)) for number, names in terms)
    return sum(products, Fraction(0))


def random_small(seed, *, huge=False, degree=1, soft=()):
    rng = random.Random(seed)
    variables = {}
    for name in "abcd"[: rng.randint(2, 4)]:
        lower = rng.randint(-3, 2)
        general = (lower, lower + rng.randint(0, 3))
        variables[name] = rng.choice([(0, 1), (0, 1), general, general, (-1, 1, Domain.SPIN)])

    def number():
        small = rng.randint(-4, 4)
        if huge:
            return small * rng.choice([1, 2**53, 2**61, 10**30]) + rng.randint(-1, 1)
        return rng.choice([small, small, small / 2])

    def terms():
        sizes = (rng.choice([1, rng.randint(0, degree)]) for _ in range(rng.randint(1, 4)))
        return [(number(), rng.choices(list(variables), k=size)) for size in sizes]

    small = Small(variables, objective=terms(), maximise=rng.random() < 0.5)
    witness = dict(zip(variables, rng.choice(list(small.points())), strict=True))
    for _ in range(rng.randint(1, 3)):
        row = Row(terms())
        level = total(row.terms, witness) + rng.choice([0, 0, 0, 1, -1])
        level = int(level) if level.denominator == 1 else float(level)
        sides = [(level, level), (level, INF), (-INF, level), (level - 1, level + 2)]
        row.least, row.most = rng.choice(sides)
        if soft and rng.random() < 0.6:
            row.weight, row.penalty = rng.choice([0, 1, 3, 0.3]), rng.choice(soft)
        small.rows.append(row)
    return small


def solutions(program):
    """Every solution of an integer program. Each row narrows each variable as it comes up."""
    spans = program.spans.tolist()
    numbers = iter(program.coefficients.tolist())
    rows = [
        ({item: next(numbers) for item in items}, int(least), int(most))
        for items, least, most in zip(program.rows, program.least, program.most, strict=True)
    ]

    def extend(values):
        at = len(values)
        if at == len(spans):
            yield values
            return
        low, high = 0, spans[at]
        for terms, least, most in rows:
            if at in terms:
                done = sum(terms[v] * values[v] for v in terms if v < at)
                later = [terms[v] * spans[v] for v in terms if v > at]
                first = Fraction(least - done - sum(max(each, 0) for each in later), terms[at])
                last = Fraction(most - done - sum(min(each, 0) for each in later), terms[at])
                low, high = max(low, math.ceil(min(first, last))), min(high, max(first, last) // 1)
        for value in range(low, high + 1):
            yield from extend([*values, value])

    return extend([])
