"""The engines, and which of them takes a problem. Each is imported when it is first needed."""

from __future__ import annotations

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from i2hs_core.problem.problem import Problem
    from i2hs_core.search.engine import Engine

ENGINES = {
    "clauses": "i2hs_core.engines.clauses.engine:ClauseEngine",
    "integer": "i2hs_core.engines.integer.engine:IntegerEngine",
    "packing": "i2hs_core.engines.packing.engine:PackingEngine",
    "service": "i2hs_core.engines.service.engine:ServiceEngine",
}


def engine_for(problem: Problem, method: str = "tuned") -> str:
    """The published method writes every problem out as clauses."""
    return "clauses" if method == "paper" else problem.form.engine


def engine_named(name: str) -> type[Engine[Any]]:
    engine: type[Engine[Any]] = resolve_name(ENGINES[name])
    return engine
