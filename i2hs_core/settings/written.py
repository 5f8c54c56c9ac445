"""The settings that a user wrote down, in the environment and in the settings file, and where."""

import os
import re
import tomllib
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from i2hs_core.errors import SettingsError
from i2hs_core.reading.source import read_bytes
from i2hs_core.reading.text import decode
from i2hs_core.settings import DECLARED, GROUPS
from i2hs_core.settings.fields import suggestion

FILE_NAME = "i2hs.toml"
PREFIX = "I2HS_"

# Names are unique, so a table such as [search] or [tool.i2hs] only arranges the file.
_TABLES = {*GROUPS, "tool", "i2hs"}


def written_settings() -> tuple[dict[str, Any], dict[str, str]]:
    """Each written setting's value, and the place that it comes from."""
    in_file, places = _read_file(Path(FILE_NAME)) if os.path.lexists(FILE_NAME) else ({}, {})
    places |= _variables()
    if not places:
        return {}, {}
    # Importing pydantic takes as long as solving a small instance.
    from i2hs_core.settings.typed import typed_values

    return typed_values(in_file, PREFIX, places), places


def _variables() -> dict[str, str]:
    """The variable that gives each setting. An empty number or path counts as not given."""
    variables = {}
    for variable, text in os.environ.items():
        if variable.upper().startswith(PREFIX):
            name = variable[len(PREFIX) :].lower()
            if name not in DECLARED:
                raise SettingsError(f"{variable} is not a setting{_advice(name, PREFIX)}")
            # Empty text does count, because an empty URL must not come to mean the real service.
            if text or DECLARED[name].kind is str:
                variables[name] = variable
    return variables


def _read_file(file: Path) -> tuple[dict[str, Any], dict[str, str]]:
    text = decode(read_bytes(file), file).replace("\N{NO-BREAK SPACE}", " ")
    values, places = {}, {}
    for key, value in _entries(_parse(file, text)):
        name = key.lower().replace("-", "_")
        place = f"{file}{_line_of(key, text)}"
        if name not in DECLARED:
            raise SettingsError(f"{place}: {key} is not a setting{_advice(name)}")
        if name in values:
            raise SettingsError(f"{place}: {name} is set twice")
        if isinstance(value, str) and DECLARED[name].kind is Path and not value.isprintable():
            raise SettingsError(f"{place}: put a path with backslashes in 'single quotes'")
        values[name], places[name] = value, place
    return values, places


def _parse(file: Path, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        where = re.search(r" \(at line (\d+), column \d+\)", str(error))
        line = where[1] if where else len(text.splitlines())
        cause = str(error).partition(" (at ")[0]
        raise SettingsError(
            f'{file}, line {line}: {cause}. Write name = 1.5 or name = "text", '
            "and a path with backslashes in 'single quotes'"
        ) from None


def _entries(table: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict) and key.lower() in _TABLES:
            yield from _entries(value)
        else:
            yield key, value


def _line_of(key: str, text: str) -> str:
    found = re.search(rf"""(?m)^[ \t\["']*(\w+\.)*{re.escape(key)}["' \t]*[=\].]""", text)
    number = text.count("\n", 0, found.start()) + 1 if found else None
    return f", line {number}" if number else ""


def _advice(name: str, prefix: str = "") -> str:
    if name.endswith("token"):
        return "; a token goes in its vendor's own variable, such as AMPLIFY_TOKEN"
    advice = suggestion(name, DECLARED)
    return re.sub(r"\w+(?=\?)", lambda near: prefix + near[0].upper(), advice) if prefix else advice
