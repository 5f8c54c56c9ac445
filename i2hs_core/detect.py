"""What a file is, told by its content: WCNF, a schedule, or no instance at all."""

import hashlib
import json
import re
from contextlib import suppress
from pathlib import Path

from i2hs_core.errors import InputError
from i2hs_core.formats.protocol import WcnfInstance
from i2hs_core.formats.source import STDIN, Location, name_of, read_head
from i2hs_core.formats.text import narrow
from i2hs_core.formats.wcnf import read_wcnf
from i2hs_core.instance import Instance
from i2hs_core.problem import Problem
from i2hs_core.scheduling.load import companion_reason, load_schedule, schedule_kind, side_files
from i2hs_core.settings import DECLARED, Settings

_HEAD_BYTES = 1 << 16
# Enough lines to recognise a WCNF file whose first ones are broken.
_TELLING_LINES = 20

_SKIPPED_NAMES = {
    r"~\$.*|\.~lock\..*|.*\.lock": "a lock file",
    r"\..*|thumbs\.db|desktop\.ini": "a hidden file",
    r".*(~|\.bak|\.orig|\.swp)|#.*#": "a backup",
    r".*\.(tmp|part|crdownload)": "an unfinished file",
    r"(readme|licen[cs]e|notice)(\.txt)?|.*\.(md|rst)": "a document",
    r"i2hs\.toml": "a settings file",
}
_PACKED = r"(\.(gz|xz|lzma|bz2|zst|zip))*"
_WCNF_NAME = re.compile(rf"(?is).*\.(w?cnf|dimacs){_PACKED}")
_SPOT5_NAME = re.compile(rf"(?is).*\.spot{_PACKED}")
_SCHEDULE_NAME = re.compile(rf"(?is).*\.(csv|tsv|xlsx|json|spot){_PACKED}")
_WCNF_LINE = re.compile(rb"(?i)p\s+w?cnf\b.*|(h|[-+.\d][-+.\de]*+)(\s++[-+]?\d++)*\s++0")
_STATUS_LINE = re.compile(rb"s (OPTIMUM FOUND|(UN)?SATISFIABLE|UNKNOWN)")


def load_instance(path: Location, settings: Settings) -> Instance:
    """The instance in a file of any format. Standard input and pipes hold WCNF."""
    if _is_schedule(path):
        return load_schedule(Path(path), settings.schedule)
    return WcnfInstance(read_wcnf(path))


def read_maxsat(path: Location) -> Problem:
    """The problem in a WCNF file. A schedule is refused with the command that takes it."""
    try:
        return read_wcnf(path)
    except InputError:
        if _is_stored(path) and not _opens_as_wcnf(Path(path)) and schedule_kind(Path(path)):
            cause = "this is a schedule, not WCNF: give it to `i2hs schedule`"
            raise InputError(name_of(path), None, cause) from None
        raise


def refuse_maxsat(path: Path) -> None:
    """For `i2hs schedule`: a WCNF file is refused with the command that takes it."""
    if _is_stored(path) and _opens_as_wcnf(path):
        raise InputError(path, None, "this is WCNF, not a schedule: give it to `i2hs solve`")


def skip_reason(path: Path) -> str | None:
    """Why a file in a catalog folder is no instance. None if it is one, or looks like one."""
    for pattern, reason in _SKIPPED_NAMES.items():
        if re.fullmatch(pattern, path.name, re.IGNORECASE | re.DOTALL):
            return reason
    if path.exists() and not _is_stored(path):
        return "not a regular file"
    if _WCNF_NAME.fullmatch(path.name) or _SPOT5_NAME.fullmatch(path.name):
        return None
    try:
        return _skip_reason_by_content(path)
    except InputError:
        # What cannot be opened or unpacked may be an instance, and loading it says what is wrong.
        return None


def content_hash(path: Path, settings: Settings) -> str:
    """A digest of all that makes the problem: the file, its side files and their settings."""
    files = [] if path.is_dir() else [path]
    rules = {}
    with suppress(InputError):
        if _is_schedule(path):
            rules = {
                name: value
                for name, value in settings.flat().items()
                if DECLARED[name].group == "schedule" and DECLARED[name].kind is not Path
            }
            files += side_files(path, settings.schedule)
    described = json.dumps([[_digest(file) for file in files], rules], sort_keys=True)
    return hashlib.sha256(described.encode()).hexdigest()


def load_with_hash(path: Path, settings: Settings) -> tuple[Instance, str]:
    """The instance and its `content_hash`, read again if an export rewrites a file meanwhile.

    Under the hash of other content, a proof would be reused for a problem that it is not about.
    """
    digest = content_hash(path, settings)
    while True:
        instance = load_instance(path, settings)
        before, digest = digest, content_hash(path, settings)
        if digest == before:
            return instance, digest


def _skip_reason_by_content(path: Path) -> str | None:
    if path.is_dir():
        return None if schedule_kind(path) else "a folder"
    if _opens_as_wcnf(path):
        return None
    if reason := companion_reason(path):
        return reason
    if schedule_kind(path):
        return None
    lines = _statements(path)
    if any(map(_STATUS_LINE.fullmatch, lines)):
        return "a solver's answer"
    clauses = sum(bool(_WCNF_LINE.fullmatch(line)) for line in lines[:_TELLING_LINES])
    mostly_clauses = clauses and 2 * clauses >= len(lines[:_TELLING_LINES])
    all_comments = not lines and len(head := _head(path)) > _HEAD_BYTES // 8 and head[:1] == b"c"
    return None if mostly_clauses or all_comments else "neither WCNF nor a schedule"


def _is_schedule(path: Location) -> bool:
    """A file that its content does not give away is read as its name says, for the best message."""
    if not _is_stored(path) or _opens_as_wcnf(file := Path(path)):
        return False
    return bool(schedule_kind(file) or _SCHEDULE_NAME.fullmatch(file.name))


def _is_stored(path: Location) -> bool:
    """Whether the input can be looked at and then read again."""
    return str(path) != STDIN and (Path(path).is_file() or Path(path).is_dir())


def _opens_as_wcnf(path: Path) -> bool:
    return path.is_file() and any(map(_WCNF_LINE.fullmatch, _statements(path)[:1]))


def _statements(path: Path) -> list[bytes]:
    """The first lines that are neither empty nor a comment."""
    lines = map(bytes.strip, _head(path).split(b"\n"))
    return [line for line in lines if line and line[:1] not in b"cC"]


def _head(path: Path) -> bytes:
    """The start of a text, and nothing for any other file."""
    head = read_head(path, _HEAD_BYTES)
    with suppress(InputError):
        return narrow(head, path)
    return b""


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(path, None, error.strerror or str(error)) from None
