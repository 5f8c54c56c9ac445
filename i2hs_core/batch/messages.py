"""What a supervisor and its child say to each other."""

from dataclasses import dataclass, field
from pathlib import Path

from i2hs_core.inputs.measure import Sense
from i2hs_core.inputs.sources import Occasion
from i2hs_core.settings import Settings
from i2hs_core.store.turn import Turn


@dataclass(frozen=True)
class Order:
    """A child's work. It travels through a pipe and nowhere else, so it may hold a token."""

    path: Path
    turn: Turn
    settings: Settings
    seconds: float
    occasion: Occasion
    environment: dict[str, str] = field(default_factory=dict, repr=False)
    salvage: bool = False
    """Do not search: verify and save the answer that this turn's last child left."""


@dataclass(frozen=True)
class Planning:
    """The instance is a schedule, which is read and gets a first plan even past its time limit."""


@dataclass(frozen=True)
class Searching:
    """The instance is read."""

    content_hash: str
    kind: str
    started_from: str | None
    sense: Sense | None = None


@dataclass(frozen=True)
class Saving:
    """The search is over, so the time limit no longer applies."""


@dataclass(frozen=True)
class Notice:
    """Something for the operator's log."""

    text: str
