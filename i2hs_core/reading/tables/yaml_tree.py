"""YAML as a tree of dictionaries, lists and texts, in which `no` and `012` stay as typed."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from i2hs_core.errors import InputError
from i2hs_core.reading.cells import quote
from i2hs_core.reading.tables.limits import MAX_CELLS, too_large

_NO_CONTENT = re.compile(r"\s*(#|$)|%YAML|%TAG|---|\.\.\.")
_KEY = r"""(?:"[^"]*"|'[^']*'|[^\s,;|][^,;|\t]*?) *:(?:\s|$)"""
_ENTRY = re.compile(rf"\s*(?:-(?:\s|$)|{_KEY})")
_NESTED = re.compile(rf"[\s-]\s*{_KEY}|.*[:-] +\[?\{{")
_TELLING_LINES = 100
_LONGEST_KEY = 200
_NULLS = ("", "~", "null", "Null", "NULL")
_MERGE = "<<"
# Aliases may repeat this many values. Shared settings need far fewer.
_MOST_REPEATED = 1_000_000


def is_yaml(opening: str) -> bool:
    """A report also has lines such as "Target: Wren", but its rows are no entries."""
    content = (line for line in opening.splitlines() if not _NO_CONTENT.match(line))
    lines = [line[:_LONGEST_KEY] for line in islice(content, _TELLING_LINES)]
    others = [line for line in lines if not _ENTRY.match(line)]
    # The last line may have been cut short.
    if any(line[0] not in " ]}" for line in others if line != lines[-1]):
        return False
    return 2 * len(others) < len(lines) and any(map(_NESTED.match, lines))


def yaml_documents(text: str, file: str) -> list[Any]:
    """Only the safe loader's parser runs, so no tag makes an object."""
    import yaml

    events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    builder = _Builder(events, file)
    try:
        starts = (event for event in events if isinstance(event, yaml.DocumentStartEvent))
        return [builder.node(next(events)) for _ in starts]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(file, line, f"damaged YAML: {error.problem}") from None
    except yaml.YAMLError:
        raise InputError(file, None, "damaged YAML: it has a control character") from None


class _Builder:
    def __init__(self, events: Iterator[Any], file: str) -> None:
        self._events, self._file = events, file
        self._anchors: dict[str, tuple[Any, int]] = {}
        """Each with the number of values that it stands for."""
        self._values = self._repeated = 0

    def node(self, event: Any) -> Any:
        kind, before = type(event).__name__, self._values
        if kind == "AliasEvent":
            return self._alias(event)
        self._values += 1
        if self._values > 2 * MAX_CELLS:
            raise too_large(self._file, event.start_mark.line + 1)
        if kind == "MappingStartEvent":
            node: Any = self._mapping()
        elif kind == "SequenceStartEvent":
            node = [self.node(item) for item in self._until("SequenceEndEvent")]
        else:
            node = None if event.value in _NULLS and not event.style else event.value
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - before
        return node

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise self._error(event, f"*{event.anchor} refers to nothing that ends above it")
        node, values = self._anchors[event.anchor]
        self._values += values
        self._repeated += values
        if self._repeated > _MOST_REPEATED:
            raise self._error(event, f"its aliases repeat more than {_MOST_REPEATED:,} values")
        return node

    def _mapping(self) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for event in self._until("MappingEndEvent"):
            key = self.node(event)
            if not isinstance(key, str):
                raise self._error(event, "a key must be a text")
            if key in own:
                raise self._error(event, f"{quote(key)} is given twice")
            own[key] = self.node(next(self._events))
            if key == _MERGE:
                own[key] = self._merged(event, own[key])
        return own.pop(_MERGE, {}) | own

    def _merged(self, event: Any, given: Any) -> dict[str, Any]:
        """Of several mappings, the first wins."""
        mappings = given if isinstance(given, list) else [given]
        if not all(isinstance(each, dict) for each in mappings):
            raise self._error(event, f"only a mapping can follow {_MERGE}")
        return {key: value for each in reversed(mappings) for key, value in each.items()}

    def _until(self, end: str) -> Iterator[Any]:
        for event in self._events:
            if type(event).__name__ == end:
                return
            yield event

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError(self._file, event.start_mark.line + 1, cause)
