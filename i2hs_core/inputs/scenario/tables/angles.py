"""Angles as atlases and spreadsheets have them: in degrees, minutes and seconds, or in radians."""

import math
import re

from i2hs_core.reading.cells import CellError, fold
from i2hs_core.reading.numbers import parse_numbers

_SIGNS = {"n": 1, "north": 1, "e": 1, "east": 1, "s": -1, "south": -1, "w": -1, "west": -1}
_POINT = "north|south|east|west|[nsew]"
_ANGLE = re.compile(rf"(?P<before>{_POINT})? ?(?P<angle>[-+−]?[\d.,].*?) ?(?P<after>{_POINT})?")
_PART = r"(\d+(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(
    rf"""([-+−]?)(\d+) ?(?:deg|[°o˚d: -]) ?{_PART}"""
    rf"""(?: ?['′’m: -] ?{_PART})? ?(?:["”]|['′’]{{1,2}}|m)?"""
)
_DEGREE_SIGN = re.compile(r" ?(°|o|˚|deg|degrees)$")
_POINTS = {"latitude": "ns", "longitude": "ew"}


def title_words(title: str) -> list[str]:
    return re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", title).lower())


def angle_reading(title: str) -> tuple[int, bool]:
    """The sign that a title gives its numbers, and whether they are radians."""
    words = title_words(title)
    signs = {_SIGNS[word] for word in words if word in _SIGNS}
    positive = re.search(r"\+ ?([ws])|\b([ws])[a-z]* ?(\+|pos)", title.lower())
    return -1 if signs == {-1} or positive else 1, bool({"rad", "radians"} & set(words))


def parse_angles(texts: list[str], title: str, field: str) -> list[float]:
    """In degrees north, east or up. A cell's own point of the compass goes before the title's."""
    (usual, radians), parts = angle_reading(title), [_split(text, field) for text in texts]
    # An angle has no thousands, so 1,234 is a little more than one.
    plain = {angle: re.sub(r"^(-?\d+,\d{3})$", r"\g<1>0", angle) for angle, _ in parts}
    plain = {angle: text for angle, text in plain.items() if not _SEXAGESIMAL.fullmatch(angle)}
    numbers, angles = parse_numbers(plain.values()), []
    for angle, point in parts:
        value = float(numbers[plain[angle]]) if angle in plain else _sexagesimal(angle)
        value = math.degrees(value) if radians else value
        angles.append(abs(value) * point if point else value * usual)
    if usual < 0 and texts and all(not point and angle[0] in "-−" for angle, point in parts):
        raise CellError(texts[0], "has a minus sign, and so does its title; drop one of the two")
    return angles


def _split(text: str, field: str) -> tuple[str, int]:
    """The angle, and the sign of its point of the compass, or 0."""
    # In 31d15m30s the last letter is no point of the compass.
    found = _ANGLE.fullmatch(re.sub(r"(m ?[\d.,]+)s", r"\1", fold(text)))
    if not found or (found["before"] and found["after"]):
        raise CellError(text, "is not an angle")
    point = found["before"] or found["after"]
    if point and point[0] not in _POINTS.get(field, ""):
        raise CellError(text, f"is no {field.partition('_')[0]}: are two columns swapped?")
    return _DEGREE_SIGN.sub("", found["angle"]), _SIGNS.get(point, 0)


def _sexagesimal(angle: str) -> float:
    found = _SEXAGESIMAL.fullmatch(angle)
    assert found
    degrees, minutes, seconds = (float((it or "0").replace(",", ".")) for it in found.groups()[1:])
    if max(minutes, seconds) > 60:
        raise CellError(angle, "has over 60 minutes or seconds")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if found[1] in ("-", "−") else 1)
