"""A model as the checker reads it, which is what the peers are given."""

import math
import runpy
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

Terms = list[tuple[float, tuple[str, ...]]]
"""Each is a coefficient and the variables that it multiplies."""


class Plain(NamedTuple):
    bounds: dict[str, tuple[float, float]]
    rows: list[tuple[Terms, float, float]]
    objective: Terms
    """To be minimised."""


def read_plain(path: Path, checker: Path) -> Plain:
    """In a process of its own, because OR-Tools and highspy cannot share one."""
    with ProcessPoolExecutor(1) as reader:
        return reader.submit(_read, path, checker).result()


def _read(path: Path, checker: Path) -> Plain:
    sys.path.insert(0, str(checker.parent))
    model = runpy.run_path(str(checker))["read"](path)
    sign = -1 if model.maximise else 1
    objective = [(sign * float(weight), names) for weight, names in model.objective if names]
    return Plain(model.bounds, model.rows, objective)


def linearised(model: Plain) -> Plain:
    """With a new bit for each product of bits, and each variable once in a sum."""
    bounds, definitions = dict(model.bounds), []

    def variable(factors: tuple[str, ...]) -> str:
        if len(factors) == 1:
            return factors[0]
        if any(bounds[name][0] < 0 or bounds[name][1] > 1 for name in factors):
            raise ValueError(f"{' '.join(factors)} is no product of bits")
        bits = sorted(set(factors))
        if (product := " ".join(bits)) not in bounds:
            bounds[product] = 0, 1
            definitions.extend(([(1, (bit,)), (-1, (product,))], 0, math.inf) for bit in bits)
            terms = [(-1, (product,)), *((1, (bit,)) for bit in bits)]
            definitions.append((terms, -math.inf, len(bits) - 1))
        return product

    def linear(terms: Terms) -> Terms:
        weights: dict[str, float] = {}
        for weight, factors in terms:
            name = variable(factors)
            weights[name] = weights.get(name, 0) + weight
        return [(weight, (name,)) for name, weight in weights.items()]

    rows = [(linear(terms), least, most) for terms, least, most in model.rows]
    objective = linear(model.objective)
    return Plain(bounds, rows + definitions, objective)
