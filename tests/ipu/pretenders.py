"""dimod samplers that do not look at their model, and one that is slow to start."""

import time

import dimod
import numpy as np


class Zeros:
    def bits(self, size):
        return np.zeros(size, np.int8)

    def sample(self, bqm, **_):
        return dimod.SampleSet.from_samples_bqm((self.bits(len(bqm)), list(bqm.variables)), bqm)


class Ones(Zeros):
    def bits(self, size):
        return np.ones(size, np.int8)


class Coins(Zeros):
    def __init__(self):
        self.random = np.random.default_rng(0)

    def bits(self, size):
        return self.random.integers(2, size=size, dtype=np.int8)


class Sleepy(Zeros):
    def __init__(self):
        time.sleep(600)
