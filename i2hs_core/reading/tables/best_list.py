"""Which of the lists in a document's tree is its table, such as the one of passes."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from i2hs_core.reading.cells import quote
from i2hs_core.reading.tables.header import Column, Header, match
from i2hs_core.reading.tables.trees import Fields, Route, flat, rows_of_frame

# Of several lists that fit as well, such as passes and eclipses, one so named is the table.
USUAL_LISTS = re.compile(r"pass(es)?$|contact|access|observation|window|outage|activit", re.I)
# The start and end of such a record are those of the whole document.
HEADING = re.compile(r"header$|^_?(meta|metadata|query|params|parameters|links|pagination)$", re.I)
BASIC = ("satellite", "station", "start", "end")
_MOMENT = re.compile(r"\d\d:\d\d|^1\d{9}(\d{3})?(\.\d+)?$")


class _Found(NamedTuple):
    route: Route
    listed: bool
    fields: Fields
    inherited: Fields


class _Fit(NamedTuple):
    """How well some records would do as the table. An earlier field counts for more."""

    complete: bool
    moments: int
    """How many times they have, up to two. In a list, they may have any titles."""
    listed: bool
    """A lone record with a start and an end may only give the span of a list."""
    times: int
    """How many of the moments have titles that we know."""
    known: bool
    usual: bool
    named: int


def best_list(tree: Any, columns: tuple[Column, ...]) -> tuple[list[Fields], list[str]]:
    """The records that fit best, each with what the levels above say of it; and the doubts."""
    groups: defaultdict[Route, list[_Found]] = defaultdict(list)
    for found in _walk(tree, (), {}, columns, listed=False):
        if found.listed or not (found.route and HEADING.search(found.route[-1])):
            groups[found.route].append(found)
    if not groups:
        return [], []
    fits = {route: _fit(group, columns) for route, group in groups.items()}
    top = max(fits.values())
    near = [route for route, fit in fits.items() if fit[:-1] == top[:-1]]
    best = [route for route in near if fits[route] == top]
    if top.times and not top.listed:
        # The records of a mapping may differ in their fields, and what holds them is none.
        holders = {route[:depth] for route in near for depth in range(len(route))}
        best = [route for route in near if route not in holders]
    records, doubts = [], []
    for route, key in zip(best, _telling_keys(best), strict=True):
        named = {"name" if top.listed else "key": key} if len(best) > 1 else {}
        records += _fields(groups[route], named, columns)
    if len(best) > 1 and top.listed:
        doubts.append(f"{len(best)} lists were read as one table: {_places(best)}.")
    if top.times and (rivals := sorted(set(near).difference(best))):
        doubts.append(f"Only {_places(best)} was read, and not {_places(rivals)}.")
    return records, doubts


def _walk(
    node: Any, route: Route, inherited: Fields, columns: tuple[Column, ...], *, listed: bool
) -> Iterator[_Found]:
    if isinstance(node, list):
        for item in node:
            yield from _walk(item, route, inherited, columns, listed=True)
    elif isinstance(node, dict):
        if not listed and (rows := rows_of_frame(node)):
            yield from _walk(rows, route, inherited, columns, listed=True)
            return
        fields = dict(flat(node))
        yield _Found(route, listed, fields, inherited)
        children = {key: child for key, child in node.items() if isinstance(child, dict | list)}
        if children:
            passed = _passed_down(tuple(fields), route[-1] if route else "", columns)
            below = inherited | {name: fields[field] for field, name in passed}
            for key, child in children.items():
                yield from _walk(child, (*route, key), below, columns, listed=False)


@lru_cache(maxsize=256)
def _passed_down(
    fields: tuple[str, ...], holder: str, columns: tuple[Column, ...]
) -> list[tuple[str, str]]:
    """The fields that also hold for the records below, and under which name. Times do not."""
    untimed = [column for column in columns if not column.timed and column.name != "name"]
    passed = []
    for field in fields:
        for name in (field, f"{holder.removesuffix('s')}.{field}", field.rpartition(".")[2]):
            if match([name], untimed):
                passed.append((field, name))
                break
    return passed


def _fit(group: list[_Found], columns: Sequence[Column]) -> _Fit:
    own = list(dict.fromkeys(name for found in group for name in found.fields))
    names = list(dict.fromkeys([*own, *(name for found in group for name in found.inherited)]))
    complete, named = Header(0, names, match(names, columns)).fit(columns)
    timed = Header(0, own, match(own, [column for column in columns if column.timed])).named
    moments = times = min(len(timed), 2)
    route, listed = group[0].route, any(found.listed for found in group)
    if listed:
        texts = (text for name, text in group[0].fields.items() if "." not in name)
        moments = max(times, min(sum(bool(_MOMENT.search(text)) for text in texts), 2))
    usual = bool(times and route and USUAL_LISTS.search(route[-1]))
    known = bool(match(own, columns))
    return _Fit(complete, moments, listed and moments > 0, times, known, usual, named)


def _fields(group: list[_Found], named: Fields, columns: Sequence[Column]) -> list[Fields]:
    """A pass's own status is read, and not the one of the schedule that holds it."""
    own = list(dict.fromkeys(name for found in group for name in found.fields))
    settled = match(own, columns).keys() - set(BASIC)
    above = {name for found in group for name in found.inherited}.difference(own)
    kept = {name for name in above if not match([name], columns).keys() <= settled}.union(own)
    inherited = ({k: v for k, v in found.inherited.items() if k in kept} for found in group)
    return [named | fields | found.fields for fields, found in zip(inherited, group, strict=True)]


def _telling_keys(routes: list[Route]) -> list[str]:
    """What tells each of several lists from the others, such as the name of its satellite."""
    shared = set(routes[0]).intersection(*routes)
    return [".".join(key for key in route if key not in shared) for route in routes]


def _places(routes: list[Route]) -> str:
    return ", ".join(quote(".".join(route)) if route else "the outer level" for route in routes[:3])
