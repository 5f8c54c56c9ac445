"""Volumes and rates of data, with their unit in the title or in the cell."""

import re
from collections.abc import Iterable
from itertools import product

from i2hs_core.reading.cells import CellError
from i2hs_core.reading.numbers import parse_numbers

_PREFIXES = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4, "p": 5}
_LONG_PREFIXES = {"kilo": "k", "mega": "m", "giga": "g", "tera": "t"}
_UNIT = r"(kilo|mega|giga|tera|[kmgtp]i?)?[ -]?(bits?|bytes?|b|o)"
_PER = r"(?: ?(?:/|per|p|_) ?(s|sec|second|d|day))?"
_IN_CELL = re.compile(rf"(?i)(.*?\d\.?) ?{_UNIT}{_PER}")
_IN_TITLE = re.compile(rf"(?:^|[^A-Za-z]|(?<=[a-z])(?=[KMGT]))(?i:{_UNIT}{_PER})(?![a-z])")
# A petabyte, or a terabit a second.
_MOST = {"volume": 8 * 10**15, "rate": 10**12}
_USUAL = {"volume": 8 * 10**9, "rate": 10**6}
_SPELT = [f"{a}{b}" for a, b in product(("k", "m", "g", "t"), ("b", "ib", "bit", "bits", "byte"))]
_SPELT += [f"{a}{b}" for a, b in product(_LONG_PREFIXES, ("bytes", "bits"))]
TITLE_UNITS = {
    "volume": ("gb", "", *_SPELT, "bytes", "bits"),
    "rate": ("mbps", "", *(f"{it}{per}" for it in (*_SPELT, "b", "bit") for per in ("ps", " s"))),
}


def unit_of(title: str, kind: str) -> int:
    """In bits, or bits a second.

    A bare `gb` in a title is gigabytes in any letter case, and `mbps` megabits. In brackets, as in
    a cell, `Gb` is gigabits.
    """
    if not (found := _units_in(title)):
        return _USUAL[kind]
    return _bits(
        found[-1].groups(), kind, exact=bool(re.search(r"[(\[]", title[: found[-1].end()]))
    )


def names_unit(title: str, texts: Iterable[str]) -> bool:
    """A bare `rate` may as well be a price, and a bare `storage` be in any unit."""
    return bool(_units_in(title)) or any(map(_IN_CELL.fullmatch, texts))


def _units_in(title: str) -> list[re.Match[str]]:
    return [it for it in _IN_TITLE.finditer(title) if it[1] or len(it[2]) > 1 or it[3]]


def unit_in_words(title: str, kind: str) -> str:
    """Nothing for the usual one."""
    if (bits := unit_of(title, kind)) == _USUAL[kind]:
        return ""
    return f"{bits / _USUAL[kind]:,.10g} {'GB' if kind == 'volume' else 'Mbit/s'}"


def parse_quantities(texts: list[str], title: str, kind: str, *, grouping: bool) -> list[int]:
    """In bits, or bits a second."""
    found, usual = [_IN_CELL.fullmatch(text) for text in texts], unit_of(title, kind)
    bare = [it[1] if it else text for it, text in zip(found, texts, strict=True)]
    try:
        numbers = parse_numbers(bare, point_may_group=grouping)
    except CellError as error:
        raise CellError(texts[bare.index(error.text)], error.cause) from None
    values = []
    for text, digits, own in zip(texts, bare, found, strict=True):
        per = ((own and own[4]) or "").lower()[:1]
        if own and per != (
            "s" if kind == "rate" else "d" * (per == "d" and "day" in title.lower())
        ):
            raise CellError(
                text, f"is no {kind}; write it like {'500 Mbit/s' if kind == 'rate' else '96 GB'}"
            )
        bits = numbers[digits] * (_bits(own.groups()[1:], kind, exact=True) if own else usual)
        if not 0 <= bits <= _MOST[kind]:
            raise CellError(
                text, f"is not from 0 to {'1 Tbit/s' if kind == 'rate' else '1,000 TB'}"
            )
        values.append(round(bits))
    return values


def _bits(parts: tuple[str, ...], kind: str, *, exact: bool) -> int:
    prefix, unit, per = parts
    spelt = f"{prefix or ''}{unit}"
    prefix = _LONG_PREFIXES.get((prefix or "").lower(), (prefix or "").lower())
    if len(unit) > 1 or unit in "oO":
        is_bits = unit.lower().startswith("bit")
    elif kind == "rate":
        is_bits = unit == "b" or per == "S"
    else:
        is_bits = exact and unit == "b" and not spelt.islower()
    return int((1024 if "i" in prefix else 1000) ** _PREFIXES[prefix[:1]]) * (1 if is_bits else 8)
