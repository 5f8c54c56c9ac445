"""A plan as one HTML page that needs no network: a row for each antenna, satellite or need."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from jinja2 import Template

from i2hs_core.pages.templating import columnar, templates_of
from i2hs_core.plans.outputs import Home
from i2hs_core.plans.plan import Outage, Plan
from i2hs_core.plans.summary import outcome
from i2hs_core.reading.tables.names import natural
from i2hs_core.words import some

# Beyond this many, the page leaves the reasons to the why-not table.
_MOST_REASONS = 10_000
_MOST_STATIONS_NAMED = 6
# Above the chart stand these sentences of the summary, and its first few short figures.
_VERDICTS = (
    "Unavoidable",
    "The rest",
    "Data",
    "Age on arrival",
    "Changes",
    "Shortfall bound",
    "Quality",
    "Causes",
    "Next antenna",
)
_FIRST_FIGURES, _SHORT = 4, 50


def timeline_template() -> Template:
    """Compiling it takes longer than a small plan does, so a batch does that once."""
    templates = templates_of(__package__)
    for name in ("page.html", "parts.html"):
        templates.get_template(name)
    return templates.get_template("timeline.html")


def timeline_page(plan: Plan, saved_as: str, home: Home | None = None) -> str:
    """`saved_as` is the name of the plan's own file, by which a catalog knows to skip that."""
    view, contacts = plan.by_owner, sorted(plan.contacts, key=lambda contact: contact.start)
    closed = [outage for outage in plan.outages if not outage.owner]
    lanes = _places([*plan.lanes, *(each.lane for each in contacts), *(it.lane for it in closed)])
    named = {each.owner for each in contacts} | {it.owner for it in plan.outages if it.owner}
    owners = _places([*(view.owners if view else ()), *sorted(named, key=natural)])
    gaps = [gap._asdict() for gap in view.gaps] if view else []
    for gap in gaps[_MOST_REASONS:]:
        gap["reason"] = "See the why-not table."
    tables = {
        "contacts": columnar([contact._asdict() for contact in contacts]),
        "outages": columnar([outage._asdict() for outage in (*closed, *_of_owners(plan))]),
        "gaps": columnar(gaps),
        "reasons": columnar([] if view else [it._asdict() for it in plan.left_out[:_MOST_REASONS]]),
    }
    # There may be 100,000 contacts, so they name their rows by number.
    for key, places in (("lane", lanes), ("owner", owners)):
        tables["contacts"][key] = [places[name] for name in tables["contacts"].get(key, ())]
    data: dict[str, Any] = {
        "lanes": list(lanes),
        "owners": list(owners),
        "steps": None if plan.steps is None else list(plan.steps),
        "span": view and view.span,
        "scopes": [each._asdict() for each in view.scopes] if view else [],
        "levels": [each._asdict() for each in view.levels] if view else [],
        "home": home and home._asdict(),
        "tables": tables,
    }
    return timeline_template().render(
        plan=plan,
        **_arranged(outcome(plan)),
        most_reasons=_MOST_REASONS,
        saved_as=saved_as,
        data=json.dumps(data, separators=(",", ":")),
    )


def _arranged(figures: list[tuple[str, str]]) -> dict[str, list[tuple[str, str]]]:
    verdicts = [each for each in figures if each[0] in _VERDICTS]
    others = [each for each in figures if each not in verdicts]
    first = [(label, text) for label, text in others if len(text) < _SHORT][:_FIRST_FIGURES]
    return {"first": first, "verdicts": verdicts, "rest": [it for it in others if it not in first]}


def _of_owners(plan: Plan) -> Iterator[Outage]:
    """A satellite's outage is one mark, which names the stations that it holds at."""
    stations = defaultdict[Outage, list[str]](list)
    for outage in plan.outages:
        if outage.owner:
            stations[outage._replace(lane="")].append(outage.lane)
    for outage, names in stations.items():
        yield outage._replace(lane=some(sorted(set(names), key=natural), _MOST_STATIONS_NAMED))


def _places(names: Sequence[str]) -> dict[str, int]:
    return {name: place for place, name in enumerate(dict.fromkeys(names))}
