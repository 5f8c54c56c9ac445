"""What an Ising machine must do, and what the search may ask of whoever calls one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from i2hs_core.engines.service.guidance import Guidance
from i2hs_core.problem.rows import Mask
from i2hs_core.search.hitting.hypergraph import Hypergraph


@dataclass(frozen=True, eq=False)
class Job:
    """Find a light hitting set of `graph`, annealing for about `seconds`."""

    graph: Hypergraph
    seconds: float
    seed: int = 0
    start: Mask | None = None
    """A set to start from, for a machine that can. It need not meet every core."""
    published: bool = False
    """Pose the QUBO of the publication, with its slack bits and global penalty."""
    iteration: int = 0
    guidance: Guidance | None = None
    """For a scenario: what to improve, and which options are promising."""


@dataclass(frozen=True, eq=False)
class Sample:
    """A machine's answer as it came: any set of vertices at all."""

    vertices: Mask
    preparation_seconds: float
    annealing_seconds: float
    variables: int


class Ipu(Protocol):
    """An Ising machine."""

    @property
    def name(self) -> str: ...

    def anneal(self, job: Job) -> Sample: ...


@dataclass(frozen=True, eq=False)
class Answer:
    """A sample, and the hitting set that repair and pruning made of it."""

    job: Job
    raw: Mask
    hitting: Mask
    backend: str


class Dispatcher(Protocol):
    """Takes the search's jobs to an IPU, traces each attempt, and always comes back with a set."""

    def call(self, job: Job) -> Answer:
        """Answer a job. Only a published job waits for a remote machine."""

    def late_answers(self) -> list[Answer]:
        """What a remote machine has said, since the last look, to jobs already answered."""

    def close(self) -> None: ...
