"""What a planner asks first: what to send, who is at risk, and what the month costs."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from operator import itemgetter

from i2hs_core.report.figures import Figures, Row
from i2hs_core.words import counted

_GIGABYTES = ("collected_gb", "sent_gb", "full_gb", "old_gb", "missed_gb")


@dataclass(frozen=True)
class Outlook:
    """The totals of a run's scenarios."""

    book: int
    cancel: int
    move: int
    at_risk: int
    shortfall: float
    owed: Decimal
    fees: Decimal
    months: list[str]
    data: dict[str, float] | None
    """Gigabytes, by the columns of `recorders`, if any are collected."""
    fell: int
    rose: int
    """In how many scenarios the shortfall did so since their plan before, whatever has changed."""
    shortfall_before: float | None
    """None unless every scenario had a plan before."""

    @property
    def sentence(self) -> str:
        orders: list[str] = []
        for verb, count in (("book", self.book), ("cancel", self.cancel), ("move", self.move)):
            if count:
                orders.append(f"{verb} {f'{count:,}' if orders else counted(count, 'contact')}")
        *first, last = orders or ["nothing to book or cancel"]
        send = (f"{', '.join(first)} and {last}" if first else last).capitalize()
        if self.at_risk:
            return f"{send}, with {counted(self.at_risk, 'satellite')} at risk."
        return f"{send}. Every need is met."


def outlook_of(figures: Figures) -> Outlook | None:
    """None if the run has no plan of a scenario to act on."""
    run_id = figures.run["run_id"]
    planned = {row["instance"] for row in figures.plans if row["summary"] and not row["overtaken"]}
    shortfalls = {
        row["instance"]: row["shortfall"]
        for row in figures.instances
        if row["instance"] in planned and row["shortfall"] is not None
    }
    # Before store format 3 a run had contacts, but no record of what to book.
    has_contacts = any(row["contacts"] for row in figures.scenario_trend if row["run_id"] == run_id)
    if not shortfalls or (has_contacts and not figures.providers):
        return None
    before = {
        name: nights[-2]["shortfall"]
        for name, group in groupby(figures.scenario_trend, itemgetter("instance"))
        if name in shortfalls and len(nights := list(group)) > 1
    }
    rows, summed = figures.providers, ("book", "cancel", "move", "owed", "fees")
    data = figures.data_missed
    totals: Row = {key: sum(row[key] for row in rows) for key in summed}
    return Outlook(
        **totals,
        at_risk=len(figures.at_risk),
        shortfall=sum(shortfalls.values()),
        months=[f"{month:%B %Y}" for month in sorted({row["month"] for row in rows})],
        data={key: sum(row[key] for row in data) for key in _GIGABYTES} if data else None,
        fell=sum(shortfalls[name] < was for name, was in before.items()),
        rose=sum(shortfalls[name] > was for name, was in before.items()),
        shortfall_before=sum(before.values()) if len(before) == len(shortfalls) else None,
    )
