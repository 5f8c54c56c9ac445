"""Reading through HiGHS. It only warns of what it leaves out, so here a warning is an error."""

import re
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from i2hs_core.errors import InputError
from i2hs_core.inputs.model.model import Model, Penalty
from i2hs_core.inputs.model.numbers import WHOLE_FLOATS
from i2hs_core.problem.rows import Floats, Indices, Integers, Rows
from i2hs_core.runtime.files import cause_of

# HiGHS cannot be made to keep a smaller coefficient. The largest stays far from a side's infinity.
_SMALLEST, _LARGEST = 1e-12, 1e25
_OPTIONS = {
    "log_to_console": False,
    "small_matrix_value": _SMALLEST,
    "large_matrix_value": _LARGEST,
    "infinite_bound": 1e30,
    "infinite_cost": np.inf,
}
_HARMLESS = re.compile(r"appears more than once|fractional integer bounds|: not integer")
_COMPLAINTS = (highspy.HighsLogType.kWarning, highspy.HighsLogType.kError)
_HIDING = {ord(char): 0xF700 + ord(char) for char in " []+-*^:<>=\\"}
_REVEALING = {stand_in: char for char, stand_in in _HIDING.items()}
_UNNAMED = "HiGHS_R"
# Coefficients, on average. A piece then takes about 100 MB.
_PIECE = 10**6


class FixedFormat(Exception):
    """HiGHS has met a name with spaces. Its reader for those can crash, so it is stopped."""


def read_with_highs(
    text: bytes, name: str, suffix: str, error: Callable[[str], InputError | None]
) -> Model:
    """`error` makes the error of a complaint of HiGHS, unless it finds that harmless."""
    highs: Any = highspy.Highs()
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    complaints: list[str] = []

    def listen(event: Any) -> None:
        if event.data_out.log_type in _COMPLAINTS and not _HARMLESS.search(event.message):
            complaints.append(re.sub(r"^(ERROR|WARNING):\s*", "", event.message).strip())
        if "switching to fixed format" in event.message:
            raise FixedFormat(complaints[0])

    highs.cbLogging.subscribe(listen)
    try:
        status = _read(highs, text, suffix)
    except OSError as fault:
        raise InputError(name, None, f"cannot make a temporary copy: {cause_of(fault)}") from None
    except (ValueError, RuntimeError, IndexError):
        status = highspy.HighsStatus.kError
    if first := next(filter(None, map(error, complaints)), None):
        raise first
    if status == highspy.HighsStatus.kError:
        raise InputError(name, None, "it cannot be read")
    try:
        return _model(highs, name)
    finally:
        highs.clear()


def hidden(name: bytes) -> bytes:
    """With stand-ins from Unicode's private area for the characters that would end a name."""
    return name.decode().translate(_HIDING).encode()


def revealed(model: Model) -> Model:
    variables, rows = (
        [str(each).translate(_REVEALING) for each in names]
        for names in (model.variables, model.row_names)
    )
    return replace(model, variables=variables, row_names=rows)


def plain_complaint(complaint: str) -> str:
    """In words that do not ask the user to know HiGHS."""
    if "below tolerance" in complaint:
        return f"it has coefficients of {_SMALLEST:g} or less: scale them up, or leave them out"
    if "above tolerance" in complaint:
        return f"it has coefficients of {_LARGEST:g} or more: scale them down, or write OPB"
    words = " ".join(complaint.translate(_REVEALING).split()).removesuffix(": ignored")
    return words.replace(" by HiGHS", " in this format").replace(" is ignored", " is not allowed")


def _read(highs: Any, text: bytes, suffix: str) -> Any:
    """HiGHS goes by a file's ending. The copy has no name of its own, so a kill leaves none."""
    with tempfile.TemporaryFile() as copy, tempfile.TemporaryDirectory() as folder:
        copy.writelines((text, b"\n"))
        copy.seek(0)
        link = Path(folder, f"model{suffix}")
        link.symlink_to(f"/dev/fd/{copy.fileno()}")
        return highs.readModel(str(link))


