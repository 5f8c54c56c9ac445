"""Where a station stands, from the many ways in which tables lay that out."""

import re
from dataclasses import replace
from itertools import product

from i2hs_core.inputs.scenario.rules.rule import RuleColumn
from i2hs_core.inputs.scenario.tables.angles import title_words
from i2hs_core.reading.cells import fold, quote, trim
from i2hs_core.reading.tables.header import name_key
from i2hs_core.reading.tables.table import Table

SITE_COLUMNS = (
    RuleColumn("latitude", "latitude", "degrees", "latitude, lat, geodetic latitude"),
    RuleColumn(
        "longitude", "longitude", "degrees", "longitude, lon, long, lng, geodetic longitude"
    ),
    RuleColumn("altitude_meters", "altitude_meters", "meters", "altitude, alt, height, hgt"),
    RuleColumn(
        "mask_degrees",
        "mask_degrees",
        "degrees",
        "mask, elevation mask, min elevation, minimum elevation, min elevation angle, min elev, "
        "minimum elevation angle, min el, el mask, mask angle, horizon, min horizon, horizon mask, "
        "elevation min, elevation limit, elevation cutoff, cutoff angle",
    ),
    RuleColumn(
        "min_azimuth",
        "min_azimuth",
        "degrees",
        "min azimuth, min az, azimuth min, az min, azimuth from",
    ),
    RuleColumn(
        "max_azimuth",
        "max_azimuth",
        "degrees",
        "max azimuth, max az, azimuth max, az max, azimuth to",
    ),
)
_HEIGHT_WORDS = {"m", "meters", "metres", "km", "ft", "feet", "asl", "amsl", "msl"}
_ANGLE_WORDS = {"deg", "degrees", "angle", "rad"}
_HEMISPHERES = {"latitude": ("n", "s", "north", "south"), "longitude": ("e", "w", "east", "west")}
# An S under any other title may be a band, and a North a region.
_HEMISPHERE_TITLE = re.compile(
    r"(north|south|east|west|or|[nsew]){0,4}$|unnamed|lat|lon|lng|.*(hemi|direction)"
    r"|(dir|side|ref|sign|cardinal|compass)?\d*$"
)
_PAIR_TITLE = re.compile(r"coord|position|location|geo|gps|lla|point|lat.*l[on]|l(on|ng).*lat")
_LONGITUDE_FIRST = re.compile(r"l(on|ng).*lat")
# No station stands higher, in kilometres.
_HIGHEST = 9


def with_places(table: Table) -> Table:
    """The table with a column for each of a site's values that it gives in some other way."""
    for place in _unread(table):
        words = title_words(table.header[place])
        if words[:1] in (["elevation"], ["elev"]) and {*words[1:]} <= _HEIGHT_WORDS | _ANGLE_WORDS:
            table = _with_elevation(table, place, {*words[1:]})
    for place in _unread(table):
        if "latitude" not in table and _PAIR_TITLE.search(name_key(table.header[place])):
            table = _with_pair(table, place)
    for place, (role, points) in product(_unread(table), _HEMISPHERES.items()):
        cells = [fold(row[place]) for row in table.rows]
        is_titled = _HEMISPHERE_TITLE.match(name_key(table.header[place]))
        if role in table and is_titled and any(cells) and {*cells} <= {"", *points}:
            both = (
                f"{it} {point}" if it else ""
                for it, point in zip(table.texts(role), cells, strict=True)
            )
            title = f"{table.title(role)} with {trim(table.header[place])}"
            used = {f"{role} digits": table.places[role], f"{role} sign": place}
            table = replace(table, places=table.places | used).with_column(role, title, both)
    return table


def _unread(table: Table) -> list[int]:
    return [place for place in range(len(table.header)) if place not in table.places.values()]


def _with_elevation(table: Table, place: int, units: set[str]) -> Table:
    """That word is a height to a geographer, and an angle to an operator."""
    title, doubts = trim(table.header[place]), table.doubts
    is_angle = units & _ANGLE_WORDS or "°" in title or (not units and "altitude_meters" in table)
    role = "mask_degrees" if is_angle else "altitude_meters"
    if role in table:
        return table
    is_high = any(re.match(r"\s*\d{3}", row[place]) for row in table.rows)
    if not (units or "°" in title or "mask_degrees" in table or is_high):
        meant = "the mask" if is_angle else "the height"
        doubts += (
            f"{quote(title)} was taken for {meant}; altitude_meters or mask_degrees would say.",
        )
    return replace(table, places=table.places | {role: place}, doubts=doubts)


def _with_pair(table: Table, place: int) -> Table:
    """Latitude, longitude and perhaps a height in one cell. A column of other text is left."""
    title, cells = trim(table.header[place]), [trim(row[place]) for row in table.rows]
    split = [_coordinates(cell) if cell else ["", ""] for cell in cells]
    if not any(len(parts) > 1 and all(re.search(r"\d", it) for it in parts) for parts in split):
        return table
    for row, parts in enumerate(split):
        if len(parts) not in (2, 3):
            raise table.error(row, f"{title} {quote(cells[row])} is not a latitude and a longitude")
    roles, doubts = ["latitude", "longitude"], table.doubts
    if _LONGITUDE_FIRST.search(fold(title)) or any(
        fold(cell).startswith("point") for cell in cells
    ):
        roles.reverse()
    elif "lat" not in fold(title) and _may_be_geojson(cells, split):
        doubts += (f"{quote(title)} was taken to give the latitude first.",)
    table = replace(table, places=table.places | {"coordinates": place}, doubts=doubts)
    for at, role in enumerate(roles):
        table = table.with_column(role, f"part {at + 1} of {title}", (it[at] for it in split))
    heights = ["".join(parts[2:]) for parts in split]
    if any(heights) and "altitude_meters" not in table:
        low = all(re.fullmatch(rf"(-?[0-{_HIGHEST - 1}](\.\d+)?)?", it) for it in heights)
        unit = "km" if low and "." in "".join(heights) else "m"
        table = table.with_column("altitude_meters", f"part 3 of {title}, in {unit}", heights)
    return table


def _may_be_geojson(cells: list[str], split: list[list[str]]) -> bool:
    """Its arrays give the longitude first. No latitude is over 90."""
    seconds = (re.match(r"[-+]?(\d{1,3})", parts[1]) for parts in split)
    return any(it.startswith("[") for it in cells) and all(int(it[1]) <= 90 for it in seconds if it)


def _coordinates(cell: str) -> list[str]:
    bare = re.sub(r"(?i)^point z? ?", "", cell).strip("()[] ")
    for separator in (";", ", ", "/", r"(?<=[\d\W][NSns]),? ", ",", r"\s+"):
        if len(parts := re.split(separator, bare)) > 1:
            break
    return [part.strip().strip('"') if cell[0] == "[" else part.strip() for part in parts]
