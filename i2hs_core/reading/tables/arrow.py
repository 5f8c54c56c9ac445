"""Arrow tables, from memory or from Parquet, as rows of text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from i2hs_core.errors import InputError
from i2hs_core.reading.tables.header import Column
from i2hs_core.reading.tables.limits import MAX_CELLS, MAX_LINES, too_large
from i2hs_core.reading.tables.sheet import Sheet

if TYPE_CHECKING:
    import pyarrow as pa


class InMemory(NamedTuple):
    """A table that is in no file. Every reader of tables takes one in place of a path."""

    table: pa.Table | dict[str, list[str]]
    """Columns of text need no Arrow, whose first array would load pandas."""
    name: str
    """What messages call it."""


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1") and b"\0" in data[:4096]


def parquet_sheet(data: bytes, file: str, columns: Sequence[Column]) -> Sheet:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        stored = pq.ParquetFile(pa.BufferReader(data))
        _check_size(file, stored.metadata.num_rows, stored.metadata.num_columns)
        return arrow_sheet(InMemory(stored.read(use_threads=False), file), columns, "Parquet")
    except (pa.ArrowException, OSError) as error:
        raise InputError(file, None, f"not a readable Parquet file ({error})") from None


def arrow_sheet(source: InMemory, columns: Sequence[Column], form: str = "a table") -> Sheet:
    if isinstance(texts := source.table, dict):
        _check_size(source.name, len(next(iter(texts.values()))), len(texts))
        records = map(list, zip(*texts.values(), strict=True))
        return Sheet.of_records(source.name, form, list(texts), records, columns)
    table = texts.flatten()
    _check_size(source.name, table.num_rows, table.num_columns)
    # pandas stores an index that has no name as a column.
    kept = [at for at, name in enumerate(table.column_names) if not name.startswith("__index_")]
    table = table.select(kept)

    def rows() -> Iterator[list[str]]:
        import pyarrow as pa

        try:
            yield from map(list, zip(*map(_texts, table.columns), strict=True))
        except (pa.ArrowException, ValueError, OverflowError) as error:
            raise InputError(source.name, None, f"a column cannot be read ({error})") from None

    return Sheet.of_records(source.name, form, table.column_names, rows(), columns)


def _check_size(file: str, rows: int, columns: int) -> None:
    if rows > MAX_LINES or rows * columns > MAX_CELLS:
        raise too_large(file, None)


def _texts(column: pa.ChunkedArray) -> list[str]:
    import pyarrow as pa

    kind = column.type
    if pa.types.is_dictionary(kind):
        return _texts(column.cast(kind.value_type))
    if pa.types.is_timestamp(kind):
        times = column.cast(pa.timestamp("us"), safe=False).cast(pa.string()).to_pylist()
        zone = "Z" if kind.tz else ""
        return [t.replace(" ", "T").removesuffix(".000000") + zone if t else "" for t in times]
    if pa.types.is_duration(kind):
        lengths = column.cast(pa.duration("us"), safe=False).cast(pa.int64()).to_pylist()
        return [
            "" if n is None else f"{n / 1e6:.6f}".rstrip("0").rstrip(".") + " s" for n in lengths
        ]
    if pa.types.is_floating(kind):
        # Arrow's own cast keeps a float32 as short as it was typed.
        texts = column.cast(pa.string()).to_pylist()
        return [_in_full(text) if text and text != "nan" else "" for text in texts]
    return [_text(value) for value in column.to_pylist()]


def _in_full(number: str) -> str:
    """With an exponent, a time would look as if it had lost its last digits."""
    return f"{float(number):.0f}" if "e+" in number and float(number) % 1 == 0 else number


def _text(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None else str(value)
