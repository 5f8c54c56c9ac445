"""Cardinality constraints, as PySAT's encoders write them."""

import itertools

import numpy as np
from pysat.card import CardEnc, EncType


class Encoder:
    def __init__(self, size):
        self.top, self.clauses = size, []

    def between(self, fewest, most, literals, encoding):
        for encode, bound in (CardEnc.atleast, fewest), (CardEnc.atmost, most):
            encoded = encode(list(literals), bound, self.top, encoding=getattr(EncType, encoding))
            self.top = max(self.top, encoded.nv)
            self.clauses += encoded.clauses

    def fresh(self):
        self.top += 1
        return self.top


def random_counts(seed, size, encoding):
    """Three constraints that have a model, and every assignment that keeps them."""
    dice, encoder = np.random.default_rng(seed), Encoder(size)
    models = np.array(list(itertools.product([False, True], repeat=size)))
    for _ in range(3):
        variables, signs = dice.permutation(size)[:8], dice.choice([-1, 1], 8)
        counts = (models[:, variables] == (signs > 0)).sum(axis=1)
        fewest = int(dice.choice(counts[(counts >= 2) & (counts <= 5)]))
        most = fewest + int(dice.integers(2))
        encoder.between(fewest, most, ((variables + 1) * signs).tolist(), encoding)
        models = models[(fewest <= counts) & (counts <= most)]
    return encoder, models
