"""Small seeded integer programs, and their optima by exhaustive search in Python's integers."""

import itertools
import random

import numpy as np

from i2hs_core.problem.integer import IntegerProgram
from i2hs_core.problem.rows import Rows
from i2hs_core.problem.weights import exact_weights


def program_of(spans, rows, costs, products=()):
    """A row is `({variable: coefficient}, least, most)`, and a product `(head, tail, coupling)`."""
    heads, tails = (np.array([each[at] for each in products], np.int64) for at in (0, 1))
    return IntegerProgram(
        np.array(spans, np.int64),
        Rows.of([list(terms) for terms, _, _ in rows]),
        exact_weights([each for terms, _, _ in rows for each in terms.values()]),
        exact_weights([least for _, least, _ in rows]),
        exact_weights([most for _, _, most in rows]),
        exact_weights(costs),
        heads,
        tails,
        exact_weights([each[2] for each in products]),
    )


def small_model(seed):
    """The arguments of `program_of`. Most have a solution, around which their rows are drawn."""
    draw = random.Random(seed)
    huge = draw.choice([1, 1, 1, 10**9, 10**25])
    spans = [draw.choice([0, 1, 1, 1, 2, 5, 9]) for _ in range(draw.randint(1, 6))]
    hidden = [draw.randint(0, span) for span in spans]

    def number():
        return draw.randint(-6, 6) * draw.choice([1, huge]) + draw.randint(-1, 1)

    rows = []
    for _ in range(draw.randint(0, 5)):
        terms = {at: number() for at in draw.sample(range(len(spans)), draw.randint(0, len(spans)))}
        total = sum(each * hidden[at] for at, each in terms.items()) + (draw.random() < 0.1)
        below, above = draw.choice([(0, 0), (0, 10**30), (10**30, 0), (2, 3)])
        rows.append((terms, total - below, total + above))
    pairs = [draw.choices(range(len(spans)), k=2) for _ in range(draw.choice([0, 0, 2, 5]))]
    return spans, rows, [number() for _ in spans], [(*pair, number()) for pair in pairs]


def solutions(spans, rows, costs, products=()):
    """Each with its cost."""
    for values in itertools.product(*(range(span + 1) for span in spans)):
        sums = (sum(each * values[at] for at, each in terms.items()) for terms, _, _ in rows)
        if all(least <= total <= most for total, (_, least, most) in zip(sums, rows, strict=True)):
            cost = sum(each * value for each, value in zip(costs, values, strict=True))
            yield values, cost + sum(each * values[a] * values[b] for a, b, each in products)


def optimum(*model):
    return min((cost for _, cost in solutions(*model)), default=None)


def assignment(size, seed, *, quadratic=False):
    """Each of some jobs goes to one place, and each place takes one."""
    draw, cell = random.Random(seed), np.arange(size * size).reshape(size, size)
    rows = [(dict.fromkeys(line.tolist(), 1), 1, 1) for line in (*cell, *cell.T)]
    pairs = itertools.combinations(range(size * size), 2) if quadratic else ()
    products = [(a, b, draw.randint(0, 9)) for a, b in pairs]
    return [1] * size**2, rows, [draw.randint(1, 99) for _ in range(size**2)], products
