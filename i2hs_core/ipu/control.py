"""What an answer must beat for its machine to be credited: the same repair of no answer at all."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from dataclasses import replace

import numpy as np

from i2hs_core.ipu.posing import Posed
from i2hs_core.ipu.program import Program
from i2hs_core.ipu.protocol import Answer, Asker, Graph
from i2hs_core.ipu.qubo import published_penalties
from i2hs_core.problem.rows import Mask

# An answer must beat this many shuffles of its own bits. Of a large model fewer are tried, within
# this many terms in all, and the best of them is extrapolated.
_SHUFFLES, _FEWEST_SHUFFLES, _MOST_TERMS = 1024, 32, 2_000_000
# Each doubling of a normal sample lowers its least value by at most about so many deviations.
_DEVIATIONS_PER_DOUBLING = 0.3


class Control:
    def __init__(self, engine: Asker) -> None:
        self._engine, self._random = engine, np.random.default_rng(0)
        self._of_nothing: tuple[Hashable, float] = (None, math.inf)

    def bar(self, answer: Answer) -> float:
        """The least weight that was to be had without it."""
        graph, start = answer.job.graph, answer.job.start
        given = math.inf if start is None else self.weigh(graph, self._engine.repair(graph, start))
        if answer.bits is None:
            return min(given, self._weight_of_nothing(graph))
        repaired = (self._engine.repair(graph, raw) for raw in self._blanks(*answer.bits))
        return min(given, *(self.weigh(graph, hitting) for hitting in repaired))

    def weigh(self, graph: Graph, repaired: Mask) -> float:
        """Infinity, if the repair has failed."""
        mended = self._engine.always_repairs or graph.is_hit_by(repaired)
        return graph.weight(repaired) if mended else math.inf

    def _weight_of_nothing(self, graph: Graph) -> float:
        if self._of_nothing[0] != (key := graph.fingerprint):
            hitting = self._engine.repair(graph, np.zeros(graph.num_vertices, bool))
            self._of_nothing = key, self.weigh(graph, hitting)
        return self._of_nothing[1]

    def _blanks(self, posed: Posed, bits: Mask) -> Iterator[Mask]:
        yield posed.vertices(np.zeros_like(bits))
        yield posed.vertices(self._random.permutation(bits[: posed.part.program.num_vertices]))


def beats_chance(answer: Answer) -> bool:
    """An annealer that takes the graph itself is one of ours, and needs no such test."""
    if answer.bits is None:
        return True
    program, bits = answer.bits[0].part.program, answer.bits[1]
    if answer.job.published:
        program = replace(program, penalties=published_penalties(program))
    return beats_shuffles(program, bits)


def beats_shuffles(program: Program, bits: Mask, shuffles: int = _SHUFFLES) -> bool:
    """A permutation test of the bits as they came. A lucky repair cannot pass it for them.

    Constant bits are their own shuffles, and coin flips are as good as theirs.
    """
    bits, random = bits[: len(program.linear)].copy(), np.random.default_rng(0)
    own, terms = program.energy(bits), len(program.rules.coefficients) + len(bits)
    count = _MOST_TERMS // max(terms + len(program.squares.coefficients), 1)
    energies, alone_feasible = list[float](), program.holds(bits)
    for _ in range(min(max(count, _FEWEST_SHUFFLES), shuffles)):
        random.shuffle(bits[: program.num_vertices])
        energies.append(program.energy(bits))
        if energies[-1] <= own:
            return False
        alone_feasible = alone_feasible and not program.holds(bits)
    # Penalties spread so widely that even an optimum would seem near them.
    margin = _DEVIATIONS_PER_DOUBLING * math.log2(_SHUFFLES / len(energies))
    return alone_feasible or bool(own < min(energies) - margin * np.std(energies))
