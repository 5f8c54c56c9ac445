"""How an engine cuts jobs from the best model, for a machine that works beside its search."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from i2hs_core.ipu.protocol import Asker, Graph
from i2hs_core.problem.rows import Mask


class Best(NamedTuple):
    model: Mask
    cost: int


class Cut(NamedTuple):
    """A graph whose hitting sets weigh what their models cost, or more."""

    graph: Graph
    start: Mask
    model_of: Callable[[Mask], Mask]
    whole: bool = True
    """No better model lies outside it."""
    sized: bool = False
    """It is of the size that was asked for, so it is posed whole if the machine can take it."""


Cutting: TypeAlias = Callable[[Best | None, int, np.random.Generator], Cut]
"""Given the best model, and about how many variables the machine is to get."""


@dataclass(frozen=True)
class Cutter:
    """It may be used by another thread than the search's, so it changes nothing of the search."""

    kind: str
    """Of its jobs: `hitting set`, `formula`, `model`, `packing` or `scenario`."""
    asker: Asker
    cuttings: Sequence[Cutting]
    """Its ways to cut, of which each may suit the machine at another size."""


def on_options(graph: Graph, best: Best | None) -> Cut:
    """For a graph whose hitting set is what a model leaves out."""
    assert best
    return Cut(graph, ~best.model, np.invert)
