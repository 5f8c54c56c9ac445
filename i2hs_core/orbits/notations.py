"""The four ways to write records: a table, JSON, XML, and lines of KEYWORD = value (KVN)."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.parsers import expat

from i2hs_core.errors import InputError
from i2hs_core.orbits.omm import KEYWORDS, ORBIT, Omm
from i2hs_core.orbits.tle import count_tle
from i2hs_core.reading.cells import quote, trim
from i2hs_core.reading.tables.header import Column
from i2hs_core.reading.tables.table import read_table

COLUMNS = [Column(keyword, required=keyword in ("EPOCH", *ORBIT)) for keyword in KEYWORDS]
TLE_COLUMNS = [Column.of(f"TLE_LINE{n}", f"tle{n}, line{n}", required=True) for n in (1, 2)]
_BETWEEN_OBJECTS = re.compile(r"[\s,\[\]]*")
_KVN_REMARK = re.compile(r"COMMENT\b|#|\w+_(START|STOP)$")
_KVN_LINE = re.compile(r"\[(?P<heading>.*)\]|(?:- )?(?P<keyword>[^=:]*)(?:=|:(?= ))(?P<value>.*)")
_IN_QUOTES = re.compile(r"""\s*(["'])(.*)\1""")


def table_messages(path: Path, columns: Sequence[Column]) -> Iterator[Omm]:
    table = read_table(path, columns)
    keywords = dict(enumerate(table.header)) | {at: name for name, at in table.places.items()}
    for line, row in zip(table.lines, table.rows, strict=True):
        message = Omm(table.file, line)
        for keyword, cell in zip(keywords.values(), row, strict=True):
            message.add(keyword, line, cell)
        yield message


def json_messages(text: str, file: str) -> Iterator[Omm]:
    """A list of objects, or objects one after another. Each is decoded alone, to know its line."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str)
    line, counted, end = 1, 0, 0
    while (between := _BETWEEN_OBJECTS.match(text, end)) and (start := between.end()) < len(text):
        line, counted = line + text.count("\n", counted, start), start
        try:
            value, end = decoder.raw_decode(text, start)
            if isinstance(value, str):
                yield Omm(file, line, tle=[(line, each) for each in value.splitlines()], aside=True)
            else:
                yield from _messages_in(value, Omm(file, line))
        except json.JSONDecodeError as error:
            raise InputError(file, error.lineno, f"not valid JSON ({error.msg})") from None
        except RecursionError:
            raise InputError(file, line, "the JSON is nested too deeply") from None
    if text.lstrip().startswith("[") and not text.rstrip().endswith("]"):
        raise InputError(file, line, "the JSON list never closes: the file is cut short")


def _messages_in(value: object, message: Omm) -> Iterator[Omm]:
    """A message is the largest part of the JSON that holds one set, at whatever depth."""
    if not _is_several(value):
        yield _filled(message, "", value)
        return
    parts = _parts(value)
    # Keys are names in {"A": set, "B": set}, and not in {"data": [set, set]}.
    named = sum(_count(inner) > 0 for _, inner in parts) > 1
    for key, inner in parts:
        if key and not _count(inner):
            yield _filled(Omm(message.file, message.line, aside=True), key, inner)
        else:
            yield from _messages_in(inner, Omm(message.file, message.line, key if named else ""))


def _filled(message: Omm, key: str, value: object) -> Omm:
    """Of two keys alike, the one nearer the elements counts."""
    if not (parts := _parts(value)):
        message.add(key, message.line, _text(value))
    for name, inner in sorted(parts, key=lambda part: not (_parts(part[1]) and _count(part[1]))):
        # The name in {"launch": {"name": ...}} is not the satellite's.
        other = name.upper() in ("NAME", "TITLE") and key and not _count(value)
        _filled(message, f"{key} {name}" if other else name or key, inner)
    return message


def _is_several(value: object) -> bool:
    parts, count = _parts(value), _count(value)
    if not parts or not count:
        return False
    is_list = isinstance(value, list) and len(parts) > 1
    return count > 1 or is_list or any(_is_several(inner) for _, inner in parts if _parts(inner))


def _count(value: object) -> int:
    """How many sets there are in it. One may be given both as an OMM and as a TLE."""
    if isinstance(value, dict) and "MEAN_ANOMALY" in value:
        return 1
    leaves = list(_leaves("", value))
    omms = sum(key.upper() == "MEAN_ANOMALY" for key, _ in leaves)
    return max(omms, sum(count_tle(text) for _, text in leaves))


def _leaves(key: str, value: object) -> Iterator[tuple[str, str]]:
    if not (parts := _parts(value)):
        yield key, _text(value)
    for part in parts:
        yield from _leaves(*part)


def _parts(value: object) -> list[tuple[str, object]]:
    """A list of plain values has none: it is one text, with a line for each."""
    if isinstance(value, list) and any(isinstance(inner, dict | list) for inner in value):
        return [("", inner) for inner in value]
    return list(value.items()) if isinstance(value, dict) else []


def _text(value: object) -> str:
    if isinstance(value, list):
        return "\n".join(map(_text, value))
    return "" if value in (None, {}) else str(value)


def xml_messages(text: str, file: str) -> list[Omm]:
    parser = expat.ParserCreate()
    body = text.lstrip()
    blank_lines = text.count("\n", 0, len(text) - len(body))
    messages: list[Omm] = []
    pieces: list[str] = []
    keyword, inside = "", False

    def line() -> int:
        return parser.CurrentLineNumber + blank_lines

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal keyword, inside
        tag = tag.rpartition(":")[2]
        if tag == "segment":
            messages.append(Omm(file, line()))
            inside = True
        keyword = attributes.get("parameter", tag)
        pieces.clear()

    def end(tag: str) -> None:
        nonlocal inside
        if inside:
            messages[-1].add(keyword, line(), "".join(pieces))
        inside = inside and tag.rpartition(":")[2] != "segment"
        pieces.clear()

    def refuse_entity(*_: object) -> None:
        raise InputError(file, line(), "the XML declares an entity, which no OMM does")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = pieces.append, refuse_entity
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        cause = f"not valid XML ({expat.ErrorString(error.code)})"
        raise InputError(file, error.lineno + blank_lines, cause) from None
    return messages


def kvn_messages(text: str, file: str) -> list[Omm]:
    """A message ends at a [heading], or where its header or a keyword that it has comes again."""
    messages: list[Omm] = []
    for line, raw in enumerate(map(trim, text.split("\n")), 1):
        if not raw or _KVN_REMARK.match(raw):
            continue
        if not (parts := _KVN_LINE.fullmatch(raw)):
            raise InputError(file, line, f"expected KEYWORD = value, and found {quote(raw)}")
        if parts["heading"] is not None:
            messages.append(Omm(file, line, parts["heading"]))
            continue
        keyword, value = parts["keyword"].strip().upper(), parts["value"]
        if not messages or keyword == "CCSDS_OMM_VERS" or keyword in messages[-1].fields:
            messages.append(Omm(file, line))
        quoted = _IN_QUOTES.fullmatch(value)
        messages[-1].add(keyword, line, quoted[2] if quoted else value)
    return messages
