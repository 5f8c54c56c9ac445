from random import Random

import dimod
import pytest

from i2hs_core import I2hsSampler, InputError, solve

# A quadratic objective may stay unproved, though its least is found at once.
SECONDS = 1


def random_cqm(seed):
    dice, cqm = Random(seed), dimod.ConstrainedQuadraticModel()
    bits = list(dimod.Binaries([("bit", 0), 1, "two"]))
    variables = [*bits, dimod.Spin("spin"), dimod.Integer("count", lower_bound=-2, upper_bound=3)]

    def expression(among):
        linear = sum(dice.randint(-6, 6) / 2 * variable for variable in among)
        return linear + dice.randint(-3, 3) * dice.choice(among) * dice.choice(among) + 1

    cqm.set_objective(expression(variables))
    cqm.add_discrete(sum(bits) == 1, label="one")
    cqm.add_constraint(expression(variables) <= dice.randint(-4, 3), label=("hard", 1))
    cqm.add_constraint(expression(variables) == 2, weight=1.5, penalty="linear")
    cqm.add_constraint(expression(variables[:4]) >= 2, weight=2, penalty="quadratic")
    return cqm


def least_energy(cqm):
    every = dimod.ExactCQMSolver().sample_cqm(cqm)
    return min(every.record.energy[every.record.is_feasible], default=None)


@pytest.mark.parametrize("seed", range(5))
def test_a_cqm_comes_to_what_dimod_finds_by_trying_everything(seed):
    cqm = random_cqm(seed)
    result = solve(cqm, SECONDS)
    assert result.objective == least_energy(cqm)
    judged = dimod.SampleSet.from_samples_cqm(dict(result.values), cqm).first
    assert judged.is_feasible and judged.energy == result.objective
    assert set(result.broken) == set(cqm.violations(result.values, skip_satisfied=True))


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_bqm_is_sampled_at_its_ground_state(vartype):
    bqm = dimod.generators.ran_r(5, 6, seed=1).change_vartype(vartype)
    samples = I2hsSampler().sample(bqm, SECONDS, seed=1)
    dimod.testing.assert_sampleset_energies(samples, bqm)
    assert samples.first.energy == dimod.ExactSolver().sample(bqm).first.energy


def test_the_published_method_takes_a_model_too():
    x, y = dimod.Binaries("xy")
    assert solve(x * y - x + 2 * y, method="paper").values == {"x": 1, "y": 0}


def test_a_quadratic_model_has_its_integers_squared():
    count = dimod.Integer("count", lower_bound=-500, upper_bound=500)
    result = solve((count + 300) ** 2 - 7, SECONDS)
    assert (result.objective, result.values) == (-7, {"count": -300})


@pytest.mark.parametrize(
    ("variable", "reason"),
    [(dimod.Real("level", upper_bound=2.5), "continuous"), (dimod.Integer("level"), "no upper")],
)
def test_a_variable_that_cannot_be_searched_is_refused_by_name(variable, reason):
    with pytest.raises(InputError, match=f"level.* {reason}"):
        solve(-variable)


def test_the_sampler_runs_code_written_for_leap():
    cqm = random_cqm(0)
    with I2hsSampler() as sampler:
        dimod.testing.assert_sampler_api(sampler)
        samples = sampler.sample_cqm(cqm, time_limit=sampler.min_time_limit(cqm), label="tonight")
    best = samples.filter(lambda row: row.is_feasible).first
    assert best.energy == least_energy(cqm)
    assert len(best.is_satisfied) == len(samples.info["constraint_labels"]) == 4
    assert samples.info["problem_label"] == "tonight"
    assert dimod.SampleSet.from_serializable(samples.to_serializable()).first.energy == best.energy


def test_an_infeasible_cqm_has_no_sample_but_its_conflict():
    cqm, (x, y) = dimod.ConstrainedQuadraticModel(), dimod.Binaries("xy")
    for label, constraint in {"both": x + y == 2, "order": x - y <= 0, "no x": x <= 0}.items():
        cqm.add_constraint(constraint, label=label)
    samples = I2hsSampler().sample_cqm(cqm)
    assert len(samples) == len(samples.filter(lambda row: row.is_feasible)) == 0
    assert (samples.info["status"], samples.info["conflict"]) == ("infeasible", ["both", "no x"])


def test_a_parameter_that_the_sampler_lacks_is_warned_of():
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning, match="num_reads"):
        samples = I2hsSampler().sample_ising({"a": 1}, {}, num_reads=10)
    assert samples.first.sample == {"a": -1}
