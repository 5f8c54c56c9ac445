"""Two-line element sets, with or without titles, also where pasting has lost their columns."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from typing import NamedTuple

from sgp4.alpha5 import from_alpha5, to_alpha5

from i2hs_core.errors import InputError
from i2hs_core.orbits.elements import (
    DAY,
    BadSet,
    Elements,
    ElementSets,
    listed,
    require_orbit,
    require_sgp4_type,
)
from i2hs_core.reading.cells import quote, trim

_WIDTH = 69
# A year has two digits, and the first satellite flew in 1957.
_FIRST_YEAR = 1957
# What web pages and word processors make of spaces and minus signs.
_PLAIN = str.maketrans("\t\xa0\u2002\u2003\u2007\u2009\u202f−–‑", "       ---")
_MAIL_QUOTE = re.compile(r"^(> ?)+")
_REMARK = re.compile(r"#(?!\d)|```|[-=]+$")
_NUMBER = r"(?P<number>\d{1,5}|[A-HJ-NP-Z]\d{4})"
# An exponent of two digits takes the sign's column, or pushes the sign against the field before.
_POWER = r"[+-]?\d{1,6}(?:[+-]\d\d?| \d)|0+"
_GAP = r"(?: +|(?=[+-]))"
# Enough to tell a line of elements from a title, even if it is faulty or cut short.
_DATA = re.compile(
    r"1 +(\w\d{4}[UCS]\b|\w{1,9} .{0,12}\d{5}\.\d{4})|2 +\w{1,9} +-?\d*\.\d+ ", re.ASCII
)
_FIRST = re.compile(
    rf"1 +{_NUMBER}[A-Z]? .{{0,12}}?(?<![\d.])(?P<year>\d\d)(?P<day>[ \d]{{0,2}}\d\.\d+)"
    rf"{_GAP}[+-]?\d?\.\d+{_GAP}(?:{_POWER}){_GAP}(?P<bstar>{_POWER})"
    r"(?: +(?P<type>\w))? [ \d]*",
    re.ASCII,
)
_SECOND = re.compile(
    rf"2 +{_NUMBER} +(?P<inclination>-?\d*\.\d+) +(?P<ascending_node>-?\d*\.\d+)"
    r" +(?P<eccentricity>\d{1,7}) +(?P<argument_of_perigee>-?\d*\.\d+)"
    r" +(?P<mean_anomaly>-?\d*\.\d+) +(?P<mean_motion>\d*\.\d{1,8})[ \d]*",
    re.ASCII,
)
_DECIMALS = ("inclination", "ascending_node", "argument_of_perigee", "mean_anomaly", "mean_motion")
_POINT_COLUMNS = {"1": (23, 34), "2": (11, 20, 37, 46, 54)}
_ALONE = {
    "1": "the first line of a TLE, with no second below it",
    "2": "the second line of a TLE, with no first above it",
}


class _TleLine(NamedTuple):
    number: int
    text: str
    kind: str
    """Which line of a set it is, "1" or "2", or "" for a title."""

    @property
    def in_columns(self) -> bool:
        return all(self.text[at : at + 1] == "." for at in _POINT_COLUMNS[self.kind])


def has_tle(text: str) -> bool:
    # Most of a record's values are one word, and are passed quickly.
    several_words = len(text.split(maxsplit=2)) > 2
    return several_words and any(line.kind for line in _lines(enumerate(text.split("\n"))))


def count_tle(text: str) -> int:
    return sum(line.kind == "1" for line in _lines(enumerate(text.split("\n"))))


def read_tle(text: str, file: str) -> ElementSets:
    lines = list(_lines(enumerate(text.split("\n"), 1)))
    if lines and lines[-1].kind == "1":
        raise InputError(file, lines[-1].number, f"{_ALONE['1']}: the file is cut short")
    return _read(lines, file)


def read_tle_lines(numbered: Iterable[tuple[int, str]], file: str) -> ElementSets:
    """Of lines that were taken out of records, each with its place in the file."""
    return _read(_lines(numbered), file)


def _read(lines: Iterable[_TleLine], file: str) -> ElementSets:
    sets, bad, unchecked = [], [], []
    unused: list[_TleLine] = []
    title = None
    for group in _paired(lines):
        if not group[0].kind:
            unused += [title] if title else []
            title = group[0]
            continue
        name, title = re.sub(r"^0\s", "", title.text) if title else "", None
        try:
            if len(group) == 1:
                raise InputError(file, group[0].number, _ALONE[group[0].kind])
            first, second = group
            # Only if both lack it: one short line has more likely lost a digit.
            if all(each.in_columns and len(each.text) == _WIDTH - 1 for each in group):
                unchecked.append(str(first.number))
            else:
                first, second = (_checked(each, file) for each in group)
                unused += [_beyond(each) for each in group if each not in (first, second)]
            sets.append(require_orbit(_elements(name, first, second, file), file))
        except InputError as error:
            bad.append(BadSet(name or group[0].text.split()[1].rstrip("UCS"), error))
    unused += [title] if title else []
    notes = []
    if unused:
        texts = [f"{quote(line.text)} (line {line.number})" for line in unused]
        notes.append(f"Text that belongs to no TLE was not used: {listed(texts)}.")
    if unchecked:
        notes.append(f"A TLE with no checksums was taken as it stands: line {listed(unchecked)}.")
    return ElementSets(sets, notes, bad=bad)


def _paired(lines: Iterable[_TleLine]) -> list[list[_TleLine]]:
    """Each first line with the second below it, and any other line alone."""
    groups: list[list[_TleLine]] = []
    for line in lines:
        if line.kind == "2" and groups and groups[-1][-1].kind == "1":
            groups[-1].append(line)
        else:
            groups.append([line])
    return groups


def _lines(numbered: Iterable[tuple[int, str]]) -> Iterator[_TleLine]:
    for number, raw in numbered:
        line = trim(_MAIL_QUOTE.sub("", trim(raw)))
        plain = line.translate(_PLAIN).strip("\"',; ")
        if _DATA.match(plain):
            yield _TleLine(number, plain, plain[0])
        elif plain and not _REMARK.match(line):
            in_quotes = re.fullmatch(r'"([^"]*)",?', line)
            yield _TleLine(number, in_quotes[1] if in_quotes else line, "")


def _checked(line: _TleLine, file: str) -> _TleLine:
    """The line up to its checksum, which does not depend on the spaces."""
    text = line.text
    if line.in_columns and text[_WIDTH - 1 : _WIDTH].isdigit() and text[_WIDTH:].startswith(" "):
        text = text[:_WIDTH]
    if text[-1] != (due := _checksum(text[:-1])):
        cause = f"bad checksum: the line ends in {quote(text[-1])}, but its digits give {due}"
        if len(text) != _WIDTH:
            cause += f"; it has {len(text)} characters, where a TLE has {_WIDTH}"
        raise InputError(file, line.number, cause)
    return line._replace(text=text)


def _beyond(line: _TleLine) -> _TleLine:
    return line._replace(text=line.text[_WIDTH:].strip())


def _checksum(text: str) -> str:
    return str((sum(digit * text.count(str(digit)) for digit in range(10)) + text.count("-")) % 10)


def _elements(name: str, first: _TleLine, second: _TleLine, file: str) -> Elements:
    one, two = _fields(_FIRST, first, file), _fields(_SECOND, second, file)
    number = from_alpha5(one["number"])
    if number != from_alpha5(two["number"]):
        cause = f"this line is of satellite {two['number']}, and the one above of {one['number']}"
        raise InputError(file, second.number, cause)
    require_sgp4_type(one["type"] or "", file, first.number)
    year = _FIRST_YEAR + (int(one["year"]) - _FIRST_YEAR) % 100
    day = float(one["day"].replace(" ", ""))
    if day >= 367:
        raise InputError(file, first.number, f"the epoch is day {day:.0f} of its year")
    return Elements(
        name=name,
        number=number,
        epoch=_new_year(year) + (day - 1) * DAY,
        line=first.number,
        eccentricity=int(two["eccentricity"]) / 1e7,
        bstar=_power(one["bstar"]),
        **{field: float(two[field]) for field in _DECIMALS},
    )


def _fields(pattern: re.Pattern[str], line: _TleLine, file: str) -> re.Match[str]:
    if len(line.text) <= 2 * _WIDTH and (fields := pattern.fullmatch(line.text)):
        return fields
    cause = f"a field of this TLE line is missing or is not a number: {quote(line.text)}"
    raise InputError(file, line.number, cause)


def _power(text: str) -> float:
    """-12345-3 is -0.12345e-3, and 87000-10 is 0.87e-10."""
    if not (parts := re.fullmatch(r"([+-]?)(\d+)([ +-]\d+)", text)):
        return 0.0
    sign, digits, exponent = parts.groups()
    # Spaces stand for leading zeros, unless it is a long exponent that has left no room.
    return float(f"{sign}.{digits.zfill(7 - len(exponent))}e{exponent.strip()}")


def _new_year(year: int) -> float:
    return datetime(year, 1, 1, tzinfo=UTC).timestamp()


def tle_lines(
    name: str,
    number: int,
    epoch: float,
    inclination: float,
    ascending_node: float,
    mean_anomaly: float,
    mean_motion: float,
    eccentricity: float = 0.0,
    argument_of_perigee: float = 0.0,
) -> tuple[str, str, str]:
    """The title and the two lines of a satellite with no drag, in the units of `Elements`."""
    year = datetime.fromtimestamp(epoch, UTC).year
    day = (epoch - _new_year(year)) / DAY + 1
    label = to_alpha5(number)
    node, perigee, anomaly = (
        f"{round(angle, 4) % 360:8.4f}"
        for angle in (ascending_node, argument_of_perigee, mean_anomaly)
    )
    first = f"1 {label}U {'':8} {year % 100:02}{day:012.8f}  .00000000  00000+0  00000+0 0    1"
    second = (
        f"2 {label} {inclination:8.4f} {node} {round(eccentricity * 1e7):07} "
        f"{perigee} {anomaly} {mean_motion:11.8f}    0"
    )
    fits = len(second) == _WIDTH - 1 and "-" not in second
    if not fits or not _FIRST_YEAR <= year < _FIRST_YEAR + 100:
        raise ValueError(f"the elements of {name} do not fit a TLE")
    return name, first + _checksum(first), second + _checksum(second)
