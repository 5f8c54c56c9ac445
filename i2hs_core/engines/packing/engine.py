"""The engine for schedules whose options collide."""

import numpy as np

from i2hs_core.engines.packing.annealer.annealer import PackingAnnealer
from i2hs_core.engines.packing.bound.bound import schedule_bound
from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.engines.packing.intervals import best_in_lanes
from i2hs_core.engines.packing.layout import prepare
from i2hs_core.engines.packing.loop import schedule_loop
from i2hs_core.engines.packing.merge import merged
from i2hs_core.engines.packing.repair import repair_packing, repaired_state, valid_part
from i2hs_core.engines.packing.state import PackingSearch
from i2hs_core.engines.packing.warm_up import PACKING_KERNELS
from i2hs_core.ipu.protocol import Job, Room, Sample, Subproblem
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.verify import verify
from i2hs_core.runtime.clock import Clock
from i2hs_core.search.engine import Engine
from i2hs_core.search.hitting.surroundings import pose_hypergraph
from i2hs_core.search.incumbent import Incumbent
from i2hs_core.search.remote.cutting import Cutter, on_options
from i2hs_core.search.time_sharing import Part


class PackingEngine(Engine[PackingSearch]):
    search_type = PackingSearch
    warm_ups = PACKING_KERNELS

    def __init__(self, clock: Clock) -> None:
        self._annealer = PackingAnnealer(clock)

    def greedy(self, incumbent: Incumbent) -> None:
        problem = incumbent.problem
        if (best := best_in_lanes(problem)) is not None:
            incumbent.offer(best, "first_model")
            incumbent.prove(verify(problem, best), "exact")
        elif incumbent.best is None:
            incumbent.offer(
                valid_part(problem, np.zeros(problem.num_variables, np.bool_)), "first_model"
            )

    def parts(self, search: PackingSearch) -> list[Part]:
        return [
            Part("hitting_set", "sat", schedule_loop(search), 4, steady=True, helped=True),
            Part("core_bound", "bound", schedule_bound(search), 1, steady=True),
        ]

    def anneal(self, job: Job) -> Sample:
        return self._annealer.anneal(job)

    def repair(self, graph: PackingGraph, raw: Mask) -> Mask:
        return repair_packing(graph, raw)

    def pose(self, job: Job, base: Mask, room: Room) -> Subproblem:
        return pose_hypergraph(job, base, room)

    def cutter(self, search: PackingSearch, clock: Clock) -> Cutter:
        return Cutter(
            "packing", PackingEngine(clock), [lambda best, *_: on_options(search.graph, best)]
        )

    def merged(self, search: PackingSearch, one: Mask, other: Mask) -> Mask:
        prepared = prepare(search.graph)
        states = (repaired_state(prepared, prepared.chosen(~plan)) for plan in (one, other))
        return ~prepared.hitting(merged(prepared, *states).chosen)
