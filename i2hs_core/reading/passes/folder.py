"""Several pass lists as one table: one for each station, as STK writes them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from i2hs_core.errors import InputError
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.passes.links import Links
from i2hs_core.reading.passes.read import Passes, read_passes
from i2hs_core.reading.source import plain_name, read_head
from i2hs_core.reading.tables.arrow import InMemory
from i2hs_core.words import counted, some

_NAMES = ("satellite", "station", "site", "antenna", "catalogue number")
_TIMES = ("start", "end", "duration", "start date", "end date", "zone", "start zone", "end zone")
_NO_ACCESS = re.compile(rb"(?i)no access")
_REPORT_WORDS = re.compile(r"(?i)[-_ .]*(access(es)?|passes|report|contacts)[-_ .]*")
_HEAD_BYTES = 1 << 16


def read_pass_lists(files: Sequence[Path], options: ReadOptions) -> Passes:
    """Each is read in its own format and zone. One that names no station has it in its name."""
    tables, notes, doubts, timings, empty = [], list[str](), list[str](), [], []
    for file in files:
        try:
            passes = read_passes(file, options)
        except InputError:
            if not _NO_ACCESS.search(head := read_head(file, _HEAD_BYTES)) or head.count(b":") > 8:
                raise
            passes = None
        if not passes:
            empty.append(file.name)
            continue
        if passes.slots is not None:
            raise InputError(file, None, "a folder's lists need passes with times, not slots")
        named = _named_by(file, passes)
        tables.append(pa.table(_columns(passes, named, file.name)))
        timings.append(passes.timing)
        notes += [f"{file.name}: {it}" for it in passes.notes]
        doubts += [f"{file.name}: {it}" for it in passes.doubts]
        notes += [
            f"{file.name}: By its name, its {role} is {name}." for role, name in named.items()
        ][: len(tables) < 3]
    if not tables:
        raise InputError(files[0].parent, None, "none of its lists has a pass")
    if len({each.relative for each in timings}) > 1:
        raise InputError(
            files[0].parent, None, "some of its lists have dates, and some only count time"
        )
    whole = pa.concat_tables(tables, promote_options="default")
    kept = _first_of_each(whole)
    if twice := len(whole) - len(kept):
        notes.append(f"In several lists, and counted once: {counted(twice, 'row')}.")
    notes += [f"With no pass: {some(empty)}."] * bool(empty)
    others = tuple(
        it
        for it in options.columns
        if it.partition("=")[0].strip().lower() not in (*_NAMES, *_TIMES) and "=" in it
    )
    passes = read_passes(
        InMemory(whole.take(kept), str(files[0].parent)), replace(options, columns=others)
    )
    timing = replace(timings[0], text="; ".join(dict.fromkeys(each.text for each in timings)))
    table = replace(passes.table, form=counted(len(files), "file"))
    return replace(
        passes,
        table=table,
        timing=timing,
        notes=notes + passes.notes,
        doubts=doubts + passes.doubts,
    )


def _named_by(file: Path, passes: Passes) -> dict[str, str]:
    """What the file's name tells of the roles that its rows lack: `Kiruna`, `Kiruna-To-Wren`."""
    lacking = [role for role in ("station", "satellite") if role not in passes.table]
    stem = plain_name(file).rsplit(".", 1)[0]
    stem = _REPORT_WORDS.sub(" ", stem).strip() or stem
    ends = Links().ends(stem.replace("_To_", "-To-"))
    return {role: ends[role] for role in lacking if role in ends} or dict.fromkeys(
        lacking[:1], stem
    )


def _columns(passes: Passes, named: dict[str, str], file: str) -> dict[str, Sequence[str]]:
    table, count = passes.table, len(passes)
    roles = {table.places[role]: role for role in reversed(_NAMES) if role in table}
    columns: dict[str, Sequence[str]] = {
        role: table.texts(role) for role in reversed(roles.values())
    }
    columns |= {role: [name] * count for role, name in named.items()}
    for role, times in (("start", passes.start), ("end", passes.end)):
        columns[role] = np.datetime_as_string(
            times.astype("datetime64[us]"), timezone="UTC"
        ).tolist()
    read = {*roles, *(table.places[role] for role in _TIMES if role in table)}
    for place, title in enumerate(table.header):
        if place not in read and title.strip():
            columns.setdefault(title.strip(), [row[place] for row in table.rows])
    return {**columns, "file": [file] * count}


def _first_of_each(table: pa.Table) -> list[int]:
    """Its rows, without those that another file has too."""
    keys = (
        table[role].to_pylist() for role in (*_NAMES, "start", "end") if role in table.column_names
    )
    files, first = table["file"].to_pylist(), dict[tuple[str, ...], str]()
    return [
        row
        for row, key in enumerate(zip(*keys, strict=True))
        if first.setdefault(key, files[row]) == files[row]
    ]
