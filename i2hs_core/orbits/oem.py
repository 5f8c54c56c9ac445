"""CCSDS orbit ephemeris messages (OEM), as lines of KEYWORD = value (KVN) or as XML."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from xml.parsers import expat

import numpy as np

from i2hs_core.errors import InputError
from i2hs_core.orbits import frames
from i2hs_core.orbits.earth import Reals
from i2hs_core.orbits.ephemeris import Ephemeris
from i2hs_core.orbits.read import MAX_BYTES
from i2hs_core.reading.cells import quote, trim
from i2hs_core.reading.source import Location, name_of, read_head
from i2hs_core.reading.text import decode
from i2hs_core.reading.times.counts import SECOND, ahead_of_utc

_OEM = re.compile(rb"(?i)CCSDS_OEM_VERS|<(\w+:)?oem[\s>]")
_HEAD_BYTES = 1 << 16
_TIME = re.compile(r"(\d{4})-(?:(\d\d)-(\d\d)|(\d{3}))[T ](\d\d):(\d\d):(\d\d(?:\.\d*)?)Z?")
_STATE = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
# UT1 and TDB are within a second, and within 2 ms, of these.
_SCALES = {"UTC": "", "UT1": "", "GMT": "", "TAI": "TAI", "GPS": "GPS", "TT": "TT", "TDB": "TT"}
# From just under the ground to beyond the Lagrange points, in kilometres.
_NEAREST, _FURTHEST = 6_300, 3e6
# Between two points a satellite may go this far round, in radians. It is 15 minutes of a low orbit.
_WIDEST_STEP = 1.0
# Their velocities must explain the way from one point to the next, within this share and so much.
_MOST_MISFIT, _LEEWAY_KM = 0.2, 50


@dataclass
class _Segment:
    line: int
    keys: dict[str, tuple[int, str]]
    """With those of its message's header."""
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


def is_oem(path: Location) -> bool:
    return bool(_OEM.search(read_head(path, _HEAD_BYTES).replace(b"\0", b"")))


