import subprocess
import sys
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

import pytest

from benchmarks.maxsat.referee import read_formula
from benchmarks.maxsat.rows import Best, Claim, Row, Run, read_best, read_recorded, read_rows
from benchmarks.maxsat.runner import judge
from benchmarks.maxsat.standings import Standings
from benchmarks.maxsat.tables import markdown

ROOT = Path(__file__).parents[2]
INPUTS = ROOT / "tests" / "inputs" / "wcnf" / "files"
RUN = Run("tuned", "a", 1, 0)


@pytest.mark.parametrize(
    ("true", "claimed", "status"),
    [({1, 2, 3}, 5, "optimal"), ({1, 2, 3}, 4, "wrong"), ({1, 3}, None, "wrong")],
)
def test_the_referee_checks_the_model_and_its_cost(true, claimed, status):
    formula = read_formula(INPUTS / "example.wcnf")
    assert judge(RUN, Claim("optimal", true, claimed), 0, formula).status == status


@pytest.mark.parametrize(
    ("status", "cost", "bound", "fault"),
    [
        ("feasible", 19, 9, None),
        ("feasible", 19, 10, "the bound 10 passes"),
        ("optimal", 10, None, "is called optimal"),
        ("infeasible", None, None, "called infeasible"),
        ("feasible", 8, 0, "below the published optimum"),
    ],
)
def test_a_contradiction_with_the_best_known_is_flagged(status, cost, bound, fault):
    row = Row(RUN, status, 0, cost, bound)
    found = Standings([row], {"a": Best(Fraction(9), optimal=True)}).fault(row)
    assert found is None if fault is None else fault in found


def test_the_score_is_the_evaluation_s():
    rows = [Row(RUN, "feasible", 0, 19), Row(RUN._replace(instance="b"), "unknown", 0)]
    standings = Standings(rows, {"a": Best(Fraction(9), optimal=False)})
    assert standings.score(rows) == (10 / 20 + 0) / 2
    assert (standings.within(rows, 9), standings.within(rows, 10)) == (0, 1)


def test_beating_a_published_cost_earns_nothing_and_costs_other_rows_nothing():
    rows = [Row(RUN, "feasible", 0, 4, 1), Row(RUN._replace(seed=1), "feasible", 0, 19, 2)]
    standings = Standings(rows, {"a": Best(Fraction(9), optimal=False)})
    assert standings.published_score(rows) == (1 + 10 / 20) / 2
    assert standings.score(rows) == (1 + 5 / 20) / 2
    assert standings.bound(rows) == (2 / 5 + 3 / 5) / 2


@pytest.mark.skipif(not find_spec("matplotlib"), reason="the peers group is not installed")
def test_the_command_compares_solvers_and_resumes(tmp_path):
    command = [sys.executable, "-m", "benchmarks.maxsat", INPUTS, "--only", "decimals"]
    command += ["--out", tmp_path, "--time-limit", "60", "--solvers"]
    for solvers, new in (("rc2", 1), ("rc2,tuned,cpsat,uwrmaxsat", 3)):
        run = subprocess.run([*command, solvers], cwd=ROOT, capture_output=True, text=True)
        assert (run.returncode, run.stdout.count(" optimal ")) == (0, new), run.stdout + run.stderr
    assert [row.cost for row in read_rows(tmp_path / "rows.jsonl").values()] == [
        Fraction("0.3")
    ] * 4
    assert "| tuned | 1 | 1.0000 | 1 | 1 |" in (tmp_path / "tables.md").read_text()
    assert (tmp_path / "cactus.png").read_bytes().startswith(b"\x89PNG")


def test_seeds_give_a_mean_and_a_worst_beside_the_recorded_solvers(tmp_path):
    table = tmp_path / "best.csv"
    table.write_text("instance,best_known,x_cost,x_proved,y_cost\na,9,9,1,\n")
    rows = [Row(RUN, "optimal", 0, 9), Row(RUN._replace(seed=1), "feasible", 0, 19)]
    tables = markdown(Standings([*rows, *read_recorded(table)], read_best(table)))
    assert "| tuned | 1 | 0.7500 | 0.5 | 0.5 | 2 | 0.5000, 0, 0 |" in tables
    assert "| x, recorded | 1 | 1.0000 | 1 | 1 |" in tables
    assert "| a | 9 | 9 19 | 9 | none |" in tables
