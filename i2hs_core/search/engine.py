"""What an engine is: all that the search needs to know about one form of problem."""

from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar, Generic, TypeVar

from i2hs_core.ipu.protocol import Asker
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.search.incumbent import Incumbent
from i2hs_core.search.remote.cutting import Cutter
from i2hs_core.search.state import Search
from i2hs_core.search.time_sharing import Part, share_time

_Search = TypeVar("_Search", bound=Search)

_IDLING_SHARE = 0.05


class Engine(Asker, Generic[_Search]):
    """One serves one search. As an `Asker` it also anneals, poses and repairs its jobs."""

    search_type: type[_Search]
    """What its parts share."""
    warm_ups: ClassVar[tuple[Callable[[], None], ...]]
    """Together they call each of its kernels, the slowest to compile first.

    They are compiled side by side, each in some process, so no two should call the same kernel.
    """
    asks_for_first_model: ClassVar[bool] = False
    """Whether its cutter can do without that model."""

    @abstractmethod
    def __init__(self, clock: Clock) -> None: ...

    def greedy(self, incumbent: Incumbent) -> None:
        """Offer a useful model before the search begins, also if the time is already up."""

    def first_model(self, search: _Search) -> None:
        """If that gives none: returns with a model, a proof of infeasibility, or no time left."""

    @abstractmethod
    def parts(self, search: _Search) -> list[Part]:
        """Given a model: the parts in the order of their first time slices."""

    def helper_parts(self, search: _Search) -> list[Part]:
        """What a further core runs. The main process has every part, so a helper may be lost."""
        return [part for part in self.parts(search) if part.helped]

    @abstractmethod
    def cutter(self, search: _Search, clock: Clock) -> Cutter:
        """For jobs beside the search, which run by another clock. There is a first model."""

    def merged(self, search: _Search, one: Mask, other: Mask) -> Mask | None:
        """The better of two models with what is better in the other, if the engine can tell."""
        return None

    def pursue(self, search: _Search, parts: Callable[[_Search], list[Part]]) -> None:
        """The course of a search in one process: a first model, and then better ones and bounds."""
        self.first_model(search)
        if search.incumbent.best is not None and search.open:
            share_time(search, chosen(search, parts(search)))
        search.end_iteration()


def chosen(search: Search, parts: list[Part]) -> list[Part]:
    """Those that the settings leave on. With no IPU, the loop only keeps the others going."""
    for part in parts:
        if part.name == "hitting_set" and search.settings.ipu == "none":
            part.share = _IDLING_SHARE
    return [part for part in parts if search.uses(part.name)]
