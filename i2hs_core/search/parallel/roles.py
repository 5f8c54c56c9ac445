"""Which parts of the search run where.

The main process has every part, so the loss of a helper loses none. Helpers run copies of the
parts that improve models, which leaves most of the main core to cores and bounds.
"""

from __future__ import annotations

from i2hs_core.engines.packing import merge as packing_merge
from i2hs_core.engines.packing.layout import prepare
from i2hs_core.engines.packing.repair import repaired_state
from i2hs_core.engines.service import merge as service_merge
from i2hs_core.problem.rows import Mask
from i2hs_core.search.state import Search
from i2hs_core.search.time_sharing import Part
from i2hs_core.settings import Settings

# From this many options on, a time limit has room for few anneals, and none that is long enough.
_JOINT_OPTIONS = 12_000
# The loop, and the prices that make its shortlist.
_LOOP = ("hitting_set", "pricing")


def improving(search: Search, parts: list[Part]) -> list[Part]:
    """The parts that are worth a copy. Where all cores are known, the loop is one of them."""
    known = search.cores.complete or is_schedule(search)
    return [part for part in parts if part.phase == "improve" or (known and part.name in _LOOP)]


def share_at_home(helpers: int) -> float:
    """What the main process leaves to a part that runs in so many helpers too."""
    return 1 / (1 + 2 * helpers)


def anneals_jointly(search: Search, settings: Settings) -> bool:
    service = search.formula.problem.service
    return service is not None and len(service) >= _JOINT_OPTIONS and settings.search.ipu == "local"


def is_schedule(search: Search) -> bool:
    problem = search.formula.problem
    return problem.packing is not None or problem.service is not None


def merged_plans(search: Search, one: Mask, other: Mask) -> Mask:
    """The better of two valid plans of a schedule, with what is better in the other."""
    if (service := search.formula.problem.service) is not None:
        return service_merge.merged(service, one, other)
    prepared = prepare(search.cores.graph)
    states = (repaired_state(prepared, prepared.chosen(~plan)) for plan in (one, other))
    return ~prepared.hitting(packing_merge.merged(prepared, *states).chosen)
