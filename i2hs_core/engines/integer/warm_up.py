"""Calls each of this engine's kernels once, on toy input."""

import numpy as np

from i2hs_core.engines.integer.annealer.annealer import ModelAnnealer
from i2hs_core.engines.integer.graph import IntegerGraph
from i2hs_core.engines.integer.relaxation import Relaxation
from i2hs_core.engines.integer.sat.solver import RowSolver
from i2hs_core.engines.integer.vicinity import warmth
from i2hs_core.ipu.protocol import Job
from i2hs_core.problem.integer import IntegerProgram
from i2hs_core.problem.rows import Rows
from i2hs_core.runtime.clock import Clock


def _toy_model() -> IntegerGraph:
    ones = np.ones(2, np.int64)
    return IntegerGraph(IntegerProgram(ones, Rows.of([[0, 1]]), ones, ones[:1], ones[:1], ones), 0)


def _row_solver() -> None:
    solver = RowSolver(_toy_model().milp)
    solver.exclude(np.arange(2))
    solver.forget()


def _model_moves() -> None:
    graph = _toy_model()
    ModelAnnealer(graph, Clock()).anneal(Job(graph, 1e-4))


def _model_bound() -> None:
    milp = _toy_model().milp
    Relaxation(milp).solver.advance(2)
    warmth(milp, milp.spans, np.random.default_rng(0))


INTEGER_KERNELS = (_row_solver, _model_moves, _model_bound)
