"""SatNet's JSON files as lists of records, whose faults are told by record and by line."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from i2hs_core.errors import InputError
from i2hs_core.reading.source import name_of, read_bytes
from i2hs_core.reading.text import decode

# SatNet's own release, with all its weeks, is a few megabytes.
MAX_BYTES = 128 << 20
# The year 2286. A larger time is in milliseconds or worse.
_LAST_TIME = 10**10
_SHOWN = 40

Kind = TypeVar("Kind", list, dict)


@dataclass(frozen=True)
class Document:
    file: str
    text: str
    content: Any

    @classmethod
    def read(cls, path: Path) -> Document:
        file, data = name_of(path), read_bytes(path)
        if len(data) > MAX_BYTES:
            raise InputError(file, None, f"a SatNet file may have {MAX_BYTES >> 20} MiB at most")
        text = decode(data, file)
        try:
            return cls(file, text, json.loads(text, parse_int=_integer))
        except json.JSONDecodeError as error:
            raise InputError(file, error.lineno, f"this is not JSON: {error.msg}") from None
        except RecursionError:
            raise InputError(file, None, "its JSON is nested too deeply") from None

    def records(self, content: Any, noun: str, key: str) -> Iterator[Record]:
        """The objects of a list, each known by its place and by its field `key`."""
        if not isinstance(content, list):
            raise InputError(self.file, None, f"expected a list of {noun}s, not {_show(content)}")
        for place, fields in enumerate(content, 1):
            if not isinstance(fields, dict):
                raise InputError(self.file, None, f"{noun} {place} is {_show(fields)}, no object")
            yield Record(self, fields, f"{noun} {place}", key, fields.get(key))


@dataclass(frozen=True)
class Record:
    document: Document
    fields: dict[str, Any]
    title: str
    key: str
    label: Any
    within: str = ""

    def error(self, cause: str) -> InputError:
        """An error at the line that names the record, if just one line does."""
        title, line, text = self.title, None, self.document.text
        if isinstance(self.label, str | int):
            title += f" ({_show(self.label)})"
            label = re.escape(json.dumps(self.label, ensure_ascii=False))
            found = list(re.finditer(rf'"{self.key}"\s*:\s*{label}(?!\d)', text))
            line = text.count("\n", 0, found[0].start()) + 1 if len(found) == 1 else None
        return InputError(self.document.file, line, f"{title}: {self.within}{cause}")

    def inner(self, fields: Any, what: str) -> Record:
        if not isinstance(fields, dict):
            raise self.error(f"{what} is {_show(fields)}, no object")
        return replace(self, fields=fields, within=f"in {what}, ")

    def get(self, field: str, kind: type[Kind]) -> Kind:
        value = self._value(field)
        if not isinstance(value, kind):
            noun = "list" if kind is list else "object"
            raise self.error(f"{field} is {_show(value)}, no {noun}")
        return value

    def name(self, field: str) -> str | int:
        value = self._value(field)
        if isinstance(value, float) and value.is_integer():
            return int(value)
        if type(value) is int or (type(value) is str and value.strip() and value.isprintable()):
            return value
        raise self.error(f"{field} is {_show(value)}, neither a name nor a whole number")

    def number(self, field: str, most: int, what: str = "") -> float:
        value = self._value(field)
        if isinstance(value, str):
            with suppress(ValueError):
                value = float(value)
        if type(value) not in (int, float) or not 0 <= value <= most:
            what = what or f"a number from 0 to {most}"
            raise self.error(f"{field} is {_show(value)}, not {what}")
        return value

    def time(self, field: str) -> float:
        return self.number(field, _LAST_TIME, "a time in Unix seconds")

    def _value(self, field: str) -> Any:
        if field not in self.fields:
            raise self.error(f"{field} is missing")
        return self.fields[field]


def _integer(digits: str) -> int | float:
    """Python refuses to convert thousands of digits; as a float they fail a range check."""
    return int(digits) if len(digits) < 100 else float(digits)


def _show(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = json.dumps(value)
    return text if len(text) <= _SHOWN else f"{text[:_SHOWN]}…"
