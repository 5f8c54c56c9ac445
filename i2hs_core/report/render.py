"""A report as HTML, Markdown or JSON."""

import os
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any
from urllib.parse import quote

from i2hs_core.pages.templating import columnar, templates_of
from i2hs_core.plans.summary import amount, minutes
from i2hs_core.report import text
from i2hs_core.report.answers import in_own_units
from i2hs_core.report.figures import Charts, Figures, Row
from i2hs_core.report.verdict import Verdict
from i2hs_core.store.layout import FORMAT, entries

_MARKDOWN_SIGNS = re.compile(r"[\\`*_\[\]|~!#$]|(?<=www)\.|:(?=//)")
# The page's own scripts need nothing else of an instance, and 20,000 of them add up.
_NOT_ON_PAGE = {
    "cost_text", "lower_bound_text", "content_hash", "finished_at", "previous_run_id", "priority",
    "best_known_from", "score", "distance", "rounded", "reused", "started_from", "fallbacks",
    "turn", "objective", "objective_bound", "doubts", "urgent", "contacts_price",
}  # fmt: skip
_COSTS = ("cost", "lower_bound", "gap", "best_known", "excess", "change", "previous_cost")
_INSTANCES_IN_MARKDOWN = 20


def as_json(figures: Figures, verdict: Verdict) -> str:
    said = {name: value for name, value in vars(verdict).items() if name != "concerns"}
    said["outlook"] = verdict.outlook and asdict(verdict.outlook)
    compared = figures.experiment and figures.experiment.as_dict()
    return (
        text.to_json({"format": FORMAT, "verdict": said, **vars(figures), "experiment": compared})
        + "\n"
    )


def as_markdown(figures: Figures, verdict: Verdict) -> str:
    worst = [row | in_own_units(row) for row in figures.instances[:_INSTANCES_IN_MARKDOWN]]
    return render("report.md", verdict=verdict, worst=worst, **vars(figures))


def as_html(figures: Figures, verdict: Verdict, charts: Charts, store: Path, folder: Path) -> str:
    """The page, with links that work when it is saved in `folder`."""
    plans = {row["instance"] for row in figures.instances if row["unit"]}
    tables = vars(figures) | {
        "instances": [_on_page(row, charts) for row in figures.instances],
        "variants": [it.on_page for it in figures.experiment.lines] if figures.experiment else [],
        "publication": [
            row | {"gap": None} if row["instance"] in plans else row for row in figures.publication
        ],
    }
    pages = {path.stem for path in entries(store / "reports") if path.suffix == ".html"}
    data = {
        "format": FORMAT,
        "store": quote(os.fsencode(os.path.relpath(store.resolve(), folder.resolve()))),
        "run": figures.run["run_id"],
        "reports": [night["run_id"] for night in figures.trend if night["run_id"] in pages],
        "tables": {
            name: page_table(rows)
            for name, rows in tables.items()
            if isinstance(rows, list) and name not in ("attention", "finders", "cloud_worth")
        },
    }
    return render("report.html", verdict=verdict, data=text.to_json(data), **vars(figures))


def _on_page(row: Row, charts: Charts) -> Row:
    return (
        {name: value for name, value in row.items() if name not in _NOT_ON_PAGE}
        | in_own_units(row)
        | {"cost": row["cost_text"], "lower_bound": row["lower_bound_text"]}
        | {"curve": charts.curves.get(row["instance"])}
        | {"marks": charts.call_marks.get(row["instance"])}
    )


def page_table(rows: list[Row]) -> dict[str, list[Any]]:
    """Costs go as text, since a browser's numbers are doubles; times lose their noise."""
    table = columnar(rows)
    for name, values in table.items():
        if name in _COSTS:
            table[name] = [text.exact(value) or None for value in values]
        elif name.endswith("seconds"):
            table[name] = [value and round(value, 4) for value in values]
    return table


def render(template: str, **values: Any) -> str:
    templates = templates_of(__package__)
    for function in (text.duration, text.exact, text.money, text.percent, amount, minutes, as_text):
        templates.filters[function.__name__] = function
    return templates.get_template(template).render(values)


def as_text(value: str) -> str:
    """A user's words on one line, with nothing that Markdown would act on."""
    line = _MARKDOWN_SIGNS.sub(r"\\\g<0>", " ".join(value.split()))
    return line.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
