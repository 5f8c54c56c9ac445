import random
import signal
import subprocess

import pytest

from i2hs_cli.evaluation import _writable
from i2hs_cli.printers import CostPrinter, ObjectivePrinter
from i2hs_core import I2hsError, Problem, solve
from i2hs_core.inputs.model.check import judge
from i2hs_core.runtime.clock import Clock
from tests.cli.command import I2HS, PATIENCE, i2hs
from tests.inputs.model.texts import KNAPSACK, OVERBOOKED, instance_of, parsed


def finish(text, out=None):
    instance = instance_of(text)
    ObjectivePrinter(Clock(), out, instance).finish(solve(instance.problem))


def test_a_model_on_standard_input_is_answered_by_name_and_in_its_own_sign():
    run = i2hs("solve", "-", input=KNAPSACK)
    assert (run.returncode, run.stderr) == (30, "")
    assert run.stdout.endswith("s OPTIMUM FOUND\nv x[0] 1\nv x[<b>] 1\n")
    assert {"o 15.5", "c UB 15.5"} <= set(run.stdout.splitlines())


def test_a_stopped_search_writes_its_best_answer(tmp_path):
    rng = random.Random(0)
    terms = (f"{rng.randint(-9, 9):+} x{a} x{b}" for a in range(1, 120) for b in range(1, a))
    (path := tmp_path / "hard.opb").write_text(f"min: {' '.join(terms)};")
    command = [*I2HS, "solve", path, "--out", tmp_path / "hard.sol"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        lines = [next(line for line in process.stdout if line.startswith("o -"))]
        process.send_signal(signal.SIGTERM)
        lines += process.stdout
        assert process.wait(PATIENCE) == 10
    values = dict(map(str.split, (tmp_path / "hard.sol").read_text().splitlines()))
    model = parsed(path.read_text())
    objective, _ = judge(model, [int(values.get(name, 0)) for name in model.variables])
    assert [line for line in lines if line.startswith("o ")][-1] == f"o {objective}\n"


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("min: +2 x1 +3 x2;\n+1 x1 +1 x2 >= 1;", "c LB 2\no 2\ns OPTIMUM FOUND\nv x1 -x2\n"),
        ("* #variable= 3\n+1 x2 >= 1;", "s SATISFIABLE\nv -x1 x2 -x3\n"),
        (
            "soft: 9;\n[2] +1 x1 >= 1;\n+1 x1 = 0;",
            "c LB 2\no 2\nc Broken: line 2\ns OPTIMUM FOUND\nv -x1\n",
        ),
        ("+1 x1 >= 2;", "c In conflict: line 1\ns UNSATISFIABLE\n"),
    ],
)
def test_opb_is_answered_as_in_the_competition(text, printed, capsys):
    finish(text)
    assert capsys.readouterr().out == printed


def test_with_no_answer_an_earlier_file_stays_and_that_is_said(tmp_path, capsys):
    finish(KNAPSACK, out := tmp_path / "a.sol")
    assert capsys.readouterr().out.endswith("s OPTIMUM FOUND\n")
    finish(OVERBOOKED, out)
    assert f"{out} was not written.\nc In conflict: demand\n" in capsys.readouterr().out
    assert out.read_text() == "x[0] 1\nx[<b>] 1\n"


def test_an_answer_that_cannot_be_written_is_printed(tmp_path, capsys):
    (tmp_path / "file").touch()
    with pytest.raises(I2hsError, match="cannot write"):
        finish(KNAPSACK, tmp_path / "file/a.sol")
    assert capsys.readouterr().out.endswith("v x[0] 1\nv x[<b>] 1\n")


def test_a_formula_s_answer_is_written_as_it_is_printed(tmp_path):
    result = solve(Problem.from_clauses([[-1, -2]], [(3, [1]), (4, [2])]))
    CostPrinter(Clock(), tmp_path / "a.sol").finish(result)
    assert (tmp_path / "a.sol").read_text() == "o 3\ns OPTIMUM FOUND\nv 01\n"


@pytest.mark.parametrize("out", [".", "a.lp", "a.lp/a.sol"])
def test_a_place_that_cannot_take_the_answer_is_refused_at_once(out, tmp_path):
    (tmp_path / "a.lp").touch()
    with pytest.raises(I2hsError):
        _writable(tmp_path / out, str(tmp_path / "a.lp"))
