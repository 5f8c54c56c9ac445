import csv
import gzip
import json
import re
from decimal import Decimal

import dimod
import numpy as np
import pytest

from i2hs_core import InputError, solve
from i2hs_core.inputs.load import load_instance, load_schedule
from i2hs_core.inputs.model.check import judge
from i2hs_core.inputs.model.recognise import format_of
from i2hs_core.inputs.registry import skip_reason
from i2hs_core.settings import Settings
from tests.inputs.model.small import solutions
from tests.inputs.model.texts import KNAPSACK, MPS, instance_of, parsed


def optimum(text):
    instance = instance_of(text)
    program, model = instance.encoding.program, instance.model
    points = (instance.encoding.values(program.bits(np.array(each))) for each in solutions(program))
    objectives = [judge(model, point)[0] for point in points]
    return (max if model.maximise else min)(objectives, default=None)


def lp(rows, objective="x + y", tail="binary\n x y"):
    return f"min\n obj: {objective}\nst\n {rows}\n{tail}\nend\n"


@pytest.mark.parametrize(
    ("text", "best"),
    [
        (KNAPSACK, Decimal("15.5")),
        (KNAPSACK.replace("\n", "\r\n").encode("utf-16"), Decimal("15.5")),
        (lp("x + y >= 2", "x - [ 3 x * y + x ^ 2 ] / 2"), -1),
        (lp("x[1] + x[1] >= 2", "[x[1]*x[1]]/2", "binary\n x[1]"), Decimal("0.5")),
        (lp("-x - x - 1e-1 y <= -1\n" * 12 + "c2: 2 y >= 1 \\ 3 + 4"), 2),
        (lp("x >= 1\nLazy Constraints\n y >= 1"), 2),
        (lp("x >= 0", "- x - y", "bounds\n x <= 5\n y <= 5\nbinary\n x\ngeneral\n y"), -6),
        (lp("1e-11 x + 1e22 y >= 1e-11", "x + 2 y"), 1),
        (MPS, 1),
        (MPS.replace("ROWS", "OBJSENSE MAXIMIZE\nROWS"), 4),
        (MPS.replace("ROWS", "OBJSENSE\n    MAX\nROWS"), 4),
        (MPS.replace("ENDATA", "OBJSENSE\n MAX\nENDATA"), 4),
        ("*SENSE:Maximize\n" + MPS, 4),
        (MPS.replace(" G need", "LAZYCONS\n G need"), 1),
        (MPS.replace(" G", " N spare\n G").replace("R need 1", "R need 1 spare 5"), 1),
        (MPS.replace("R need 1", "R need 1 cost 5"), -4),
        (MPS.replace("ENDATA", "BOUNDS\n UI B x 10E20\nENDATA"), 1),
        (MPS.replace("ENDATA", "QUADOBJ\n x y -4\n y y 1\nENDATA"), Decimal("0.5")),
        ("min: +2 ~x1 -3 x1 x2 ~x3 ;\n+1 x3 +1 ~x2 >= 1 ;", 0),
        ("* a comment\nmax: 3*a*b + 2*c +1;\n a + b\n + c <= 2;", 4),
        (f"min: +1 x1 ;\n+{10**30 + 1} x1 +{10**30} x2 >= {10**30 + 1};", 1),
        ("min: -1.5 x1 -1 x2;\n+1 x1 +1 x2 = 1;", Decimal("-1.5")),
        ("soft: ;\n[2] +1 x1 >= 1;\n[3] +1 x1 = 0;", 2),
        ("soft: 3;\n[2] +1 x1 >= 1;\n[3] +1 x1 = 0;", 2),
        ("soft: 2;\n[2] +1 x1 >= 1;\n[3] +1 x1 = 0;", None),
        ("# vartype=SPIN\n0 0 1e-1\n0 1 2\n", Decimal("-2.1")),
    ],
)
def test_a_model_means_what_it_says(text, best):
    assert optimum(text) == best


