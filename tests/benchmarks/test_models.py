import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from benchmarks.maxsat.rows import Row, Run, read_rows
from benchmarks.models.standings import Known, fault, is_near, score

ROOT = Path(__file__).parents[2]
RUN = Run("i2hs", "a", 1, 0)


@pytest.mark.parametrize(
    ("best", "maximise", "objective", "expected", "near"),
    [
        (100, False, 125, 0.8, False),
        (100, False, 101, 100 / 101, True),
        (-100, False, -80, 0.8, False),
        (-100, False, 5, 0, False),
        (100, True, 80, 0.8, False),
        (100, True, 125, 1, True),
        (0, False, 0, 1, True),
        (100, False, None, 0, False),
    ],
)
def test_the_score_minds_sense_and_sign(best, maximise, objective, expected, near):
    row, known = Row(RUN, "feasible", 0, objective), Known(best, False, maximise)
    assert (score(row, known), is_near(row, known)) == (pytest.approx(expected), near)


@pytest.mark.parametrize(
    ("status", "objective", "bound", "words"),
    [
        ("feasible", 12, 11, "passes the best known"),
        ("optimal", 12, None, "called optimal"),
        ("infeasible", None, None, "called infeasible"),
        ("feasible", 9, None, "better than the published optimum"),
    ],
)
def test_a_contradiction_with_the_best_known_is_flagged(status, objective, bound, words):
    assert words in fault(Row(RUN, status, 0, objective, bound), Known(10, True, False))


def test_answers_are_judged_kept_and_not_run_again(shared, tmp_path):
    (tmp_path / "a.opb").write_text("min: -2 x1 -3 x2 +4 x1 x2 ;\n+1 x1 +1 x2 >= 1 ;\n")
    (tmp_path / "best.csv").write_text("path,sense,best_known,optimal\na.opb,min,-3,1\n")
    command = [sys.executable, "-m", "benchmarks.models", tmp_path, shared / "tools/check_model.py"]
    command += ["--best", tmp_path / "best.csv", "--out", tmp_path, "--solvers"]
    subprocess.check_output([*command, "i2hs"], cwd=ROOT)
    again = subprocess.check_output([*command, "i2hs,highs"], cwd=ROOT, text=True)
    assert again.startswith("[1/1] highs")
    ours, theirs = read_rows(tmp_path / "rows.jsonl").values()
    assert ours.cost == ours.bound == theirs.cost == Fraction(-3)
    assert ours.details["found_by"] in (tmp_path / "tables.md").read_text()
