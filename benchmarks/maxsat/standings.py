"""The rows set against the best known costs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from statistics import fmean

from benchmarks.maxsat.rows import Best, Row


class Standings:
    """As in the Evaluation, a better cost that a solver finds replaces the best known."""

    def __init__(self, rows: Iterable[Row], published: dict[str, Best]) -> None:
        self.published = published
        self.rows: dict[str, dict[tuple[str, int], Row]] = defaultdict(dict)
        """For each solver, by instance and seed."""
        self.best = {instance: best.cost for instance, best in published.items()}
        for row in rows:
            self.add(row)

    def add(self, row: Row) -> None:
        instance = row.run.instance
        self.rows[row.run.solver][instance, row.run.seed] = row
        if row.cost is not None:
            self.best[instance] = min(row.cost, self.best.get(instance, row.cost))

    def excess(self, row: Row) -> Fraction | None:
        return None if row.cost is None else row.cost - self.best[row.run.instance]

    def within(self, rows: Iterable[Row], distance: int) -> int:
        return sum((excess := self.excess(row)) is not None and excess <= distance for row in rows)

    def score(self, rows: Iterable[Row]) -> float:
        return fmean(
            0 if row.cost is None else (self.best[row.run.instance] + 1) / (row.cost + 1)
            for row in rows
        )

    def published_score(self, rows: Iterable[Row]) -> float:
        """Against the published costs, with no credit for beating one."""
        return fmean(
            0 if row.cost is None else min(1, (self._published(row) + 1) / (row.cost + 1))
            for row in rows
        )

    def _published(self, row: Row) -> Fraction:
        published = self.published.get(row.run.instance)
        return published.cost if published else self.best[row.run.instance]

    def bound(self, rows: Iterable[Row]) -> float:
        """The mean of the lower bound over the best known cost."""
        return fmean(
            ((row.bound or 0) + 1) / (self.best.get(row.run.instance, 0) + 1) for row in rows
        )

    def fault(self, row: Row) -> str | None:
        """How a row contradicts what is known, if it does."""
        best, published = self.best.get(row.run.instance), self.published.get(row.run.instance)
        if row.error:
            return row.error.strip().splitlines()[-1]
        if best is None:
            return None
        if row.status == "infeasible":
            return f"called infeasible, but a model costs {best}"
        if row.bound is not None and row.bound > best:
            return f"the bound {row.bound} passes a model's cost, {best}"
        if row.status == "optimal" and row.cost != best:
            return f"{row.cost} is called optimal, but a model costs {best}"
        if published and published.optimal and row.cost is not None and row.cost < published.cost:
            return f"the cost {row.cost} is below the published optimum, {published.cost}"
        return None

    def faults(self) -> Iterator[tuple[Row, str]]:
        for rows in self.rows.values():
            for row in rows.values():
                if fault := self.fault(row):
                    yield row, fault
