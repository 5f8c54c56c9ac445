from decimal import Decimal

import pytest
from pysat.formula import CNF, WCNF, CNFPlus, WCNFPlus

from i2hs_core import InputError, solve


def test_a_weighted_formula_has_exact_costs_and_values_by_number():
    formula = WCNF()
    formula.extend([[-1, -2], [-1, -3]])
    formula.extend([[1], [2], [3]], weights=[0.31, 0.1, 0.2])
    result = solve(formula)
    assert (result.objective, result.bound) == (Decimal("0.3"), Decimal("0.3"))
    assert result.values == {1: 1, 2: 0, 3: 0}
    assert 0 not in result.values


def test_the_clauses_of_a_cnf_are_hard():
    assert solve(CNF(from_clauses=[[1], [-1, -2]])).values == {1: 1, 2: 0}
    assert solve(CNF(from_clauses=[[1], [-1]])).status == "infeasible"


@pytest.mark.parametrize("formula", [CNFPlus(), WCNFPlus()])
def test_a_cardinality_constraint_is_refused_and_not_dropped(formula):
    formula.append([[1, 2, 3], 1], is_atmost=True)
    with pytest.raises(InputError, match=r"at most 1 of \[1, 2, 3\]"):
        solve(formula)


def test_a_negative_weight_is_refused():
    formula = WCNF()
    formula.append([1], weight=-2)
    with pytest.raises(InputError, match=r"soft\[0\] weighs -2"):
        solve(formula)
