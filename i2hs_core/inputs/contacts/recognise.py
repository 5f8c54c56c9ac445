"""Telling a pass or slot table, and finding its outages."""

from pathlib import Path

from i2hs_core.inputs.beside import beside, is_beside
from i2hs_core.inputs.kind import HEAD_BYTES, LOOKS_LIKE, Candidate, InputKind
from i2hs_core.inputs.sources import Occasion, Sources, only
from i2hs_core.reading.passes.recognise import table_kind
from i2hs_core.reading.source import plain_suffix
from i2hs_core.settings.schedule import READING, ScheduleSettings


def _recognise(candidate: Candidate) -> str | None:
    kind = _kind(candidate)
    return None if kind == "outages" else kind


def _locate(path: Path, settings: ScheduleSettings, _: Occasion) -> Sources:
    files = {"passes": [path], "outages": _outage_files(path, settings)}
    return Sources(files, only(settings, "objective", "turnaround", *READING))


def _companion(candidate: Candidate) -> str | None:
    if is_beside(candidate.path, "outages"):
        return "the outages of the pass table of the same name"
    if _kind(candidate) == "outages":
        advice = "a pass table's outages go in NAME.outages.csv"
        return f"{LOOKS_LIKE} a pass table, but it has no satellite column; {advice}"
    return None


def _kind(candidate: Candidate) -> str | None:
    path, head = candidate.path, candidate.head
    # Columns that are named in order would fit the numbers of a damaged formula too.
    options = None if plain_suffix(path) in (".wcnf", ".cnf") else candidate.settings.reading
    return table_kind(path, head, cut=len(head) == HEAD_BYTES, options=options)


def _outage_files(path: Path, settings: ScheduleSettings) -> list[Path]:
    """The table that the settings name, and any NAME.outages.csv beside NAME.csv."""
    files = [settings.outages] if settings.outages else []
    return list({file.resolve(): file for file in (*files, *beside(path, "outages"))}.values())


CONTACTS = InputKind(
    recognise=_recognise,
    locate=_locate,
    is_schedule=True,
    loader="i2hs_core.inputs.contacts.instance:TableSchedule",
    suffixes=(".csv", ".tsv", ".xlsx", ".json", ".jsonl", ".xml", ".parquet", ".yaml", ".yml"),
    companion=_companion,
)
