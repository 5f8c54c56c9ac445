"""The settings that a user wrote down: in the environment and in the settings file."""

import os
import re
import tomllib
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_settings import BaseSettings, EnvSettingsSource

from i2hs_core.errors import SettingsError
from i2hs_core.formats.source import decode, read_bytes
from i2hs_core.settings import DECLARED, GROUPS
from i2hs_core.settings.fields import Declaration, suggestion

# Names are unique, so a table such as [search] or [tool.i2hs] only arranges the file.
_TABLES = {*GROUPS, "tool", "i2hs"}


def written_settings(file: Path, prefix: str) -> dict[str, Any]:
    """Each written setting's checked value. The environment wins over the file."""
    from_file = _from_file(file) if os.path.lexists(file) else {}
    return from_file | _from_environment(prefix)


def _from_environment(prefix: str) -> dict[str, Any]:
    source = EnvSettingsSource(BaseSettings, case_sensitive=False)
    values = {}
    for variable, text in source.env_vars.items():
        if variable.startswith(prefix.lower()):
            name = variable[len(prefix) :]
            if name not in DECLARED:
                raise SettingsError(f"{variable.upper()} is not a setting{_advice(name, prefix)}")
            # An empty number is unset. Empty text is kept: an empty URL must not mean the default.
            if text or DECLARED[name].kind is str:
                values[name] = _checked(DECLARED[name], text, variable.upper())
    return values


def _from_file(file: Path) -> dict[str, Any]:
    text = decode(read_bytes(file), file).replace("\xa0", " ")
    values = {}
    for key, given in _entries(_parse(file, text)):
        name = key.lower().replace("-", "_")
        place = f"{file}{_line_of(key, text)}: {key}"
        if name not in DECLARED:
            raise SettingsError(f"{place} is not a setting{_advice(name)}")
        if name in values:
            raise SettingsError(f"{place} is set twice")
        values[name] = _checked(DECLARED[name], given, place)
    return values


def _parse(file: Path, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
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


def _checked(declared: Declaration, given: Any, place: str) -> Any:
    """The value in the setting's type, however it was spelt: `yes`, `"10"`, `1e3`."""
    try:
        if isinstance(given, str):
            given = given.strip()
            if declared.kind is bool:
                given = TypeAdapter(bool).validate_python(given)
        elif isinstance(given, dict) or (isinstance(given, list) and declared.kind is not tuple):
            raise SettingsError
        return declared.value_of(given)
    except (ValidationError, SettingsError):
        raise SettingsError(f"{place} is {str(given)!r}; it must be {declared.expected}") from None
