"""Settings of a batch."""

from dataclasses import dataclass
from pathlib import Path

from i2hs_core.settings.fields import setting


@dataclass(frozen=True)
class BatchSettings:
    store: Path = setting(Path("i2hs-store"), "The folder for results, traces and reports.")
