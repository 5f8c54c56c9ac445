"""Python's values as Arrow columns, with exact numbers made to fit on the safe side."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal, InvalidOperation
from typing import Any

import pyarrow as pa

from i2hs_core.store.layout import Table
from i2hs_core.store.records import storable
from i2hs_core.store.schemas import MONEY, SCHEMAS, TIME

# Left free in every decimal, so that sums and differences in the views do not overflow.
_SPARE_DIGITS = 2


def to_arrow(table: Table, rows: Sequence[Mapping[str, Any]]) -> pa.Table:
    """The rows under the table's schema. A key that a row lacks becomes NULL."""
    schema = SCHEMAS[table]
    columns = [_column(field, [row.get(field.name) for row in rows]) for field in schema]
    return pa.Table.from_arrays(columns, schema=schema)


def fit(number: int | float | str | Decimal | None, field: pa.Field) -> Decimal | None:
    """The number as a decimal column can hold it, or None if it is too large.

    Bounds go down and costs go up, so that rounding never closes a gap.
    """
    if number is None:
        return None
    if field.type == MONEY:
        rounding = ROUND_HALF_EVEN
    else:
        rounding = ROUND_FLOOR if field.name == "lower_bound" else ROUND_CEILING
    context = Context(prec=field.type.precision - _SPARE_DIGITS, rounding=rounding)
    try:
        return context.quantize(Decimal(str(number)), Decimal(1).scaleb(-field.type.scale))
    except InvalidOperation:
        return None


def _column(field: pa.Field, values: list[Any]) -> pa.Array:
    if pa.types.is_decimal(field.type):
        fitted = {value: fit(value, field) for value in set(values)}
        values = [fitted[value] for value in values]
    elif field.type == TIME:
        values = [value and datetime.fromisoformat(str(value)) for value in values]
    try:
        return pa.array(values, field.type)
    except UnicodeEncodeError:
        return pa.array(_storable(values), field.type)


def _storable(value: Any) -> Any:
    if isinstance(value, list):
        return [_storable(item) for item in value]
    if isinstance(value, dict):
        return {key: _storable(item) for key, item in value.items()}
    return storable(value) if isinstance(value, str) else value
