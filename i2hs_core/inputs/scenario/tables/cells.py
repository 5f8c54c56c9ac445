"""The columns of the station and satellite tables, and the value in each cell."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from difflib import SequenceMatcher, get_close_matches
from typing import Any

from i2hs_core.errors import InputError
from i2hs_core.inputs.scenario.rules.rule import RuleColumn
from i2hs_core.inputs.scenario.rules.totals import ALL
from i2hs_core.inputs.scenario.tables.angles import angle_reading, parse_angles, title_words
from i2hs_core.inputs.scenario.tables.quantities import (
    TITLE_UNITS,
    names_unit,
    parse_quantities,
    unit_in_words,
)
from i2hs_core.reading.cells import CellError, fold, quote
from i2hs_core.reading.numbers import parse_numbers
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.passes import columns as pass_columns
from i2hs_core.reading.tables.header import Column, name_key
from i2hs_core.reading.tables.table import Table
from i2hs_core.reading.times.durations import parse_durations
from i2hs_core.reading.times.spans import Spans, read_spans

_UNITS = {
    "seconds": ("seconds", "secs", "sec", "s"),
    "minutes": ("minutes", "mins", "min"),
    "hours": ("hours", "hrs", "h"),
    "days": ("days", "d"),
}
_UNSET = frozenset(("", "-", "–", "none", "null", "nan", "n/a", "na"))
# These leave a greatest value unset. Any other rule would then mean the opposite of what was typed.
_ENDLESS = frozenset(("inf", "infinity", "∞", "unlimited"))
_EVERY = frozenset(("*", "all", "any", "everywhere", "all bands", "all stations"))
_BAND_WORDS = re.compile(r"(?i)[- ]?\bbands?\b|\band\b|\(.*?\)")
_CURRENCY = re.compile(r"(?i)^(?:[$€£¥]|usd|eur|gbp) ?| ?(?:[$€£¥]|usd|eur|gbp)$")
_LENGTH_FACTORS = {"km": Decimal(1000), "ft": Decimal("0.3048"), "feet": Decimal("0.3048")}
# A title this like a rule's is taken for a slip of the pen.
_LIKENESS = 0.82
# A slip adds or drops at most so many letters. An alias no longer than a word is like too many.
_SLIP, _WORD = 2, 9
_DECIMALS = Decimal("1e-6")
_POINTS = ("n", "north", "s", "south", "e", "east", "w", "west")
_TITLE_UNITS = {
    "length": (*(unit for spellings in _UNITS.values() for unit in spellings), ""),
    "degrees": ("", "deg", "degrees", "dd", "dms", "decimal", "rad", "radians", *_POINTS),
    "meters": ("", "m", "meters", "metres", "km", "ft", "feet", "asl"),
    **TITLE_UNITS,
}
_IN_SERVICE = re.compile(
    r"1|y|yes|t|true|x|on|up|ok|online|active|enabled|available|operational|operating|in service"
)
_OUT_OF_SERVICE = re.compile(
    r"0|n|no|f|false|off|down|off ?line|inactive|disabled|unavailable|closed|retired|broken|planned"
    r"|testing|decommissioned|(in |under )?(maintenance|construction|repair)|out of (service|order)"
    r"|not (in service|available|operational|active)"
)
# A column whose title has one of these words only describes. Any other might be meant as a rule.
_DESCRIBING = re.compile(
    "name|notes?|comments?|remarks?|description|country|city|region|continent|location|address"
    "|place|state|town|id|code|number|norad|cospar|owner|operator|organi[sz]ation|agency|contact"
    "|email|phone|url|website|image|icon|colou?r|label|alias|type|mission|constellation|network"
    "|created|updated|modified|source|index"
)
_NAMES = {
    "station": "ground station, station name, ground station name, gs name, name, gs, site name",
    "satellite": "spacecraft, satellite name, spacecraft name, sat name, sc name, name",
}


def column_of(rule: RuleColumn) -> Column:
    names = rule.aliases.split(", ") if rule.aliases else []
    if units := _TITLE_UNITS.get(rule.kind):
        spelt = [name if "{}" in name else name + " {}" for name in names]
        names = [name.format(unit) for name in spelt for unit in units]
    if rule.field in ("latitude", "longitude"):
        names += [f"{point} {rule.field}" for point in _POINTS]
    return Column(rule.title, tuple(names), timed=rule.kind == "time")


def name_column(role: str) -> Column:
    """A name goes before a site, an antenna or a mission, which several may share."""
    if role == "provider":
        return Column.of(role, "provider name, name, vendor, network", required=True)
    usual = pass_columns.STATION if role == "station" else pass_columns.SATELLITE
    return Column(role, (*_NAMES[role].split(", "), *usual.aliases, "id", "code"), required=True)


def reading_of(table: Table, rule: RuleColumn) -> str:
    """How the column was understood, for the summary."""
    title = table.title(rule.title)
    sign, radians = angle_reading(title) if rule.kind == "degrees" else (1, False)
    said = rule.title if title == rule.title else f"{rule.title} = {quote(title)}"
    if rule.kind in TITLE_UNITS and (unit := unit_in_words(title, rule.kind)):
        return f"{said} in units of {unit}"
    return said + (" in radians" if radians else "") + (" with its sign turned" if sign < 0 else "")


def rule_values(table: Table, rule: RuleColumn) -> list[Any]:
    """A value for each row, or None where the cell is empty."""
    texts = table.texts(rule.title)
    unset = _UNSET | _ENDLESS if rule.title.startswith("max_") else _UNSET
    if rule.field == "recorder":
        unset |= _ENDLESS
    if rule.kind in ("bands", "stations"):
        unset = (unset - {"none"}) | _EVERY
    if rule.kind == "time":
        return rule_times(table, rule, ReadOptions())[0]
    given = [text for text in dict.fromkeys(texts) if fold(text) not in unset]
    if rule.kind == "flag":
        rows = [row for row, text in enumerate(texts) if text in given]
        flags = dict(zip(rows, table.select(rows).flags(rule.title), strict=True))
        return [flags.get(row) for row in range(len(texts))]
    try:
        values = dict(zip(given, _parsed(table, rule, given), strict=True))
    except CellError as error:
        row = next((row for row, text in enumerate(texts) if fold(error.text) in fold(text)), 0)
        raise table.cell_error(row, rule.title, error) from None
    return [values.get(text) for text in texts]


def without_bare_quantities(table: Table, rules: Sequence[RuleColumn]) -> Table:
    """A rate or a volume with no unit is not read, and that is a doubt."""
    for rule in (it for it in rules if it.kind in TITLE_UNITS and it.title in table):
        if not names_unit(title := table.title(rule.title), table.texts(rule.title)):
            places = {role: at for role, at in table.places.items() if role != rule.title}
            doubt = f"{quote(title)} names no unit, and was not read; {rule.title} would be."
            table = replace(table, places=places, doubts=(*table.doubts, doubt))
    return table


def rule_times(table: Table, rule: RuleColumn, options: ReadOptions) -> tuple[list[Any], Spans]:
    """And how they were read. An end that is a date alone includes that day."""
    rows = [row for row, text in enumerate(table.texts(rule.title)) if fold(text) not in _UNSET]
    roles = dict.fromkeys(
        ["start", "end"] if rule.field == "end" else ["start"], table.places[rule.title]
    )
    beside = {role: table.places[role] for role in ("zone", "start date") if role in table}
    spans = read_spans(replace(table.select(rows), places=roles | beside), options, outages=True)
    times = dict(zip(rows, spans.end.tolist(), strict=True))
    return [times.get(row) for row in range(len(table))], spans


def unread_columns(table: Table, rules: Sequence[RuleColumn]) -> tuple[list[str], list[str]]:
    """The titles of those that only describe, and of those that may be rules.

    A misspelt rule is an error.
    """
    describing, doubtful = list[str](), list[str]()
    quantities = {rule.title for rule in rules if rule.kind in TITLE_UNITS}
    for title in table.unread():
        names = {
            name_key(name): it.title for it in rules for name in (it.title, *column_of(it).aliases)
        }
        key = name_key(title)
        slips = [
            name
            for name, rule in names.items()
            if name == key
            or (
                abs(len(name) - len(key)) <= _SLIP and (len(name) > _WORD or name == name_key(rule))
            )
        ]
        like = get_close_matches(key, slips, 1, _LIKENESS)
        likeness, rule = (
            (SequenceMatcher(None, key, like[0]).ratio(), names[like[0]]) if like else (0, "")
        )
        is_bare = rule in quantities and not names_unit(title, ())
        if likeness == 1 and rule in table and rule != "in_service" and not is_bare:
            cause = f"{quote(title)} and {quote(table.title(rule))} both give {rule}; drop one"
            raise InputError(table.file, table.header_line or None, cause)
        if likeness >= _LIKENESS and rule not in table:
            cause = f"{quote(title)} is no rule; did you mean {rule}? If not, rename or drop it"
            raise InputError(table.file, table.header_line or None, cause)
        words = title_words(title)
        (describing if words and _DESCRIBING.fullmatch(words[-1]) else doubtful).append(title)
    return describing, doubtful


def _parsed(table: Table, rule: RuleColumn, texts: list[str]) -> list[Any]:
    title = table.title(rule.title)
    words, grouping = title_words(title), table.dialect.separator == ";"
    if rule.kind in ("text", "stations"):
        return texts
    if rule.kind == "bands":
        return list(map(_bands, texts))
    if rule.kind in TITLE_UNITS:
        texts = ["1 Tbit/s" if rule.kind == "rate" and fold(it) in _ENDLESS else it for it in texts]
        return parse_quantities(texts, title, rule.kind, grouping=grouping)
    if rule.kind == "count or all":
        counts = [text for text in texts if fold(text) not in _EVERY]
        parsed = dict(zip(counts, _parsed(table, replace(rule, kind="count"), counts), strict=True))
        return [parsed.get(text, ALL) for text in texts]
    if rule.kind == "degrees":
        return parse_angles(texts, title, rule.field)
    if rule.kind == "state":
        return [_is_in_service(text, words) for text in texts]
    if rule.kind == "length":
        words = words[1:] if words[:1] == ["min"] else words
        unit = next(
            (u for word in words[::-1] for u, spelt in _UNITS.items() if word in spelt), None
        )
        if negative := next((text for text in texts if text[0] in "-−"), None):
            raise CellError(negative, "is below 0")
        bracketed = re.search(r"[(\[].*", table.title(rule.title))
        digits = (text for text in texts if re.fullmatch(r"[\d.,\s'’]+", text))
        numbers = parse_numbers(digits, point_may_group=grouping)
        plain = [f"{numbers[text]:f}" if text in numbers else text for text in texts]
        return parse_durations(plain, f"duration {bracketed[0] if bracketed else ''}", unit)
    if rule.kind == "share":
        return [_share(text, "%" in title or "percent" in words) for text in texts]
    unit_or_currency = _CURRENCY if rule.kind == "amount" else re.compile(" ?m$")
    bare = [unit_or_currency.sub("", text) if rule.kind != "count" else text for text in texts]
    # Kilometres have no thousands, so 1.234 of them are a little more than one.
    grouping = grouping and "km" not in words
    try:
        numbers = parse_numbers(bare, point_may_group=grouping)
    except CellError as error:
        raise CellError(texts[bare.index(error.text)], error.cause) from None
    factor = next((_LENGTH_FACTORS[word] for word in words if word in _LENGTH_FACTORS), 1)
    return [
        _checked(text, numbers[each] * factor, rule) for text, each in zip(texts, bare, strict=True)
    ]


def _bands(text: str) -> frozenset[str]:
    """From "S X", "S/X", "S-band and X-band" or a list in JSON."""
    labels = frozenset(re.findall(r"""[^\s,;/+&|\[\]"']+""", _BAND_WORDS.sub(" ", text)))
    if not labels or fold(text) == "none":
        raise CellError(text, "names no band; write it like S X, or leave it empty for all")
    return labels


def _share(text: str, in_percent: bool) -> Decimal:
    bare = text.rstrip("% ")
    share = parse_numbers([bare])[bare] / (100 if in_percent or bare != text else 1)
    if not 0 <= share <= 1:
        raise CellError(text, "is no share of the price; write it like 0.5 or 50%")
    return share


def _is_in_service(text: str, title: list[str]) -> bool | None:
    word = re.sub("[_-]", " ", fold(text))
    if not (_IN_SERVICE.fullmatch(word) or _OUT_OF_SERVICE.fullmatch(word)):
        return None
    return bool(_IN_SERVICE.fullmatch(word)) != bool(_OUT_OF_SERVICE.fullmatch(" ".join(title)))


def _checked(text: str, number: Decimal, rule: RuleColumn) -> Decimal | int | float:
    if rule.kind == "meters":
        return float(number)
    if not 0 <= number <= 10**9:
        raise CellError(text, "is not from 0 to 1,000,000,000")
    if rule.kind == "amount":
        # A spreadsheet's 0.30000000000000004 is 0.3.
        return number.quantize(_DECIMALS) if number % _DECIMALS else number
    if number % 1:
        raise CellError(text, "is no whole number")
    return int(number)
