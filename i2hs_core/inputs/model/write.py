"""An answer as text: a .sol file, the competition's `v` lines, and rows by name."""

import re
import textwrap
from collections.abc import Hashable, Mapping, Sequence

from i2hs_core.inputs.model.answer import ModelAnswer
from i2hs_core.inputs.model.numbers import spelled
from i2hs_core.problem.weights import Cost
from i2hs_core.words import counted, some

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_LINE_WIDTH = 98


def text_of(name: Hashable) -> str:
    """On one line, whatever a library allowed in it."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(name))


def value_lines(values: Mapping[Hashable, Cost], prefix: str = "") -> str:
    """`name value` for each variable that is not 0."""
    chosen = ((name, value) for name, value in values.items() if value)
    return "".join(f"{prefix}{text_of(name)} {spelled(value)}\n" for name, value in chosen)


def literal_lines(values: Mapping[Hashable, Cost]) -> str:
    """Every variable, with a minus sign if it is 0."""
    literals = " ".join(f"{name}" if value else f"-{name}" for name, value in values.items())
    lines = textwrap.wrap(literals, _LINE_WIDTH, break_long_words=False, break_on_hyphens=False)
    return "".join(f"v {line}\n" for line in lines or [""])


def summary(answer: ModelAnswer, maximise: bool) -> str:
    if answer.objective is None:
        return f"In conflict: {_listed(answer.conflict)}." if answer.conflict else ""
    text = f"Objective {spelled(answer.objective)} ({'maximised' if maximise else 'minimised'})"
    if answer.broken:
        text += f", with {counted(len(answer.broken), 'soft row')} broken: {_listed(answer.broken)}"
    return text


def _listed(rows: Sequence[Hashable]) -> str:
    return some(list(map(text_of, rows)))
