"""Solves a request in earnest, with the product's annealer for models and from a cold start."""

import time

import numpy as np

from i2hs_core.engines.integer.engine import IntegerEngine
from i2hs_core.engines.integer.graph import IntegerGraph
from i2hs_core.engines.integer.posed import as_integer_program
from i2hs_core.ipu.program import Forms
from i2hs_core.ipu.protocol import Job
from i2hs_core.ipu.qubo import Qubo
from i2hs_core.runtime.clock import Clock

# Each run takes this share of the time that is left, and sets out from the best bits so far.
SHARES = (0.04, 0.1, 0.25, 0.4, 0.5, 1)
RANDOM = np.random.default_rng(0)


def anneal(terms, constraints, seconds):
    """The best bits met, their objective, and whether they keep every constraint."""
    program, unit = as_integer_program(*parsed(terms, constraints))
    graph, engine, bits = IntegerGraph(program, 0), IntegerEngine(Clock()), None
    end = time.monotonic() + seconds
    for share in SHARES:
        start = bits if graph.best is None else graph.best
        job = Job(graph, share * (end - time.monotonic()), int(RANDOM.integers(2**31)), start)
        bits = engine.anneal(job).vertices
        lighter = graph.best is None or graph.weight(bits) <= graph.weight(graph.best)
        if lighter and graph.is_hit_by(bits):
            graph.best = bits
    bits = bits if graph.best is None else graph.best
    return bits.astype(int).tolist(), graph.weight(bits) * unit, graph.best is not None


def parsed(terms, constraints):
    forms = []
    for rule in constraints:
        own = np.array([term for term in rule["expression"] if len(term) == 2]).reshape(-1, 2)
        constant = sum(term[0] for term in rule["expression"] if len(term) == 1)
        for side, sign in (("lower", 1), ("upper", -1)):
            if side in rule:
                forms.append(
                    (own[:, 1].astype(int), sign * own[:, 0], sign * (constant - rule[side]))
                )
    rules = Forms.of(forms)
    singles, pairs = (np.array([t for t in terms if len(t) == n]).reshape(-1, n) for n in (2, 3))
    bits, heads, tails = (each.astype(int) for each in (singles[:, 1], pairs[:, 1], pairs[:, 2]))
    size = 1 + max(each.max(initial=0) for each in (bits, heads, tails, rules.rows.items))
    linear = np.bincount(bits, singles[:, 0], size).astype(float)
    return Qubo(linear, heads, tails, pairs[:, 0], 0), rules
