import gzip
import subprocess
import sys
from fractions import Fraction
from itertools import product
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from i2hs_core.errors import InputError
from i2hs_core.inputs.wcnf import read as wcnf
from i2hs_core.inputs.wcnf.read import parse_wcnf, read_wcnf
from i2hs_core.problem.verify import InvalidModelError, verify

INPUTS = Path(__file__).parent / "files"
COSTS = {
    "example": 5,
    "no-top": 50,
    "low-top": 9,
    "plain-cnf": 1,
    "hard-only": 0,
    "nothing": 0,
    "empty-soft": 7,
    "empty-hard": None,
    "contradiction": None,
    "repeats": 5,
    "unused-variables": 2,
    "decimals": Fraction("0.3"),
    "huge-weights": 4611686018427387904,
    "wrapped": 3,
    "windows": 5,
}
ERROR_LINES = {"negative-weight": 2, "zero-based": 2, "mangled-header": 1, "cut-short": 3}


def least_cost(problem):
    costs = []
    for values in product([False, True], repeat=problem.num_variables):
        try:
            costs.append(verify(problem, np.array(values, bool)))
        except InvalidModelError:
            continue
    return Fraction(min(costs), 10**problem.decimals) if costs else None


def clauses(data):
    """The hard clauses, and each soft one after its exact weight."""
    problem = parse_wcnf(data.encode() if isinstance(data, str) else data, "f")
    weights = [Fraction(weight, 10**problem.decimals) for weight in problem.weights.tolist()]
    return list(problem.hard), list(zip(weights, problem.soft, strict=True))


@pytest.mark.parametrize("name", COSTS)
def test_an_odd_file_has_its_known_optimum(name):
    assert least_cost(read_wcnf(INPUTS / f"{name}.wcnf")) == COSTS[name]


@pytest.mark.parametrize("name", ERROR_LINES)
def test_a_bad_file_is_refused_at_its_line(name):
    with pytest.raises(InputError, match=rf"{name}\.wcnf, line {ERROR_LINES[name]}: "):
        read_wcnf(INPUTS / f"{name}.wcnf")


def test_an_empty_file_is_an_instance_with_a_warning(caplog):
    assert clauses("") == ([], [])
    assert "f is empty" in caplog.text


def test_the_model_covers_declared_and_undeclared_variables():
    assert read_wcnf(INPUTS / "unused-variables.wcnf").num_variables == 9
    assert parse_wcnf(b"p wcnf 1 1\n2 -7 0\n", "f").num_variables == 7


@pytest.mark.parametrize(
    "spelling",
    [
        *["1e3", "5.0", "+7", "007", ".5", "5.", "1.5E-3", "1.000000000000000000e+00", "0e999"],
        *["0.30000000000000004", "99999999", "100000000", "9999999999999999", "1e16", "-0"],
        *["9223372036854775807", "18446744073709551617", "1" + "0" * 99, "1e-100"],
    ],
)
def test_a_weight_is_exact_however_it_is_printed(spelling):
    assert clauses(f"{spelling} 1 0\n3 2 0")[1] == [(Fraction(spelling), [1]), (3, [2])]


def test_weights_whose_sum_passes_int64_add_exactly():
    problem = parse_wcnf(b"9000000000000000 1 0\n" * 2000, "f")
    assert verify(problem, np.array([False])) == 18 * 10**18


