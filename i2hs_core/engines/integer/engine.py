"""The engine for integer models."""

from __future__ import annotations

from collections.abc import Callable

from i2hs_core.engines.integer.annealer.annealer import ModelAnnealer
from i2hs_core.engines.integer.bound.mip import mip
from i2hs_core.engines.integer.bound.relaxation import relax
from i2hs_core.engines.integer.cutting import ModelCuts
from i2hs_core.engines.integer.earnings import Earnings
from i2hs_core.engines.integer.graph import IntegerGraph
from i2hs_core.engines.integer.improvement.dive import dives
from i2hs_core.engines.integer.improvement.linear_search import linear_search
from i2hs_core.engines.integer.improvement.neighbourhoods import (
    mip_neighbourhoods,
    sat_neighbourhoods,
)
from i2hs_core.engines.integer.loop import hitting_set_loop
from i2hs_core.engines.integer.pose import pose_model
from i2hs_core.engines.integer.repair import Repairer
from i2hs_core.engines.integer.state import IntegerSearch
from i2hs_core.engines.integer.warm_up import INTEGER_KERNELS
from i2hs_core.ipu.protocol import Job, Room, Sample, Subproblem
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.search.engine import Engine, chosen
from i2hs_core.search.remote.cutting import Cutter
from i2hs_core.search.time_sharing import Part, share_time


class IntegerEngine(Engine[IntegerSearch]):
    search_type = IntegerSearch
    warm_ups = INTEGER_KERNELS
    always_repairs = False
    asks_for_first_model = True

    def __init__(self, clock: Clock) -> None:
        self._clock, self._repairer = clock, Repairer(clock)
        self._annealer: ModelAnnealer | None = None

    def pursue(self, search: IntegerSearch, parts: Callable[[IntegerSearch], list[Part]]) -> None:
        """Any part may find the first solution, so all of them run from the start."""
        share_time(search, chosen(search, parts(search)))
        search.end_iteration()

    def parts(self, search: IntegerSearch) -> list[Part]:
        part = Earnings(search).part
        parts = [
            part("linear_search", "sat", linear_search(search), 0.5),
            part("hitting_set", "sat", hitting_set_loop(search), 2, helped=True),
        ]
        if search.has_neighbourhoods:
            parts += [
                part("core_bound", "bound", relax(search), 3),
                part("neighbourhoods", "improve", sat_neighbourhoods(search), 0.5, helped=True),
                part("mip", "bound", mip(search), 0.7),
            ]
            if search.uses("core_bound"):
                parts.append(part("dives", "improve", dives(search), 1))
            if search.uses("neighbourhoods"):
                parts.append(part("mip", "improve", mip_neighbourhoods(search), 1, helped=True))
        return parts

    def cutter(self, search: IntegerSearch, clock: Clock) -> Cutter:
        return Cutter("model", IntegerEngine(clock), ModelCuts(search).kinds())

    def anneal(self, job: Job) -> Sample:
        if self._annealer is None or self._annealer.milp is not job.graph.milp:
            self._annealer = ModelAnnealer(job.graph, self._clock)
        return self._annealer.anneal(job)

    def repair(self, graph: IntegerGraph, raw: Mask) -> Mask:
        return self._repairer.repair(graph, raw)

    def pose(self, job: Job, base: Mask, room: Room) -> Subproblem:
        return pose_model(job.graph, base, room)
