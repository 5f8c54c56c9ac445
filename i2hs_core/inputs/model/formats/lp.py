"""CPLEX's LP format, as modelling tools write it."""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from i2hs_core.errors import InputError
from i2hs_core.inputs.model.formats.highs import hidden, plain_complaint, read_with_highs, revealed
from i2hs_core.inputs.model.formats.text import clean, line_at
from i2hs_core.inputs.model.model import Model

# Gurobi and JuMP write x[a,1]. A bracket that opens products follows a space or a sign.
_INDEX = re.compile(rb"\[(?<=[^\s+\-*:\[]\[)(?:[^\s\[\]]|\[[^\s\[\]]*+\])*+\]")
# Most indices come again and again.
_REMEMBERED_INDICES = 1 << 16
# Their rows must hold like any others.
_LAZY_HEADING = re.compile(rb"(?i)\n[ \t]*lazy constraints[ \t]*(?=\n)")
_BINARY_SECTION = re.compile(
    rb"(?is)\n[ \t]*+bin(?:ary|aries)?\s(?!\s*[-+:<>=])(.*?)"
    rb"(?=\n[ \t]*+(?:bounds?|gen(?:erals?)?|integers?|semi\S*|sos|end)(?:\s|\Z))"
)
_COMMENT = re.compile(rb"\\\*(?s:.*?)\*\\|\\.*")
_ROW_SECTION = re.compile(
    rb"(?ims)^[ \t]*(?:subject\s+to|such\s+that|s\.?t\.?)\s(.*?)(?=^[ \t]*bounds?\s*$|\Z)"
)
_NUMBER = rb"[\d.]++(?:[eE][-+]?\d++)?+"
_SIDE_OR_CONSTANT = re.compile(
    rb"[<>=][-+\s]*+%b|(?<![^\s:+-])(%b)\s*+[-+<>=]" % (_NUMBER, _NUMBER)
)


def parse_lp(data: bytes, name: str) -> Model:
    hide = lru_cache(_REMEMBERED_INDICES)(hidden)
    text, indexed = _INDEX.subn(lambda index: hide(index[0]), clean(data, name))
    text = _LAZY_HEADING.sub(b"\n", text)
    model = read_with_highs(text, name, ".lp", lambda complaint: _error(complaint, text, name))
    model = _with_binaries(model, text)
    return revealed(model) if indexed else model


def _with_binaries(model: Model, text: bytes) -> Model:
    """HiGHS lets the section Bounds widen a binary variable."""
    wide = (model.domains > 0) & ((model.lower < 0) | (model.upper > 1))
    if not wide.any():
        return model
    sections = b"\n".join(_BINARY_SECTION.findall(text))
    binaries = set(_COMMENT.sub(b"", sections).decode().split())
    wide &= np.array([variable in binaries for variable in model.variables])
    lower = np.where(wide, model.lower.clip(min=0), model.lower)
    return replace(model, lower=lower, upper=np.where(wide, model.upper.clip(max=1), model.upper))


def _error(complaint: str, text: bytes, name: str) -> InputError | None:
    if "more warnings were not shown" in complaint:
        return _constant_on_the_left(text, name)
    cause = plain_complaint(complaint.partition("\n")[0])
    if "found end of file" in cause:
        cause += ": is it cut short?"
    elif advice := re.search(r"= help: (.*)", complaint):
        cause += f": {advice[1]}"
    place = re.search(r"--> .*:(\d+):\d+", complaint)
    return InputError(name, int(place[1]) if place else None, cause)


def _constant_on_the_left(text: bytes, name: str) -> InputError | None:
    """HiGHS drops one, and after ten warnings of repeated variables no longer says so."""
    text = _COMMENT.sub(lambda comment: b"\n" * comment[0].count(b"\n"), text)
    rows = _ROW_SECTION.search(text)
    for found in _SIDE_OR_CONSTANT.finditer(text, *(rows.span(1) if rows else ())):
        if found[1]:
            cause = "a constant on the left-hand side of a constraint is not allowed"
            return InputError(name, line_at(text, found.start()), cause)
    return None
