"""Settings of remote Ising machines and their bill."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CloudSettings:
    pass
