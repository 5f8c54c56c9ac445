"""MPS, free or fixed. The sense is read here, as HiGHS overlooks some ways to give it."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import partial

from i2hs_core.errors import InputError
from i2hs_core.inputs.model.formats.highs import (
    FixedFormat,
    hidden,
    plain_complaint,
    read_with_highs,
    revealed,
)
from i2hs_core.inputs.model.formats.text import clean, line_at
from i2hs_core.inputs.model.model import Model
from i2hs_core.words import some

_COLUMNS = re.compile(rb"(?im)^[ \t]*COLUMNS[ \t]*$")
_ENDING = re.compile(rb"(?i)\n[ \t]*ENDATA(\s*+\*.*+)*+\s*+\Z")
_ENDING_BYTES = 1 << 16
_SENSE = re.compile(rb"(?im)^[ \t]*OBJSENSE\s+(?:\*.*\s+)*(\S+)")
# PuLP says it in a comment alone.
_COMMENTED_SENSE = re.compile(rb"(?im)^\*\s*SENSE: *(\w+)")
_OBJECTIVE_NAME = re.compile(rb"(?im)^[ \t]*OBJNAME\s+(\S+)")
_FREE_ROW = re.compile(rb"\n[ \t]*N[ \t]+(.*\S)")
# Their rows must hold like any others.
_LAZY_HEADING = re.compile(rb"(?i)\nLAZYCONS[ \t]*(?=\n)")
# HiGHS takes a line that begins with one of these for a heading, and skips what follows.
_KEYWORD = re.compile(rb"\n[ \t]*+(?=[nNoO])(?i:(name|objsense)\s++(\S+))")
_NAME_FIELDS = ((4, 12), (14, 22), (39, 47))
_QUOTED = re.compile(r"""(?<= ["(])[^"]+?(?="|\) )""")
_UNSUPPORTED = {
    b"INDICATORS": "indicator constraints",
    b"SOS": "special ordered sets",
    b"QCMATRIX": "quadratic rows",
}
_UNSUPPORTED_HEADING = re.compile(rb"\n(%b)[ \t]*\S*[ \t]*\n" % b"|".join(_UNSUPPORTED))


def parse_mps(data: bytes, name: str) -> Model:
    text = clean(data, name)
    head = _head(text, name)
    maximise = _maximises(text, head, name)
    free_rows = _FREE_ROW.findall(head)
    if (named := _OBJECTIVE_NAME.search(head)) and [named[1]] != free_rows[:1]:
        cause = "the objective must be the first N row"
        raise InputError(name, line_at(text, named.start(1)), cause)
    if _LAZY_HEADING.search(head):
        text = _LAZY_HEADING.sub(b"\n*", text)
    model = _read(text, name)
    if unused := [row.decode() for row in free_rows[1:]]:
        doubt = f"The first N row is the objective. The others have no effect: {some(unused)}."
        model = replace(model, doubts=(*model.doubts, doubt))
    return replace(model, maximise=maximise)


def _head(text: bytes, name: str) -> bytes:
    """What comes before the columns, if the sections are those of a whole model that we take."""
    if (columns := _COLUMNS.search(text)) is None:
        raise InputError(name, None, "it has no section COLUMNS: is it MPS, and is it whole?")
    if not _ENDING.search(text, max(0, len(text) - _ENDING_BYTES)):
        cause = "it does not end with ENDATA: is it cut short?"
        raise InputError(name, line_at(text, len(text.rstrip())), cause)
    if heading := _UNSUPPORTED_HEADING.search(text, columns.end()):
        cause = f"{_UNSUPPORTED[heading[1]]} are not supported in this format"
        raise InputError(name, line_at(text, heading.start(1)), cause)
    return text[: columns.start()]


def _maximises(text: bytes, head: bytes, name: str) -> bool:
    sense = _SENSE.search(head) or _COMMENTED_SENSE.search(head)
    for keyword in _KEYWORD.finditer(text, len(head)):
        if keyword[1].upper() == b"NAME" or keyword[2][:3].upper() not in (b"MAX", b"MIN"):
            cause = f"{keyword[1].decode()} is a keyword of MPS, and cannot be a name"
            raise InputError(name, line_at(text, keyword.start(1)), cause)
        sense = _SENSE.search(text, keyword.start())
    if sense and sense[1][:3].upper() not in (b"MAX", b"MIN"):
        raise InputError(name, line_at(text, sense.start(1)), "the sense must be MAX or MIN")
    return sense is not None and sense[1][:3].upper() == b"MAX"


def _read(text: bytes, name: str) -> Model:
    error = partial(_error, text=text, name=name)
    with suppress(FixedFormat):
        return read_with_highs(text, name, ".mps", error)
    free = b"\n".join(map(_without_spaces, text.split(b"\n")))
    try:
        return revealed(read_with_highs(free, name, ".mps", error))
    except FixedFormat as complaint:
        cause = f"it is neither free nor fixed MPS: {plain_complaint(str(complaint))}"
        raise InputError(name, _line_of(str(complaint), text), cause) from None


def _without_spaces(line: bytes) -> bytes:
    """A line of fixed MPS as one of free MPS."""
    for first, end in reversed(_NAME_FIELDS) if line.startswith(b" ") else ():
        if line[first - 1 : first].isspace() and not line[end : end + 1].strip():
            field = line[first:end].strip().replace(b" ", hidden(b" "))
            line = b"%b%b %b" % (line[:first], field, line[end:])
    return line


def _error(complaint: str, text: bytes, name: str) -> InputError:
    return InputError(name, _line_of(complaint, text), plain_complaint(complaint))


def _line_of(complaint: str, text: bytes) -> int | None:
    """HiGHS gives no line, but quotes from it. None unless the quotes tell one line."""
    quotes = [re.escape(each.encode().strip()) for each in _QUOTED.findall(complaint)]
    if not quotes:
        return None
    pattern = b"(?m)^" + b"".join(rb"(?=.*(?<!\S)%b(?!\S))" % quote for quote in quotes)
    found = [match.start() for match in re.finditer(pattern, text)]
    repeated = len(found) == 2 and re.search("duplicate|same name", complaint)
    undefined = found and "not defined" in complaint
    if len(found) == 1 or repeated or undefined:
        return line_at(text, found[-1] if repeated else found[0])
    return None
