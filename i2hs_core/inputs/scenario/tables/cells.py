"""The columns of the station and satellite tables, and the value in each cell."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from difflib import SequenceMatcher
from typing import Any

from i2hs_core.errors import InputError
from i2hs_core.inputs.scenario.rules.rule import RuleColumn
from i2hs_core.reading.cells import CellError, fold, quote
from i2hs_core.reading.numbers import parse_numbers
from i2hs_core.reading.passes import columns as pass_columns
from i2hs_core.reading.tables.header import Column, name_key
from i2hs_core.reading.tables.table import Table
from i2hs_core.reading.times.durations import parse_durations

_UNITS = {
    "seconds": ("seconds", "secs", "sec", "s"),
    "minutes": ("minutes", "mins", "min"),
    "hours": ("hours", "hrs", "h"),
}
_UNSET = frozenset(("", "-", "–", "none", "null", "nan", "n/a", "na"))
# These leave a greatest value unset. Any other rule would then mean the opposite of what was typed.
_ENDLESS = frozenset(("inf", "infinity", "∞", "unlimited"))
_CURRENCY = re.compile(r"(?i)^(?:[$€£¥]|usd|eur|gbp) ?| ?(?:[$€£¥]|usd|eur|gbp)$")
_LENGTH_FACTORS = {"km": Decimal(1000), "ft": Decimal("0.3048"), "feet": Decimal("0.3048")}
# A title this like a rule's is taken for a slip of the pen.
_LIKENESS = 0.82
_DECIMALS = Decimal("1e-6")


def column_of(rule: RuleColumn) -> Column:
    names = rule.aliases.split(", ") if rule.aliases else []
    if rule.kind == "length":
        units = [unit for spellings in _UNITS.values() for unit in spellings]
        spelt = [name if "{}" in name else name + " {}" for name in names]
        names = [name.format(unit) for name in spelt for unit in (*units, "")]
    return Column(rule.title, tuple(names))


def name_column(role: str) -> Column:
    usual = pass_columns.STATION if role == "station" else pass_columns.SATELLITE
    return Column(role, (*usual.aliases, "name"), required=True)


def rule_values(table: Table, rule: RuleColumn) -> list[Any]:
    """A value for each row, or None where the cell is empty."""
    texts = table.texts(rule.title)
    unset = _UNSET | _ENDLESS if rule.title.startswith("max_") else _UNSET
    given = [text for text in dict.fromkeys(texts) if fold(text) not in unset]
    if rule.kind == "flag":
        rows = [row for row, text in enumerate(texts) if text in given]
        flags = dict(zip(rows, table.select(rows).flags(rule.title), strict=True))
        return [flags.get(row) for row in range(len(texts))]
    try:
        values = dict(zip(given, _parsed(table, rule, given), strict=True))
    except CellError as error:
        row = next((row for row, text in enumerate(texts) if error.text in text), 0)
        raise table.cell_error(row, rule.title, error) from None
    return [values.get(text) for text in texts]


def unread_columns(table: Table, rules: Sequence[RuleColumn]) -> tuple[list[str], list[str]]:
    """The titles of those with text, and of those that may be rules.

    A misspelt rule is an error.
    """
    texts, numbers = list[str](), list[str]()
    for title in table.unread():
        likeness, rule = max(
            (SequenceMatcher(None, name_key(title), name_key(name)).ratio(), rule.title)
            for rule in rules
            for name in (rule.title, *column_of(rule).aliases)
        )
        if likeness == 1:
            cause = f"{quote(title)} and {quote(table.title(rule))} both give {rule}; drop one"
            raise InputError(table.file, table.header_line or None, cause)
        if likeness >= _LIKENESS and rule not in table:
            cause = f"{quote(title)} is no rule; did you mean {rule}? If not, rename or drop it"
            raise InputError(table.file, table.header_line or None, cause)
        place = (
            [cell.strip() for cell in table.header].index(title) if title in table.header else None
        )
        cells = [] if place is None else [fold(row[place]) for row in table.rows]
        rule_like = all(cell[:1].isdigit() or cell in ("", "yes", "no") for cell in cells)
        (numbers if rule_like else texts).append(title)
    return texts, numbers


def _parsed(table: Table, rule: RuleColumn, texts: list[str]) -> list[Any]:
    words = re.findall(
        "[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", table.title(rule.title)).lower()
    )
    grouping = table.dialect.separator == ";"
    if rule.kind == "length":
        unit = next((u for word in words[1:] for u, spelt in _UNITS.items() if word in spelt), None)
        if negative := next((text for text in texts if text[0] in "-−"), None):
            raise CellError(negative, "is below 0")
        bracketed = re.search(r"[(\[].*", table.title(rule.title))
        digits = (text for text in texts if re.fullmatch(r"[\d.,\s'’]+", text))
        numbers = parse_numbers(digits, point_may_group=grouping)
        plain = [f"{numbers[text]:f}" if text in numbers else text for text in texts]
        return parse_durations(plain, f"duration {bracketed[0] if bracketed else ''}", unit)
    bare = [_bare(text, rule) for text in texts]
    # Angles and kilometres have no thousands, so 1.234 of them are a little more than one.
    grouping = grouping and rule.kind != "degrees" and "km" not in words
    bare = [re.sub(r"^(-?\d+,\d{3})$", r"\g<1>0", t) if rule.kind == "degrees" else t for t in bare]
    try:
        numbers = parse_numbers(bare, point_may_group=grouping)
    except CellError as error:
        raise CellError(texts[bare.index(error.text)], error.cause) from None
    factor = next((_LENGTH_FACTORS[word] for word in words if word in _LENGTH_FACTORS), 1)
    return [
        _checked(text, numbers[each] * factor, rule) for text, each in zip(texts, bare, strict=True)
    ]


def _bare(text: str, rule: RuleColumn) -> str:
    """A number without its currency, its degree sign or its point of the compass."""
    if rule.kind != "degrees":
        return _CURRENCY.sub("", text) if rule.kind == "amount" else text
    found = re.fullmatch(r"(?i)([\d.,]+) ?°? ?([NSEW]?)", text)
    return f"{'-' * (found[2].upper() in ('S', 'W'))}{found[1]}" if found else text.rstrip("° ")


def _checked(text: str, number: Decimal, rule: RuleColumn) -> Decimal | int | float:
    if rule.kind in ("degrees", "meters"):
        return float(number)
    if not 0 <= number <= 10**9:
        raise CellError(text, "is not from 0 to 1,000,000,000")
    if rule.kind == "amount":
        # A spreadsheet's 0.30000000000000004 is 0.3.
        return number.quantize(_DECIMALS) if number % _DECIMALS else number
    if number % 1:
        raise CellError(text, "is no whole number")
    return int(number)
