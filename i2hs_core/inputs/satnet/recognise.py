"""Telling a SatNet week, and finding its files."""

import re
from pathlib import Path

from i2hs_core.inputs.kind import Candidate, InputKind
from i2hs_core.inputs.sources import Occasion, Sources, only
from i2hs_core.settings.schedule import ScheduleSettings

_PROBLEM_NAMES = ("problem.json", "problems.json")
_MAINTENANCE_NAME = "maintenance.csv"
_OPENING = re.compile(
    rb'\W*[\[{].*"(resource_vp_dict"|duration_min".*"(track_id|setup_time)")', re.DOTALL
)
# Part of the content hash: a week's costs compare only with those that were counted the same way.
_SCORING = 2


def _recognise(candidate: Candidate) -> str | None:
    """A week's folder, or a file that begins as a list of requests does."""
    path = candidate.path
    if path.is_dir():
        return "satnet" if _requests_in(path).is_file() else None
    named = path.name in _PROBLEM_NAMES and _maintenance_in(path.parent)
    return "satnet" if named or _OPENING.match(candidate.head.replace(b"\0", b"")) else None


def _locate(path: Path, settings: ScheduleSettings, _: Occasion) -> Sources:
    requests = _requests_in(path) if path.is_dir() else path
    files = {"requests": [requests], "maintenance": _maintenance_in(requests.parent)}
    return Sources(files, only(settings, "week", "date_order", "fairness"), {"scoring": _SCORING})


def _companion(candidate: Candidate) -> str | None:
    path = candidate.path
    named = path.name.lower() == _MAINTENANCE_NAME
    if named and _requests_in(path.parent).is_file() and path in _maintenance_in(path.parent):
        return "the maintenance of the SatNet week beside it, which is read with the week"
    return None


def _requests_in(folder: Path) -> Path:
    found = (folder / name for name in _PROBLEM_NAMES if (folder / name).is_file())
    return next(found, folder / _PROBLEM_NAMES[0])


def _maintenance_in(folder: Path) -> list[Path]:
    """The table under its name in any letter case, as Windows would find it, if it is there."""
    found = folder.glob("".join(f"[{letter}{letter.upper()}]" for letter in _MAINTENANCE_NAME))
    return sorted(filter(Path.is_file, found))[-1:]


SATNET = InputKind(
    recognise=_recognise,
    locate=_locate,
    is_schedule=True,
    loader="i2hs_core.inputs.satnet.instance:Satnet",
    companion=_companion,
)
