"""The records in a document's tree, wherever it keeps them, as a table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from i2hs_core.errors import InputError
from i2hs_core.reading.cells import quote
from i2hs_core.reading.tables.best_list import BASIC, HEADING, USUAL_LISTS, best_list
from i2hs_core.reading.tables.header import Column
from i2hs_core.reading.tables.limits import MAX_CELLS, too_large
from i2hs_core.reading.tables.named import NamedRecords, is_by_name
from i2hs_core.reading.tables.sheet import Sheet
from i2hs_core.reading.tables.trees import flat, lists_records

_ANSWERS = re.compile(r"results|items|data|features|(ground.?)?stations|satellites", re.I)
_NEXT_PAGE = re.compile(
    r"(.*\.)?((has_?)?next_?(page)?_?(token|cursor|url|link)?|continuation_?token|has_?more)"
    r"(\.href)?",
    re.I,
)


def tree_sheet(tree: Any, file: str, form: str, columns: Sequence[Column]) -> Sheet:
    more = _next_page(tree)
    if _is_empty(tree):
        if isinstance(tree, dict) and (error := tree.get("error")):
            raise InputError(file, None, f"this is no list, but the error {quote(str(error))}")
        if more:
            raise InputError(file, None, f"this page is empty, and {quote(more)} says more follow")
        names = [column.name for column in columns if column.required or column.name in BASIC]
        return Sheet.of_records(file, form, names, (), columns)
    if is_by_name(columns):
        records, doubts = NamedRecords(file, columns).read(tree)
    else:
        records, doubts = best_list(tree, tuple(columns))
    names = list(dict.fromkeys(name for record in records for name in record))
    if len(names) * len(records) > MAX_CELLS:
        raise too_large(file, None)
    if not names:
        raise InputError(file, None, f"this is {form} with no records in it")
    if more:
        doubts.append(
            f"This is only a part of the list: {quote(more)} says that more pages follow. "
            "Add them to the file, one after another."
        )
    rows = ([record.get(name, "") for name in names] for record in records)
    return replace(Sheet.of_records(file, form, names, rows, columns), doubts=tuple(doubts))


def _is_empty(tree: Any) -> bool:
    """As the answer of a service is on a day with nothing to list."""
    if not isinstance(tree, dict):
        return bool(tree == [])
    keys = [key for key, value in tree.items() if value in ([], {})]
    usual = any(USUAL_LISTS.search(key) or _ANSWERS.fullmatch(key) for key in keys)
    others = (value for key, value in tree.items() if not HEADING.search(key))
    return usual and not any(value and isinstance(value, list | dict) for value in others)


def _next_page(tree: Any) -> str | None:
    """The field by which the last page says that it is not the last."""
    page = tree[-1] if isinstance(tree, list) and tree else tree
    # In a bare list of records, a `next` is a field like any other.
    if not isinstance(page, dict) or (page is not tree and not _holds_list(page)):
        return None
    links = page["links"] if isinstance(page.get("links"), list) else []
    if any(isinstance(link, dict) and link.get("rel") == "next" for link in links):
        return "links"
    for name, value in flat(page):
        if _NEXT_PAGE.fullmatch(name) and value.lower() not in ("", "false", "0"):
            return name
    return None


def _holds_list(node: Any) -> bool:
    inner = node.values() if isinstance(node, dict) else ()
    return node == [] or lists_records(node) or any(map(_holds_list, inner))
