"""The course of a search in one process: a first model, and then better ones and bounds."""

from collections.abc import Callable

from i2hs_core.engines.clauses.first_model import find_first_model
from i2hs_core.search.state import Search
from i2hs_core.search.time_sharing import Part, share_time


def pursue(search: Search, parts: Callable[[], list[Part]]) -> None:
    """`parts` is asked once there is a model."""
    find_first_model(search)
    if search.incumbent.best is not None and search.open:
        search.incumbent.prove(search.formula.offset, "first_model")
        share_time(search, parts())
    search.end_iteration()
