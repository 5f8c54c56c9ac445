"""A scenario's plan in the planner's words: its totals, its needs, and what is proved of it."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from i2hs_core.inputs.scenario.bookings.booking import Booking, owed
from i2hs_core.inputs.scenario.bookings.changes import Action, Change
from i2hs_core.inputs.scenario.check import Judgement
from i2hs_core.inputs.scenario.model import Account, Scenario
from i2hs_core.inputs.scenario.plan.explain import Reason
from i2hs_core.inputs.scenario.plan.recorders import data_figures
from i2hs_core.inputs.scenario.rules.budget import by_provider
from i2hs_core.inputs.scenario.rules.registry import need_rules
from i2hs_core.inputs.scenario.rules.rule import Need, span_of
from i2hs_core.plans.summary import amount, at_most
from i2hs_core.words import counted, some

_HOUR = 3600
UNITS = {"cost": "price", "contact-time": "h", "priority": "priority", "data": "GB"}


class Proved(NamedTuple):
    shortfall: Fraction
    """In minutes. No plan has less."""
    objective: Fraction
    """In its own unit. No plan beats it unless it has more shortfall than ours."""
    caveat: str
    """What both are limited to."""


def value_of(scenario: Scenario, judgement: Judgement) -> Fraction:
    """The objective in its own unit."""
    values: dict[str, Decimal | Fraction] = {
        "cost": judgement.outlay,
        "contact-time": judgement.seconds / _HOUR,
        "priority": judgement.priority,
        "data": judgement.sent,
    }
    return Fraction(values[scenario.objective])


def minutes(shortfall: Fraction) -> str:
    """A shortfall of a few milliseconds must not read as none."""
    return f"{amount(max(float(shortfall), 0.01) if shortfall else 0.0)} min"


def totals(
    scenario: Scenario, contacts: int, judgement: Judgement, unavoidable: Mapping[Need, Fraction]
) -> Iterator[tuple[str, str]]:
    short = len({need.satellite for need in judgement.unmet})
    whose = f", for {short:,} of {counted(len(scenario.satellites), 'satellite')}"
    yield "Shortfall", minutes(judgement.shortfall) + whose if short else "none: every need is met"
    if any(unavoidable.values()):
        rest = {need: need.shortfall - fixed for need, fixed in unavoidable.items()}
        yield "Unavoidable", f"{_whose(scenario, unavoidable)}, even with every station to itself"
        yield "The rest", _whose(scenario, rest) if any(rest.values()) else "none"
    budget = "" if scenario.budget is None else f" of a budget of {amount(scenario.budget)}"
    yield "Price", amount(judgement.price) + budget
    if judgement.outlay != judgement.price:
        yield "Outlay", f"{amount(judgement.outlay)} with fees, beyond the monthly minimums"
    yield "Contacts", f"{contacts:,}, from {len(scenario.passes):,} passes"
    yield "Contact time", f"{amount(float(judgement.seconds / _HOUR))} h"
    if scenario.objective == "priority":
        yield "Priority", amount(judgement.priority)
    yield from data_figures(scenario, judgement)


def _whose(scenario: Scenario, shortfalls: Mapping[Need, Fraction]) -> str:
    shares = defaultdict[str, Fraction](Fraction)
    for need, shortfall in shortfalls.items():
        shares[scenario.satellites[need.satellite].name] += shortfall
    names = sorted(filter(shares.get, shares), key=lambda name: -shares[name])
    return f"{minutes(sum(shares.values(), Fraction()))}, for {some(names, 3)}"


def headline(contacts: int, judgement: Judgement) -> str:
    hours = amount(float(judgement.seconds / _HOUR))
    shortfall = (
        f"shortfall {minutes(judgement.shortfall)}" if judgement.shortfall else "every need met"
    )
    text = (
        f"{shortfall}, price {amount(judgement.price)}, {counted(contacts, 'contact')}, {hours} h"
    )
    return f"{text}, {amount(float(judgement.sent))} GB" if judgement.queues else text


def quality(scenario: Scenario, judgement: Judgement, proved: Proved) -> Iterator[tuple[str, str]]:
    """A plan has one gap: that of its shortfall until this is proved, and then its objective's."""
    value, plan = value_of(scenario, judgement), f"plan{proved.caveat}"
    is_least = proved.shortfall >= judgement.shortfall
    if not is_least:
        gap = at_most(judgement.shortfall, proved.shortfall, "of it could be avoided")
        least = f"no {plan} has under {amount(_down(proved.shortfall))} min"
        yield "Shortfall bound", gap + least if gap else "none of it is proved unavoidable"
    elif judgement.shortfall:
        yield "Shortfall bound", f"proved least: no {plan} has less"
    rivals = "with as little shortfall" if judgement.shortfall else "that meets every need"
    aim = {
        "cost": "the least price",
        "contact-time": "the most contact time",
        "priority": "the most priority",
        "data": "the most data",
    }
    yield "Objective", aim[scenario.objective]
    if proved.objective == value:
        best = "optimal" if is_least else "best at this shortfall"
        yield "Quality", f"{best}: no {plan} {rivals} is better"
        return
    if not proved.objective:
        yield "Quality", "no bound on the best possible was found in the time"
        return
    bound = {
        "cost": f"costs under {amount(_down(proved.objective))}",
        "contact-time": f"has over {amount(-_down(-proved.objective))} h",
        "priority": f"has a priority above {amount(-_down(-proved.objective))}",
        "data": f"sends over {amount(-_down(-proved.objective))} GB",
    }
    gap = at_most(value, proved.objective, "from the best") if is_least else ""
    yield "Quality", f"{gap}no {plan} {rivals} {bound[scenario.objective]}"