def read_oem(path: Location) -> list[Ephemeris]:
    """There is at least one segment. Covariances and accelerations are not used."""
    file, data = name_of(path), read_head(path, MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError(file, None, f"larger than {MAX_BYTES >> 20} MiB, the limit for orbits")
    text = decode(data, file)
    segments = (
        _xml_segments(text, file) if text.lstrip().startswith("<") else _kvn_segments(text, file)
    )
    if not segments:
        raise InputError(file, None, "it is no CCSDS OEM: it has no segment, from META_START on")
    return [piece for segment in segments for piece in _ephemerides(segment, file)]


def _kvn_segments(text: str, file: str) -> list[_Segment]:
    segments, keys, in_covariance = list[_Segment](), dict[str, tuple[int, str]](), False
    for line, raw in enumerate(map(trim, text.splitlines()), 1):
        word, equals, value = (part.strip() for part in raw.partition("="))
        word = word.upper()
        if word.startswith("COVARIANCE_"):
            in_covariance = word == "COVARIANCE_START"
        elif in_covariance or word in ("", "META_STOP") or word.startswith(("COMMENT", "#")):
            continue
        elif word == "META_START":
            header = {key: keys[key] for key in keys.keys() & {"CREATION_DATE"}}
            segments.append(_Segment(line, keys := header))
        elif equals:
            keys = {} if word == "CCSDS_OEM_VERS" else keys
            keys[word] = line, value
        elif segments:
            segments[-1].rows.append((line, raw.replace(",", " ").split()))
        else:
            raise InputError(file, line, f"expected KEYWORD = value, and found {quote(raw)}")
    return segments


def _xml_segments(text: str, file: str) -> list[_Segment]:
    parser, body, segments = expat.ParserCreate(), text.lstrip(), list[_Segment]()
    skipped, pieces = text.count("\n", 0, len(text) - len(body)), list[str]()
    values = dict[str, tuple[int, str]]()

    def end(tag: str) -> None:
        line, tag = parser.CurrentLineNumber + skipped, tag.rpartition(":")[2]
        if tag == "metadata":
            segments.append(_Segment(line, dict(values)))
        elif tag == "stateVector" and segments:
            segments[-1].rows.append(
                (line, [values.pop(key)[1] for key in _STATE if key in values])
            )
        elif tag == "segment":
            for key in values.keys() - {"CREATION_DATE"}:
                del values[key]
        else:
            values[tag] = line, "".join(pieces).strip()
        pieces.clear()

    def refuse_entity(*_: object) -> None:
        raise InputError(file, None, "the XML declares an entity, which no OEM does")

    parser.EndElementHandler, parser.CharacterDataHandler = end, pieces.append
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        cause = f"not valid XML ({expat.ErrorString(error.code)})"
        raise InputError(file, error.lineno + skipped, cause) from None
    return segments


def _ephemerides(segment: _Segment, file: str) -> Iterator[Ephemeris]:
    """Two states of one moment are a manoeuvre, and part the segment."""

    def value(key: str, known: str = "", holds: bool | None = None) -> str:
        if not (found := segment.keys.get(key, (0, "")))[1]:
            raise InputError(file, segment.line, f"this segment has no {key}")
        if holds is False:
            raise InputError(file, found[0], f"{key} is {quote(found[1])}, and must be {known}")
        return found[1]

    def time(key: str, otherwise: float) -> float:
        line, text = segment.keys.get(key, (0, ""))
        return _seconds(text, scale, file, line) if text else otherwise

    centre, frame, system = (
        value(it).upper() for it in ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
    )
    value("CENTER_NAME", "EARTH", centre == "EARTH")
    value("REF_FRAME", frames.KNOWN, frames.is_known(frame))
    value("TIME_SYSTEM", f"one of {', '.join(_SCALES)}", system in _SCALES)
    name, scale = " ".join(value("OBJECT_NAME").split()), _SCALES[system]
    times, states = _states(segment, scale, file)
    if time("STOP_TIME", times[-1]) - times[-1] > np.diff(times).max() + 1:
        raise InputError(
            file, segment.rows[-1][0], "it ends before its STOP_TIME: is it cut short?"
        )
    first, last = time("USEABLE_START_TIME", -np.inf), time("USEABLE_STOP_TIME", np.inf)
    about = (
        name,
        segment.keys.get("OBJECT_ID", (0, ""))[1],
        frame,
        time("REF_FRAME_EPOCH", 0) or None,
    )
    created = _TIME.match(segment.keys.get("CREATION_DATE", (0, ""))[1])
    made = _seconds(created[0], "", file, segment.line) if created else 0.0
    for own in np.split(np.arange(len(times)), np.flatnonzero(np.diff(times) == 0) + 1):
        span = max(first, times[own[0]]), min(last, times[own[-1]])
        if span[0] < span[1]:
            yield Ephemeris(*about, times[own], states[:, own], *span, made)


def _states(segment: _Segment, scale: str, file: str) -> tuple[Reals, Reals]:
    rows = []
    for line, cells in segment.rows:
        try:
            if len(cells) not in (7, 10):
                raise ValueError
            rows.append([_seconds(cells[0], scale, file, line), *map(float, cells[1:7])])
        except ValueError:
            cause = (
                f"expected a time, a position and a velocity, and found {quote(' '.join(cells))}"
            )
            raise InputError(file, line, cause) from None
    if len(rows) < 2:
        raise InputError(file, segment.line, "this segment has fewer than two states")
    times, position, velocity = np.split(np.array(rows).T, [1, 4])
    steps, distance = np.diff(times[0]), np.linalg.norm(position, axis=0)
    mean = (velocity[:, 1:] + velocity[:, :-1]) / 2 * steps
    way, misfit = (np.linalg.norm(it, axis=0) for it in (mean, np.diff(position) - mean))
    faults = {
        "this is no position near the Earth, in kilometres": ~(
            (distance > _NEAREST) & (distance < _FURTHEST)
        ),
        "its time comes before the last one's": np.r_[False, steps < 0],
        "it is too long after the last state to tell the orbit between them": np.r_[
            False, np.linalg.norm(velocity, axis=0)[1:] * steps > _WIDEST_STEP * distance[1:]
        ],
        "its velocity, in kilometres a second, does not fit its way from the last state": np.r_[
            False, ~(misfit <= _MOST_MISFIT * way + _LEEWAY_KM)
        ],
    }
    for cause, rows_at_fault in faults.items():
        if rows_at_fault.any():
            raise InputError(file, segment.rows[int(rows_at_fault.argmax())][0], cause)
    return times[0], np.vstack((position, velocity))


def _seconds(text: str, scale: str, file: str, line: int) -> float:
    try:
        if not (found := _TIME.fullmatch(text)):
            raise ValueError
        year, month, day, of_year, hour, minute = (int(it or 1) for it in found.groups()[:6])
        moment = datetime(year, month, day, hour, minute, tzinfo=UTC) + timedelta(of_year - 1)
    except (ValueError, OverflowError):
        raise InputError(file, line, f"{quote(text)} is no time like 2026-03-21T09:40:00") from None
    seconds = moment.timestamp() + float(found[7])
    return seconds - (ahead_of_utc(scale, int(seconds) * SECOND) / SECOND if scale else 0)
