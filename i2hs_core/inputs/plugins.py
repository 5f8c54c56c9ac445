"""Kinds of input that other packages add, through the entry point `i2hs.inputs`.

The entry point names a module with `recognise(head: bytes) -> bool` and `read(data: bytes)`. That
returns anything that `solve` takes as an object. docs/models.md has an example.
"""

from __future__ import annotations

import hashlib
import inspect
import logging
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from i2hs_core.errors import InputError
from i2hs_core.inputs.instance import Instance
from i2hs_core.inputs.kind import Candidate, InputKind
from i2hs_core.inputs.sources import Sources
from i2hs_core.reading.source import read_bytes

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

GROUP = "i2hs.inputs"
# The views give these kinds a meaning.
_OWN_NAMES = {"wcnf", "model", "slots", "passes", "scenario", "satnet", "spot5"}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Plugin:
    name: str
    reader: Any
    edition: str
    """Changes with its code, so that no proof is reused for what it now reads differently."""

    def recognise(self, candidate: Candidate) -> str | None:
        head = candidate.head
        try:
            return self.name if head and self.reader.recognise(head) else None
        except Exception as error:
            _say_once(f"The plug-in {self.name} failed to look at a file: {_told(error)}")
            return None

    def locate(self, path: Path, *_: object) -> Sources:
        return Sources({"input": [path]}, facts={"plugin": self.name, "edition": self.edition})


@cache
def plugin_kinds() -> tuple[InputKind, ...]:
    """Looked for only when a file is of no kind that has a signature of its own."""
    return tuple(
        InputKind(recognise=plugin.recognise, locate=plugin.locate, loader=f"{__name__}:load")
        for plugin in _plugins().values()
    )


def load(sources: Sources, _previous: Path | None) -> Instance:
    from i2hs_core.inputs.model.libraries.named import NamedProblem
    from i2hs_core.inputs.model.libraries.registry import problem_of
    from i2hs_core.inputs.wcnf.instance import WcnfInstance
    from i2hs_core.problem.problem import Problem

    path, plugin = sources.file("input"), _plugins()[sources.facts["plugin"]]
    data = read_bytes(path)
    try:
        given = plugin.reader.read(data)
        problem = given if isinstance(given, Problem) else problem_of(given)
    except InputError as error:
        raise InputError(path, error.line, error.cause) from None
    except MemoryError:
        raise
    except Exception as error:
        cause = f"the plug-in {plugin.name} cannot read it: {_told(error)}"
        raise InputError(path, None, cause) from error
    if isinstance(problem, NamedProblem):
        return replace(problem.instance, sources=sources, kind=plugin.name)
    return WcnfInstance(sources, problem, plugin.name)


@cache
def _plugins() -> dict[str, _Plugin]:
    from importlib.metadata import entry_points

    plugins: dict[str, _Plugin] = {}
    for point in sorted(entry_points(group=GROUP), key=lambda point: (point.name, point.value)):
        try:
            if point.name in _OWN_NAMES or point.name in plugins:
                raise ValueError("another kind of input has its name")
            plugins[point.name] = _open(point)
        except (Exception, SystemExit) as error:
            _say_once(f"The plug-in {point.name} ({point.value}) is left out: {_told(error)}")
    return plugins


def _open(point: EntryPoint) -> _Plugin:
    reader = point.load()
    for function in ("recognise", "read"):
        if not callable(getattr(reader, function, None)):
            raise ValueError(f"it has no function {function}")
    edition = hashlib.sha256((point.dist.version if point.dist else "").encode())
    with suppress(OSError, TypeError):
        edition.update(Path(inspect.getfile(reader.read)).read_bytes())
    return _Plugin(point.name, reader, edition.hexdigest())


def _told(error: BaseException) -> str:
    """A `ValueError` is how a plug-in says what is wrong with a file."""
    return str(error) if type(error) is ValueError else f"{type(error).__name__}: {error}"


@cache
def _say_once(text: str) -> None:
    _log.warning("%s", text)
