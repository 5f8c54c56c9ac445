"""Reading a file of orbital elements, whose format is told by its content."""

import re
from dataclasses import replace
from pathlib import Path

from i2hs_core.errors import InputError
from i2hs_core.orbits import notations
from i2hs_core.orbits.elements import ElementSets, listed
from i2hs_core.orbits.naming import name_satellites
from i2hs_core.orbits.omm import ORBIT, read_omm
from i2hs_core.orbits.tle import has_tle, read_tle
from i2hs_core.reading.source import Location, name_of, read_head
from i2hs_core.reading.tables.table import find_columns
from i2hs_core.reading.tables.workbook import is_workbook
from i2hs_core.reading.text import decode
from i2hs_core.words import counted

# The whole public catalogue, in the wordiest notation, is about a third of this.
MAX_BYTES = 256 << 20
# A table with this many of the six elements is meant as an OMM, and is told which it lacks.
_TELLING_COLUMNS = 3
_JSON = re.compile(r'\s*(\[\s*[{\]\["]|\{\s*["}])')
_XML = re.compile(r"\s*<[?!\w]")
_KVN = re.compile(r"(?mi)^[ \t]*(CCSDS_OMM_VERS|MEAN_ANOMALY)[ \t]*=")
_OMM_WORD = re.compile(r'(?i)[<:"](MEAN_MOTION|MEAN_ANOMALY|omm)[">\s]')
# The start of a TLE that does not begin its line: it follows a key, or stands in a cell.
_TLE = r"1 +\w{1,5}[A-Z]? .{0,12}\d{5}\.\d{4}"
_TLE_WITHIN = re.compile(_TLE)
_TLE_AFTER_KEY = re.compile(rf"(?m)^[\w \t-]{{1,40}}[=:][ \t\"']*{_TLE}")
_TLE_IN_CELLS = re.compile(rf'{_TLE}.{{20,60}}[,;\t][ "]*2 ')
_WEB_PAGE = re.compile(r"(?i)<(!doctype html|html)\b")
_OTHER_MESSAGE = re.compile(r"CCSDS_(OPM|OEM|OCM)_VERS")


def read_elements(path: Location) -> ElementSets:
    """Every set in a file of TLE or OMM that can be used. There is at least one."""
    file, data = name_of(path), read_head(path, MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError(file, None, f"larger than {MAX_BYTES >> 20} MiB, the limit for elements")
    text = "" if is_workbook(data) else decode(data, file)
    match _format(data, text, file):
        case "TLE":
            found = read_tle(text, file)
        case "table":
            found = read_omm(notations.table_messages(Path(path), notations.COLUMNS), file)
        case "table of TLE":
            found = read_omm(notations.table_messages(Path(path), notations.TLE_COLUMNS), file)
        case "JSON":
            found = read_omm(notations.json_messages(text, file), file)
        case "XML":
            found = read_omm(notations.xml_messages(text, file), file)
        case "KVN":
            found = read_omm(notations.kvn_messages(text, file), file)
        case _:
            found = ElementSets([], [])
    if not found:
        raise found.bad[0].error if found.bad else InputError(file, None, _why_none(text))
    return name_satellites(replace(found, doubts=found.doubts + _left_out(found)))


def _left_out(found: ElementSets) -> list[str]:
    if not found.bad:
        return []
    sets = [f"{name or 'no name'} (line {error.line}: {error.cause})" for name, error in found.bad]
    file = Path(found.bad[0].error.file).name
    return [f"{counted(len(sets), 'set')} of elements in {file} cannot be used: {listed(sets)}."]


def _format(data: bytes, text: str, file: str) -> str | None:
    if _OTHER_MESSAGE.search(text) and "CCSDS_OMM_VERS" not in text:
        return None
    for name, opening in (("JSON", _JSON), ("XML", _XML)):
        if opening.match(text):
            meant = _OMM_WORD.search(text) or (name == "JSON" and _TLE_WITHIN.search(text))
            return name if meant and not _WEB_PAGE.search(text) else None
    if _KVN.search(text) or _TLE_AFTER_KEY.search(text):
        return "KVN"
    if not _TLE_IN_CELLS.search(text) and has_tle(text):
        return "TLE"
    table = text.encode() or data
    if len(find_columns(table, file, notations.COLUMNS) & set(ORBIT)) >= _TELLING_COLUMNS:
        return "table"
    return "table of TLE" if find_columns(table, file, notations.TLE_COLUMNS) else None


def _why_none(text: str) -> str:
    if other := _OTHER_MESSAGE.search(text):
        if other[1] == "OEM":
            return "this is a CCSDS OEM, which is read from a scenario's folder as NAME.oem"
        return f"this is a CCSDS {other[1]}, and only TLE, OMM and OEM can be used"
    if _WEB_PAGE.search(text):
        return "this is a web page, not orbital elements"
    return "there are no orbital elements in it: expected TLE, or OMM as CSV, JSON, XML or KVN"
