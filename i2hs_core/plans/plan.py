"""A plan in the planner's terms: what every schedule format gives the outputs that they share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from i2hs_core.problem.weights import Cost
from i2hs_core.reading.tables.delimited import Dialect

_OF_BOOKINGS = ("bookings", "changes")


class InvalidPlanError(Exception):
    """A plan breaks a rule of its input. This is our fault, and the plan is not written."""


class Contact(NamedTuple):
    """One bar of the timeline. Times are Unix seconds, or positions among the plan's `steps`."""

    lane: str
    """The station, antenna or camera."""
    owner: str
    """The satellite or mission, which sets the colour."""
    start: float
    end: float
    details: str = ""
    """Shown on hover and in the calendar."""
    setup: float = 0
    """For how long before `start` the lane is taken."""
    teardown: float = 0


class Event(NamedTuple):
    """A contact in a calendar, which knows it by its id from plan to plan."""

    contact: Contact
    id: str
    revision: int = 0
    status: str = ""


class Outage(NamedTuple):
    lane: str
    start: float
    end: float
    details: str = ""
    owner: str = ""
    """If it holds for one satellite alone. Then `lane` is a station, which serves the others."""


class Gap(NamedTuple):
    """A span of time in which a satellite gets less than it needs."""

    owner: str
    start: float
    end: float
    need: str
    daily: bool
    """It is a day or a window with too little, and not a wait that is too long."""
    shortfall: float
    cause: str
    reason: str
    scope: str = ""
    """The `Scope` that it is of. Data that is missed has none."""
    is_loss: bool = False


class Scope(NamedTuple):
    """A satellite's needs in the same bands and at the same stations, as a row of a timeline."""

    name: str
    owner: str
    starts: Sequence[float]
    """Of the contacts that count."""
    windows: Sequence[tuple[float, float, str]]
    """When a need holds, and what it asks for."""


class Level(NamedTuple):
    """What a satellite has aboard, in gigabytes. Straight lines join the points."""

    owner: str
    capacity: float | None
    times: Sequence[float]
    aboard: Sequence[float]
    starts: Sequence[float]
    """Of the contacts that can send."""


class OwnerView(NamedTuple):
    """What a scenario adds to a timeline: all its satellites, their unmet needs, its horizon."""

    owners: Sequence[str]
    gaps: Sequence[Gap]
    span: tuple[float, float]
    scopes: Sequence[Scope] = ()
    levels: Sequence[Level] = ()


class LeftOut(NamedTuple):
    """A request, or a need, that the plan does not serve."""

    request: str
    owner: str
    reason: str
    """The chosen contacts or the outages that block it."""
    lines: str = ""
    """Where it stands in the input, if that has lines."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A plan that has passed its format's checker."""

    title: str
    write: Callable[[Path], None]
    """Writes the plan, atomically, in its input's own terms."""
    extras: Mapping[str, Callable[[Path], None]] = field(default_factory=dict)
    """Writers of further files, by the suffix that each gets beside the plan."""
    dialect: Dialect = field(default_factory=Dialect)
    """Of the why-not table, which should open as the input did."""
    headline: str
    """One line, such as "1,070 h, 243 of 257 requests"."""
    figures: Sequence[tuple[str, str]]
    """The summary as labels and texts. `summary.figures` adds the distance from the best."""
    quality: Sequence[tuple[str, str]] = ()
    """In place of that distance, where one number cannot tell it."""
    shortfall: tuple[float, float] | None = None
    """Of a scenario, in minutes: the plan's, and the least that any plan can have."""
    tables: Mapping[str, Sequence[dict[str, Any]]] = field(default_factory=dict)
    """Of a scenario, as rows: the store's tables of plans."""
    value: Cost | float
    bound: Cost | float | None
    """No plan has a `value` above this; or below, if its unit is `price`."""
    unit: str
    bound_caveat: str = ""
    """What the bound is limited to, such as "on our 15-minute grid"."""
    understood: Sequence[tuple[str, str]] = ()
    """How the input was read, as labels and texts: its columns, its zone, its span."""
    notes: Sequence[str] = ()
    """What else the planner should know."""
    doubts: Sequence[str] = ()
    """Where the input may not mean what it was taken to. In a batch, these reach the report."""
    urgent: Sequence[str] = ()
    """Those of the doubts that are none: bookings which must be cancelled at once."""
    nouns: tuple[str, str] = ("station", "satellite")
    """What its lanes and its owners are."""
    lanes: Sequence[str]
    contacts: Sequence[Contact]
    events: Sequence[Event] | None = None
    """If contacts have ids: all that a calendar should show, also what is cancelled."""
    outages: Sequence[Outage] = ()
    by_owner: OwnerView | None = None
    left_out: Sequence[LeftOut]
    steps: Sequence[str] | None = None
    """For a plan without clock times: step `i`, such as a slot, lasts from `i` to `i + 1`."""

    def as_what_if(self) -> "Plan":
        """Without all that could be sent to a provider, or that a later plan could start from."""
        return replace(
            self,
            title=f"a what-if of {self.title}, not to be booked",
            extras={},
            figures=[(label, text) for label, text in self.figures if label != "Changes"],
            tables={name: it for name, it in self.tables.items() if name not in _OF_BOOKINGS},
            doubts=[doubt for doubt in self.doubts if doubt not in self.urgent],
            urgent=(),
        )
