"""Calls every kernel once, on toy input, which makes Numba load it or compile it."""

import numpy as np

from i2hs_core.hitting.hypergraph import Hypergraph
from i2hs_core.hitting.pricing import Pricing
from i2hs_core.hitting.reduce import reduce
from i2hs_core.hitting.repair import repair
from i2hs_core.ipu import packing_annealer
from i2hs_core.ipu.cover_moves import cool, new_cover, press
from i2hs_core.rows import Rows
from i2hs_core.search import packing_bound, run  # noqa: F401
from i2hs_core.search.branching import Nest
from i2hs_core.search.doll_moves import descend
from i2hs_core.search.walk_moves import climb, new_terrain, new_walk, shake


def warm_up() -> None:
    triangle = Rows.of([[0, 1], [1, 2], [0, 2]])
    graph = Hypergraph(np.array([1, 2, 3]), triangle)
    everything, ones = np.ones(3, np.bool_), np.ones(3)
    reduce(graph, everything)
    pricing = Pricing(graph)
    pricing.improve(3)
    pricing.shortlist(np.random.default_rng(0))
    cover = new_cover(graph, ones, ones.copy(), repair(graph, everything), 1)
    cool(cover, 1.0, 1)
    press(cover, 1)

    terrain = new_terrain(Rows.of([[-1, -2]]), Rows.of([[1], [2, 3]]), 3)
    walk = new_walk(terrain, ones.copy(), everything, 2.0, 1)
    climb(terrain, walk, 1.0, 1)
    shake(terrain, walk, 1.0, 1)

    nest = Nest(Rows.of([[-1, -2], [3]]), np.array([1, 1]), np.arange(3))
    nest.open(2, everything)
    descend(nest.triggers, nest.dolls, 1)

    packing_annealer.warm_up()
    packing_bound.warm_up()