@pytest.mark.parametrize(
    "text",
    [
        "H 1 2 0\nC note\n3 -1 0",
        "  h 1 2 0\n  c note\n  3 -1 0\n\x1a",
        "h\n1 2 0\n3\n-1\n0\n",
        "h 1\nc between\n2 0\n3 -1 0\n",
        "h +1 2.0 0.0\n3 -1e0 0\n",
        "h 1\xa02 0\n\ufeff3 \N{MINUS SIGN}1 0\n",
        "P WCNF 2 2 1e1\n11 1 2 0\n3 -1 0\n",
        "p wcnf 2 2 3.5\n3.5 1 2 0\n3 -1 0\n",
        "p wcnf 2 2 18446744073709551615\n18446744073709551615 1 2 0\n3 -1 0\n",
        "p wcnf 2 2\nh 1 2 0\n3 -1 0\n",
        "p wcnf 2 1 9\n9 1 2 0\n3 -1 0\n",
    ],
)
def test_other_ways_to_write_a_formula_mean_the_same(text):
    assert clauses(text) == ([[1, 2]], [(3, [-1])])


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman"])
def test_any_encoding_means_the_same(encoding):
    assert clauses("c Müller\rh 1 2 0\r3 -1 0\r".encode(encoding)) == ([[1, 2]], [(3, [-1])])


def test_a_header_s_count_settles_what_reads_in_two_ways():
    assert clauses("p wcnf 4 1 9\n9 1 2\n3 4 0\n") == ([[1, 2, 3, 4]], [])
    assert clauses("p cnf 2 2\n1 2 0 -1 0\n%\n0\n\n") == ([], [(1, [1, 2]), (1, [-1])])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("h 1 2\n3 -1 0\n", "line 1: the clause has no closing 0"),
        ("3 1 0\n4 1 2\nh -1 0\n", "line 2: the clause has no closing 0"),
        ("c\nh 3 3 10\n2 0\n", "line 2: the clause has no closing 0"),
        ("p wcnf 4 2 9\n9 1 2\n3 4 0\n", "line 2: the clause has no closing 0"),
        ("p cnf 2 1\n0 1 2 0\n", "line 2: a 0 stands inside"),
        ("h 1 0 h 2 0\n", "line 1: a 0 stands inside"),
        ("h 1 0\n0\n", "line 2: a 0 stands alone"),
        ("c\np wcnf 2 3 9\n9 1 0\n", "line 2: the header announces 3 clauses and the file has 1"),
        ("p wcnf 2\n", "line 1: the header must be"),
        ("p\n", "line 1: the header must be"),
        ("p edge 2 1\n", "line 1: the header must be"),
        ("p wcnf 1 1 0\n1 1 0\n", "line 1: the header's top is 0"),
        ("p cnf 1 1\nh 1 0\n", "line 2: 'h' has no place"),
        ("h 1 0\np wcnf 1 1\n", "line 2: 'p' is not a number"),
        ("\n\n0,5 1 0\n", "line 3: '0,5' is not a number"),
        ("inf 1 0\n", "line 1: 'inf' is not a number"),
        ("1.2.3 1 0\n", "line 1: '1.2.3' is not a number"),
        ("1 . 0\n", "line 1: '.' is not a number"),
        ("1 - 2 0\n", "line 1: '-' is not a number"),
        ("1 12345678x12 0\n", "line 1: '12345678x12' is not a number"),
        ("-0.5 1 0\n", "line 1: the weight '-0.5' is negative"),
        ("1 1.5 0\n", "line 1: '1.5' is no literal"),
        ("1e100 1 0\n", "line 1: '1e100' has more than 100 digits"),
        ("1e-999999999 1 0\n", "line 1: .* has more than 100 digits"),
        ("h 1 0\nh -4294967297 0\n", "line 2: '-4294967297' is no literal: .* 50,000,000"),
        ("p wcnf 50000001 0\n", "line 1: .* limit of 50,000,000"),
        ("h 1 0\nc lost\0\0\0\n", "line 2: a zero byte"),
    ],
)
@pytest.mark.parametrize("block", [1, 1 << 17])
def test_a_fault_is_named_with_its_line(text, message, block, monkeypatch):
    monkeypatch.setattr(wcnf, "_BLOCK_BYTES", block)
    with pytest.raises(InputError, match=f"^f, {message}"):
        clauses(text)


