from dataclasses import replace

import numpy as np
import pytest

from i2hs_core.inputs.model.explain import explain
from i2hs_core.inputs.model.write import value_lines
from i2hs_core.problem.result import Result, Status
from i2hs_core.problem.verify import InvalidModelError
from i2hs_core.runtime.clock import Clock
from tests.inputs.model.small import random_small
from tests.inputs.model.texts import OVERBOOKED, instance_of, parsed


def conflict(text):
    return explain(parsed(text), Clock(60)).conflict


def test_a_conflict_keeps_the_rows_that_bound_its_variables():
    assert conflict(OVERBOOKED) == ("demand", "few_x", "few_y")


def test_a_conflict_may_lie_in_integrality_in_bounds_or_in_the_top_cost():
    assert conflict("min\nst\n a: x <= 9\n odd: 2 x - 2 y = 1\ngeneral\n x y\nend") == ("odd",)
    assert conflict("min\nst\n a: x <= 9\n never: 0 x >= 1\ngeneral\n x\nend") == ("never",)
    assert conflict("min\nst\nbounds\n 1.2 <= x <= 1.8\ngeneral\n x\nend") == ("the bounds of x",)
    soft = "soft: 2;\n[2] +1 x1 >= 1;\n[1] +1 x2 >= 1;\n+1 x1 = 0;"
    assert conflict(soft) == ("line 2", "line 4", "the top cost")


@pytest.mark.parametrize("family", [{}, {"huge": True, "degree": 2}], ids=["linear", "products"])
@pytest.mark.slow
def test_the_rows_of_a_conflict_cannot_hold_together_but_any_fewer_can(family):
    infeasible = []
    for seed in range(40):
        small = random_small(seed, **family)
        others = (row for more in (1, 2) for row in random_small(seed + 99 * more, **family).rows)
        small.rows += [
            row
            for row in others
            if all(set(names) <= set(small.variables) for _, names in row.terms)
        ]
        if not small.costs():
            infeasible.append(small)
    assert len(infeasible) >= 12
    for small in infeasible[:12]:
        rows = [small.rows[int(name[1:])] for name in explain(small.model(), Clock(60)).conflict]
        assert not replace(small, rows=rows).costs()
        for at in range(len(rows)):
            assert replace(small, rows=rows[:at] + rows[at + 1 :]).costs()


def test_with_no_time_a_conflict_is_true_and_said_to_be_large():
    answer = explain(parsed(OVERBOOKED), Clock(0))
    assert len(answer.conflict) == 5
    assert "The time ran out" in answer.doubts[0]


def test_a_soft_row_that_holds_costs_nothing_though_the_search_paid_for_it():
    instance = instance_of("soft: ;\n[2] +1 x1 >= 1;\n[3] +1 x2 >= 1;")
    result = Result(Status.FEASIBLE, 5, 0, np.array([True, False, True, True]), 0.0)
    answer = instance.answer(result)
    assert (answer.objective, answer.broken) == (3, ("line 3",))
    assert instance.rescored(result).cost == 3


def test_a_result_whose_cost_is_not_the_model_s_is_no_answer():
    with pytest.raises(InvalidModelError, match="costs 4, not 3"):
        instance_of("min: +4 x1;").answer(Result(Status.FEASIBLE, 3, 0, np.array([True]), 0.0))


def test_a_name_stays_on_its_line():
    assert (
        value_lines({"a\ns OPTIMUM": 1, "b": 0, ("c", 1): -2}) == "a\\ns OPTIMUM 1\n('c', 1) -2\n"
    )
