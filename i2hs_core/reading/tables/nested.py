"""Which of the records in a document's tree are its table."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from i2hs_core.errors import InputError
from i2hs_core.reading.cells import quote
from i2hs_core.reading.tables.geojson import feature_records, is_geojson
from i2hs_core.reading.tables.header import Column, Header, match, name_key
from i2hs_core.reading.tables.limits import MAX_CELLS, too_large
from i2hs_core.reading.tables.sheet import Sheet
from i2hs_core.reading.tables.trees import Fields, Found, Route, flat, walk

# Of several lists that fit as well, such as passes and eclipses, one so named is the table.
_USUAL_LISTS = re.compile(r"pass(es)?$|contact|access|observation|window|outage|activit", re.I)
# The start and end of such a record are those of the whole document.
_HEADING = re.compile(r"header$|^(meta|metadata|query|params|parameters)$", re.I)
_MOMENT = re.compile(r"\d\d:\d\d|^1\d{9}(\d{3})?(\.\d+)?$")
_NEXT_PAGE = re.compile(
    r"(.*\.)?(next_?(page)?_?(token|cursor|url|link)?|continuation_?token|has_?more)(\.href)?", re.I
)
_BASIC = ("satellite", "station", "start", "end")


class _Fit(NamedTuple):
    """How well some records would do as the table. An earlier field counts for more."""

    moments: int
    """How many times they have, up to two, under any titles."""
    substantial: bool
    """Whether they are more than details of the record above, as a station's antennas are."""
    several: bool
    """A lone record with a start and an end may only give the span of a list."""
    times: int
    """How many of the moments have titles that we know."""
    listed: bool
    complete: bool
    usual: bool
    named: int


class _Group(NamedTuple):
    records: list[Found]
    fit: _Fit


def tree_sheet(tree: Any, file: str, form: str, columns: Sequence[Column]) -> Sheet:
    """The records that fit best. Each takes over what the levels above say of it."""
    if is_geojson(tree):
        tree, form = feature_records(tree, file, columns), "GeoJSON"
    if _is_empty(tree):
        if key := _next_page(tree):
            raise InputError(file, None, f"this page is empty, and {quote(key)} says more follow")
        names = [column.name for column in columns if column.required or column.name in _BASIC]
        return Sheet.of_records(file, form, names, (), columns)
    groups = _groups(tree, tuple(columns))
    if not groups:
        raise _no_records(file, form)
    top = max(group.fit for group in groups)
    best = [group for group in groups if group.fit == top]
    records = _fields(_kept_apart(tree, best, tuple(columns)), top, columns)
    names = list(dict.fromkeys(name for record in records for name in record))
    if len(names) * len(records) > MAX_CELLS:
        raise too_large(file, None)
    if not names:
        raise _no_records(file, form)
    doubts = []
    if len(best) > 1 and best[0].records[0].listed:
        doubts.append(f"{len(best)} lists were read as one table: {_places(best)}.")
    rivals = [group for group in groups if group.fit[:-1] == top[:-1] and group.fit != top]
    if rivals and top.substantial:
        doubts.append(f"Only {_places(best)} was read, and not {_places(rivals)}.")
    is_page = isinstance(tree, dict) or best[0].records[0].route
    if is_page and (key := _next_page(tree)):
        doubts.append(
            f"This is only a part of the list: {quote(key)} says that more pages follow. "
            "Add them to the file, one after another."
        )
    rows = ([record.get(name, "") for name in names] for record in records)
    return replace(Sheet.of_records(file, form, names, rows, columns), doubts=tuple(doubts))


def _no_records(file: str, form: str) -> InputError:
    return InputError(file, None, f"this is {form} with no records in it")


def _is_empty(tree: Any) -> bool:
    """As the answer of a service is on a day with nothing to list."""
    if isinstance(tree, dict):
        lists = {key: value for key, value in tree.items() if isinstance(value, list | dict)}
        return not any(lists.values()) and any(map(_USUAL_LISTS.search, lists))
    return bool(tree == [])


def _next_page(tree: Any) -> str | None:
    """The field by which the last page says that it is not the last."""
    page = tree[-1] if isinstance(tree, list) and tree else tree
    for name, value in flat(page) if isinstance(page, dict) else ():
        if _NEXT_PAGE.fullmatch(name) and value.lower() not in ("", "false", "0"):
            return name
    return None