def causes(reasons: dict[Need, Reason]) -> str:
    """The shortfall by its most common cause."""
    shares = Counter[str]()
    for need, reason in reasons.items():
        shares[reason.cause] += need.shortfall  # type: ignore[assignment]
    return ", ".join(f"{cause} {minutes(Fraction(share))}" for cause, share in shares.most_common())


def describe(scenario: Scenario, need: Need) -> str:
    what = (
        f"{need_rules()[need.rule].describe(need)} {scenario.requirements[need.requirement].label}"
    )
    return f"{what.rstrip()}: {span_of(need.start, need.end)}"


def falls_short(scenario: Scenario, need: Need, unavoidable: Fraction = Fraction()) -> str:
    text = f"{describe(scenario, need)}; shortfall {minutes(need.shortfall)}"
    if unavoidable:
        text += (
            ", unavoidable"
            if unavoidable == need.shortfall
            else f", {minutes(unavoidable)} of it unavoidable"
        )
    return text


def changed(changes: Sequence[Change]) -> str:
    counts = Counter(change.action for change in changes)
    shown = [it for it in Action if counts[it] or it is not Action.ANTENNA]
    fee = sum(change.booking.fee for change in changes)
    parts = [f"{counts[action]:,} to {action}" for action in shown]
    return ", ".join([*parts, f"fees of {amount(fee)}"] if fee else parts)


def spending(scenario: Scenario, bookings: Sequence[Booking]) -> Iterator[tuple[str, str]]:
    """For each named provider, the months of the horizon."""
    least, most = (by_provider(scenario, name) for name in ("monthly_minimum", "monthly_limit"))
    for (provider, month), total in sorted(owed(bookings).items()):
        if provider and month >= Account.of(provider, scenario.begin).month:
            terms = [
                f"{word} {amount(it[provider])}"
                for word, it in (("minimum", least), ("limit", most))
                if provider in it
            ]
            yield "Spending", ", ".join([f"{provider} in {month}: {amount(total)}", *terms])


def _down(number: Fraction) -> Decimal:
    """To two decimals, so that a bound stays true."""
    return Decimal(math.floor(100 * number)) / 100
