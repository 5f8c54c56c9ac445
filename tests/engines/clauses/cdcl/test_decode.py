"""Cardinality constraints are read back from their encodings, and nothing else is taken for one."""

import itertools

import numpy as np
import pytest

from i2hs_core.engines.clauses.cdcl.decode import MisreadError, decode
from i2hs_core.engines.clauses.cdcl.solver import codes_of
from i2hs_core.problem.rows import Rows
from i2hs_core.search.steps import finish
from tests.engines.clauses.cdcl.test_solver import EVERY_ASSIGNMENT, SIZE, are_models, count_enough
from tests.engines.clauses.encodings import Encoder, random_counts

INPUTS = range(1, SIZE + 1)


def coded(encoder):
    clauses = Rows.of(encoder.clauses)
    return clauses.with_items(codes_of(clauses.items))


def decoded_from(encoder, frozen=INPUTS):
    return finish(decode(coded(encoder), encoder.top, codes_of(np.array(frozen, np.int32))))


def limits(decoded):
    return [(sorted(row), least) for row, least in zip(*decoded.cardinalities, strict=True)]


@pytest.mark.parametrize("frozen", [INPUTS, []], ids=["soft inputs", "nothing soft"])
@pytest.mark.parametrize(
    "encoding", ["seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "kmtotalizer"]
)
@pytest.mark.slow
def test_the_constraints_have_the_models_of_their_encodings(encoding, frozen):
    for seed in range(5):
        encoder, models = random_counts(seed, SIZE, encoding)
        decoded = decoded_from(encoder, frozen)
        assert decoded.hidden.tolist() == [False] * SIZE + [True] * (encoder.top - SIZE)
        assert not len(decoded.clauses)
        allowed = EVERY_ASSIGNMENT[count_enough(EVERY_ASSIGNMENT, decoded.cardinalities)]
        assert allowed.tolist() == models.tolist()
        for model in models[:4]:
            restored = finish(decoded.restored(np.pad(model, (0, encoder.top - SIZE))))
            assert (restored[:SIZE] == model).all()
            assert are_models(restored, coded(encoder))


def test_inputs_that_are_defined_just_before_the_constraint():
    encoder = Encoder(SIZE)
    both = [encoder.fresh() for _ in INPUTS[1:]]
    encoder.clauses += [[-first, -first - 1, each] for first, each in enumerate(both, 1)]
    encoder.between(0, 3, both, "seqcounter")
    assert limits(decoded_from(encoder)) == [([2 * each - 1 for each in both], len(both) - 3)]


def parity(encoder):
    odd = 1
    for variable in INPUTS[1:]:
        before, odd = odd, encoder.fresh()
        signs = (each for each in itertools.product([-1, 1], repeat=3) if np.prod(each) < 0)
        encoder.clauses += [(np.array([before, variable, odd]) * each).tolist() for each in signs]
    encoder.clauses.append([odd])


def weighted_sum(encoder):
    encoder.between(0, 6, [*INPUTS, 1, 2, 3], "seqcounter")


def guarded_count(encoder):
    encoder.between(0, 3, INPUTS[1:], "seqcounter")
    encoder.clauses = [[*clause, 1] for clause in encoder.clauses]


@pytest.mark.parametrize("write", [parity, weighted_sum, guarded_count])
def test_other_constraints_stay_clauses(write):
    write(encoder := Encoder(SIZE))
    decoded = decoded_from(encoder)
    assert not decoded.hidden.any()
    assert list(decoded.clauses) == list(coded(encoder))


def test_a_counter_with_a_soft_variable_stays():
    encoder = Encoder(SIZE)
    encoder.between(0, 4, INPUTS, "totalizer")
    assert decoded_from(encoder).hidden.any()
    assert not decoded_from(encoder, [*INPUTS, SIZE + 5]).hidden.any()


def test_values_that_the_clauses_forbid_are_not_restored():
    encoder = Encoder(SIZE)
    encoder.between(0, 4, INPUTS, "seqcounter")
    with pytest.raises(MisreadError):
        finish(decoded_from(encoder).restored(np.arange(encoder.top) < 5))


def test_no_clause_at_all():
    decoded = decoded_from(Encoder(SIZE), [])
    assert not (len(decoded.clauses) or decoded.hidden.any())
