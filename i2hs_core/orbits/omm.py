"""What the keywords of a CCSDS Orbit Mean-Elements Message (OMM) mean, in any notation.

A record of the same notations may hold the lines of a TLE instead, under any keys.
"""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime

from sgp4.alpha5 import from_alpha5

from i2hs_core.errors import InputError
from i2hs_core.orbits.elements import (
    BadSet,
    Elements,
    ElementSets,
    listed,
    require_orbit,
    require_sgp4_type,
)
from i2hs_core.orbits.tle import count_tle, has_tle, read_tle_lines
from i2hs_core.reading.cells import quote, trim

ORBIT = {
    "MEAN_MOTION": "mean_motion",
    "ECCENTRICITY": "eccentricity",
    "INCLINATION": "inclination",
    "RA_OF_ASC_NODE": "ascending_node",
    "ARG_OF_PERICENTER": "argument_of_perigee",
    "MEAN_ANOMALY": "mean_anomaly",
}
# CelesTrak leaves these out of CSV and JSON, where they have the first value.
_FOR_SGP4 = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME", "TEME OF DATE"),
    "TIME_SYSTEM": ("UTC",),
}
_IDENTITY = ("OBJECT_NAME", "OBJECT_ID", "NORAD_CAT_ID")
KEYWORDS = ("EPOCH", *ORBIT, *_IDENTITY, *_FOR_SGP4, "BSTAR", "EPHEMERIS_TYPE", "DECAY_DATE")
# What the catalogues send along, and has no bearing on a pass.
_BOOKKEEPING = re.compile(
    "CCSDS_OMM_VERS|COMMENT|CREATION_DATE|ORIGINATOR|MESSAGE_ID|CLASSIFICATION(_TYPE)?|GM"
    "|ELEMENT_SET_NO|REV_AT_EPOCH|MEAN_MOTION_D?DOT|SEMI_?MAJOR_AXIS|PERIOD|APOAPSIS|PERIAPSIS"
    "|OBJECT_TYPE|RCS_SIZE|COUNTRY_CODE|LAUNCH_DATE|SITE|DECAYED|FILE|GP_ID|TLE_LINE[012]"
    "|RMS|DATA_SOURCE"
)
# The keys under which records give a satellite's name, the most telling first.
_NAMES = [
    re.compile(pattern)
    for pattern in (
        "OBJECT.?NAME",
        "(SAT|SATELLITE|SPACECRAFT).?NAME",
        "NAME",
        "(TLE|LINE|TLE.?LINE).?0",
        "SATELLITE|SPACECRAFT|TITLE",
    )
]
_NEXT_PAGE = re.compile("NEXT(.?(PAGE|TOKEN|CURSOR|LINK|URL))*")
_UNIT = re.compile(r"(?i)\s*\[(deg|rev/day|1/ER)\]$")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_DAY_OF_YEAR = re.compile(r"\d{4}-\d{3}(?!\d)")
_SECONDS = re.compile(r"\d\d:\d\d:\d\d")