def _groups(tree: Any, columns: tuple[Column, ...]) -> list[_Group]:
    """The records of each list, and of each mapping from a name to a record."""
    routes: defaultdict[Route, list[Found]] = defaultdict(list)
    for found in walk(tree, columns):
        routes[found.route].append(found)
    fits = {route: _fit(records, columns) for route, records in routes.items()}
    groups = []
    mappings: defaultdict[tuple[Route, int], list[Found]] = defaultdict(list)
    for route, records in routes.items():
        fit, holder = fits[route], fits.get(route[:-1])
        if route and not fit.listed and _HEADING.search(route[-1]):
            continue
        # What a record holds under its keys are its parts, and no further records.
        if not route or fit.listed or (holder and holder.substantial and holder.complete):
            groups.append(_Group(records, fit))
        else:
            mappings[route[:-1], fit.times] += records
    return groups + [_Group(records, _fit(records, columns)) for records in mappings.values()]


def _fit(records: list[Found], columns: Sequence[Column]) -> _Fit:
    first = records[0]
    own = list(dict.fromkeys(name for found in records for name in found.fields))
    names = list(dict.fromkeys([*own, *(name for found in records for name in found.inherited)]))
    own_known, known = match(own, columns), Header(0, names, match(names, columns))
    timed = [column for column in columns if column.timed]
    moments = times = min(len(Header(0, own, match(own, timed)).named), 2)
    listed = any(found.listed for found in records)
    if listed and timed:
        texts = (text for name, text in first.fields.items() if "." not in name)
        seen = sum(bool(_MOMENT.search(text)) for text in texts)
        moments = max(times, min(seen, 2))
    missing = known.missing(columns)
    if not listed and first.route and (own_known or any("." not in name for name in own)):
        # The key that a record stands under can be its name.
        missing = [column for column in missing if not match(["name"], [column])]
        listed = not timed and sum(bool(match(list(f.fields), columns)) for f in records) > 1
    return _Fit(
        moments=moments,
        substantial=moments > 0 or 0 < len(known.matches) <= 2 * len(own_known),
        several=listed or (times > 0 and len(records) > 1),
        times=times,
        listed=listed,
        complete=not missing,
        usual=bool(times and first.route and _USUAL_LISTS.search(first.route[-1])),
        named=len(known.named),
    )


def _kept_apart(tree: Any, groups: list[_Group], columns: tuple[Column, ...]) -> list[Found]:
    """The groups' records, of which none has taken over a field from another's branch."""
    records = [found for group in groups for found in group.records]
    routes = {found.route for found in records}
    if len(routes) == 1 and records[0].listed:
        return records
    branches = {route[: depth + 1] for route in routes for depth in range(len(route))}
    return [found for found in walk(tree, columns, branches) if found.route in routes]


def _fields(records: list[Found], fit: _Fit, columns: Sequence[Column]) -> list[Fields]:
    """The fields of each, with the key that it or its list stands under."""
    own = list(dict.fromkeys(name for found in records for name in found.fields))
    # A pass's own status is read, and not the one of the schedule that holds it.
    settled = [column for column in columns if column.name not in _BASIC and match(own, [column])]
    above = {name for found in records for name in found.inherited}.difference(own)
    overridden = {name for name in above if _only_names(name, settled, columns)}
    keys = _telling_keys(list(dict.fromkeys(found.route for found in records)))
    listed, table = any(found.listed for found in records), []
    for found in records:
        fields = {name: text for name, text in found.inherited.items() if name not in overridden}
        key = keys[found.route]
        if listed:
            fields = {"name": key} | fields if key else fields
        elif fit.times or "name" in map(name_key, found.fields):
            fields |= {"key": key} if key else {}
        elif key:
            fields["name"] = key
        elif found.route and not match(found.route[-1:], columns):
            # A lone record's key may be a word such as "station", which is no name.
            fields["name"] = found.route[-1]
        table.append(fields | found.fields)
    return table


def _only_names(title: str, some: Sequence[Column], columns: Sequence[Column]) -> bool:
    return match([title], some).keys() == match([title], columns).keys()


def _telling_keys(routes: list[Route]) -> dict[Route, str]:
    """What tells each of several routes from the others, such as the name of a satellite."""
    shared = set(routes[0]).intersection(*routes)
    return {route: ".".join(key for key in route if key not in shared) for route in routes}


def _places(groups: list[_Group]) -> str:
    routes = (".".join(group.records[0].route) for group in groups[:3])
    return ", ".join(quote(route) if route else "the outer list" for route in routes)
