"""From a path to its instance, for each verb's needs."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

from i2hs_core.errors import I2hsError, InputError
from i2hs_core.inputs.contacts.recognise import CONTACTS
from i2hs_core.inputs.instance import Instance
from i2hs_core.inputs.model.recognise import format_of
from i2hs_core.inputs.registry import kind_of, recognised, schedule_kind
from i2hs_core.inputs.scenario.recognise import SCENARIO, download, locate, on_own_elements
from i2hs_core.inputs.sources import Occasion, Sources
from i2hs_core.inputs.wcnf.instance import WcnfInstance
from i2hs_core.inputs.wcnf.read import parse_wcnf, read_wcnf
from i2hs_core.inputs.wcnf.recognise import WCNF
from i2hs_core.problem.problem import Problem
from i2hs_core.reading.source import Location, is_stored, name_of, read_bytes
from i2hs_core.settings import Settings
from i2hs_core.settings.schedule import ScheduleSettings

if TYPE_CHECKING:
    from i2hs_core.inputs.schedule import Schedule


def load_instance(path: Location, settings: Settings, occasion: Occasion | None = None) -> Instance:
    """The instance in a file of any format, or in a folder."""
    kind = kind_of(path, settings.schedule)
    return kind.load(kind.locate(Path(path), settings.schedule, occasion or fetched(Path(path))))


def load_schedule(path: Path, settings: ScheduleSettings, previous: Path | None = None) -> Schedule:
    """Read and encode a schedule. `previous` is a plan to start from and to change least."""
    # Whatever no kind recognises, the table reader says best what it lacks.
    kind = recognised(path, settings) or (SCENARIO if path.is_dir() else CONTACTS)
    if not kind.is_schedule:
        what = "WCNF" if kind is WCNF else "a model"
        raise InputError(path, None, f"this is {what}, not a schedule: give it to `i2hs solve`")
    return cast("Schedule", kind.load(kind.locate(path, settings, fetched(path)), previous))


def scenario_sources(
    path: Path, settings: ScheduleSettings, *, fetch: bool = True, from_orbits: bool = False
) -> Sources:
    """Of a scenario, or of a pass table taken as one. `from_orbits` passes over its table."""
    if not path.exists():
        raise InputError(path, None, "there is no such folder or file")
    if recognised(path, settings) not in (None, SCENARIO, CONTACTS):
        raise InputError(path, None, "this is neither a scenario nor a pass table")
    occasion = fetched(path, from_orbits=from_orbits) if fetch else Occasion()
    sources = locate(path, settings, occasion, from_orbits=from_orbits)
    if from_orbits and not sources.files["orbits"]:
        raise InputError(path, None, "it has no orbits.tle to predict passes from")
    return sources


def fetched(path: Path, *, from_orbits: bool = False) -> Occasion:
    """Here and now, after fetching the elements of a scenario that gives their URL."""
    occasion = Occasion()
    if (wanted := download(path, occasion, from_orbits=from_orbits)) is None:
        return occasion
    from i2hs_core.orbits.fetch import fetch_elements

    try:
        fallback = fetch_elements(*wanted)
    except I2hsError as error:
        if not (fallback := on_own_elements(path, str(error))):
            raise
    return replace(occasion, doubts=(fallback,) if fallback else ())


def load_to_solve(path: Location, settings: Settings) -> Instance:
    """A model or a formula, from a file or a pipe."""
    if not is_stored(path):
        return _from_pipe(read_bytes(path), name_of(path))
    kind = kind_of(path, settings.schedule)
    if kind is WCNF or kind.is_schedule:
        return WcnfInstance(Sources({}), read_maxsat(path))
    return kind.load(kind.locate(Path(path), settings.schedule, Occasion()))


def _from_pipe(data: bytes, name: str) -> Instance:
    if format_of(data) is None:
        return WcnfInstance(Sources({}), parse_wcnf(data, name))
    from i2hs_core.inputs.model.instance import ModelInstance
    from i2hs_core.inputs.model.read import parse_model

    return ModelInstance.of(parse_model(data, name))


def read_maxsat(path: Location) -> Problem:
    """The problem in a WCNF file. A schedule is refused with the command that takes it."""
    try:
        return read_wcnf(path)
    except InputError:
        if schedule_kind(Path(path)):
            cause = "this is a schedule, not WCNF: give it to `i2hs schedule`"
            raise InputError(name_of(path), None, cause) from None
        raise


def sources_of(path: Path, settings: ScheduleSettings, occasion: Occasion | None = None) -> Sources:
    """What loading would use. A file that cannot be looked into stands for itself alone."""
    try:
        return kind_of(path, settings).locate(path, settings, occasion or Occasion())
    except InputError:
        return Sources({"input": [] if path.is_dir() else [path]})


def content_hash(path: Path, settings: Settings, occasion: Occasion | None = None) -> str:
    """A digest of all that makes the problem, without the work of reading it."""
    return sources_of(path, settings.schedule, occasion).content_hash()


def load_with_hash(
    path: Path, settings: Settings, occasion: Occasion | None = None
) -> tuple[Instance, str]:
    """The instance and its `content_hash`, read again if an export rewrites a file meanwhile.

    Under the hash of other content, a proof would be reused for a problem that it is not about.
    """
    occasion = occasion or Occasion()
    digest = content_hash(path, settings, occasion)
    while True:
        instance = load_instance(path, settings, occasion)
        before, digest = digest, instance.sources.content_hash()
        if digest == before:
            return instance, digest
