"""What the parts of a scenario's search share, also between its processes."""

from __future__ import annotations

from typing import NamedTuple, Self

from i2hs_core.engines.service.annealer.joint import JointAnneal
from i2hs_core.engines.service.bound.bound import ServiceBounds
from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.hypergraph import Aim
from i2hs_core.ipu.protocol import Dispatcher
from i2hs_core.search.parallel.link import Link
from i2hs_core.search.state import Peers, Search
from i2hs_core.settings.search import SearchSettings

# A recorder's shortfall comes in steps so fine that a proof may stay short of it by one in so many.
_AS_GOOD = 100_000


class Awaiting(NamedTuple):
    """To a helper: the aim that is to be relaxed next."""

    aim: Aim


class ServiceSearch(Search):
    def begin(self) -> None:
        self.service: Service = self.problem.service
        self.bounds = ServiceBounds(self.service, self.service.proofs)
        self.joint = JointAnneal(self)
        self.awaited: Aim | None = None
        """The aim whose prices the loop waits for."""
        self.relaxed: set[Aim] = set()
        """The aims whose relaxation and dive have ended."""
        self.closing = 0.0
        """These last seconds belong to the objective, even if the shortfall is not proved."""

    def for_helper(self, settings: SearchSettings, ipu: Dispatcher, peers: Peers) -> Self:
        own = super().for_helper(settings, ipu, peers)
        own.joint = JointAnneal(own)
        return own

    @property
    def shortfall(self) -> int:
        """The best plan's."""
        return self.cost // self.service.scale

    @property
    def has_least_shortfall(self) -> bool:
        leeway = self.shortfall // _AS_GOOD if self.service.recorder else 0
        return self.shortfall - leeway <= self.bounds.proofs.shortfall

    def prove(self, bound: int, source: str) -> None:
        proofs = self.bounds.proofs
        proofs.shortfall = max(proofs.shortfall, bound // self.service.scale)
        super().prove(bound, source)

    def end_iteration(self) -> None:
        self.incumbent.end_iteration(self.bounds.pool.found, len(self.service))

    def await_prices(self, aim: Aim) -> None:
        if aim is not self.awaited and not self.is_helper:
            for link in self.peers.links():
                link.send(Awaiting(aim))
        self.awaited = aim

    def hear(self, message: object, sender: Link) -> None:
        match message:
            case Awaiting(aim):
                self.awaited = aim
            case _:
                self.joint.hear(message, sender)
