"""The answers to the morning's questions: did it go well, what needs me, was the bill worth it."""

from dataclasses import dataclass
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

from i2hs_core.plans.summary import gap_percent
from i2hs_core.report.figures import Figures, Row
from i2hs_core.report.outlook import Outlook, outlook_of
from i2hs_core.report.worth import finders, worth
from i2hs_core.words import counted

Level: TypeAlias = Literal["good", "attention", "failed"]

# For each topic of the `attention` view: its heading, and whether it fails the run.
_TOPICS = {
    "damaged": ("Damaged files", False),
    "overtaken": ("Plan not taken up", False),
    "unfinished": ("Not finished", True),
    "missing": ("Missing results", True),
    "error": ("Errors", True),
    "unknown": ("No answer in time", True),
    "urgent": ("Cancel at once", False),
    "skipped": ("Files that were skipped", False),
    "contradiction": ("Best known cost contradicted", False),
    "infeasible": ("Infeasible", False),
    "unsearched": ("No time to search", False),
    "shortfall": ("Needs not met", False),
    "regression": ("Regressions", False),
    "budget": ("Budget spent", False),
    "fallback": ("Fallbacks", False),
    "idle": ("Machine hardly used", False),
    "salvaged": ("Salvaged after a fault", False),
    "late": ("Deadline missed", False),
    "rounded": ("Rounded in SQL", False),
    "doubt": ("Doubts about the input", False),
}


class Concern(NamedTuple):
    heading: str
    grave: bool
    rows: list[Row]


@dataclass(frozen=True)
class Verdict:
    level: Level
    headline: str
    """About the run's failure, if it failed; or else about what its catalog is for."""
    answered: str
    """How many instances have an answer, and how many a proof."""
    outlook: Outlook | None
    worth: str
    """What the Ising machine gave for its bill."""
    finders: str
    """Who found the final answers."""
    concerns: list[Concern]


def judge(figures: Figures) -> Verdict:
    by_topic = groupby(figures.attention, key=lambda item: item["topic"])
    concerns = [Concern(*_TOPICS[topic], list(rows)) for topic, rows in by_topic]
    level: Level = "attention" if concerns else "good"
    if any(concern.grave for concern in concerns):
        level = "failed"
    answered, outlook = _answered(figures.summary), outlook_of(figures)
    subject = outlook.sentence if outlook else _of_plans(figures)
    if figures.experiment and figures.run["experiment"]:
        subject = figures.experiment.sentence
    headline = subject if subject and level != "failed" else answered
    return Verdict(level, headline, answered, outlook, worth(figures), finders(figures), concerns)


def _of_plans(figures: Figures) -> str | None:
    """If the run made nothing but plans. They are seldom proved, and need not be."""
    rows = figures.instances
    if figures.run["variants"]:
        return None
    if not rows or len(rows) < figures.summary["instances"] or not all(it["unit"] for it in rows):
        return None
    ready = f"{len(rows):,} plans are ready" if rows[1:] else f"The plan has {rows[0]['summary']}"
    if rows[0]["shortfall"] is not None and not rows[1:]:
        ready = "The plan is ready"
    gaps = [1 if row["relative_gap"] is None else row["relative_gap"] for row in rows]
    if max(gaps) >= 1:
        return f"{ready}."
    near = f"at most {gap_percent(max(gaps)):g} % from the best" if max(gaps) else "proved best"
    return f"{ready}{', each' if rows[1:] else ':'} {near}."


def _answered(summary: Row) -> str:
    total = max(summary["planned"], summary["instances"])
    answered = summary["optimal"] + summary["feasible"] + summary["infeasible"]
    instances = counted(total, "instance")
    if not summary["finished"]:
        return f"The run has not finished: {answered:,} of {instances} answered so far."
    if answered < total:
        verb = "has" if total - answered == 1 else "have"
        return f"{total - answered:,} of {instances} {verb} no answer."
    if not total:
        return "The run had no instances."
    proofs = f"{summary['optimal']:,} proved optimal"
    if summary["infeasible"]:
        proofs += f", {summary['infeasible']:,} proved infeasible"
    return f"{'All ' if total > 1 else ''}{instances} answered: {proofs}."
