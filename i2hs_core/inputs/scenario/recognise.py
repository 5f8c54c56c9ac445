"""Telling a scenario: a folder of its own, or a pass table with tables of rules."""

from __future__ import annotations

import hashlib
import re
from dataclasses import fields
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from i2hs_core.errors import InputError
from i2hs_core.inputs.beside import TABLE_SUFFIX, beside, is_beside
from i2hs_core.inputs.kind import HEAD_BYTES, PART_OF_FOLDER, Candidate, InputKind
from i2hs_core.inputs.scenario.keys import ScenarioKeys, read_keys
from i2hs_core.inputs.sources import Occasion, Sources, only
from i2hs_core.plans.outputs import is_output
from i2hs_core.reading.passes.recognise import table_kind
from i2hs_core.reading.source import plain_name, plain_suffix
from i2hs_core.settings.schedule import READING, ScheduleSettings
from i2hs_core.words import some

_NAMES = {
    "keys": r"scenario\.toml",
    "passes": f"passes{TABLE_SUFFIX}",
    "orbits": r"orbits\.(tle|3le|2le|txt|omm|kvn|csv|json|xml)|.*\.oem(\.(txt|kvn|xml))?",
    "stations": f"stations{TABLE_SUFFIX}",
    "satellites": f"satellites{TABLE_SUFFIX}",
    "outages": f"outages{TABLE_SUFFIX}",
    "providers": f"providers{TABLE_SUFFIX}",
    "bookings": f"bookings{TABLE_SUFFIX}",
    "needs": f"needs{TABLE_SUFFIX}",
    "collections": f"collections{TABLE_SUFFIX}",
    "masks": f"masks{TABLE_SUFFIX}",
}
_NO_DATA = re.compile(r"(?i)readme.*|.*\.md|thumbs\.db|desktop\.ini")
_RULES = ("stations", "satellites")
_RECORDS = ("providers", "bookings", "needs", "collections", "masks")
# What an experiment can vary. `orbits` is the file, `bookings` the key, and `outages` the setting.
VARIED_KEYS = {"from", *(key.name for key in fields(ScenarioKeys))} - {"begin", "orbits"}
VARIED_TABLES = _NAMES.keys() - {"keys", "outages", *VARIED_KEYS}


def is_scenario_folder(folder: Path) -> bool:
    """It has a `scenario.toml`, or else rules beside its passes or orbits."""
    found = _roles(folder)
    return "keys" in found or bool(found & {"passes", "orbits"} and found & {*_RULES, "needs"})


def _recognise(candidate: Candidate) -> str | None:
    path, settings = candidate.path, candidate.settings
    if path.is_dir():
        own = any(_role(file) in ("keys", "passes", "orbits") for file in _files(path))
        return "scenario" if own or is_scenario_folder(path) else None
    if _is_part(path) and _role(path) in ("keys", "passes", "orbits"):
        return "scenario"
    if not (
        settings.stations
        or settings.satellites
        or any(beside(path, role) for role in (*_RULES, *_RECORDS))
    ):
        return None
    kind = table_kind(
        path, candidate.head, cut=len(candidate.head) == HEAD_BYTES, options=settings.reading
    )
    named = plain_suffix(path) in (".csv", ".tsv", ".xlsx")
    return "scenario" if kind == "passes" or (kind is None and named) else None


def locate(
    path: Path, settings: ScheduleSettings, occasion: Occasion, *, from_orbits: bool = False
) -> Sources:
    """A folder's own tables go before those of the settings, and outages are all applied."""
    folder = _folder_of(path)
    files: dict[str, list[Path]] = {role: [] for role in _NAMES}
    for file in _files(folder) if folder else ():
        files.get(_role(file) or "", []).append(file)
    if not path.is_dir() and (folder is None or _role(path) in ("passes", "orbits")):
        from_orbits |= _role(path) == "orbits"
        if folder is None or not from_orbits:
            files["orbits" if from_orbits else "passes"] = [path]
    files["orbits"] += _inside(folder, "orbits")
    files["lists"] = (
        [] if path.is_file() and files["passes"] == [path] else _inside(folder, "passes")
    )
    if files["lists"] and files["passes"]:
        raise InputError(
            files["passes"][0], None, "the folder passes gives the passes too; keep one"
        )
    for role in (*_RULES, "outages"):
        files[role] += [file for table in files["passes"] for file in beside(table, role)]
        if (given := getattr(settings, role)) and (role == "outages" or not files[role]):
            files[role] = list({file.resolve(): file for file in (given, *files[role])}.values())
    for role in _RECORDS:
        files[role] += [file for table in files["passes"] for file in beside(table, role)]
    for role, found in files.items():
        if len(found) > 1 and role not in ("outages", "orbits", "lists"):
            raise InputError(found[1], None, f"{found[0].name} gives the {role} too; keep one")
    keys = read_keys(files["keys"][0]) if files["keys"] else ScenarioKeys()
    if folder and not (
        from_orbits or keys.orbits or files["passes"] or files["lists"] or files["orbits"]
    ):
        files["lists"] = _loose_lists(folder)
    doubts, notes = [*occasion.doubts, *_unused(folder, files, settings)], list[str]()
    if files["lists"] and files["lists"][0].parent == folder:
        notes.append(f"Taken as the pass lists: {some([it.name for it in files['lists']])}.")
    if from_orbits:
        files["passes"] = files["lists"] = []
    if given := files["passes"] or files["lists"]:
        if files["orbits"] or keys.orbits:
            # A table that `i2hs passes` left behind would silently freeze a scenario that rolls.
            table = given[0].name if files["passes"] else "The folder passes"
            orbits = files["orbits"][0].name if files["orbits"] else "the URL"
            replaced = f"{table} replaces the orbits of {orbits}; remove it to predict from them."
            (doubts if keys.begin is None else notes).append(replaced)
        files["orbits"] = []
    elif keys.orbits:
        states = [file for file in files["orbits"] if ".oem" in file.name.lower()]
        if (copy := download_path(keys.orbits, occasion)).exists() or files["orbits"] == states:
            files["orbits"] = [copy, *states]
    edits = dict(occasion.edits)
    files |= {role: [Path(edits.pop(role))] for role in occasion.edits if role in VARIED_TABLES}
    fixed = keys.begin is not None and "from" not in edits
    facts: dict[str, Any] = {} if fixed else {"now": occasion.moment(settings)}
    facts |= {"edits": list(edits.items())} if edits else {}
    kept = only(settings, "objective", "turnaround", *READING)
    sources = Sources(
        files, kept, facts, str(folder or path), tuple(doubts), occasion.last_plan, tuple(notes)
    )
    if occasion.last_plan is not None:
        # It takes the readers of tables, which telling a scenario does not.
        from i2hs_core.inputs.scenario.bookings.record import record_facts

        inputs = sources.content_hash()
        facts |= record_facts(occasion.last_plan, kept.reading, inputs, reuse=occasion.reuse)
    return sources


