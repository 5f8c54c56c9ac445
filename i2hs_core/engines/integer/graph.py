"""An integer model as an IPU is asked about it. The vertices are its bits, the cores its rows."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

from i2hs_core.engines.integer.form import Milp, milp_of
from i2hs_core.engines.integer.objective import Objective, objective_of
from i2hs_core.problem.integer import IntegerProgram
from i2hs_core.problem.rows import Floats, Indices, Mask


@dataclass(eq=False)
class IntegerGraph:
    program: IntegerProgram
    offset: int
    best: Mask | None = None
    """What an answer becomes if the SAT solver cannot make it feasible in its time."""
    shift: Floats | float = 0.0
    """A multiple of the equalities to take off the costs, which changes no solution's rank.

    At the relaxation's multipliers, a move that breaks one then no longer seems to save.
    """
    free: Indices | None = None
    """The variables to pose, if they are chosen already."""

    @cached_property
    def milp(self) -> Milp:
        return milp_of(self.program, self.offset)

    @cached_property
    def objective(self) -> Objective:
        return objective_of(self.program)

    def prepare(self) -> None:
        """Work out now what copies of the graph are to share."""
        _ = self.milp, self.objective

    @property
    def num_vertices(self) -> int:
        return len(self.program.digits.items)

    @property
    def num_cores(self) -> int:
        return len(self.milp.least)

    @property
    def fingerprint(self) -> Hashable:
        return self.program

    def is_hit_by(self, hitting: Mask) -> bool:
        return self.program.holds(hitting)

    def weight(self, hitting: Mask) -> int:
        return self.offset + self.program.charged(hitting)
