"""A program with its rules turned into penalties, for a machine that knows no constraints."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from i2hs_core.ipu.program import Forms, Program, counters
from i2hs_core.problem.rows import Floats, Rows, spread


@dataclass(frozen=True, eq=False)
class Qubo:
    """`constant + linear · x + Σ couplings[i] · x[heads[i]] · x[tails[i]]`, each pair once."""

    linear: Floats
    heads: NDArray[np.int64]
    tails: NDArray[np.int64]
    couplings: Floats
    constant: float

    @property
    def num_variables(self) -> int:
        return len(self.linear)


@dataclass(frozen=True, eq=False)
class Squares:
    """`constant + linear · x + Σ factors[i] · forms[i]²`: a QUBO whose size is known unbuilt."""

    linear: Floats
    forms: Forms
    factors: Floats
    constant: float = 0.0

    @property
    def num_terms(self) -> int:
        """At least as many as the expansion has."""
        sizes = self.forms.rows.sizes
        return len(self.linear) + int((sizes * (sizes - 1) // 2).sum())

    def expand(self) -> Qubo:
        rows, a, c = self.forms.rows, self.forms.coefficients, self.forms.constants
        width, owners = len(self.linear), rows.owners
        scaled = self.factors[owners] * a
        linear = self.linear + np.bincount(rows.items, scaled * (a + 2 * c[owners]), width)
        first, second = _pairs(rows)
        u, v = rows.items[first].astype(np.int64), rows.items[second].astype(np.int64)
        keys, pair = np.unique(np.minimum(u, v) * width + np.maximum(u, v), return_inverse=True)
        couplings = np.bincount(pair, 2 * scaled[first] * a[second], len(keys)).astype(np.float64)
        constant = self.constant + float(self.factors @ c**2)
        return Qubo(linear, keys // max(width, 1), keys % max(width, 1), couplings, constant)


def objective(program: Program) -> Squares:
    """The objective alone, for a machine that takes the rules as they are."""
    factors = np.ones(len(program.squares.rows)) * program.factors
    return Squares(program.linear, program.squares, factors)


def published(program: Program) -> Squares:
    """The QUBO of the publication: `ρ·(rule − slack)²` for each rule, with `ρ = 1 + Σ|w|`.

    A core `e` gets `⌊log2(|e| − 1)⌋ + 1` slack bits, and a core of one vertex none.
    """
    return _penalised(program, published_penalties(program), step=1)


def published_penalties(program: Program) -> Floats:
    return np.full(len(program.penalties), 1 + np.abs(program.linear).sum())


def lean(program: Program) -> Squares:
    """Each rule at its own small penalty `p`, as `p·t·(t − 1)/2` with `t = rule − 2·slack`.

    That is 0 at two values of `t`, so a rule needs one slack bit fewer than in the publication:
    none for a core of one or two vertices, or for a group of any size.
    """
    return _penalised(program, program.penalties / 2, step=2)


def _penalised(program: Program, factors: Floats, step: int) -> Squares:
    """Slack in multiples of `step` brings a rule that holds to one of the `step` free values."""
    rules = program.rules
    slack = counters(rules.maxima.clip(0, program.spare) // step, len(program.linear))
    # t·(t − 1) is (t − ½)² − ¼.
    middle = (step - 1) / 2
    forms = replace(rules, constants=rules.constants - middle).plus(slack, -step)
    plain = objective(program)
    return Squares(
        np.pad(plain.linear, (0, len(slack.coefficients))),
        plain.forms + forms,
        np.append(plain.factors, factors),
        -(middle**2) * float(factors.sum()),
    )


def _pairs(rows: Rows) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The positions of every two items that share a row."""
    return spread(np.arange(1, len(rows.items) + 1), rows.starts[1:][rows.owners])
