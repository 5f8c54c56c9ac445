"""A report as HTML, Markdown or JSON."""

import os
import re
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from i2hs_core.plans.summary import amount
from i2hs_core.report import text
from i2hs_core.report.figures import Charts, Figures, Row
from i2hs_core.report.verdict import Verdict
from i2hs_core.store.layout import FORMAT
from i2hs_core.words import counted

_CHART_JS = "django/static/chartkick/Chart.bundle.js"
_MARKDOWN_SIGNS = re.compile(r"[\\`*_\[\]|~!#$]|(?<=www)\.|:(?=//)")
# The page's own scripts need nothing else of an instance, and 20,000 of them add up.
_NOT_ON_PAGE = {
    "cost_text", "lower_bound_text", "content_hash", "finished_at", "previous_run_id", "priority",
    "best_known_from", "score", "distance", "rounded", "reused", "started_from", "fallbacks",
    "turn", "objective", "objective_bound",
}  # fmt: skip
_COSTS = ("cost", "lower_bound", "gap", "best_known", "excess", "change", "previous_cost")


def as_json(figures: Figures, verdict: Verdict) -> str:
    said = {name: value for name, value in vars(verdict).items() if name != "concerns"}
    return text.to_json({"format": FORMAT, "verdict": said, **vars(figures)}) + "\n"


def as_markdown(figures: Figures, verdict: Verdict) -> str:
    return _render("report.md", verdict=verdict, **vars(figures))


def as_html(figures: Figures, verdict: Verdict, charts: Charts, store: Path, folder: Path) -> str:
    """The page, with links that work when it is saved in `folder`."""
    instances = [
        {name: value for name, value in row.items() if name not in _NOT_ON_PAGE}
        | {"cost": row["cost_text"], "lower_bound": row["lower_bound_text"]}
        | {"curve": charts.curves.get(row["instance"])}
        | {"marks": charts.call_marks.get(row["instance"])}
        for row in figures.instances
    ]
    tables = {
        name: _columnar(instances if name == "instances" else rows)
        for name, rows in vars(figures).items()
        if isinstance(rows, list) and name not in ("attention", "finders", "cloud_worth")
    }
    link = quote(os.fsencode(os.path.relpath(store.resolve(), folder.resolve())))
    data = text.to_json({"format": FORMAT, "store": link, "tables": tables})
    return _render(
        "report.html",
        verdict=verdict,
        data=Markup(data.replace("<", "\\u003c")),
        chart_js=Markup((files("chartkick") / _CHART_JS).read_text("utf-8")),
        **vars(figures),
    )


def _columnar(rows: list[Row]) -> dict[str, list[Any]]:
    """Costs go as text, since a browser's numbers are doubles; times lose their noise."""
    table = {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}
    for name, values in table.items():
        if name in _COSTS:
            table[name] = [text.exact(value) or None for value in values]
        elif name.endswith("seconds"):
            table[name] = [value and round(value, 4) for value in values]
    return table


def _render(template: str, **values: Any) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=template.endswith(".html"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    numbers = (text.duration, text.exact, text.money, text.own_sign, text.percent, amount)
    for function in (*numbers, counted, as_text):
        environment.filters[function.__name__] = function
    return environment.get_template(template).render(values)


def as_text(value: str) -> str:
    """A user's words on one line, with nothing that Markdown would act on."""
    line = _MARKDOWN_SIGNS.sub(r"\\\g<0>", " ".join(value.split()))
    return line.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
