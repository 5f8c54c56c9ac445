"""When, and after what, a run plans its instances: the same for each turn, on any worker."""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Self, TypeAlias

from i2hs_core.batch.manifest import Entry
from i2hs_core.errors import I2hsError, InputError
from i2hs_core.inputs.scenario.recognise import download, on_own_elements
from i2hs_core.inputs.sources import Occasion
from i2hs_core.runtime.files import write_text
from i2hs_core.store.layout import FORMAT, download_folder, live_folder
from i2hs_core.store.newest import last_plan

Refresh: TypeAlias = Callable[[str, Path], str | None]
"""Brings the copy of a URL up to date, or says that the last good one stands in, or raises."""


@dataclass(frozen=True)
class Occasions:
    store: Path
    started_at: datetime
    """The run's first start, also after a resume."""
    reuse: bool
    fallbacks: Mapping[str, str] = field(default_factory=dict)
    """By instance, why its elements are not fresh."""
    failures: Mapping[str, str] = field(default_factory=dict)
    """By instance, why it has no elements at all."""

    def of(self, entry: Entry) -> Occasion:
        """A variant starts from no standing plan, which would favour the one that is like it."""
        return Occasion(
            now=self.started_at,
            downloads=download_folder(self.store),
            last_plan=None if entry.variant else last_plan(self.store, entry.name),
            doubts=(self.fallbacks[entry.name],) if entry.name in self.fallbacks else (),
            reuse=self.reuse,
            edits=entry.variant.edits if entry.variant else {},
        )

    def fetched(self, run_id: str, entries: Iterable[Entry], refresh: Refresh) -> Self:
        """After fetching each URL once. A resume keeps the elements that the run began with."""
        fallbacks: dict[str, str] = {}
        failures: dict[str, str] = {}
        for (url, copy), waiting in self._wanted(entries).items():
            note = live_folder(self.store, run_id) / "fetched" / f"{copy.name}.json"
            try:
                fallback = _once(note, url, copy, refresh)
            except I2hsError as error:
                for entry in waiting:
                    own = on_own_elements(entry.path, str(error))
                    (fallbacks if own else failures)[entry.name] = own or str(error)
            else:
                fallbacks |= {entry.name: fallback for entry in waiting if fallback}
        return replace(self, fallbacks=fallbacks, failures=failures)

    def _wanted(self, entries: Iterable[Entry]) -> dict[tuple[str, Path], list[Entry]]:
        wanted: dict[tuple[str, Path], list[Entry]] = {}
        occasion = Occasion(downloads=download_folder(self.store))
        for entry in entries:
            # Its own turn says what is wrong with a scenario that cannot be read.
            with suppress(InputError, OSError, ValueError):
                if source := download(entry.path, occasion):
                    wanted.setdefault(source, []).append(entry)
        return wanted


def _once(note: Path, url: str, copy: Path, refresh: Refresh) -> str | None:
    if note.exists() and copy.exists():
        return json.loads(note.read_bytes())["fallback"]
    fallback = refresh(url, copy)
    write_text(note, json.dumps({"format": FORMAT, "fallback": fallback}) + "\n")
    return fallback