def _model(highs: Any, name: str) -> Model:
    stated = highs.getModel()
    lp = stated.lp_
    variables, count = lp.col_names_, lp.num_row_
    if len(variables) != lp.num_col_:
        raise InputError(name, None, "two variables have the same name")
    domains = np.array(list(map(int, lp.integrality_)) or [0] * len(variables), np.int8)
    lower, upper = np.array(lp.col_lower_), np.array(lp.col_upper_)
    _require_plain(name, variables, domains, lower, upper)
    rows, coefficients = _rows(highs, count)
    linear = np.array(lp.col_cost_)
    products, couplings = _products(stated.hessian_)
    costs = np.concatenate((linear[linear != 0], couplings))
    objective = np.concatenate((np.flatnonzero(linear), len(linear) + np.arange(len(couplings))))
    least, most = np.array(lp.row_lower_), np.array(lp.row_upper_)
    return Model(
        source=name,
        variables=variables,
        domains=domains,
        lower=lower,
        upper=upper,
        products=products,
        row_names=_row_names(lp.row_names_ or [_UNNAMED] * count),
        rows=rows,
        coefficients=coefficients,
        least=least,
        most=most,
        penalties=np.full(count, Penalty.HARD, np.int8),
        weights=np.zeros(count),
        objective=objective,
        costs=costs,
        constant=lp.offset_,
        maximise=lp.sense_ == highspy.ObjSense.kMaximize,
        doubts=_doubts(coefficients, costs, least, most),
    )


def _require_plain(
    name: str, variables: list[str], domains: Indices, lower: Floats, upper: Floats
) -> None:
    causes = {
        "is semi-continuous, which is not supported. Tie it to a binary variable by two rows": (
            domains > int(highspy.HighsVarType.kInteger)
        ),
        "has a negative upper bound and the lower bound 0. Give it a lower bound of its own": (
            (lower == 0) & (upper < 0)
        ),
    }
    for cause, faulty in causes.items():
        if faulty.any():
            raise InputError(name, None, f"{variables[int(faulty.argmax())]} {cause}")


def _rows(highs: Any, count: int) -> tuple[Rows, Floats]:
    """In pieces, since highspy makes a Python object of each number on its way."""
    size = highs.getNumNz()
    sizes, items, coefficients = np.zeros(count, np.int64), np.zeros(size, np.int32), np.zeros(size)
    highs.ensureRowwise()
    done, pieces = 0, 1 + size // _PIECE
    for rows in np.array_split(np.arange(count, dtype=np.int32), pieces):
        found = highs.getRows(len(rows), rows)[-1] if len(rows) else 0
        if found:
            _, starts, *entries = highs.getRowsEntries(len(rows), rows)
            sizes[rows] = np.diff(starts, append=found)
            items[done : done + found], coefficients[done : done + found] = entries
            done += found
    return Rows.sized(sizes, items), coefficients


def _products(hessian: Any) -> tuple[Rows, Floats]:
    """The objective has half of `x·Q·x`, and HiGHS keeps one triangle of `Q`."""
    triangle = Rows(np.array(hessian.start_), np.array(hessian.index_))
    values = np.array(hessian.value_)
    pairs: Integers = np.stack((triangle.owners, triangle.items), axis=1)[values != 0]
    values = values[values != 0]
    values[pairs[:, 0] == pairs[:, 1]] /= 2
    return Rows.sized(np.full(len(pairs), 2), pairs.ravel()), values


def _row_names(names: list[str]) -> list[str]:
    """A row with no name, or with that of another, is told by its place."""
    counts = Counter(names)
    for row, name in enumerate(names):
        if name.startswith(_UNNAMED):
            names[row] = f"row {row + 1}"
        elif counts[name] > 1:
            names[row] = f"{name} (row {row + 1})"
    return names


def _doubts(*arrays: Floats) -> tuple[str, ...]:
    if any(((np.abs(each) >= WHOLE_FLOATS) & np.isfinite(each)).any() for each in arrays):
        return ("Its largest numbers were read as floats, of 16 digits. OPB keeps every digit.",)
    return ()
