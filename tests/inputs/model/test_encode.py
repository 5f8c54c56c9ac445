import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from i2hs_core.errors import InputError
from i2hs_core.inputs.model.check import judge
from i2hs_core.inputs.model.encode import encode
from i2hs_core.inputs.model.model import Domain, Penalty
from i2hs_core.problem.verify import InvalidModelError, verify
from tests.inputs.model.small import INF, Row, Small, random_small, solutions

REAL = Domain.CONTINUOUS
N = 60


def encoded_costs(small):
    """The least cost of each point of the model's own variables."""
    encoding, costs = encode(small.model()), {}
    for values in solutions(encoding.program):
        bits = encoding.program.bits(np.array(values, np.int64))
        cost = Fraction(verify(encoding.problem, bits), 10**encoding.problem.decimals)
        point = tuple(encoding.values(bits))
        costs[point] = min(cost, costs.get(point, cost))
    return costs


def optimum(small):
    return min(encoded_costs(small).values(), default=None)


def linear(**numbers):
    return [(number, [name]) for name, number in numbers.items()]


FAMILIES = {
    "linear": {},
    "huge": {"huge": True},
    "products": {"degree": 3},
    "huge products and soft rows": {"huge": True, "degree": 2, "soft": [Penalty.FLAT]},
}


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
def test_the_encoding_has_the_same_solutions_at_the_same_costs(family):
    for seed in range(N):
        small = random_small(seed, **FAMILIES[family])
        assert encoded_costs(small) == small.costs(), seed


def test_a_soft_row_costs_its_weight_times_a_power_of_its_violation():
    for seed in range(N):
        small = random_small(seed, soft=[Penalty.FLAT, Penalty.LINEAR, Penalty.QUADRATIC])
        small.rows = small.rows[:1]
        assert encoded_costs(small) == small.costs(), seed


