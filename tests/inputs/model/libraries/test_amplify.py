from itertools import product

import pytest

from i2hs_core import InputError, solve

amplify = pytest.importorskip("amplify")


def test_all_kinds_of_variable_degree_and_constraint_come_to_amplify_s_own_least():
    generator = amplify.VariableGenerator()
    bits, spins = generator.array("Binary", 3), generator.array("Ising", 2)
    count = generator.scalar("Integer", bounds=(-2, 3))
    objective = 2.5 * bits[0] * spins[0] * count * count - 3 * bits[1] * spins[1] + count + 4
    constraints = amplify.domain_wall(bits) + 9 * amplify.less_equal(bits.sum(), 2.5)
    constraints += amplify.clamp(count * spins[1], (-1, 2)) + amplify.greater_equal(spins.sum(), 0)
    variables = [*bits, *spins, count]

    def at(polynomial, point):
        return float(polynomial.substitute(point))

    domains = [(0, 1)] * 3 + [(-1, 1)] * 2 + [range(-2, 4)]
    points = [dict(zip(variables, values, strict=True)) for values in product(*domains)]
    allowed = [point for point in points if all(each.is_satisfied(point) for each in constraints)]
    result = solve(objective + constraints, time_limit=1)
    found = {variable: result.values[variable.name] for variable in variables}
    assert found in allowed
    assert result.objective == at(objective, found) == min(at(objective, p) for p in allowed)


def test_a_polynomial_a_matrix_and_a_constraint_are_each_a_model():
    matrix = amplify.VariableGenerator().matrix("Binary", 2)
    matrix.linear[:] = [-1, -2]
    matrix.quadratic[0, 1] = 5
    assert solve(matrix, 1).values == solve(matrix.to_poly(), 1).values == {"q_0": 0, "q_1": 1}
    assert solve(amplify.equal_to(matrix.variable_array, 2)).values == {"q_0": 1, "q_1": 1}


def test_a_conflict_is_named_by_label_or_else_by_place():
    bits = amplify.VariableGenerator().array("Binary", 3)
    model = amplify.one_hot(bits, label="one") + amplify.greater_equal(bits[:2].sum(), 2)
    assert solve(model).conflict == ("one", "constraints[1]")


def test_a_real_variable_is_refused_by_name():
    level = amplify.VariableGenerator().scalar("Real", bounds=(0, 0.5), name="level")
    with pytest.raises(InputError, match=r"level.* continuous"):
        solve(-level)
