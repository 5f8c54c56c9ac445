"""How a setting is declared, and how its value goes to and from plain JSON."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from pathlib import Path
from types import NoneType
from typing import Any, TypeAlias, get_args, get_origin, get_type_hints

from i2hs_core.errors import SettingsError

Json: TypeAlias = str | int | float | bool | list[str] | None

# The store keeps a setting in 64 bits.
_LARGEST = 2**63
_EXPECTED = {
    str: "text",
    int: "a whole number",
    float: "a number",
    Decimal: "a number",
    bool: "true or false",
    Path: "a path",
    tuple: "a list of names",
}


def setting(default: Any, about: str) -> Any:
    """A dataclass field with the sentence that the help, the form and the docs show for it."""
    return field(default=default, metadata={"about": about})


@dataclass(frozen=True)
class Declaration:
    """One setting, as its group's dataclass declares it."""

    name: str
    group: str
    kind: type
    """str, int, float, bool, Path, Decimal or tuple."""
    optional: bool
    default: Any
    about: str

    @property
    def expected(self) -> str:
        return _EXPECTED[self.kind]

    def value_of(self, given: Any) -> Any:
        """A flag's or a JSON value in this setting's own type."""
        if given is None and self.optional:
            return None
        try:
            return _convert(self.kind, given)
        except (TypeError, ValueError, InvalidOperation):
            raise SettingsError(f"{self.name} is {given!r}; it must be {self.expected}") from None


def declarations(group: str, cls: type) -> list[Declaration]:
    hints = get_type_hints(cls)
    declared = []
    for each in fields(cls):
        hint = hints[each.name]
        optional = NoneType in get_args(hint)
        if optional:
            [hint] = [part for part in get_args(hint) if part is not NoneType]
        kind = get_origin(hint) or hint
        about = each.metadata["about"]
        declared.append(Declaration(each.name, group, kind, optional, each.default, about))
    return declared


def to_json(value: Any) -> Json:
    if isinstance(value, Path | Decimal):
        return str(value)
    return list(value) if isinstance(value, tuple) else value


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about a misspelt name: the nearest known one, if any is near."""
    known = list(known)
    near = get_close_matches(name, known, n=1) or [each for each in known if name in each]
    return f"; did you mean {near[0]}?" if near else ""


def _convert(kind: type, given: Any) -> Any:
    if given is None or (kind is bool) != isinstance(given, bool):
        raise TypeError
    if kind is tuple:
        parts = [given] if isinstance(given, str) else given
        return tuple(filter(None, (name.strip() for name in ",".join(parts).split(","))))
    if kind in (int, float, Decimal):
        number = Decimal(str(given))
        if not number.copy_abs() < _LARGEST or (kind is int and number != int(number)):
            raise ValueError
        return kind(number)
    return kind(given)