@pytest.mark.parametrize("huge", [False, True])
def test_the_checker_agrees_with_fractions_at_every_point(huge):
    for seed in range(N // 2):
        small = random_small(seed, huge=huge, degree=3, soft=list(Penalty)[1:])
        model = small.model()
        for point in small.points():
            if (cost := small.cost(point)) is None:
                with pytest.raises(InvalidModelError):
                    judge(model, point)
            else:
                assert Fraction(judge(model, point)[0]) * model.sign == cost, seed


@pytest.mark.parametrize("values", [[2, 1], [0, 0], [Decimal("0.5"), 1], [1]])
def test_the_checker_refuses_values_outside_their_domains(values):
    with pytest.raises(InvalidModelError):
        judge(Small({"x": (0, 1), "s": (-1, 1, Domain.SPIN)}).model(), values)


def highs_optimum(small):
    """HiGHS takes continuous variables as they are. In a roomy box, it cannot branch for ever."""
    import highspy

    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("presolve", "off")
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    columns = {
        name: highs.addVariable(max(low, -99), min(high, 99), type=kinds[whole])
        for name, (low, high, whole) in small.variables.items()
    }
    for row in small.rows:
        highs.addConstr(row.least <= sum(n * columns[v] for n, [v] in row.terms) <= row.most)
    highs.minimize(sum(number * columns[name] for number, [name] in small.objective))
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return round(highs.getObjectiveValue(), 4) if solved else None


@pytest.mark.slow
def test_no_optimum_is_lost_when_variables_are_given_bounds_or_made_whole():
    taken = 0
    for seed in range(3 * N):
        rng = random.Random(seed)
        bounds = [(0, 1), (0, INF), (0, INF), (-INF, 2), (-INF, INF), (-1, 3)]
        variables = {name: (*rng.choice(bounds), Domain(rng.randint(0, 1))) for name in "abc"}
        small = Small(variables, objective=[(rng.randint(-1, 3), [name]) for name in "abc"])
        for _ in range(rng.randint(1, 3)):
            terms = [
                (rng.choice([1, 1, 1, -1, -1, 2]), [v]) for v in rng.sample("abc", 2 + seed % 2)
            ]
            side = rng.randint(-2, 3)
            small.rows.append(Row(terms, *rng.choice([(side, side), (side, INF), (-INF, side)])))
        try:
            found = optimum(small)
        except InputError:
            continue
        taken += 1
        assert found == highs_optimum(small), seed
    assert taken > N


def test_start_times_and_a_makespan_need_neither_bounds_nor_integrality():
    times = dict.fromkeys(["a", "b", "end"], (0, INF, REAL))
    rows = [
        Row(linear(b=1, a=-1, first=-5), least=-3),
        Row(linear(a=1, b=-1, first=5), least=1),
        Row(linear(end=1, a=-1), least=2),
        Row(linear(end=1, b=-1), least=1),
    ]
    assert optimum(Small(times | {"first": (0, 1)}, rows, linear(end=1))) == 3


def test_a_surplus_and_a_shortage_need_no_bounds():
    variables = {"x": (0, 2), "over": (0, INF, REAL), "under": (0, INF, REAL)}
    rows = [Row(linear(x=3, over=-1, under=1), 4, 4)]
    assert optimum(Small(variables, rows, linear(over=1, under=5))) == 2


def test_flows_from_depots_to_customers_are_whole_but_an_odd_cycle_is_not():
    flows = dict.fromkeys("abcd", (0, INF, REAL))
    demands = [Row(linear(a=1, b=1), 2, 2), Row(linear(c=1, d=1), 1, 1)]
    supplies = [Row(linear(a=1, c=1), most=2), Row(linear(b=1, d=1), most=2)]
    assert optimum(Small(flows, demands + supplies, linear(a=1, b=3, c=1, d=2))) == 4
    triangle = [Row(linear(**dict.fromkeys(pair, 1)), least=1) for pair in ("ab", "bc", "ca")]
    with pytest.raises(InputError, match=r"a is continuous, and the rows .*Also refused: b, c$"):
        encode(Small(flows, triangle, linear(a=1, b=1, c=1)).model())


@pytest.mark.parametrize("by_row", [False, True])
def test_a_variable_that_is_fixed_at_a_fraction_keeps_it(by_row):
    variables = {"rate": (0, INF, REAL) if by_row else (0.25, 0.25, REAL), "x": (0, 9)}
    rows = [Row([(1, ["rate", "x"]), (1, ["rate"])], least=1), Row(linear(rate=4), 1, 1)]
    small = Small(variables, rows[: 1 + by_row], linear(rate=2, x=1))
    best = (Decimal("0.25"), 3)
    assert encoded_costs(small)[best] == optimum(small) == Fraction(7, 2)
    assert judge(small.model(), best) == (Decimal("3.5"), [])


@pytest.mark.parametrize(
    ("declared", "rows", "cause"),
    [
        ((0, 9, REAL), [Row(linear(x=2), least=1)], "x is continuous, and the row r0 can make it"),
        ((0, 2.5, REAL), [], "x is continuous, and a bound of it is not whole"),
        ((0, 9, REAL), [Row([(1, "xx")], most=2)], "x is continuous, and a factor of a product"),
        ((0, INF), [], "x has no upper bound, and the rows imply none"),
        ((0, 2**40), [Row([(1, "xx")], least=2)], "x can take more than 2,147,483,648 values"),
        ((0, 1), [Row(linear(x=float("nan")), most=1)], "the numbers of the row r0 must be"),
        ((0, 1), [Row(linear(x=10**400), most=1)], "the numbers of the row r0 must be"),
        ((0, 1), [Row(linear(x=1), most=0, weight=-1)], "its weight not negative"),
    ],
)
def test_what_cannot_be_taken_is_refused_by_name(declared, rows, cause):
    with pytest.raises(InputError, match=cause):
        encode(Small({"x": declared}, rows, linear(x=-1)).model())


@pytest.mark.parametrize("third", [1 / 3, 0.333333333333, 0.3333333334])
def test_float_noise_is_no_infeasibility(third):
    small = Small(dict.fromkeys("abc", (0, 1)), [Row(linear(a=third, b=third, c=third), 1, 1)])
    assert list(encoded_costs(small)) == [(1, 1, 1)]
    assert judge(small.model(), [1, 1, 1]) == (0, [])


@pytest.mark.parametrize(("price", "budget"), [(12345678901.24, 12345678901.23), (1e-12, 9e-13)])
def test_short_decimals_have_no_tolerance(price, budget):
    small = Small({"x": (0, 1)}, [Row(linear(x=price), most=budget)])
    assert list(encoded_costs(small)) == [(0,)]
    with pytest.raises(InvalidModelError):
        judge(small.model(), [1])


@pytest.mark.parametrize("penalty", [Penalty.LINEAR, Penalty.QUADRATIC])
def test_a_violation_too_large_for_one_variable_is_paid_in_digits(penalty):
    violation = 5 * 2**30 + 7
    small = Small({"x": (0, 1)}, [Row(linear(x=violation), most=0, weight=2, penalty=penalty)])
    encoding = encode(small.model())
    paid = verify(encoding.problem, encoding.program.bits(np.array([1, 7, 5])))
    assert paid == 2 * violation ** int(penalty)
    assert not encoding.program.holds(encoding.program.bits(np.array([1, 6, 5])))
