"""dimod's samplers: the model that they take and the answer that they give."""

from __future__ import annotations

import dimod
import numpy as np
from numpy.typing import NDArray

from i2hs_core.ipu.qubo import Qubo


def bqm_of(qubo: Qubo) -> dimod.BinaryQuadraticModel:
    return dimod.BinaryQuadraticModel.from_numpy_vectors(
        qubo.linear, (qubo.heads, qubo.tails, qubo.couplings), qubo.constant, dimod.BINARY
    )


def best_values(samples: dimod.SampleSet) -> NDArray[np.int8]:
    """The sample of least energy, in the order of the variables' numbers."""
    best = samples.record.sample[samples.record.energy.argmin()]
    return best[np.argsort(list(samples.variables))]
