"""A scenario's record of bookings and history: the file that each plan leaves for the next."""

from __future__ import annotations

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, Field, ValidationError, model_validator

from i2hs_core.errors import InputError
from i2hs_core.inputs.scenario.backlog import Backlog
from i2hs_core.inputs.scenario.bookings.booking import Booking, BookingStatus, by_link, with_ids
from i2hs_core.inputs.scenario.bookings.plan_file import read_plan
from i2hs_core.plans.outputs import plans_with_state, state_beside
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.tables.names import identity
from i2hs_core.reading.times.counts import DAY
from i2hs_core.words import some

_FORMAT = 2
# A failure may be reported this late, and still be found in the record.
MEMORY = 7 * DAY
# QueueMoments that a calendar can show.
_Time = Annotated[int, Field(gt=-(10**16), lt=25 * 10**16)]


class KeptQueue(NamedTuple):
    backlog: Backlog
    reading: tuple[int | None, int] | None = None
    """The last `aboard_gb` that it has taken in, with its time if it had one."""


class PlanRecord(BaseModel, frozen=True, extra="forbid"):
    """Times are microseconds since 1970."""

    begin: _Time
    end: _Time
    """The horizon of its plan."""
    contacts: list[Booking]
    day_zero: _Time | None = None
    """When the first plan's first day began."""
    since: dict[str, _Time] = {}
    """By satellite, when its needs began."""
    queues: dict[str, KeptQueue] = {}
    """By satellite, its data as it was some days before `begin`, and all that came after."""
    current: bool = False
    """Whether passes were still to come when its plan was made. If not, it studies the past."""
    elements: dict[str, Any] | None = None
    """The last good ones."""
    scenario: str = ""
    """Its path, for `accept`."""
    parent: str | None = None
    """The digest of the plan that stood when this one was begun."""
    inputs: str = ""
    """The hash of what it was planned from, but for the record."""
    proved: bool = False
    basis: str | None = None
    """If it is proved: the record that it was planned from, as `facts` gave it."""
    edits: str = ""
    """How the plan's file differed from it when it was read."""

    @model_validator(mode="after")
    def _has_times(self) -> PlanRecord:
        for contact in self.contacts:
            if not -(10**16) < contact.start < contact.end < 25 * 10**16:
                raise ValueError(f"{contact.satellite} at {contact.station} has impossible times")
        return self

    @property
    def planned(self) -> list[Booking]:
        """The rows of its plan."""
        inside = (it for it in self.contacts if self.begin <= it.start and it.end <= self.end)
        return [each for each in inside if each.status.is_in_plan]

    def text(self) -> str:
        return json.dumps({"format": _FORMAT, **self.model_dump(mode="json")}) + "\n"

    def facts(self) -> str:
        """All that bears on the next plan."""
        return self.model_dump_json(
            include={"begin", "end", "contacts", "day_zero", "since", "elements", "queues"}
        )


def read_plan_record(plan: Path) -> PlanRecord | None:
    """The record beside a plan, if there is one, as it was written."""
    path = state_beside(plan)
    try:
        content = json.loads(path.read_bytes())
        if not isinstance(content, dict):
            raise TypeError("it is no record")
        if (version := content.pop("format")) > _FORMAT:
            raise InputError(path, None, "a later release wrote it: upgrade i2hs")
        if version == 1:
            # Its proof can be found again only if nothing was booked before it.
            content["proved"] = content.get("proved", False) and not content.pop("basis", None)
            content["basis"] = None
        record = PlanRecord.model_validate(content)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except ValidationError as invalid:
        first = invalid.errors()[0]
        fault = f"{'.'.join(map(str, first['loc']))}: {first['msg'].lower()}"
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        fault = str(error)
    else:
        return record.model_copy(update={"contacts": with_ids(record.contacts)})
    cause = f"cannot read what was booked ({fault}); remove it to plan as if nothing was"
    raise InputError(path, None, cause)


def standing_record(plan: Path, options: ReadOptions, record: PlanRecord | None) -> PlanRecord:
    """The record with what the plan's file says, which may have been edited or have no record."""
    listed = read_plan(plan, options).contacts
    if record is None:
        end = max((contact.end for contact in listed), default=0)
        return PlanRecord(begin=end, end=end, contacts=with_ids(listed))
    fresh, contacts, moved = dict(enumerate(listed)), {it.id: it for it in record.contacts}, 0
    places, removed = by_link(listed), []
    for old in record.planned:
        at = next((at for at in places[old.link] if at in fresh and old.overlaps(fresh[at])), None)
        if at is None:
            removed.append(old)
            contacts[old.id] = old.revised(status=BookingStatus.CANCELLED)
            continue
        new = fresh.pop(at)
        contacts[old.id] = old.revised(
            start=new.start, end=new.end, antenna=new.antenna or old.antenna
        )
        moved += contacts[old.id] != old
    # A hand may also have copied in rows that the record has beyond the horizon.
    known = {it.contact for it in record.contacts if it.status.is_in_plan}
    added = [each for each in fresh.values() if each.contact not in known]
    parts = {"added": added, "removed": removed}
    edits = [f"{word}: {some(list(map(str, its)), 3)}" for word, its in parts.items() if its]
    edits += [f"{moved:,} changed"] if moved else []
    changes = {"contacts": with_ids([*contacts.values(), *added]), "edits": "; ".join(edits)}
    return record.model_copy(update=changes)


def last_record(plan: Path, options: ReadOptions) -> PlanRecord | None:
    """Of an instance in a store."""
    record = read_plan_record(plan)
    return standing_record(plan, options, record) if record and plan.exists() else record


def record_facts(
    last_plan: Path, options: ReadOptions, inputs: str, *, reuse: bool
) -> dict[str, str]:
    """What the last plan adds to a problem.

    A plan that is proved best for these very inputs is the answer to the problem that it was
    made for, so that problem is put again, and its proof is found. Without `reuse` it would be
    solved afresh, perhaps to another plan, so the bookings stand instead.
    """
    record = last_record(last_plan, options)
    if record and reuse and record.proved and record.inputs == inputs and not record.edits:
        return {"record": record.basis} if record.basis else {}
    return {"record": record.facts()} if record else {}


def find_record(
    plan: Path, options: ReadOptions, others: Iterable[Path] = (), *, loosely: bool = False
) -> tuple[Path, PlanRecord] | None:
    """The plan that this one is, or is a copy of, and its record: in its folder or among `others`.

    A copy has a contact of the original or, `loosely`, its satellites and its horizon.
    """
    if own := read_plan_record(plan):
        return plan, own
    listed, found = read_plan(plan, options).contacts, []
    for original in (*plans_with_state(plan.parent), *others):
        with suppress(InputError):
            if record := read_plan_record(original):
                likeness = _likeness(listed, record)
                if likeness or (loosely and _could_hold(record, listed)):
                    found.append(((likeness, record.begin), original, record))
    return max(found, key=lambda each: each[0])[1:] if found else None


def _likeness(listed: list[Booking], record: PlanRecord) -> float:
    """The share of the two plans' contacts that both have."""
    ours, theirs = ({(it.link, it.start) for it in plan} for plan in (listed, record.planned))
    return len(ours & theirs) / len(ours | theirs) if ours | theirs else 1


def _could_hold(record: PlanRecord, listed: list[Booking]) -> bool:
    satellites = set(map(identity, record.since))
    return all(it.link[0] in satellites and record.begin <= it.start < record.end for it in listed)
