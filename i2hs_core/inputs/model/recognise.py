"""Telling a model, and its format, by its first lines."""

import re
from contextlib import suppress

from i2hs_core.errors import InputError
from i2hs_core.inputs.kind import HEAD_BYTES, InputKind
from i2hs_core.inputs.sources import Sources
from i2hs_core.reading.text import narrow

FORMAT_BY_SUFFIX = {
    ".lp": "lp",
    ".mps": "mps",
    ".opb": "opb",
    ".wbo": "opb",
    ".bqm": "dimod",
    ".cqm": "dimod",
}

_STARRED = rb"(\s*+\*.*+)*+\s*+"
_OPENINGS = {
    "opb": rb"\s*+\*\s*+#variable=|"
    + _STARRED
    + rb"((min|max|soft) *:[-+*~\w\s.]*+(;|\Z)"
    + rb"|(\[ *\d+ *\] *)?[-+]? *\d[\d *]*+~?[a-z][-+*~\w \t]*+[<>]?= *[-+]? *\d+ *;)",
    "mps": _STARRED + rb"(NAME\b.*+" + _STARRED + rb")?(ROWS\s|OBJSENSE\s|OBJNAME\s)",
    "lp": rb"(\s*+\\.*+)*+\s*+(min|max)(imi[sz]e|imum)?(?![\w ]*[,;\t])\s",
    "json": rb'(?s)\s*+\{.*?"(BinaryQuadraticModel|linear_biases)"',
    "coo": rb"\s*+# *vartype *[=:]",
}


def format_of(data: bytes) -> str | None:
    """`lp`, `mps`, `opb` (with WBO), or one of dimod's: `dimod`, `json` and `coo`."""
    if re.match(rb"DIMOD[BC]?QM", data):
        return "dimod"
    with suppress(InputError):
        text = narrow(data[:HEAD_BYTES], "")
        for name, opening in _OPENINGS.items():
            if re.match(opening, text, re.IGNORECASE):
                return name
    return None


MODEL = InputKind(
    recognise=lambda candidate: "model" if format_of(candidate.head) else None,
    locate=lambda path, *_: Sources({"model": [path]}),
    loader="i2hs_core.inputs.model.instance:load",
    suffixes=tuple(FORMAT_BY_SUFFIX),
    trusts_suffix=True,
)
