"""Telling the four schedule formats apart by their content, and loading them."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from i2hs_core.errors import InputError
from i2hs_core.formats.source import read_head
from i2hs_core.formats.table import MAX_BYTES, find_columns
from i2hs_core.formats.table_columns import CONTACT_COLUMNS
from i2hs_core.formats.table_xlsx import is_workbook
from i2hs_core.scheduling.outputs import is_output

if TYPE_CHECKING:
    from i2hs_core.scheduling.schedule import Schedule
    from i2hs_core.settings.schedule import ScheduleSettings

_HEAD_BYTES = 1 << 16
_NEVER_IN_OUTAGES = {"satellite", "priority", "request"}
_OUTAGE_SUFFIXES = (".outages.csv", ".outages.xlsx")


def schedule_kind(path: Path) -> str | None:
    """`slots`, `passes`, `satnet` or `spot5`, if the file is one or looks like a broken one."""
    from i2hs_core.formats.satnet import is_satnet
    from i2hs_core.formats.spot5 import is_spot5

    head = b"" if path.is_dir() else read_head(path, _HEAD_BYTES)
    if is_satnet(path, head):
        return "satnet"
    if is_spot5(path, head):
        return "spot5"
    found = _columns(path, head)
    both, timed = found >= {"satellite", "station"}, found >= {"start", "end"}
    if "slot" in found and not timed and found & {"satellite", "station"}:
        return "slots"
    half_timed = both and bool(found & {"start", "end"})
    return "passes" if half_timed or (timed and found & _NEVER_IN_OUTAGES) else None


def companion_reason(path: Path) -> str | None:
    """Why a table in a catalog is no instance, though it may look like one."""
    from i2hs_core.formats.satnet import is_satnet, satnet_files

    if is_output(path):
        return "an output of i2hs schedule"
    if path.name.endswith(_OUTAGE_SUFFIXES):
        return "the outages of the pass table of the same name"
    found = _columns(path, read_head(path, _HEAD_BYTES))
    if found >= {"station", "start", "end"} and not found & _NEVER_IN_OUTAGES:
        if is_satnet(path.parent, b"") and path in satnet_files(path.parent):
            return "the maintenance of the SatNet week beside it, which is read with the week"
        return "it has no satellite column; a pass table's outages go in NAME.outages.csv"
    return None


def side_files(path: Path, settings: ScheduleSettings) -> list[Path]:
    """The other files that loading this one reads."""
    from i2hs_core.formats.satnet import satnet_files

    match schedule_kind(path):
        case "satnet":
            return [file for file in satnet_files(path) if file != path]
        case "passes":
            return _outage_files(path, settings)
    return []


def load_schedule(path: Path, settings: ScheduleSettings, previous: Path | None = None) -> Schedule:
    """Read and encode a schedule. `previous` is a plan to start from and to change least."""
    match schedule_kind(path) if path.is_file() or path.is_dir() else None:
        case "satnet":
            from i2hs_core.scheduling.satnet import load_satnet

            return load_satnet(path, settings, previous)
        case "spot5":
            from i2hs_core.scheduling.spot5 import load_spot5

            return load_spot5(path, settings, previous)
    # Whatever else it is, the table reader says best what it lacks.
    from i2hs_core.scheduling.table import load_table

    return load_table(path, settings, _outage_files(path, settings), previous)


def _outage_files(path: Path, settings: ScheduleSettings) -> list[Path]:
    """The table that the settings name, and any NAME.outages.csv beside NAME.csv."""
    stem = path.name.removesuffix(".gz").removesuffix(".xz").removesuffix(".bz2").rsplit(".", 1)[0]
    own = [file for suffix in _OUTAGE_SUFFIXES if (file := path.parent / (stem + suffix)).is_file()]
    files = [settings.outages, *own] if settings.outages else own
    return list({file.resolve(): file for file in files}.values())


def _columns(path: Path, head: bytes) -> set[str]:
    if is_workbook(head):
        with suppress(InputError):
            return find_columns(read_head(path, MAX_BYTES + 1), str(path), CONTACT_COLUMNS)
        # A damaged workbook is an error to report; any other archive is just not ours.
        return {"satellite", "start", "end"} if path.suffix.lower() == ".xlsx" else set()
    # The head may end inside a character, or inside a pair of UTF-16's bytes.
    whole = head if len(head) < _HEAD_BYTES else _whole_lines(head)
    with suppress(InputError):
        return find_columns(whole, str(path), CONTACT_COLUMNS)
    return set()


def _whole_lines(head: bytes) -> bytes:
    end = max(head.rfind(b"\n"), head.rfind(b"\r"), 0)
    return head[: end - end % 4] if b"\0" in head else head[:end]
