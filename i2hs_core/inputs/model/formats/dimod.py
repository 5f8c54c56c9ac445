"""dimod's files: those of `to_file`, and a binary quadratic model as JSON or as COO."""

import json
import re
from collections.abc import Callable
from typing import Any

import dimod

from i2hs_core.errors import InputError
from i2hs_core.inputs.model.builder import ModelBuilder
from i2hs_core.inputs.model.formats.text import clean
from i2hs_core.inputs.model.libraries.dimod import model_of
from i2hs_core.inputs.model.model import Domain, Model

_TYPES: dict[bytes, Any] = {
    b"DIMODBQM": dimod.BinaryQuadraticModel,
    b"DIMODCQM": dimod.ConstrainedQuadraticModel,
    b"DIMODQM": dimod.QuadraticModel,
}
_DOMAINS = {"BINARY": Domain.INTEGER, "SPIN": Domain.SPIN}


def parse_binary(data: bytes, name: str) -> Model:
    for magic, kind in _TYPES.items():
        if data.startswith(magic):
            return _loaded(kind.from_file, data, name)
    raise InputError(name, None, "it is not a file that dimod's to_file wrote")


def parse_json(data: bytes, name: str) -> Model:
    try:
        document = json.loads(clean(data, name))
    except json.JSONDecodeError as error:
        raise InputError(name, error.lineno, f"it is not valid JSON: {error.msg}") from None
    return _loaded(dimod.BinaryQuadraticModel.from_serializable, document, name)


def parse_coo(data: bytes, name: str) -> Model:
    """Read here, since dimod passes over any line that it does not expect."""
    text = clean(data, name).decode()
    vartype = re.search(r"(?i)vartype *[=:] *(BINARY|SPIN)", text)
    if vartype is None:
        raise InputError(name, 1, "the vartype must be BINARY or SPIN")
    terms = []
    for number, line in enumerate(text.split("\n"), 1):
        if words := line.partition("#")[0].split():
            try:
                head, tail, bias = words
                terms.append((float(bias), list({int(head), int(tail)})))
            except ValueError:
                raise InputError(name, number, "expected two variables and a bias") from None
    builder = ModelBuilder(name)
    for variable in sorted({variable for _, variables in terms for variable in variables}):
        builder.variable(variable, domain=_DOMAINS[vartype[1].upper()])
    builder.objective(terms)
    return builder.build()


def _loaded(load: Callable[[Any], Any], content: Any, name: str) -> Model:
    try:
        given = load(content)
    except MemoryError:
        raise
    except Exception as error:  # Whatever the damage happens to cause.
        cause = f"dimod cannot read it: is it damaged, or cut short? ({error})"
        raise InputError(name, None, cause) from None
    return model_of(given, name)
