"""A day of photographs for the SPOT5 satellite, and the list of those taken."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

from i2hs_core.errors import InputError
from i2hs_core.reading.cells import quote
from i2hs_core.reading.source import name_of, read_bytes
from i2hs_core.reading.tables.header import Column
from i2hs_core.reading.tables.table import read_table
from i2hs_core.reading.text import decode

RECORDER_UNITS = 200
MEMORY_PER_UNIT = 451
# The largest published day has 1,057 photos in 0.5 MB.
MAX_BYTES = 16 << 20

_WHOLE = re.compile(r"\+?(\d{1,18})(?:\.0*)?", re.ASCII)


Shot: TypeAlias = tuple[int, int]
"""A photo and the camera that takes it."""


class Photo(NamedTuple):
    profit: int
    memory: dict[int, int]
    """For each camera that can take it, the recorder units that it would fill."""
    line: int


class Constraint(NamedTuple):
    photos: tuple[int, ...]
    forbidden: list[tuple[int, ...]]
    """Cameras, one for each photo, that cannot be used together."""
    line: int


@dataclass(frozen=True)
class Day:
    photos: dict[int, Photo]
    constraints: list[Constraint]
    stated_limit: float | None
    """The lone number that marks a day whose recorder holds `RECORDER_UNITS`."""


def read_day(path: Path) -> Day:
    file, data = name_of(path), read_bytes(path)
    if len(data) > MAX_BYTES:
        raise InputError(file, None, f"a SPOT5 day may have {MAX_BYTES >> 20} MiB at most")
    numbered = enumerate(decode(data, file).split("\n"), 1)
    lines = (_Line(file, number, text.split()) for number, text in numbered if text.strip())
    photos: dict[int, Photo] = {}
    for line in _section(lines, file, "photos"):
        name, photo = _photo(line)
        if name in photos:
            raise line.error(f"photo {name} is on line {photos[name].line} already")
        photos[name] = photo
    rules = list(_section(lines, file, "constraints"))
    if extra := next(lines, None):
        raise extra.error(f"more constraints than the {len(rules)} announced")
    limit = rules.pop().amount(0, "the limit") if rules and len(rules[-1].words) == 1 else None
    return Day(photos, [_constraint(line, photos) for line in rules], limit)


def read_shots(path: Path) -> list[Shot]:
    """A schedule as `write_shots` saves it."""
    table = read_table(path, [Column("photo"), Column("camera")])
    rows = zip(table.lines, table.texts("photo"), table.texts("camera"), strict=True)
    lines = (_Line(table.file, number, cells) for number, *cells in rows)
    return [(line.whole(0, "the photo"), line.whole(1, "the camera")) for line in lines]


class _Line(NamedTuple):
    file: str
    number: int
    words: list[str]

    def error(self, cause: str) -> InputError:
        return InputError(self.file, self.number, cause)

    def word(self, place: int, what: str) -> str:
        if place >= len(self.words):
            raise self.error(f"the line ends before {what}")
        return self.words[place]

    def whole(self, place: int, what: str) -> int:
        word = self.word(place, what)
        if found := _WHOLE.fullmatch(word):
            return int(found[1])
        raise self.error(f"{what} is {quote(word)}, not a whole number of up to 18 digits")

    def amount(self, place: int, what: str) -> float:
        word = self.word(place, what)
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not 0 <= value < 1e12:
            raise self.error(f"{what} is {quote(word)}, not a number from 0 to 10^12")
        return value


def _section(lines: Iterator[_Line], file: str, what: str) -> Iterator[_Line]:
    """The lines that follow their own count."""
    opening = next(lines, None)
    if opening is None:
        raise InputError(file, None, f"the file ends before the number of {what}")
    if len(opening.words) > 1:
        raise opening.error(f"expected the number of {what}, alone on its line")
    count = opening.whole(0, f"the number of {what}")
    for done in range(count):
        line = next(lines, None)
        if line is None:
            raise opening.error(f"{count} {what} are announced, but the file ends after {done}")
        yield line


def _photo(line: _Line) -> tuple[int, Photo]:
    name, profit = line.whole(0, "the photo"), line.whole(1, "the photo's profit")
    memory: dict[int, int] = {}
    for place in range(3, 3 + 2 * line.whole(2, "the number of cameras"), 2):
        camera = line.whole(place, "a camera")
        if camera in memory:
            raise line.error(f"camera {camera} is listed twice")
        memory[camera] = round(line.amount(place + 1, "a camera's memory") / MEMORY_PER_UNIT)
    return name, Photo(profit, memory, line.number)


def _constraint(line: _Line, known: Mapping[int, Photo]) -> Constraint:
    arity, *rest = (line.whole(place, "a constraint's field") for place in range(len(line.words)))
    if not arity or len(rest) < arity or len(rest) % arity:
        cause = f"{len(rest)} numbers follow the arity {arity}: expected photos, then whole tuples"
        raise line.error(cause)
    photos, *forbidden = (tuple(rest[at : at + arity]) for at in range(0, len(rest), arity))
    for photo in photos:
        if photo not in known:
            raise line.error(f"there is no photo {photo}")
    return Constraint(photos, forbidden, line.number)
