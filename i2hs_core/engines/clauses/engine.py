"""The engine for clauses: the I²HS loop, and the refinements that run between its iterations."""

from i2hs_core.engines.clauses.annealer.annealer import CoverAnnealer
from i2hs_core.engines.clauses.bound.branching import branching
from i2hs_core.engines.clauses.bound.pricing import is_wide, pricing
from i2hs_core.engines.clauses.bound.relaxations import core_bound, formula_bound
from i2hs_core.engines.clauses.cores.counting import counting
from i2hs_core.engines.clauses.cores.pool import Cores
from i2hs_core.engines.clauses.first_model import find_first_model
from i2hs_core.engines.clauses.improvement.independent_sets import independent_sets, is_small_graph
from i2hs_core.engines.clauses.improvement.linear_search import linear_search
from i2hs_core.engines.clauses.improvement.local_search import local_search
from i2hs_core.engines.clauses.improvement.packing import option_clauses, packing
from i2hs_core.engines.clauses.loop import hitting_set_loop
from i2hs_core.engines.clauses.paper import published_loop
from i2hs_core.engines.clauses.repair import repair
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.engines.clauses.warm_up import CLAUSE_KERNELS
from i2hs_core.ipu.protocol import Job, Room, Sample, Subproblem
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.search.engine import Engine
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.hitting.surroundings import pose_hypergraph
from i2hs_core.search.remote.cutting import Cutter
from i2hs_core.search.time_sharing import Part


class ClauseEngine(Engine[ClauseSearch]):
    search_type = ClauseSearch
    warm_ups = CLAUSE_KERNELS

    def __init__(self, clock: Clock) -> None:
        self._annealer = CoverAnnealer(clock)

    def first_model(self, search: ClauseSearch) -> None:
        find_first_model(search)
        if search.incumbent.best is not None:
            search.prove(search.formula.offset, "first_model")

    def parts(self, search: ClauseSearch) -> list[Part]:
        if search.published:
            return [Part("hitting_set", "sat", published_loop(search))]
        if search.uses("seeding"):
            search.cores.take_from_clauses()
        parts = _with_all_cores(search) if search.cores.complete else _finding_cores(search)
        return parts + _on_options(search)

    def cutter(self, search: ClauseSearch, clock: Clock) -> Cutter:
        from i2hs_core.engines.clauses.cutting import FormulaCuts, cut_of_cores
        from i2hs_core.engines.integer.engine import IntegerEngine

        formula, cores = search.formula, search.cores
        if not search.published:
            cores = Cores(formula)
            cores.take_from_clauses()
            if not cores.complete:
                return Cutter("formula", IntegerEngine(clock), [FormulaCuts(formula)])
        return Cutter(
            "hitting set",
            ClauseEngine(clock),
            [lambda best, *_: cut_of_cores(formula, cores.graph, best)],
        )

    def anneal(self, job: Job) -> Sample:
        return self._annealer.anneal(job)

    def repair(self, graph: Hypergraph, raw: Mask) -> Mask:
        return repair(graph, raw)

    def pose(self, job: Job, base: Mask, room: Room) -> Subproblem:
        return pose_hypergraph(job, base, room)


def _with_all_cores(search: ClauseSearch) -> list[Part]:
    """The cores are all there is, so the IPU and the bound over them have the whole problem."""
    wide = is_wide(search.cores.graph)
    return [
        Part("pricing", "bound", pricing(search), 10 if wide else 0.5, steady=wide, helped=True),
        Part("counting", "sat", counting(search), 1.5),
        Part("hitting_set", "sat", hitting_set_loop(search), 3, helped=True),
        Part("local_search", "improve", local_search(search), 0.3, helped=True),
        Part("core_bound", "bound", core_bound(search), 3),
        Part("branching", "bound", branching(search), 2, steady=True),
    ]


def _finding_cores(search: ClauseSearch) -> list[Part]:
    return [
        Part("counting", "sat", counting(search), 4.5),
        Part("local_search", "improve", local_search(search), 1, helped=True),
        Part("hitting_set", "sat", hitting_set_loop(search), 0.5),
        Part("core_bound", "bound", core_bound(search), 0.5),
        Part("linear_search", "improve", linear_search(search), 3, helped=True),
        Part("formula_bound", "bound", formula_bound(search), 1),
        Part("branching", "bound", branching(search), 2, steady=True),
    ]


def _on_options(search: ClauseSearch) -> list[Part]:
    """For a formula that only chooses among options that exclude each other."""
    choices = option_clauses(search.formula)
    if choices is None:
        return []
    if is_small_graph(choices):
        steps = independent_sets(search, choices)
        return [Part("independent_sets", "improve", steps, 2, helped=True)]
    return [Part("packing", "improve", packing(search, choices), 1.5, helped=True)]
