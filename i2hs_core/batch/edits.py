"""Noticing which instances' files have been edited, once they have been left alone for a while."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from i2hs_core.batch.manifest import Entry
from i2hs_core.errors import InputError
from i2hs_core.inputs.load import sources_of
from i2hs_core.inputs.sources import Occasion, Sources
from i2hs_core.settings.schedule import ScheduleSettings

Stamps: TypeAlias = dict[Path, tuple[int, int, int]]

# Elements that are fetched anew are no edit.
_NO_DOWNLOADS = Occasion(downloads=Path(os.devnull))


@dataclass
class _Seen:
    stamps: Stamps
    since: float | None
    """When the files were first seen as they are. None once that has been dealt with."""
    digest: str | None


class EditWatcher:
    """The first look says how things stand. A file that is saved unchanged is no edit."""

    def __init__(self, settle_seconds: float) -> None:
        self._settle_seconds = settle_seconds
        self._seen: dict[str, _Seen] | None = None

    def look(self, entries: Iterable[Entry], settings: ScheduleSettings, now: float) -> list[str]:
        """The instances that are new or changed, each told once."""
        found = {entry.name: _stamps(entry, settings) for entry in entries}
        if self._seen is None:
            self._seen = {name: _Seen(it, None, _digest(it)) for name, it in found.items()}
        settled = []
        for name, stamps in found.items():
            seen = self._seen.setdefault(name, _Seen(stamps, now, None))
            if stamps != seen.stamps:
                seen.stamps, seen.since = stamps, now
            elif seen.since is not None and now - seen.since >= self._settle_seconds:
                before, seen.digest, seen.since = seen.digest, _digest(stamps), None
                settled += [name] * (seen.digest != before)
        return settled


def _stamps(entry: Entry, settings: ScheduleSettings) -> Stamps:
    stamps = {}
    for path in sources_of(entry.path, settings, _NO_DOWNLOADS).paths:
        with suppress(OSError):
            found = path.stat()
            stamps[path] = found.st_size, found.st_mtime_ns, found.st_ctime_ns
    return stamps


def _digest(paths: Iterable[Path]) -> str | None:
    with suppress(InputError):
        return Sources({"files": list(paths)}).content_hash()
    return None
