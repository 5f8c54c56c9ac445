"""Settings of a batch."""

import re
from dataclasses import dataclass
from pathlib import Path

from i2hs_core.errors import SettingsError
from i2hs_core.settings.fields import setting

DEFAULT_TIME_LIMIT = 60.0

_SIZE = re.compile(r"(\d+(?:\.\d+)?)\s*(?:([mgt])(?:i?b)?)?", re.IGNORECASE)
_WEB_ADDRESS = re.compile(r"https?://[^\s@?#()<>]+")
_BYTES = {"m": 1 << 20, "g": 1 << 30, "t": 1 << 40}
# A solver takes this much before it reads anything.
_LEAST_MEGABYTES = 100


@dataclass(frozen=True)
class BatchSettings:
    store: Path = setting(Path("i2hs-store"), "The folder for results, traces and reports.")
    workers: int | None = setting(
        None, "Instances solved at once. Unset: one per core, or per thread of the Dask cluster."
    )
    memory_limit: str | None = setting(
        None, "Memory for one instance, such as 500M or 4G. Unset: a worker's share of 80 %."
    )
    deadline: str | None = setting(
        None, "When the report must be ready: a time (06:00) or a duration (45m, 3h30m)."
    )
    timezone: str | None = setting(
        None, "The zone of deadline and cron, such as Europe/Helsinki. Unset: the machine's."
    )
    reuse: bool = setting(
        True, "Reuse answers that earlier runs proved, and start from their best models."
    )
    only: tuple[str, ...] = setting(
        (), "Take only these instances: names, folders or patterns, such as fleet or passes/*.csv."
    )
    tags: tuple[str, ...] = setting((), "Take only instances with one of these tags of a manifest.")
    vary: tuple[str, ...] = setting(
        (), "An experiment: solve each instance under seed=0..4, ipu=local,neal or budget=-20%."
    )
    keep_jobs: bool = setting(False, "Keep a sample of the machine's jobs, for i2hs trial.")
    publish: str | None = setting(
        None, "Where to copy each finished run: a folder, s3://bucket/path or any fsspec address."
    )
    report_url: str | None = setting(
        None, "The web address of the published copy, for the links in the Prefect UI and alerts."
    )
    dask: str | None = setting(None, "The address of a Dask scheduler to run the instances on.")
    token_block: str | None = setting(
        None, "The name of a Prefect Secret block that holds the Ising machine's token."
    )

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise SettingsError(f"workers is {self.workers}; it must be 1 or more")
        if self.report_url and not _WEB_ADDRESS.fullmatch(self.report_url):
            raise SettingsError(
                "report_url must be where a browser finds the folder that holds reports/, such as"
                " https://plans.example.org/i2hs, with no password and no query"
            )
        self.memory_bytes()

    def memory_bytes(self) -> int | None:
        """The memory limit. A bare number is in megabytes."""
        if self.memory_limit is None:
            return None
        size = _SIZE.fullmatch(self.memory_limit.strip())
        if not size or not float(size[1]):
            raise SettingsError(f"memory_limit is {self.memory_limit!r}; write it like 500M or 4G")
        limit = int(float(size[1]) * _BYTES[(size[2] or "m").lower()])
        if limit < _LEAST_MEGABYTES * _BYTES["m"]:
            raise SettingsError(
                f"memory_limit is {self.memory_limit!r}, and no solver fits in under"
                f" {_LEAST_MEGABYTES}M; write it with its unit, like 500M or 4G"
            )
        return limit