@pytest.mark.parametrize(
    ("text", "name", "line", "cause"),
    [
        ("", "a.lp", None, "it is empty"),
        ("hello\n", "a.lp", 1, "expected a section keyword"),
        (KNAPSACK.removesuffix("End\n"), "a", 7, "cut short"),
        (lp("x + 3 >= 1"), "a", 4, "a constant on the left-hand side"),
        (lp("x + x >= 1\n" * 300 + "x + 3 >= 1"), "a", 304, "a constant on the left-hand side"),
        (lp("c: x + [ x * y ] >= 1"), "a", 4, "quadratic constraints are not supported"),
        (lp("c: x = 1 -> y >= 1"), "a", 4, "indicator constraints are not supported"),
        (lp("x >= 1", tail="sos\n s: S1:: x:1 y:2"), "a", 5, "SOS constraints are not supported"),
        (lp("x >= 1", tail="bounds\n y <= 5\nsemi\n y"), "a", None, "y is semi-continuous"),
        (lp("x >= 1", tail="bounds\n y <= -5"), "a", None, "y has a negative upper bound"),
        (lp("1e-13 x + y >= 1"), "a", None, "coefficients of 1e-12 or less"),
        (lp("x >= 1", "[ 1e-13 x * y ] / 2"), "a", None, "coefficients of 1e-12 or less"),
        (lp("1e26 x >= 1"), "a", None, "coefficients of 1e+25 or more"),
        ("hello\n", "a.mps", None, "no section COLUMNS"),
        (MPS.removesuffix("ENDATA\n"), "a", 11, "cut short"),
        (MPS.replace("need 2", "nede 2"), "a", 8, '"nede" in COLUMNS section is not defined'),
        (MPS.replace("need 2", "need two"), "a", 8, "Illegal coefficient"),
        (MPS.replace("need 2", "need 2,5"), "a", 8, "Illegal coefficient"),
        (MPS.replace("R need 1", "R need 1,5"), "a", 11, "1,5"),
        (MPS.replace("need 2", "need 2\n y need 4"), "a", 9, "duplicate"),
        (MPS.replace("need 2", "need 2\n x need 4"), "a", 9, "the same name"),
        (MPS.replace(" y ", " name "), "a", 8, "name is a keyword"),
        (MPS.replace("ROWS", "OBJNAME\n need\nROWS"), "a", 3, "must be the first N row"),
        (MPS.replace("ROWS", "OBJSENSE\n BEST\nROWS"), "a", 3, "must be MAX or MIN"),
        (MPS.replace("ENDATA", "INDICATORS\n IF need x 1\nENDATA"), "a", 12, "indicator"),
        (MPS.replace("ENDATA", "QCMATRIX need\n x x 1\nENDATA"), "a", 12, "quadratic rows"),
        (MPS.replace("G need", "G a need"), "a", 4, "neither free nor fixed"),
        ("max: 3x + 2y;\n3x + y <= 4;", "a.lp", None, "lp_solve's format"),
        ("min: +1 x1;\n+1 x1 >= 1", "a", 2, "cut short"),
        ("min: +1 x1;\n+1 x1 >= 1\n+1 x2 >= 1;", "a", 2, "one number and a semicolon"),
        ("min: +1 x1;\n*\n+1 x1\n+1e3 x2 >= 1;", "a", 4, "found +1e3"),
        ("min: +1 x1;\n+1 x1 > 0;", "a", 2, "needs >=, <= or ="),
        ("min: +1 x1;\n+1 x1 != 0;", "a", 2, "found !"),
        ("min: +1 x1;\nmax: +1 x1;", "a", 2, "only one objective"),
        ("# vartype=SPIN\n0 1\n", "a", 2, "two variables and a bias"),
        (b"DIMODCQM\x02\x00", "a", None, "dimod cannot read it"),
    ],
)
def test_what_would_be_misread_is_refused(text, name, line, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as caught:
        parsed(text, name)
    assert (caught.value.file, caught.value.line) == (name, line)


def test_names_come_back_as_they_were_written():
    model = parsed(KNAPSACK)
    assert (model.variables, model.row_names) == (["x[0]", "x[a,b-c]", "x[<b>]"], ["room[1]"])
    rows = parsed(lp("c: x >= 0\n c: y >= 0\n x + y >= 1")).row_names
    assert rows == ["c (row 1)", "c (row 2)", "row 3"]


def test_fixed_mps_may_have_spaces_in_its_names():
    model = parsed(
        "NAME\nROWS\n N  cost\n G  a need\nCOLUMNS\n"
        "    my x      cost              -1.5   a need             2.0\nENDATA\n"
    )
    assert (model.variables, model.row_names) == (["my x"], ["a need"])
    assert (model.costs.tolist(), model.coefficients.tolist()) == ([-1.5], [2])


def test_what_may_be_lp_solve_s_format_is_said_to_be_read_as_opb():
    assert parsed("max: 3x + 2y;").doubts == ("It was read as OPB, so every variable is 0 or 1.",)


def test_opb_has_every_announced_variable_in_order_and_doubts_a_wrong_count():
    model = parsed("* #variable= 10 #constraint= 3\n+1 x10 +1 x2 >= 1; +1 x2 >= 0;")
    assert model.variables == [f"x{number}" for number in range(1, 11)]
    assert model.row_names == ["line 2", "line 2 (constraint 2)"]
    assert model.doubts == ("Its header announces 3 constraints, and it has 2.",)


def test_digits_that_a_float_loses_are_doubted():
    assert "read as floats" in parsed(lp("12345678901234567891 x >= 1")).doubts[0]


def test_dimod_s_files_are_read():
    binary = dimod.BQM({"a": 1, ("b", 2): -2}, {("a", ("b", 2)): -3}, 0.5, "SPIN")
    constrained = dimod.CQM()
    x, y = dimod.Integer("x", upper_bound=4), dimod.Binary("y")
    constrained.set_objective(-x * y)
    constrained.add_constraint(x + y <= 3, label="soft", weight=0.75)
    for given, best in ((binary, "-3.5"), (constrained, "-2.5")):
        with given.to_file() as file:
            assert optimum(file.read()) == Decimal(best)
    assert optimum(json.dumps(binary.to_serializable(), sort_keys=True)) == Decimal("-3.5")


@pytest.mark.parametrize(
    "text",
    ["min,max\n1,2\n", "max\tstation\n", "NAME\tROWS\n", "3 1 2 0\n", "Max planck, 1\n", "{}"],
)
def test_other_files_are_no_models(text):
    assert format_of(text.encode()) is None


def test_a_packed_model_of_any_name_is_an_instance_and_no_schedule(tmp_path):
    (path := tmp_path / "tonight.dat").write_bytes(gzip.compress(MPS.encode()))
    assert skip_reason(path) is None
    assert load_instance(path, Settings()).kind == "model"
    with pytest.raises(InputError, match="this is a model, not a schedule"):
        load_schedule(path, Settings().schedule)


def test_other_tools_files_have_their_known_answers(shared):
    with (shared / "data/model-formats.csv").open() as file:
        for row in csv.DictReader(file):
            result = solve(shared / "data/model-formats" / row["path"])
            sense, best, *_ = row["expect"].split()
            expected = (sense, None) if sense == "infeasible" else ("optimal", Decimal(best))
            assert (result.status, result.objective) == expected, row["path"]
