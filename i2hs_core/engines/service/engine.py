"""The engine for scenarios."""

from i2hs_core.engines.service.annealer.annealer import ServiceAnnealer
from i2hs_core.engines.service.bound.mip import mip_by_aim
from i2hs_core.engines.service.hypergraph import Aim, Guidance, ServiceGraph
from i2hs_core.engines.service.improvement.neighbourhoods import neighbourhoods
from i2hs_core.engines.service.improvement.redive import redives
from i2hs_core.engines.service.improvement.relax_and_dive import relaxations
from i2hs_core.engines.service.loop import service_loop
from i2hs_core.engines.service.merge import merged
from i2hs_core.engines.service.pose import free_options, service_program
from i2hs_core.engines.service.repair import greedy_plan, repair_service
from i2hs_core.engines.service.state import ServiceSearch
from i2hs_core.engines.service.warm_up import SERVICE_KERNELS
from i2hs_core.ipu.protocol import Job, Room, Sample, Subproblem
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.search.engine import Engine
from i2hs_core.search.incumbent import Incumbent
from i2hs_core.search.remote.cutting import Best, Cut, Cutter, on_options
from i2hs_core.search.time_sharing import Part


class ServiceEngine(Engine[ServiceSearch]):
    search_type = ServiceSearch
    warm_ups = SERVICE_KERNELS
    first_vertices = 400

    def __init__(self, clock: Clock) -> None:
        self._annealer = ServiceAnnealer(clock)

    def greedy(self, incumbent: Incumbent) -> None:
        service = incumbent.problem.service
        start = service.fallback if incumbent.best is None else incumbent.best
        incumbent.offer(greedy_plan(service, start), "first_model")

    def parts(self, search: ServiceSearch) -> list[Part]:
        helped = not search.joint.pays
        return [
            Part("hitting_set", "sat", service_loop(search), 2, steady=True, helped=helped),
            Part("core_bound", "bound", relaxations(search), 20, steady=True),
            Part("neighbourhoods", "improve", redives(search), 10, steady=True, helped=True),
            Part("mip", "bound", mip_by_aim(search), 1.5, steady=True),
            Part(
                "neighbourhoods", "improve", neighbourhoods(search), 1.5, steady=True, helped=helped
            ),
        ]

    def helper_parts(self, search: ServiceSearch) -> list[Part]:
        # A dive leaves a plan, and each seed another.
        parts = [part for part in self.parts(search) if part.helped or part.name == "core_bound"]
        if search.joint.pays:
            parts.insert(0, Part("hitting_set", "ipu", search.joint.follow_orders()))
        return parts

    def anneal(self, job: Job) -> Sample:
        return self._annealer.anneal(job)

    def repair(self, graph: ServiceGraph, raw: Mask) -> Mask:
        return ~repair_service(graph.service, ~raw)

    def pose(self, job: Job, base: Mask, room: Room) -> Subproblem:
        graph: ServiceGraph = job.graph
        free = free_options(graph.service, ~base, graph.guidance, room.vertices, room.random)
        program = service_program(graph.service, ~base, free, graph.guidance.aim)
        return Subproblem(program, free, base, whole=False)

    def cutter(self, search: ServiceSearch, clock: Clock) -> Cutter:
        def cut(best: Best | None, *_: object) -> Cut:
            assert best
            least = search.bounds.proofs.shortfall
            aim = Aim.SHORTFALL if best.cost // search.service.scale > least else Aim.OBJECTIVE
            guidance = Guidance(aim, least, search.bounds.prices.get(aim))
            return on_options(
                ServiceGraph(search.service, guidance, len(search.bounds.pool.cores)), best
            )

        return Cutter("scenario", ServiceEngine(clock), [cut])

    def merged(self, search: ServiceSearch, one: Mask, other: Mask) -> Mask:
        return merged(search.service, one, other)
