"""Keeping a bounded sample of a run's jobs, cut as a remote machine's are."""

from __future__ import annotations

import hashlib
import math
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from i2hs_core.errors import I2hsError
from i2hs_core.ipu.posing import Poser
from i2hs_core.ipu.protocol import Job
from i2hs_core.ipu.shape import Shape
from i2hs_core.search.engine import Engine
from i2hs_core.search.remote.cutting import Best, Cutter
from i2hs_core.search.state import Search
from i2hs_core.store.layout import entries, job_folder
from i2hs_core.store.records import storable
from i2hs_core.store.turn import Turn
from i2hs_core.trial.job import KeptJob

MOST_JOBS = 200
"""A run keeps those whose names sort first. Names are hashes, so that is a uniform sample."""

# A turn cuts a job of each size, in a random order, once these shares of its time have passed.
_BITS = (64, 256, 1024, 4096)
_SHARES = (0, 0.05, 0.2, 0.6)
# This bounds a file at about a megabyte.
_MOST_TERMS = 100_000
# An instance that is proved within this time would not have called a machine either.
_FIRST_SECONDS = 0.05


class JobKeeper:
    """An errand of the search."""

    def __init__(self, turn: Turn, engine: Engine[Any], search: Search) -> None:
        self._turn, self._engine, self._search = turn, engine, search
        self._folder, self._cutter = job_folder(turn.store, turn.run_id), list[Cutter]()
        self._random = np.random.default_rng(int(self._name(0), 16))
        began, left = search.clock.elapsed + _FIRST_SECONDS, search.clock.remaining
        sizes = self._random.permutation(_BITS).tolist()
        self._due = [(began + share * left, sizes.pop()) for share in _SHARES]

    def __call__(self) -> None:
        search = self._search
        if not self._due or search.clock.elapsed < self._due[0][0] or search.incumbent.best is None:
            return
        bits = self._due.pop(0)[1]
        try:
            names = [path.stem for path in entries(self._folder)]
            if len(names) < MOST_JOBS or self._name(bits) < names[-1]:
                self._keep(bits)
        except (OSError, MemoryError, I2hsError) as error:
            self._due.clear()
            warnings.warn(f"the search goes on without keeping jobs: {error}", stacklevel=1)

    def _keep(self, bits: int) -> None:
        search, incumbent = self._search, self._search.incumbent
        assert incumbent.best is not None
        self._cutter = self._cutter or [self._engine.cutter(search, search.clock.follower())]
        [cutter] = self._cutter
        cutting = cutter.cuttings[int(self._random.integers(len(cutter.cuttings)))]
        cut = cutting(Best(incumbent.best, search.cost), bits, self._random)
        job = Job(cut.graph, 0, start=cut.start, room=math.inf if cut.sized else bits)
        poser = Poser(cutter.asker, int(self._random.integers(2**31)))
        posed = poser.pose(job, cut.start, Shape(bits, _MOST_TERMS, inequalities=True))
        if posed.model.is_settled:
            return
        part, instance = posed.part, storable(self._turn.instance)
        given = part.base[part.vertices] ^ part.program.of_options
        name, elapsed = self._name(bits), search.clock.elapsed
        KeptJob(name, instance, cutter.kind, elapsed, part.program, given).save(self._folder)
        for path in entries(self._folder)[MOST_JOBS:]:
            with suppress(FileNotFoundError):
                path.unlink()

    def _name(self, bits: int) -> str:
        key = storable(f"{self._turn.instance} {self._turn.number} {bits}")
        return hashlib.sha256(key.encode()).hexdigest()[:12]
