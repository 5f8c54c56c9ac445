"""The kinds of input, and which of them a file is."""

import re
from collections.abc import Iterator
from pathlib import Path

from i2hs_core.errors import InputError
from i2hs_core.inputs.beside import missing_owner
from i2hs_core.inputs.contacts.recognise import CONTACTS
from i2hs_core.inputs.kind import LOOKS_LIKE, PART_OF_FOLDER, Candidate, InputKind
from i2hs_core.inputs.lookalike import looks_like_instance
from i2hs_core.inputs.model.recognise import MODEL
from i2hs_core.inputs.plugins import plugin_kinds
from i2hs_core.inputs.satnet.recognise import SATNET
from i2hs_core.inputs.scenario.recognise import SCENARIO
from i2hs_core.inputs.spot5.recognise import SPOT5
from i2hs_core.inputs.wcnf.recognise import WCNF
from i2hs_core.plans.outputs import is_output
from i2hs_core.reading.source import Location, is_stored, plain_suffix
from i2hs_core.settings.schedule import ScheduleSettings

KINDS = (WCNF, MODEL, SATNET, SPOT5, SCENARIO, CONTACTS)
"""In the order in which they are asked. The most tolerant reader comes last, after any plug-ins."""

_UNKNOWN = "neither WCNF, a model nor a schedule"
_UNREAD = (
    f"{LOOKS_LIKE} an instance, but is {_UNKNOWN}; given a table, i2hs schedule says what it lacks"
)
_SKIPPED_NAMES = {
    r"~\$.*|\.~lock\..*|.*\.lock": "a lock file",
    r"\..*|thumbs\.db|desktop\.ini": "a hidden file",
    r".*(~|\.bak|\.orig|\.swp)|#.*#": "a backup",
    r".*\.(tmp|part|crdownload)": "an unfinished file",
    r"(readme|licen[cs]e|notice)(\.txt)?|.*\.(md|rst)": "a document",
    r"i2hs\.toml": "a settings file",
}


def recognised(path: Location, settings: ScheduleSettings | None = None) -> InputKind | None:
    """The kind that the content gives away."""
    if not is_stored(path):
        return None
    candidate = Candidate(Path(path), settings or ScheduleSettings())
    return next((kind for kind in _asked() if kind.recognise(candidate)), None)


def kind_of(path: Location, settings: ScheduleSettings) -> InputKind:
    """The kind to read an input as: by content, then by name. Pipes and all else hold WCNF."""
    return (
        recognised(path, settings) or (_by_suffix(Path(path)) if is_stored(path) else None) or WCNF
    )


def schedule_kind(path: Path) -> str | None:
    """`slots`, `passes`, `satnet` and so on, if the file is one or looks like a broken one."""
    kind = recognised(path)
    return None if kind is None or not kind.is_schedule else kind.recognise(Candidate(path))


def is_instance_folder(folder: Path) -> bool:
    return any(kind.owns_folder(folder) for kind in KINDS)


def skip_reason(path: Path) -> str | None:
    """Why a file in a catalog folder is no instance. None if it is one, or looks like one."""
    for pattern, reason in _SKIPPED_NAMES.items():
        if re.fullmatch(pattern, path.name, re.IGNORECASE | re.DOTALL):
            return reason
    if path.exists() and not is_stored(path):
        return "not a regular file"
    if (named := _by_suffix(path)) and named.trusts_suffix:
        return None
    try:
        return _skip_reason_by_content(Candidate(path))
    except InputError:
        # What cannot be opened or unpacked may be an instance, and loading it says what is wrong.
        return None


def companion_reason(path: Path) -> str | None:
    """Why a file in a catalog is no instance, though it may look like one."""
    if is_output(path):
        return "an output of i2hs schedule"
    candidate = Candidate(path)
    return next(filter(None, (kind.companion(candidate) for kind in KINDS)), None)


def _skip_reason_by_content(candidate: Candidate) -> str | None:
    path = candidate.path
    if path.is_dir():
        return None if recognised(path) else "a folder"
    if not path.exists() or WCNF.recognise(candidate) or MODEL.recognise(candidate):
        return None
    if reason := companion_reason(path):
        owner = None if reason == PART_OF_FOLDER else missing_owner(path)
        return f"{LOOKS_LIKE} a table of {owner}, which is not there" if owner else reason
    if any(kind.recognise(candidate) or kind.resembles(candidate) for kind in _asked()):
        return None
    return _UNREAD if looks_like_instance(candidate) else _UNKNOWN


def _asked() -> Iterator[InputKind]:
    yield from KINDS[:-1]
    yield from plugin_kinds()
    yield KINDS[-1]


def _by_suffix(path: Path) -> InputKind | None:
    return next((kind for kind in KINDS if plain_suffix(path) in kind.suffixes), None)
