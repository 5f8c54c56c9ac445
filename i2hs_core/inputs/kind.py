"""What a kind of input tells the registry about itself."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from pkgutil import resolve_name

from i2hs_core.inputs.instance import Instance
from i2hs_core.inputs.sources import Occasion, Sources
from i2hs_core.reading.source import read_head
from i2hs_core.settings.schedule import ScheduleSettings

HEAD_BYTES = 1 << 16
PART_OF_FOLDER = "a part of the instance that its folder is"
LOOKS_LIKE = "it looks like"
"""A file that is skipped for a reason that begins so is in the view `attention`."""


@dataclass(frozen=True)
class Candidate:
    """A file or folder that may be an instance. Its first bytes are read once for all kinds."""

    path: Path
    settings: ScheduleSettings = field(default_factory=ScheduleSettings)

    @cached_property
    def head(self) -> bytes:
        """Unpacked; empty for a folder."""
        return read_head(self.path, HEAD_BYTES) if self.path.is_file() else b""


def _never(_: Candidate) -> None:
    return None


@dataclass(frozen=True, kw_only=True)
class InputKind:
    recognise: Callable[[Candidate], str | None]
    """The `kind` of the instance, if the content gives it away."""
    locate: Callable[[Path, ScheduleSettings, Occasion], Sources]
    """The files and settings that make the instance."""
    loader: str
    """`module:function`, from `Sources` and a previous plan to an `Instance`. Imported on use."""
    suffixes: tuple[str, ...] = ()
    """A file so named, which no kind recognises, is read as this kind, for the best message."""
    trusts_suffix: bool = False
    """In a catalog, the name alone makes a file an instance."""
    is_schedule: bool = False
    """Its instances are `Schedule`s: `i2hs schedule` takes them, and `i2hs solve` does not."""
    resembles: Callable[[Candidate], bool | None] = _never
    """Whether a file that no kind recognises is a broken one of this kind."""
    companion: Callable[[Candidate], str | None] = _never
    """Why a file that belongs to this kind, or comes from it, is no instance itself."""

    owns_folder: Callable[[Path], bool] = lambda _: False
    """Whether a catalog lists a folder as one instance."""

    def load(self, sources: Sources, previous: Path | None = None) -> Instance:
        return resolve_name(self.loader)(sources, previous)
