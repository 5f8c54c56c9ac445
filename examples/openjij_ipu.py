"""OpenJij's simulated quantum annealer as an Ising machine.

pip install openjij
PYTHONPATH=examples i2hs trial latest --ipu neal,openjij_ipu:Sqa
"""

import time

import dimod
import openjij


class Sqa:
    """OpenJij counts sweeps, so this takes reads until the time is up."""

    parameters = ("time_limit", "seed")

    def sample(self, bqm: dimod.BQM, time_limit: float, seed: int) -> dimod.SampleSet:
        end, reads = time.monotonic() + time_limit, []
        while not reads or time.monotonic() < end:
            found = openjij.SQASampler().sample(bqm, num_sweeps=300, seed=seed + len(reads))
            reads.append(found.first.sample)
        return dimod.SampleSet.from_samples_bqm(reads, bqm)
