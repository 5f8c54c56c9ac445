"""One way to solve an instance in an experiment."""

from collections.abc import Mapping
from dataclasses import dataclass

from i2hs_core.settings import Settings
from i2hs_core.settings.fields import Json


@dataclass(frozen=True)
class Variant:
    of: str
    """The instance's own name."""
    varied: Mapping[str, str]
    """The values as typed, but for those that are as is."""
    number: int
    """Its place among the instance's variants, seeds aside. The first, 1, is the baseline."""
    seed: int
    settings: Mapping[str, Json]
    edits: Mapping[str, str]
    """Of a scenario."""

    @property
    def label(self) -> str:
        """What it shares with its other seeds."""
        return _listed({name: text for name, text in self.varied.items() if name != "seed"})

    @property
    def name(self) -> str:
        """As an instance of its run."""
        return f"{self.of} ({_listed(self.varied)})"

    def applied(self, settings: Settings) -> Settings:
        return Settings.from_flat(settings.flat() | dict(self.settings))


def _listed(varied: Mapping[str, str]) -> str:
    return ", ".join(f"{name}={text}" for name, text in varied.items()) or "as-is"
