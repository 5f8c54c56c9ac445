"""Telling by its header whether a file lists passes, slots or outages."""

import re
from contextlib import suppress
from pathlib import Path

from i2hs_core.errors import InputError
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.passes.columns import CONTACT_COLUMNS
from i2hs_core.reading.passes.layout import layout_of, pass_sheet
from i2hs_core.reading.passes.printed import with_printed_header
from i2hs_core.reading.source import plain_suffix, read_head
from i2hs_core.reading.tables.formats import is_named_yaml, is_whole_only, sheet_in
from i2hs_core.reading.tables.limits import HEAD_CHARACTERS, MAX_BYTES
from i2hs_core.reading.tables.sheet import Sheet, sentence

_NEVER_IN_OUTAGES = {"satellite", "priority", "request", "link"}
_OF_PASSES = re.compile(
    r"(?<![a-z])(aos|los|tca|rise\w*|epsec|elev\w*|max.?el|utcg|pass(es)?|target ?:|observer)"
    r"(?![a-z])",
    re.I,
)
_RISE = re.compile(r"(?<![a-z])(rise|aos)|^0$", re.I)
_TELLING_ROWS = 4


def table_kind(
    path: Path, head: bytes, *, cut: bool, options: ReadOptions | None = None
) -> str | None:
    """`passes`, `slots` or `outages`. `cut` says that the file goes on after its `head`."""
    kind = _own_kind(path, head, cut)
    if options and options.columns and head and kind in (None, "outages"):
        with suppress(InputError):
            found = pass_sheet(path, options)[0].header.matches.keys()
            if (layout := layout_of(found)) and (kind is None or "satellite" in found):
                return "slots" if layout == "slots" else "passes"
    return kind


def _own_kind(path: Path, head: bytes, cut: bool) -> str | None:
    if is_whole_only(head) or is_named_yaml(path.name):
        try:
            sheet = sheet_in(read_head(path, MAX_BYTES + 1), str(path), CONTACT_COLUMNS)
            return None if head.strip() == b"[]" else _kind(sheet)
        except InputError:
            # A damaged pass list is an error to report; any other such file is just not ours.
            named = plain_suffix(path) in (".xlsx", ".parquet")
            return "passes" if named or _looks_timed(head) else None
    kind = _kind_of_text(path, head, cut)
    if kind is None and cut:
        head = read_head(path, HEAD_CHARACTERS)
        kind = _kind_of_text(path, head, len(head) == HEAD_CHARACTERS)
    return kind


def _kind_of_text(path: Path, head: bytes, cut: bool) -> str | None:
    # The head may end inside a character, or inside a pair of UTF-16's bytes.
    if cut:
        end = max(head.rfind(b"\n"), head.rfind(b"\r"), 0)
        head = head[: end - end % 4] if b"\0" in head else head[:end]
    with suppress(InputError):
        return _kind(sheet_in(head, str(path), CONTACT_COLUMNS))
    return None


def _kind(sheet: Sheet) -> str | None:
    header = sheet.header
    if header.is_data or not layout_of(header.matches.keys()):
        if with_printed_header(sheet).form != sheet.form:
            return "passes"
        if header.is_data:
            return None
    found, layout = header.matches.keys(), layout_of(header.matches.keys())
    if layout == "slots":
        return "slots" if found & {"satellite", "station"} else None
    if layout == "events":
        place = header.matches["event"][0]
        rows = zip(range(_TELLING_ROWS), sheet.records, strict=False)
        events = (cell for _, (_, cells) in rows for cell in cells[place : place + 1])
        return "passes" if any(map(_RISE.search, events)) else None
    if layout is None:
        half_timed = found >= {"satellite", "station"} and found & {"start", "end"}
        return "passes" if half_timed else None
    if layout == "samples":
        return "passes" if found & {"satellite", "station"} else None
    titles = sentence(header.cells)
    linked = header.matches.get("to object") not in (None, header.matches.get("end"))
    if linked or found & _NEVER_IN_OUTAGES or _OF_PASSES.search(titles):
        return "passes"
    if "station" in found and "pass" not in found:
        return "outages"
    above = " ".join(sentence(cells) for _, cells in sheet.above)
    return "passes" if _OF_PASSES.search(above) or "pass" in found else None


def _looks_timed(head: bytes) -> bool:
    names = (rb"start|aos", rb"end|stop|los", rb"station|satellite|norad")
    is_page = re.search(rb"(?i)<html|<!doctype", head)
    return not is_page and all(re.search(rb'(?i)["< ]\w*(%s)[\w-]*[">=]' % n, head) for n in names)
