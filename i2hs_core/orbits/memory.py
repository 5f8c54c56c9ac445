"""The last good elements of each satellite, for a night on which the file has none of it."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, fields, replace
from datetime import UTC, datetime
from typing import Any

from i2hs_core.errors import InputError
from i2hs_core.orbits.elements import DAY, Elements, ElementSets, listed, require_orbit
from i2hs_core.orbits.naming import PLACEHOLDERS
from i2hs_core.reading.tables.names import identity
from i2hs_core.words import counted

FORMAT = 1
# By then no elements are trusted, and a satellite that was taken out on purpose must leave at last.
KEPT_DAYS = 30
_REALS = [field.name for field in fields(Elements) if field.type is float]


def remember(sets: Iterable[Elements]) -> dict[str, Any]:
    """The sets as plain JSON, which has no infinity. `recall` gives them back exactly."""
    values = [
        {key: value for key, value in asdict(each).items() if key != "line" and value != math.inf}
        for each in sets
    ]
    return {"format": FORMAT, "sets": values}


def recall(memory: Any, file: str) -> list[Elements]:
    """The sets that `remember` gave, or none for None. `file` is where they were kept."""
    if memory is None:
        return []
    try:
        if memory["format"] != FORMAT:
            raise InputError(file, None, "its elements were kept by another version of i2hs")
        sets = [Elements(line=0, **each) for each in memory["sets"]]
        if all(map(_is_sound, sets)):
            return sets
    except (KeyError, TypeError, ValueError, OverflowError, OSError):
        pass
    raise InputError(file, None, "the elements that are kept in it are damaged")


def with_last_good(tonight: ElementSets, remembered: Iterable[Elements], begin: int) -> ElementSets:
    """Tonight's sets, and with a doubt the remembered ones of the satellites that have none.

    `begin` is the horizon's start, in Unix seconds.
    """
    missing = _missing(tonight, list(remembered))
    oldest = begin - KEPT_DAYS * DAY
    # Where all of tonight's are that old too, a set that served last night is as good as they are.
    is_fresh = any(each.epoch >= oldest for each in tonight)
    kept = [each for each in missing if each.epoch >= oldest or not is_fresh]
    dropped = [each for each in missing if each.epoch < oldest and is_fresh]
    outcomes = {
        "so the last good ones are used": kept,
        f"and the last good ones are over {KEPT_DAYS} days old, so there are no passes": dropped,
    }
    doubts = [
        f"There are no usable new elements for {counted(len(sets), 'satellite')}, {outcome}: "
        f"{listed(list(map(_dated, sets)))}."
        for outcome, sets in outcomes.items()
        if sets
    ]
    return replace(tonight, sets=tonight.sets + kept, doubts=tonight.doubts + doubts)


def _missing(tonight: ElementSets, remembered: list[Elements]) -> list[Elements]:
    """A satellite may change its name or its number. A number that several share tells nothing."""
    names = set(map(identity, tonight.names))
    bearers = Counter(each.number for each in remembered)
    numbers = {each.number for each in tonight if bearers[each.number] == 1} - set(PLACEHOLDERS)
    return [
        each
        for each in remembered
        if identity(each.name) not in names and each.number not in numbers
    ]


def _dated(elements: Elements) -> str:
    return f"{elements.name} (of {datetime.fromtimestamp(elements.epoch, UTC):%Y-%m-%d %H:%M} UTC)"


def _is_sound(elements: Elements) -> bool:
    if any(math.isnan(getattr(elements, key)) for key in _REALS):
        return False
    try:
        _dated(require_orbit(elements, ""))
    except InputError:
        return False
    return isinstance(elements.name, str) and isinstance(elements.number, int | None)
