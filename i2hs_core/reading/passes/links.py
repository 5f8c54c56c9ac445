"""Satellites and stations that are named only as the two ends of a link, as STK and MATLAB do."""

import re
from dataclasses import replace

from i2hs_core.reading.cells import quote
from i2hs_core.reading.tables.header import Column, match
from i2hs_core.reading.tables.sheet import Sheet
from i2hs_core.reading.tables.table import Table

_GROUND = "Facility|Place|Target|GroundVehicle|Ship|Aircraft|AreaTarget"
_SPACE = "Satellite|LaunchVehicle|Missile|Planet"
_PARTS = "Sensor|Antenna|Receiver|Transmitter|Radar"
# Facility-Kiruna-Sensor-Dish in a report's title, or Facility/Kiruna/Sensor/Dish as a path.
_OBJECT = re.compile(
    rf"(?:.*/)?(?:(?P<ground>{_GROUND})|{_SPACE})[-/](?P<name>.+?)(?:[-/](?:{_PARTS})[-/](?P<part>.+))?"
)
_TO = re.compile(r"-To-| [Tt]o ")
_OTHER = {"satellite": "station", "station": "satellite"}
_ENDS = (
    Column.of("from object", "from object name, source"),
    Column.of("to object", "to object name, target"),
)
_LIKE_SATELLITE = re.compile(r"sat|craft", re.I)
_LIKE_STATION = re.compile(r"fac|place|station|ground|site|(?<![a-z])gs", re.I)


class Links:
    """Tells which end of "A-To-B" is on the ground, by what the report has said of A and B."""

    def __init__(self, usual_first: str = "station") -> None:
        self._known: dict[str, set[tuple[str, str]]] = {}
        self._taken: dict[str, str] = {}
        """The role that each name got in an earlier link."""
        self._usual_first = usual_first
        self.doubts: list[str] = []

    def ends(self, text: str) -> dict[str, str]:
        """The satellite and the station, as far as the text names one of each."""
        sides = [side.split(", ") for side in _TO.split(text.partition(": ")[0].strip())]
        if len(sides) == 2 and max(map(len, sides)) == 1:
            return self.between(sides[0][0], sides[1][0])
        roles = [[self.role_of(name) for name in side] for side in sides]
        lone = (side[0] for side in roles if len(side) == 1)
        return {role: name for role, name in lone if role}

    def between(self, one: str, other: str) -> dict[str, str]:
        (first_role, first), (second_role, second) = self.role_of(one), self.role_of(other)
        sure = first_role != second_role
        if sure:
            role = first_role or _OTHER[second_role]
        else:
            taken = self._taken.get(first) or _OTHER.get(self._taken.get(second, ""))
            role = taken or _likely_first(first, second) or self._usual_first
            sure = {_spaceward(first), _spaceward(second)} == {-1, 1}
        ends = {role: first, _OTHER[role]: second}
        self._usual_first = role
        if not (sure or self.doubts):
            link = quote(f"{one} to {other}")
            self.doubts.append(f"In {link}, {ends['station']} was taken for the station.")
        for role, name in ends.items():
            if self._taken.setdefault(name, role) != role:
                self.doubts.append(f"{name} was taken for a satellite and for a station.")
        return ends

    def role_of(self, text: str) -> tuple[str, str]:
        """The role, if it can be told, and the name. A sensor stands for what carries it."""
        if found := _OBJECT.fullmatch(text):
            known = "station" if found["ground"] else "satellite", found["name"]
            last = re.split(rf"[-/](?:{_PARTS})[-/]", found["part"] or found["name"])[-1]
            self._known.setdefault(last, set()).add(known)
            return known
        bearers = self._known.get(text, set())
        if len(bearers) > 1 and not self.doubts:
            self.doubts.append(f"Several objects have a part {quote(text)}, and count as one.")
        roles = {role for role, _ in bearers}
        return min(bearers) if len(bearers) == 1 else (min(roles) if len(roles) == 1 else "", text)


def _likely_first(first: str, second: str) -> str | None:
    """The role of a link's first end, if the words in the names tell it."""
    lean = _spaceward(first) - _spaceward(second)
    return "satellite" if lean > 0 else "station" if lean < 0 else None


def _spaceward(name: str) -> int:
    return bool(_LIKE_SATELLITE.search(name)) - bool(_LIKE_STATION.search(name))


def with_link_columns(sheet: Sheet, given: dict[str, str]) -> Sheet:
    """Beside a source, a target is an end of a link. Naming one end's role settles the other's."""
    found, ends = sheet.header.matches, match(sheet.header.cells, _ENDS)
    named = {role: found[role] for role in _OTHER if role in found}
    settled = [role for role in _OTHER if role in given]
    if len(ends) < 2 or any(at not in ends.values() for at in named.values()):
        return sheet
    if not settled:
        found = {role: at for role, at in found.items() if role not in named} | ends
    elif len(settled) == 1 and settled[0] in named:
        [other_end] = (at for at in ends.values() if at != named[settled[0]])
        found = found | {_OTHER[settled[0]]: other_end}
    return replace(sheet, header=sheet.header._replace(matches=found))


def with_ends_of_links(table: Table, unnamed: list[str]) -> Table:
    """The table with the satellite and station that it lacks, if other columns tell them."""
    ends, doubts = _ends_of_rows(table) if unnamed else ([], [])
    for role in unnamed:
        if any(role in found for found in ends):
            table = table.with_column(role, role, (found.get(role, "") for found in ends))
    lacking = [role for role in unnamed if role not in table]
    stand_ins = ["to object", "name", *["catalogue number"] * ("satellite" in lacking)]
    lone = next((role for role in stand_ins if role in table), None)
    if lone and lacking and not ends:
        table = replace(table, places=table.places | {lacking[0]: table.places[lone]})
        doubts.append(
            f"{quote(table.title(lone))} was taken for the {lacking[0]}; "
            f"--columns {lacking[0]}=TITLE settles it."
        )
    return replace(table, doubts=(*table.doubts, *doubts))


def _ends_of_rows(table: Table) -> tuple[list[dict[str, str]], list[str]]:
    """Each row's satellite and station, and the doubts about them."""
    if "from object" not in table or "to object" not in table:
        links, texts = Links(), table.texts("link") if "link" in table else []
        named = {text: links.ends(text) for text in dict.fromkeys(texts)}
        return [named[text] for text in texts], links.doubts
    sides = (table.texts(role, filled=True) for role in ("from object", "to object"))
    pairs = list(zip(*sides, strict=True))
    links = Links(_usual_first(table))
    # The links whose names tell most come first, and the others follow them.
    telling = sorted(dict.fromkeys(pairs), key=lambda pair: _likely_first(*pair) is None)
    ends = {pair: links.between(*pair) for pair in telling}
    doubts = links.doubts
    if doubts:
        doubts[0] += " --columns station=TITLE settles it."
    return [ends[pair] for pair in pairs], doubts


def _usual_first(table: Table) -> str:
    """A source is more often the satellite, unless MATLAB counts no orbits for it."""
    if not match([table.title("from object")], [Column("source")]):
        return "station"
    places = match(table.header, [Column("start orbit")]).get("start orbit", [])
    orbits = [row[place].strip() for row in table.rows for place in places]
    return "station" if orbits and not any(orbit[:1].isdigit() for orbit in orbits) else "satellite"
