"""The answers to the morning's questions: did it go well, what needs me, was the bill worth it."""

from dataclasses import dataclass
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

from i2hs_core.report.figures import Figures, Row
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
    "contradiction": ("Best known cost contradicted", False),
    "infeasible": ("Infeasible", False),
    "unsearched": ("No time to search", False),
    "shortfall": ("Needs not met", False),
    "regression": ("Regressions", False),
    "budget": ("Budget spent", False),
    "fallback": ("Fallbacks", False),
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
    return Verdict(level, _headline(figures.summary), worth(figures), finders(figures), concerns)


def _headline(summary: Row) -> str:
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
