"""Which sets are of one satellite, and a name for it that no other has."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from i2hs_core.orbits.elements import Elements, ElementSets, listed
from i2hs_core.reading.tables.names import identity

# What tools give every satellite that is not in the catalogue yet.
PLACEHOLDERS = (None, 0, 99999)
# Spaces, control characters, and the halves of a character that JSON can spell.
_GAP = re.compile(r"[\s\x00-\x1f\x7f\ud800-\udfff]+")


def name_satellites(given: ElementSets) -> ElementSets:
    tidy = [replace(each, name=_GAP.sub(" ", each.name).strip()) for each in given]
    satellites = list(_satellites(tidy))
    titles = [_title(sets) for sets in satellites]
    bearers = Counter(map(identity, titles))
    taken = set(bearers)
    named, namesakes, renamed, repeated = [], [], [], []
    for sets, name in zip(satellites, titles, strict=True):
        if bearers[identity(name)] > 1:
            while identity(name) in taken:
                name = f"{name} ({sets[0].number or 0})"
            taken.add(identity(name))
            namesakes.append(name)
        if len(sets) > 1:
            repeated.append(name)
            others = {identity(each.name): each.name for each in sets if each.name}
            others.pop(identity(_title(sets)), None)
            renamed += [f"{other} is {name}" for other in others.values()]
        named += [replace(each, name=name) for each in sets]
    remarks = {
        "Satellites that share a name are told apart by their catalogue numbers": namesakes,
        "A catalogue number with several names goes by its newest": renamed,
        "Of several sets of elements, the one nearest the horizon's middle is used": repeated,
    }
    notes = [f"{remark}: {listed(names)}." for remark, names in remarks.items() if names]
    return replace(given, sets=sorted(named, key=lambda each: each.line), notes=given.notes + notes)


def _satellites(sets: list[Elements]) -> Iterator[list[Elements]]:
    by_number = defaultdict(list)
    for elements in sets:
        by_number[elements.number].append(elements)
    for number, alike in by_number.items():
        if number in PLACEHOLDERS or _are_several(alike):
            by_name = defaultdict(list)
            for elements in alike:
                by_name[identity(elements.name)].append(elements)
            yield from by_name.values()
        else:
            yield alike


def _are_several(sets: list[Elements]) -> bool:
    """Two names in two places at one epoch are a fleet made by copying, not a renamed satellite."""
    first: dict[float, Elements] = {}
    for one in filter(lambda each: each.name, sets):
        other = first.setdefault(one.epoch, one)
        apart = (one.mean_anomaly, one.ascending_node) != (other.mean_anomaly, other.ascending_node)
        if apart and identity(one.name) != identity(other.name):
            return True
    return False


def _title(sets: list[Elements]) -> str:
    newest = max(sets, key=lambda each: (bool(each.name), each.epoch))
    return newest.name or str(newest.number)
