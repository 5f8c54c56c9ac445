"""Sets of literals of which at most one can hold, found by unit propagation alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from i2hs_core.search.sat import Sat
from i2hs_core.search.steps import Steps

# Probing stops after this many implied literals, about a second's work.
_PROBED_LITERALS = 5_000_000


def probe(sat: Sat, literals: list[int]) -> Steps[tuple[list[int], dict[int, set[int]]]]:
    """The literals that fail alone, and for each other one those that it excludes."""
    negations = {-literal for literal in literals}
    failed: list[int] = []
    excludes: dict[int, set[int]] = defaultdict(set)
    work = 0
    for count, literal in enumerate(literals):
        implied = sat.implied_by(literal)
        if implied is None:
            failed.append(literal)
            continue
        for negation in negations.intersection(implied):
            excludes[literal].add(-negation)
            excludes[-negation].add(literal)
        work += len(implied)
        if work > _PROBED_LITERALS:
            break
        if count % 64 == 0:
            yield
    for literal in failed:
        for other in excludes.pop(literal, ()):
            excludes[other].discard(literal)
    return failed, excludes


def cliques(excludes: dict[int, set[int]]) -> Iterator[list[int]]:
    """Disjoint cliques, greedily, each from the literal with the fewest neighbours. Uses it up."""
    for seed in sorted(excludes, key=lambda literal: len(excludes[literal])):
        candidates = excludes.get(seed)
        if not candidates:
            continue
        clique = [seed]
        for other in sorted(candidates, key=lambda literal: len(excludes[literal])):
            if other in candidates:
                clique.append(other)
                candidates = candidates & excludes[other]
        for member in clique:
            for other in excludes.pop(member):
                excludes[other].discard(member)
        yield clique
