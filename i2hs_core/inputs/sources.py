"""What an instance is made of: the files and settings that loading uses, and their hash."""

from __future__ import annotations

import hashlib
import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from i2hs_core.errors import InputError
from i2hs_core.reading.times.iso import moment_of
from i2hs_core.settings.fields import Json, to_json
from i2hs_core.settings.schedule import ScheduleSettings

# Every schedule's hash has held these from the first store on, whatever their values.
_ALWAYS_HASHED = ("objective", "turnaround", "date_order", "fairness", "week")


def _user_downloads() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "i2hs")  # noqa: PTH111


@dataclass(frozen=True)
class Occasion:
    """When an instance is planned, and after what. Only a scenario cares."""

    now: datetime = field(default_factory=lambda: datetime.now(UTC))
    downloads: Path = field(default_factory=_user_downloads)
    """Where the last good copies of what was fetched lie."""
    last_plan: Path | None = None
    """Where the instance's newest finished plan lies, if it has had one."""
    doubts: tuple[str, ...] = ()
    """What went wrong on the way, such as a fetch."""
    reuse: bool = True
    """Whether the proof of the last plan can be found again."""
    edits: Mapping[str, str] = field(default_factory=dict)
    """What a variant changes: keys, cells, and whole tables by their role."""

    def moment(self, settings: ScheduleSettings) -> int:
        """In microseconds since 1970: the setting `now`, or else the next whole minute."""
        if settings.now:
            return moment_of(settings.now)
        return math.ceil(self.now.timestamp() / 60) * 60 * 10**6


@dataclass(frozen=True)
class Sources:
    """A loader is given this and nothing else, so the hash cannot miss what it reads."""

    files: Mapping[str, Sequence[Path]]
    """By their role, such as `passes` or `outages`."""
    settings: ScheduleSettings | None = None
    """Those that bear on this kind of input. The others have their defaults."""
    facts: Mapping[str, Any] = field(default_factory=dict)
    """Whatever else shapes the problem, as JSON: the moment from which it is planned, say."""
    title: str = ""
    """What messages call an instance of several files. This and the rest shape nothing."""
    doubts: tuple[str, ...] = ()
    last_plan: Path | None = None
    notes: tuple[str, ...] = ()

    def file(self, role: str) -> Path:
        return self.files[role][0]

    @property
    def paths(self) -> list[Path]:
        return [path for paths in self.files.values() for path in paths]

    @property
    def schedule(self) -> ScheduleSettings:
        return self.settings or ScheduleSettings()

    def content_hash(self) -> str:
        """A digest of all that makes the problem."""
        rules = _rules(self.settings) if self.settings else {}
        return _hash(list(map(_digest, self.paths)), rules | dict(self.facts))

    def former_hashes(self, settings: ScheduleSettings) -> list[str]:
        """Where release 0.1 may have saved a model: it hashed settings that had no bearing."""
        if self.settings is None:
            return []
        rules = {name: to_json(getattr(settings, name)) for name in _ALWAYS_HASHED}
        digests = list(map(_digest, self.paths))
        return [_hash(digests, rules), _hash(digests[:1], rules)]


def only(settings: ScheduleSettings, *names: str) -> ScheduleSettings:
    """These settings, with all others at their defaults."""
    return ScheduleSettings(**{name: getattr(settings, name) for name in names})


def _rules(settings: ScheduleSettings) -> dict[str, Json]:
    """A later setting counts only once it is set, so that adding one changes no hash."""
    return {
        each.name: to_json(value)
        for each in fields(settings)
        if (value := getattr(settings, each.name)) != each.default or each.name in _ALWAYS_HASHED
    }


def _hash(digests: list[str], rules: Mapping[str, Json]) -> str:
    return hashlib.sha256(json.dumps([digests, rules], sort_keys=True).encode()).hexdigest()


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(path, None, error.strerror or str(error)) from None