@dataclass
class Omm:
    """One message: each keyword's line and text."""

    file: str
    line: int
    heading: str = ""
    """What the message stands under. It is the name, for want of another."""
    aside: bool = False
    """Whether this is what stands beside the messages, as a page's number does."""
    fields: dict[str, tuple[int, str]] = field(default_factory=dict)
    tle: list[tuple[int, str]] = field(default_factory=list)

    def add(self, keyword: str, line: int, text: str) -> None:
        keyword = keyword.strip().upper().removeprefix("USER_DEFINED_")
        if text := trim(text):
            self.fields.setdefault(keyword, (line, text))
        if has_tle(text):
            self.tle += [(line, each) for each in text.splitlines()]

    @property
    def name_key(self) -> str:
        if "OBJECT_NAME" in self.fields:
            return "OBJECT_NAME"
        keys = (key for pattern in _NAMES for key in self.fields if pattern.fullmatch(key))
        return next((key for key in keys if not has_tle(self.text(key))), "")

    @property
    def name(self) -> str:
        return self.text(self.name_key) if self.name_key else self.heading

    @property
    def is_tle(self) -> bool:
        """Where a message has both, its keywords have more digits than its TLE."""
        return bool(self.tle) and not self.fields.keys() >= {"EPOCH", *ORBIT}

    @property
    def titled_tle(self) -> list[tuple[int, str]]:
        """Two lines may come in either order. More are a text, which has its own titles."""
        if len(self.tle) > 2:
            return self.tle
        return [(self.line, self.name), *sorted(self.tle, key=lambda line: -count_tle(line[1]))]

    @property
    def unused(self) -> list[str]:
        if self.aside:
            return list(self.fields)
        # A TLE has no place for the date of a decay.
        known = {self.name_key, *KEYWORDS} - ({"DECAY_DATE"} if self.is_tle else set())
        others = (key for key in self.fields if not (key in known or _BOOKKEEPING.fullmatch(key)))
        return [key for key in others if not has_tle(self.text(key))]

    def text(self, keyword: str) -> str:
        return self.fields[keyword][1] if keyword in self.fields else ""

    def error(self, keyword: str, cause: str) -> InputError:
        if keyword not in self.fields:
            whose = f" of {quote(self.name)}" if self.name else ""
            return InputError(self.file, self.line, f"the elements{whose} have no {keyword}")
        line, text = self.fields[keyword]
        return InputError(self.file, line, f"{keyword} {quote(text)} {cause}")

    def number(self, keyword: str) -> float:
        # No element reaches a thousand, so a comma can only be a decimal mark.
        text = _UNIT.sub("", self.text(keyword)).replace(",", ".").replace("−", "-")
        if not _NUMBER.fullmatch(text):
            raise self.error(keyword, "is not a number")
        return float(text)

    def time(self, keyword: str) -> float:
        text = self.text(keyword).upper().removesuffix("UTC").strip()
        with suppress(ValueError):
            if day := _DAY_OF_YEAR.match(text):
                text = f"{datetime.strptime(day[0], '%Y-%j').date()}{text[day.end() :]}"
            moment = datetime.fromisoformat(text.replace("/", "-"))
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        raise self.error(keyword, "is not a time such as 2025-03-11T03:19:36.554")


def read_omm(messages: Iterable[Omm], file: str) -> ElementSets:
    sets, bad, dragless, tle = [], [], [], []
    unused: dict[str, None] = {}
    for message in messages:
        unused |= dict.fromkeys(message.unused)
        if message.is_tle:
            tle += message.titled_tle
        elif not message.aside:
            try:
                sets.append(require_orbit(_elements(message), file))
                dragless += [] if message.text("BSTAR") else [str(message.line)]
            except InputError as error:
                bad.append(BadSet(message.name or message.text("NORAD_CAT_ID"), error))
    inner = read_tle_lines(tle, file)
    notes, doubts = inner.notes, []
    if unused:
        notes.append(f"Not used in the elements: {listed(list(map(quote, unused)))}.")
    if dragless:
        notes.append(f"Elements with no BSTAR were taken to have no drag: line {listed(dragless)}.")
    if more := next(filter(_NEXT_PAGE.fullmatch, unused), None):
        doubts.append(f"The elements may be one page of several, since they have a {quote(more)}.")
    return ElementSets(sets + inner.sets, notes, doubts, bad + inner.bad)


def _elements(message: Omm) -> Elements:
    _require_sgp4(message)
    number = _catalogue_number(message)
    name = message.name or ("" if number is not None else message.text("OBJECT_ID"))
    if number is None and not name:
        raise message.error("OBJECT_NAME", "is empty")
    epoch = message.time("EPOCH")
    if not _SECONDS.search(message.text("EPOCH")):
        raise message.error("EPOCH", "has no seconds; did a spreadsheet drop them?")
    return Elements(
        name=name,
        number=number,
        epoch=epoch,
        line=message.line,
        bstar=message.number("BSTAR") if message.text("BSTAR") else 0.0,
        decay=message.time("DECAY_DATE") if message.text("DECAY_DATE") else math.inf,
        **{name: message.number(keyword) for keyword, name in ORBIT.items()},
    )


def _require_sgp4(message: Omm) -> None:
    for keyword, values in _FOR_SGP4.items():
        if message.text(keyword).upper() not in ("", *values):
            raise message.error(keyword, f"is not {values[0]}: only elements for SGP4 can be used")
    line, kind = message.fields.get("EPHEMERIS_TYPE", (message.line, ""))
    require_sgp4_type(re.sub(r"[.,]0+$", "", kind), message.file, line)
    if message.text("SEMI_MAJOR_AXIS") and not message.text("MEAN_MOTION"):
        raise message.error("SEMI_MAJOR_AXIS", "stands where elements for SGP4 have a MEAN_MOTION")


def _catalogue_number(message: Omm) -> int | None:
    if not (text := message.text("NORAD_CAT_ID")):
        return None
    if whole := re.fullmatch(r"\+?([0-9]{1,9}|[A-HJ-NP-Z][0-9]{4})([.,]0+)?", text):
        return from_alpha5(whole[1])
    raise message.error("NORAD_CAT_ID", "is not a catalogue number")
