"""Templates that can build on the shared ones in `templates/`."""

from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined, select_autoescape
from markupsafe import Markup

from i2hs_core.words import counted

_CHART_JS = "django/static/chartkick/Chart.bundle.js"


@cache
def templates_of(package: str) -> Environment:
    """Those in the package's `templates/`, and the shared ones. Each is compiled once."""
    loader = ChoiceLoader([PackageLoader(package), PackageLoader(__package__)])
    environment = Environment(
        loader=loader,
        autoescape=select_autoescape(["html"]),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )

    def verbatim(*names: str) -> Markup:
        return Markup("\n".join(loader.get_source(environment, name)[0] for name in names))

    environment.globals |= {"verbatim": verbatim, "chart_js": _chart_js}
    environment.filters |= {"counted": counted, "in_script": _in_script}
    return environment


def columnar(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """Rows as a page holds them, with each key once. `rowsOf` turns them back."""
    return {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}


def _chart_js() -> Markup:
    return Markup((files("chartkick") / _CHART_JS).read_text("utf-8"))


def _in_script(json: str) -> Markup:
    """So that no text in it can end its element."""
    return Markup(json.replace("<", "\\u003c"))
