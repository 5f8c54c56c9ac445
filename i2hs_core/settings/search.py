"""Settings of the search for one instance."""

from dataclasses import dataclass

from i2hs_core.errors import SettingsError
from i2hs_core.settings.fields import setting

METHODS = ("tuned", "paper")
REFINEMENTS = (
    "seeding",
    "pricing",
    "counting",
    "local_search",
    "neighbourhoods",
    "core_bound",
    "formula_bound",
    "mip",
    "branching",
    "heavy_clauses",
    "preprocessing",
    "linear_search",
    "packing",
    "independent_sets",
    "cardinalities",
    "dives",
)
# `without` accepts these names too, and they switch nothing.
RETIRED = ("reductions", "shrinking", "hardening")


@dataclass(frozen=True)
class SearchSettings:
    time_limit: float | None = setting(
        None, "Wall seconds for one instance, reading included. Unset: each verb's own default."
    )
    ipu: str = setting("local", "The Ising machine: local, neal, amplify, …")
    method: str = setting("tuned", "tuned, or paper for I²HS exactly as published.")
    seed: int = setting(0, "Seed of every random choice.")
    cores: int = setting(1, "Cores for one instance, by the tuned method. A batch sets it itself.")
    anneal_seconds: float | None = setting(
        None, "A fixed annealing time. Unset: 0.1 for paper, and tuned follows the hypergraph."
    )
    without: tuple[str, ...] = setting((), "Refinements of the tuned method to switch off.")

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise SettingsError(f"method is {self.method!r}; choose one of {', '.join(METHODS)}")
        if self.cores < 1:
            raise SettingsError(f"cores is {self.cores}; it must be 1 or more")
        for name in self.without:
            if name not in REFINEMENTS + RETIRED:
                raise SettingsError(f"without names {name!r}; choose from {', '.join(REFINEMENTS)}")
        for name in ("time_limit", "anneal_seconds"):
            seconds = getattr(self, name)
            if seconds is not None and not seconds > 0:
                raise SettingsError(f"{name} is {seconds}; it must be above 0 seconds")
