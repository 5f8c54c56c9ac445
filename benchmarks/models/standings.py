"""A row set against the best known objective."""

import csv
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from benchmarks.maxsat.rows import RECORDED, Row, Run

NEAR = 0.01
# The best known values are published to some nine digits, and the checker adds floats.
_TOLERANCE = 1e-6


class Known(NamedTuple):
    objective: float
    optimal: bool
    maximise: bool

    def excess(self, objective: Fraction) -> float:
        """By how much it is worse, which is 0 if only rounding tells them apart."""
        difference = float(objective) - self.objective
        if abs(difference) <= _TOLERANCE * abs(self.objective):
            return 0
        return -difference if self.maximise else difference


def read_known(path: Path) -> dict[str, Known]:
    return {
        line["path"]: Known(
            float(line["best_known"]), line["optimal"] == "1", line["sense"] == "max"
        )
        for line in _lines(path)
    }


def read_recorded(path: Path) -> Iterator[Row]:
    """The rows of solvers that were run elsewhere, from columns `NAME` and `NAME_proved`."""
    for line in _lines(path):
        for name in (title for title in line if f"{title}_proved" in line):
            run = Run(name + RECORDED, line["path"], 0, 0)
            status = "optimal" if line[f"{name}_proved"] == "1" else "feasible"
            yield (
                Row(run, status, 0, Fraction(line[name])) if line[name] else Row(run, "unknown", 0)
            )


def score(row: Row, known: Known) -> float:
    """1 − |ours − best| / max(|ours|, |best|); 0 for no answer or the wrong sign, 1 if better."""
    if row.cost is None:
        return 0
    if (excess := known.excess(row.cost)) <= 0:
        return 1
    return max(0, 1 - excess / max(abs(float(row.cost)), abs(known.objective)))


def is_near(row: Row, known: Known) -> bool:
    return row.cost is not None and known.excess(row.cost) <= NEAR * abs(known.objective)


def fault(row: Row, known: Known) -> str | None:
    """What went wrong, or what contradicts the best known answer."""
    if row.error:
        return row.error
    if row.status == "infeasible":
        return "a model with an answer is called infeasible"
    if row.bound is not None and known.excess(row.bound) > 0:
        return f"the bound {float(row.bound)} passes the best known"
    if row.cost is None:
        return None
    if row.status == "optimal" and known.excess(row.cost) > 0:
        return "an answer that is worse than the best known is called optimal"
    if known.optimal and known.excess(row.cost) < 0:
        return "the answer is better than the published optimum"
    return None


def _lines(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))
