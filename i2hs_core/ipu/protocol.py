"""What passes between an engine, its search and an Ising machine."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from i2hs_core.ipu.program import Program
from i2hs_core.problem.rows import Indices, Mask

if TYPE_CHECKING:
    from i2hs_core.ipu.posing import Posed


class Graph(Protocol):
    """An engine's question, in its own terms: which of some vertices to give up."""

    @property
    def num_vertices(self) -> int: ...

    @property
    def num_cores(self) -> int: ...

    @property
    def fingerprint(self) -> Hashable:
        """The same for graphs with the same content."""

    def is_hit_by(self, hitting: Mask) -> bool: ...

    def weight(self, hitting: Mask) -> int: ...


@dataclass(frozen=True, eq=False)
class Job:
    """Find a light hitting set of `graph`, annealing for about `seconds`."""

    graph: Any
    """A `Graph`, of the kind that the engine which asks can anneal, pose and repair."""
    seconds: float
    seed: int = 0
    start: Mask | None = None
    """A set to start from, for a machine that can. It need not meet every core."""
    published: bool = False
    """Pose the QUBO of the publication, with its slack bits and global penalty."""
    iteration: int = 0
    room: float | None = None
    """The vertices to pose, if they fit. Unset: about as many as fit."""
    cold: bool = False
    """No machine may set out from `start`."""

    @property
    def is_warm(self) -> bool:
        return not (self.cold or self.published)


class Room(NamedTuple):
    """How many vertices a machine has room for, and the bits of its floats' mantissa."""

    vertices: int
    precision: int
    random: np.random.Generator


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Some `vertices` of a job as a program, while the others stay as in the hitting set `base`."""

    program: Program
    vertices: Indices
    base: Mask
    whole: bool
    """It holds every choice that the job has."""


@dataclass(frozen=True, eq=False)
class Sample:
    """A machine's answer as it came: any set of vertices at all."""

    vertices: Mask
    preparation_seconds: float
    annealing_seconds: float
    variables: int
    bits: tuple[Posed, Mask] | None = None
    """If the job was posed: as what, and the bits that came back."""


class Ipu(Protocol):
    """An Ising machine in this process."""

    def anneal(self, job: Job) -> Sample: ...


class Asker(Ipu, Protocol):
    """An engine, as the machines need it. Its own `anneal` is the machine `local`."""

    first_vertices: float = math.inf
    """How many vertices to pose at first, before anything is known of what fits."""
    always_repairs: bool = True
    """If not, `repair` may give a set back as it was, though it is no hitting set."""

    @abstractmethod
    def anneal(self, job: Job) -> Sample: ...

    @abstractmethod
    def pose(self, job: Job, base: Mask, room: Room) -> Subproblem:
        """`base` is the best hitting set at hand."""

    @abstractmethod
    def repair(self, graph: Any, raw: Mask) -> Mask:
        """A hitting set made of any set of vertices."""


@dataclass(frozen=True, eq=False)
class Answer:
    """A sample, and the hitting set that repair and pruning made of it."""

    job: Job
    raw: Mask
    hitting: Mask
    backend: str
    bits: tuple[Posed, Mask] | None = None


class Credit(NamedTuple):
    """A machine has earned what a model costs less than `bar`, which was to be had without it."""

    backend: str
    bar: float
    """A scaled cost, or infinity."""

    def moved(self, by: int) -> Credit:
        return Credit(self.backend, self.bar + by)


class Dispatcher(Protocol):
    """Takes the search's jobs to an IPU, traces each attempt, and always comes back with a set."""

    def call(self, job: Job) -> Answer: ...

    def credit(self, answer: Answer) -> Credit | None:
        """None if no answer would have done as well. This costs a few repairs."""

    def close(self) -> None: ...
