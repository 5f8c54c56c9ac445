"""Which library an object is from, and the problem that it states."""

from importlib import import_module
from typing import Any

from i2hs_core.inputs.model.instance import ModelInstance
from i2hs_core.inputs.model.libraries.named import NamedProblem
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result

LIBRARIES = ("pulp", "dimod", "amplify", "pysat")
"""Each has a module of its name here, which lists the `TYPES` that it takes."""


def problem_of(given: object) -> Problem:
    library = _library_of(given)
    if library is None:
        kind = f"{type(given).__module__}.{type(given).__name__}".removeprefix("builtins.")
        raise TypeError(
            f"solve cannot take the type {kind}. It takes a path, a Problem, a PuLP problem, a "
            "dimod BQM, QM or CQM, an Amplify Model or Poly, or a PySAT CNF or WCNF. From any "
            "other library, write an LP or MPS file."
        )
    if hasattr(library, "problem_of"):
        return library.problem_of(given)
    return NamedProblem.of(ModelInstance.of(library.model_of(given)))


def hand_back(given: object, result: Result) -> None:
    """Put the answer into the object, if that is where its library keeps one."""
    library = _library_of(given)
    if hasattr(library, "assign"):
        library.assign(given, result)


def _library_of(given: object) -> Any:
    """By the packages of its classes, so that no other library is imported to ask."""
    packages = {kind.__module__.partition(".")[0] for kind in type(given).__mro__}
    for name in packages.intersection(LIBRARIES):
        library = import_module(f"{__package__}.{name}")
        if isinstance(given, library.TYPES):
            return library
    return None