literals = st.integers(-50_000_000, 50_000_000).filter(bool)
weights = st.one_of(
    st.just("h"),
    st.integers(0, 2**70).map(str),
    st.decimals(0, 10**6, places=4).map(str),
    st.from_regex(r"[0-9]{0,19}\.[0-9]{1,19}", fullmatch=True),
    st.floats(1e-20, 1e20).map(repr),
)
blanks = st.sampled_from([" ", "\t", "   ", "\n ", " \r\nc note 0\n\t"])


@pytest.mark.slow
@given(st.lists(st.tuples(weights, st.lists(literals, max_size=5), blanks)), st.integers(1, 80))
def test_what_is_written_is_read_wherever_blocks_end(rows, block):
    text = "".join(f"{w} " + blank.join([*map(str, row), "0\n"]) for w, row, blank in rows)
    with mock.patch.object(wcnf, "_BLOCK_BYTES", block):
        hard, soft = clauses(text)
    assert hard == [row for weight, row, _ in rows if weight == "h"]
    assert soft == [(Fraction(weight), row) for weight, row, _ in rows if weight != "h"]


@given(st.lists(weights.filter(lambda weight: weight != "h"), min_size=1))
def test_exactly_the_weights_from_top_upwards_are_hard(spellings):
    top = spellings[0] if Fraction(spellings[0]) else "1"
    text = f"p wcnf 1 {len(spellings)} {top}\n" + "".join(f"{w} 1 0\n" for w in spellings)
    below = [Fraction(weight) for weight in spellings if Fraction(weight) < Fraction(top)]
    assert [weight for weight, _ in clauses(text)[1]] == below


def outcome(data):
    try:
        return clauses(data)
    except InputError as error:
        assert 1 <= error.line <= len(data.splitlines())
        return "refused"


PIECES = [b"h ", b"0\n", b"0 ", b"1 ", b"-2 ", b"3 ", b"\n", b" ", b"c", b"1.5 ", b"9" * 20, b"e"]
HEADERS = [b"", b"p wcnf 3 2 3\n", b"p wcnf 3 1\n", b"p cnf 3 2\n", b"p wcnf ", b"p cnf "]


@settings(max_examples=400)
@given(
    st.sampled_from(HEADERS),
    st.lists(st.sampled_from(PIECES * 3) | st.binary(max_size=2), max_size=25),
    st.integers(1, 12),
)
def test_any_bytes_give_a_problem_or_our_error_wherever_blocks_end(header, pieces, block):
    data = header + b"".join(pieces)
    whole = outcome(data)
    with mock.patch.object(wcnf, "_BLOCK_BYTES", block):
        assert outcome(data) == whole


UNDER_A_MEMORY_CAP = """
import resource, sys
from i2hs_core.errors import InputError
from i2hs_core.inputs.wcnf.read import read_wcnf
held = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (held + (400 << 20),) * 2)
for path in sys.argv[1:]:
    try:
        read_wcnf(path)
    except InputError as error:
        print(error.cause)
print("numba" in sys.modules)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
def test_each_limit_is_a_refusal_that_fits_under_a_memory_cap(tmp_path):
    (tmp_path / "bomb").write_bytes(gzip.compress(b"h 1 0\n" * (1 << 20)) * 350)
    with (tmp_path / "sparse").open("wb") as file:
        file.truncate(3 << 30)
    (tmp_path / "index").write_bytes(b"h 2000000000 0\n")
    (tmp_path / "header").write_bytes(b"p wcnf 2000000000 1\n1 1 0\n")
    (tmp_path / "clause").write_bytes(b"h" + b" 1" * (20 << 20) + b" 0\n")
    limits = {
        "bomb": "2 GiB",
        "sparse": "2 GiB",
        "index": "50,000,000",
        "header": "50,000,000",
        "clause": "32 MiB",
    }
    command = [sys.executable, "-c", UNDER_A_MEMORY_CAP, *limits]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    *causes, numba_loaded = run.stdout.splitlines()
    for cause, limit in zip(causes, limits.values(), strict=True):
        assert limit in cause
    assert numba_loaded == "False"
