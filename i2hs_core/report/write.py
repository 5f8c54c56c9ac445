"""Writing a run's report."""

from dataclasses import dataclass
from pathlib import Path

from i2hs_core.problem.result import Status
from i2hs_core.report.experiment import Experiment
from i2hs_core.report.figures import gather
from i2hs_core.report.render import as_html, as_json, as_markdown
from i2hs_core.report.verdict import Level, judge
from i2hs_core.runtime.files import write_text


@dataclass(frozen=True)
class Written:
    """Where a report is, and what a flow needs of it to tell the operator."""

    html: Path
    json: Path
    markdown_path: Path
    markdown: str
    verdict: str
    level: Level
    counts: dict[Status, int]
    regressions: list[str]
    fallbacks: int
    budget_spent: bool
    doubted: list[str]
    """The instances whose input may have been misunderstood."""
    doubts: list[str]
    """Those of each, in sentences."""
    shortfalls: dict[str, str]
    """By scenario, which needs are not met."""
    urgent: dict[str, str]
    """By instance, which bookings must be cancelled at once."""
    plans: list[Path]
    """The fixed paths at which this run's plans are the newest."""
    timelines: dict[str, str]
    """By instance, relative to the store."""
    skipped: list[str]
    """The files that look like instances, and were not taken for any."""
    idle: list[str]
    """Why the chosen machine was hardly used, in sentences."""
    experiment: Experiment | None = None


def write_report(store: Path, run_id: str) -> Written:
    """Write all three forms into the store. The newest real run's page is also `latest.html`."""
    figures, charts = gather(store, run_id)
    verdict = judge(figures)
    folder = store / "reports"

    def noted(topic: str, column: str = "instance") -> list[str]:
        return [row[column] for row in figures.attention if row["topic"] == topic]

    written = Written(
        html=folder / f"{run_id}.html",
        json=folder / f"{run_id}.json",
        markdown_path=folder / f"{run_id}.md",
        markdown=as_markdown(figures, verdict),
        verdict=verdict.headline,
        level=verdict.level,
        counts={
            status: figures.summary["errors" if status is Status.ERROR else status]
            for status in Status
        },
        regressions=noted("regression"),
        fallbacks=figures.summary["fallbacks"],
        budget_spent=bool(noted("budget")),
        doubted=noted("doubt"),
        doubts=noted("doubt", "detail"),
        shortfalls=dict(zip(noted("shortfall"), noted("shortfall", "detail"), strict=True)),
        urgent=dict(zip(noted("urgent"), noted("urgent", "detail"), strict=True)),
        plans=[store / row["plan"] for row in figures.plans if row["plan_run_id"] == run_id],
        timelines={row["instance"]: row["timeline"] for row in figures.plans if row["timeline"]},
        skipped=noted("skipped"),
        idle=noted("idle", "detail"),
        experiment=figures.experiment,
    )
    page = as_html(figures, verdict, charts, store, folder)
    write_text(written.html, page)
    write_text(written.json, as_json(figures, verdict))
    write_text(written.markdown_path, written.markdown)
    if figures.run["latest"]:
        write_text(folder / "latest.html", page)
    return written


def export_report(store: Path, run_id: str, path: Path) -> str:
    """Write one form, which the suffix chooses, anywhere. Returns the verdict."""
    figures, charts = gather(store, run_id)
    verdict = judge(figures)
    match path.suffix.lower():
        case ".json":
            write_text(path, as_json(figures, verdict))
        case ".md":
            write_text(path, as_markdown(figures, verdict))
        case _:
            write_text(path, as_html(figures, verdict, charts, store, path.parent))
    return verdict.headline
