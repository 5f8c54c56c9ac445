"""The tuned method: the loop, and the refinements that run between its iterations."""

from i2hs_core.engines.clauses.bound.branching import branching
from i2hs_core.engines.clauses.bound.pricing import is_wide, pricing
from i2hs_core.engines.clauses.bound.relaxations import core_bound, formula_bound, schedule_bound
from i2hs_core.engines.clauses.cores.counting import counting
from i2hs_core.engines.clauses.improvement.independent_sets import independent_sets, is_small_graph
from i2hs_core.engines.clauses.improvement.linear_search import linear_search
from i2hs_core.engines.clauses.improvement.local_search import local_search
from i2hs_core.engines.clauses.improvement.packing import option_clauses, packing
from i2hs_core.engines.clauses.loop import hitting_set_loop
from i2hs_core.engines.packing.loop import schedule_loop
from i2hs_core.engines.service.bound.bound import ServiceBounds
from i2hs_core.engines.service.bound.mip import mip_by_aim
from i2hs_core.engines.service.improvement.neighbourhoods import service_neighbourhoods
from i2hs_core.engines.service.improvement.relax_and_dive import relaxations
from i2hs_core.engines.service.loop import service_loop
from i2hs_core.search.state import Search
from i2hs_core.search.time_sharing import Part


def tuned_parts(search: Search, bounds: ServiceBounds | None = None) -> list[Part]:
    """The parts in the order of their first time slices, each with its share of the time."""
    if (service := search.formula.problem.service) is not None:
        assert search.incumbent.proofs is not None
        bounds = bounds or ServiceBounds(service, search.incumbent.proofs)
        parts = [
            Part("hitting_set", "sat", service_loop(search, bounds), 2, steady=True),
            Part("core_bound", "bound", relaxations(search, bounds), 20, steady=True),
            Part("mip", "bound", mip_by_aim(search, bounds), 1.5, steady=True),
            Part(
                "neighbourhoods",
                "improve",
                service_neighbourhoods(search, bounds),
                1.5,
                steady=True,
            ),
        ]
        return [part for part in parts if search.uses(part.name)]
    schedule = search.formula.problem.packing is not None
    if schedule or search.uses("seeding"):
        search.cores.take_from_clauses()
    if schedule:
        parts = [
            Part("hitting_set", "sat", schedule_loop(search), 4, steady=True),
            Part("core_bound", "bound", schedule_bound(search), 1, steady=True),
        ]
    elif search.cores.complete:
        # The cores are all there is, so the IPU and the bound over them have the whole problem.
        wide = is_wide(search.cores.graph)
        parts = [
            Part("pricing", "bound", pricing(search), 10 if wide else 0.5, steady=wide),
            Part("counting", "sat", counting(search), 1.5),
            Part("hitting_set", "sat", hitting_set_loop(search), 3),
            Part("local_search", "improve", local_search(search), 0.3),
            Part("core_bound", "bound", core_bound(search), 3),
            Part("branching", "bound", branching(search), 2, steady=True),
        ]
    else:
        parts = [
            Part("counting", "sat", counting(search), 4.5),
            Part("local_search", "improve", local_search(search), 1),
            Part("hitting_set", "sat", hitting_set_loop(search), 0.5),
            Part("core_bound", "bound", core_bound(search), 0.5),
            Part("linear_search", "improve", linear_search(search), 3),
            Part("formula_bound", "bound", formula_bound(search), 1),
            Part("branching", "bound", branching(search), 2, steady=True),
        ]
    if not schedule and (choices := option_clauses(search.formula)):
        if is_small_graph(choices):
            parts.append(Part("independent_sets", "improve", independent_sets(search, choices), 2))
        else:
            parts.append(Part("packing", "improve", packing(search, choices), 1.5))
    return [part for part in parts if search.uses(part.name)]