def download(
    path: Path, occasion: Occasion, *, from_orbits: bool = False
) -> tuple[str, Path] | None:
    """The URL of the scenario's elements, if it needs them, and where their last good copy lies."""
    folder = _folder_of(path)
    files = {_role(file): file for file in (_files(folder) if folder else ())}
    url = (
        read_keys(files["keys"]).orbits
        if "keys" in files and (from_orbits or not ("passes" in files or _inside(folder, "passes")))
        else None
    )
    return (url, download_path(url, occasion)) if url else None


def on_own_elements(path: Path, failure: str) -> str | None:
    """The doubt with which a scenario goes on after a failed fetch, if its folder has elements."""
    folder = _folder_of(path)
    own = (
        next(
            (
                file
                for file in _files(folder)
                if _role(file) == "orbits" and ".oem" not in file.name.lower()
            ),
            None,
        )
        if folder
        else None
    )
    return f"{failure} {own.name} is used." if own else None


def download_path(url: str, occasion: Occasion) -> Path:
    return occasion.downloads / f"{hashlib.sha256(url.encode()).hexdigest()[:16]}.elements"


def _unused(
    folder: Path | None, files: dict[str, list[Path]], settings: ScheduleSettings
) -> list[str]:
    """Doubts about what was given, or looks as if it was meant to be, and is not read."""
    used = {file for found in files.values() for file in found}
    doubts = [
        f"{given.name} is not read, since {files[role][0].name} gives the {role}."
        for role in _RULES
        if (given := getattr(settings, role)) and given.resolve() != files[role][0].resolve()
    ]
    for file in _files(folder) if folder else ():
        stem = re.split("[._ -]", file.name.lower())[0]
        if file not in used and (
            near := get_close_matches(stem, [*list(_NAMES)[1:], "scenario"], 1, 0.8)
        ):
            doubts.append(f"{file.name} is not read; is it meant to give the {near[0]}?")
    return doubts


def _companion(candidate: Candidate) -> str | None:
    if _is_part(candidate.path):
        return PART_OF_FOLDER
    role = next((role for role in (*_RULES, *_RECORDS) if is_beside(candidate.path, role)), None)
    return role and f"the {role} of the pass table of the same name"


def _folder_of(path: Path) -> Path | None:
    return path if path.is_dir() else path.parent if _is_part(path) else None


def _is_part(file: Path) -> bool:
    return _role(file) is not None and is_scenario_folder(file.parent)


def _roles(folder: Path) -> set[str | None]:
    return {
        *map(_role, _files(folder)),
        *(role for role in ("passes", "orbits") if _inside(folder, role)),
    }


def _inside(folder: Path | None, name: str) -> list[Path]:
    """The files of the folder `passes` or `orbits` in a scenario's."""
    found = _files(folder / name) if folder else []
    return [it for it in found if not (_NO_DATA.fullmatch(it.name) or is_output(it))]


def _loose_lists(folder: Path) -> list[Path]:
    """With no other passes and no orbits, its further tables are pass lists. Our plans are not."""
    others = [
        it
        for it in _files(folder)
        if not (_role(it) or is_output(it) or _NO_DATA.fullmatch(it.name))
    ]
    return [file for file in others if re.search(f"(?i){TABLE_SUFFIX}$", plain_name(file))]


def _role(file: Path) -> str | None:
    name = plain_name(file).lower()
    return next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, name)), None)


def _files(folder: Path) -> list[Path]:
    try:
        return sorted(
            file for file in folder.iterdir() if file.name[0] not in ".~" and not file.is_dir()
        )
    except OSError:
        return []


SCENARIO = InputKind(
    recognise=_recognise,
    locate=locate,
    is_schedule=True,
    loader="i2hs_core.inputs.scenario.instance:load",
    companion=_companion,
    owns_folder=is_scenario_folder,
)
