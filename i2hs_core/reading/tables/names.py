"""A column of names, such as stations, as numbers."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from i2hs_core.problem.rows import Indices
from i2hs_core.reading.cells import fold

_WHOLE = re.compile(r"0*(\d+)(?:[.,]0)?")
_PADDING = re.compile(r"(?<![\d.,])0+(?=\d)")
_DIGITS = re.compile(r"[0-9]+")


class Names(NamedTuple):
    ids: Indices
    """For each row, its name's place in `labels`; -1 for an empty cell."""
    labels: list[str]
    """Each name as it was first spelt."""

    def of(self, row: int) -> str:
        place = self.ids[row]
        return self.labels[place] if place >= 0 else ""

    @property
    def places(self) -> dict[str, int]:
        """The place of each name, by its `identity`."""
        return {identity(label): place for place, label in enumerate(self.labels)}


def names_of(texts: list[str], *, in_order: bool = False) -> Names:
    """Number the names as they come or, with `in_order`, as a person would sort them."""
    keys = {text: identity(text) for text in dict.fromkeys(texts) if text}
    labels: dict[str, str] = {}
    for text, key in keys.items():
        labels.setdefault(key, text)
    order = sorted(labels, key=natural) if in_order else list(labels)
    places = {key: place for place, key in enumerate(order)}
    place_of = {"": -1} | {text: places[key] for text, key in keys.items()}
    ids = np.fromiter(map(place_of.__getitem__, texts), np.int32, len(texts))
    return Names(ids, [labels[key] for key in order])


def identity(name: str) -> str:
    """KIRUNA is Kiruna, GS-01 is GS-1, and 07 and 7.0 are what programs make of 7."""
    name = fold(name).rstrip(". ") or name
    whole = _WHOLE.fullmatch(name)
    return whole[1] if whole else _PADDING.sub("", name)


def is_pattern(name: str) -> bool:
    return "*" in name or "?" in name


def matching(pattern: str, names: Iterable[str]) -> list[int]:
    """The places of the names that fit. Only `*` and `?` are wild."""
    wild = fold(pattern).replace("[", "[[]")
    return [place for place, name in enumerate(names) if fnmatchcase(fold(name), wild)]


def lookalikes(labels: list[str]) -> list[list[str]]:
    """Names that differ only in punctuation or accents, as DSS-14 and DSS 14 do."""
    alike = defaultdict(list)
    for label in labels:
        letters = filter(str.isalnum, unicodedata.normalize("NFD", identity(label)))
        alike[tuple(_DIGITS.findall(identity(label))), "".join(letters)].append(label)
    return [spellings for spellings in alike.values() if len(spellings) > 1]


def paddings(texts: list[str]) -> list[list[str]]:
    """Spellings that are one name only because zeros before a number do not count."""
    spellings: defaultdict[str, dict[tuple[str, ...], str]] = defaultdict(dict)
    for text in dict.fromkeys(texts):
        if not _WHOLE.fullmatch(text):
            spellings[identity(text)].setdefault(tuple(_DIGITS.findall(text)), text)
    return [list(alike.values()) for alike in spellings.values() if len(alike) > 1]


def natural(name: str) -> str:
    """A sort key under which DSS-9 comes before DSS-14."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(20), name.casefold())
