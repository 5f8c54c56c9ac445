"""Many short lists of integers in two flat arrays: clauses, cores and groups."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.integer]
Integers: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

# Rows become Python lists this many at a time, which bounds the memory that iteration takes.
_CHUNK = 20_000


class Flat(NamedTuple):
    """`Rows` as a compiled kernel takes them."""

    starts: NDArray[np.int64]
    items: NDArray[np.int32]


class Rows:
    """Row `i` is `items[starts[i]:starts[i + 1]]`. The arrays are never changed."""

    __slots__ = ("items", "starts")

    def __init__(self, starts: Indices, items: Indices) -> None:
        self.starts = np.ascontiguousarray(starts, dtype=np.int64)
        self.items = np.ascontiguousarray(items, dtype=np.int32)

    @classmethod
    def of(cls, rows: Iterable[Sequence[int]] = ()) -> Rows:
        rows = list(rows)
        sizes = np.fromiter(map(len, rows), np.int64, len(rows))
        return cls.sized(sizes, np.fromiter(chain.from_iterable(rows), np.int32))

    @classmethod
    def sized(cls, sizes: Indices, items: Indices) -> Rows:
        return cls(np.concatenate(([0], np.cumsum(sizes, dtype=np.int64))), items)

    @classmethod
    def ranges(cls, firsts: Integers, ends: Integers) -> Rows:
        """A row for each half-open range."""
        return cls.sized(ends - firsts, spread(firsts, ends)[1])

    @classmethod
    def singles(cls, items: Indices) -> Rows:
        """A row for each item."""
        return cls(np.arange(len(items) + 1), items)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, row: int) -> NDArray[np.int32]:
        return self.items[self.starts[row] : self.starts[row + 1]]

    def __iter__(self) -> Iterator[list[int]]:
        for first in range(0, len(self), _CHUNK):
            starts = self.starts[first : first + _CHUNK + 1]
            items = self.items[starts[0] : starts[-1]].tolist()
            yield from [items[a:b] for a, b in pairwise((starts - starts[0]).tolist())]

    def __add__(self, other: Rows) -> Rows:
        starts = np.concatenate((self.starts, other.starts[1:] + self.starts[-1]))
        return Rows(starts, np.concatenate((self.items, other.items)))

    @property
    def flat(self) -> Flat:
        return Flat(self.starts, self.items)

    @property
    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.starts)

    @property
    def owners(self) -> NDArray[np.int32]:
        """The row that each item stands in."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.sizes)

    def halves(self) -> tuple[Rows, Rows]:
        return self.between(0, len(self) // 2), self.between(len(self) // 2, len(self))

    def between(self, first: int, end: int) -> Rows:
        starts = self.starts[first : end + 1]
        return Rows(starts - starts[0], self.items[starts[0] : starts[-1]])

    def take(self, rows: Indices) -> Rows:
        """These rows, in this order."""
        firsts, ends = self.starts[rows], self.starts[rows + 1]
        return Rows.sized(ends - firsts, self.items[spread(firsts, ends)[1]])

    def with_items(self, items: Indices) -> Rows:
        """The same shape, filled with other items."""
        return Rows(self.starts, items)

    def count(self, flags: Mask) -> NDArray[np.int64]:
        """Given a flag for each item, how many are set in each row."""
        # Should the running sum wrap around, its differences are still right.
        running = np.zeros(len(flags) + 1, np.int32)
        np.cumsum(flags, dtype=np.int32, out=running[1:])
        return np.diff(running[self.starts]).astype(np.int64)

    def select(self, rows: Mask) -> Rows:
        """The rows that are flagged."""
        sizes = self.sizes
        return Rows.sized(sizes[rows], self.items[np.repeat(rows, sizes)])

    def filter(self, flags: Mask) -> Rows:
        """Every row, with only the items that are flagged."""
        return Rows.sized(self.count(flags), self.items[flags])

    def transpose(self, width: int) -> Rows:
        """For each item in `range(width)`, the rows that hold it."""
        pairs = self.items.astype(np.int64)
        sizes = np.bincount(pairs, minlength=width)
        pairs <<= 32
        pairs |= self.owners
        pairs.sort()
        return Rows.sized(sizes, pairs.astype(np.int32))


def distinct(values: Integers) -> Integers:
    """The values in order, each once. `np.unique` hashes them, which takes ten times as long."""
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) != 0]


def spread(firsts: Integers, ends: Integers) -> tuple[Integers, Integers]:
    """Every value of every half-open range, with its range's index."""
    sizes = np.maximum(ends - firsts, 0)
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + np.repeat(ends - np.cumsum(sizes), sizes)
