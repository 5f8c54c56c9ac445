"""dimod's samplers: the model that they take and the answer that they give."""

from __future__ import annotations

import dimod
import numpy as np

from i2hs_core.hitting.qubo import Qubo
from i2hs_core.rows import Mask


def bqm_of(qubo: Qubo) -> dimod.BinaryQuadraticModel:
    return dimod.BinaryQuadraticModel.from_numpy_vectors(
        qubo.linear, (qubo.heads, qubo.tails, qubo.couplings), qubo.constant, dimod.BINARY
    )


def best_bits(samples: dimod.SampleSet, size: int) -> Mask:
    bits = np.zeros(size, bool)
    bits[list(samples.variables)] = samples.record.sample[samples.record.energy.argmin()] > 0
    return bits
