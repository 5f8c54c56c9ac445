"""What an experiment varies, as it is typed: `seed=0..4`, `ipu=local,neal`, `budget=-20%`."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import TypeAlias

from i2hs_core.errors import SettingsError
from i2hs_core.inputs.scenario.recognise import VARIED_KEYS, VARIED_TABLES
from i2hs_core.reading.cells import quote, trim
from i2hs_core.settings import DECLARED
from i2hs_core.settings.fields import suggestion
from i2hs_core.settings.shift import Shift

Factors: TypeAlias = dict[str, tuple[str, ...]]
"""The values of each thing that is varied."""

AS_IS = "as-is"
MOST_VARIANTS = 10_000

# All the variants of a run share its cores, its bill and its way to the cloud.
_SHARED = re.compile(r"cores|currency|concurrent_calls|(max_batch|monthly|pause)_\w+")
_SETTINGS = {
    name for name, it in DECLARED.items() if it.group != "batch" and not _SHARED.fullmatch(name)
}
_NAMED = re.compile(r"(?:^|[,;\s])\s*([a-zA-Z][\w-]*(?:\.[^=,;]*)?)\s*=")
_VALUE = re.compile(r'(?:\{[^{}]*\}|"[^"]*"|[^,;|\n])+')
_RANGE = re.compile(r"([+-]?\d{1,18}) ?(?:\.\.\.?|…) ?([+-]?\d{1,18})")
_TYPOGRAPHY = str.maketrans("−–“”", '--""')


def parse_factors(typed: Iterable[str]) -> Factors:
    """The setting `vary` arrives cut at its commas, so each factor runs up to the next name."""
    before, *parts = _NAMED.split(",".join(typed))
    if before:
        raise SettingsError(f"vary is {quote(before)}; write it like seed=0..4 or ipu=local,neal")
    factors: Factors = {}
    for title, text in zip(parts[::2], parts[1::2], strict=True):
        try:
            name = factor_name(title)
            if not (values := factor_values(name, text)):
                raise ValueError(f"{name} has no values")
        except ValueError as error:
            raise SettingsError(f"vary: {error}") from None
        factors[name] = tuple(dict.fromkeys((*factors.get(name, ()), *values)))
    return factors


def factor_name(title: str) -> str:
    """A setting, a scenario's key or table, or `TABLE.NAME.COLUMN`. Else `ValueError`."""
    head, dot, cell = title.strip().partition(".")
    name = re.sub(r"[\s-]+", "_", head.lower())
    known = VARIED_TABLES if dot else _SETTINGS | VARIED_KEYS | VARIED_TABLES
    if name in known:
        return name + dot + cell
    if dot:
        raise ValueError(f"{head} is no table of a scenario{suggestion(name, sorted(known))}")
    if name in DECLARED:
        raise ValueError(f"{name} holds for a whole run, and cannot be varied")
    advice = suggestion(name, sorted(known)) or "; a cell is named like stations.Svalbard.antennas"
    raise ValueError(f"{name} is no setting, and no key of a scenario{advice}")


def factor_values(name: str, text: str) -> tuple[str, ...]:
    """Those of a list, with its ranges written out. Else `ValueError`."""
    values: list[str] = []
    for value in filter(None, map(trim, _VALUE.findall(text.translate(_TYPOGRAPHY)))):
        if span := _RANGE.fullmatch(value):
            first, last = map(int, span.groups())
            if not 0 <= last - first < MOST_VARIANTS:
                raise ValueError(f"{value} must rise, by less than {MOST_VARIANTS:,}")
            sign = "+" if value[0] in "+-" else ""
            values += [f"{n:{sign}}" if n or not sign else AS_IS for n in range(first, last + 1)]
        elif values and re.fullmatch(r"0\d\d(\.\d*)?", value):
            raise ValueError(f"a comma parts values, so write {quote(text)} with no thousands")
        else:
            values.append(AS_IS if re.fullmatch("(?i)as[ _-]?is", value) else value.strip('"'))
    if name in _SETTINGS and DECLARED[name].kind in (int, float, Decimal):
        for value in values:
            if value.lower() not in (AS_IS, "none") and not Shift.of(value):
                try:
                    DECLARED[name].value_of(value)
                except SettingsError as error:
                    raise ValueError(error) from None
    return tuple(dict.fromkeys(values))
