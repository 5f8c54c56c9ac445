"""The rows as Markdown, and one as a line of progress."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from statistics import fmean

from benchmarks.maxsat.rows import RECORDED, Row
from benchmarks.maxsat.tables import table
from benchmarks.models.standings import NEAR, Known, fault, is_near, score

_Lines = Iterator[Sequence[object]]


def progress_line(row: Row, known: Known) -> str:
    details = "".join(f" {name}={value}" for name, value in row.details.items())
    wrong = fault(row, known)
    return (
        f"{row.run.solver} {row.run.instance} seed={row.run.seed} {row.status} "
        f"objective={_number(row.cost)} bound={_number(row.bound)} best={_number(known.objective)} "
        f"score={score(row, known):.3f} {row.seconds:.1f}s{details}"
        f"{f' FAULT: {wrong}' if wrong else ''}"
    )


def markdown(rows: list[Row], known: dict[str, Known]) -> str:
    solvers = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.run.seed):
        solvers[row.run.solver].append(row)
    sections = {
        "Solvers, as the mean over seeds": _solvers(solvers, known),
        "Objectives, seed by seed": _objectives(solvers, known),
        **{
            f"Model by model: {solver}": _models(own, known)
            for solver, own in solvers.items()
            if not solver.endswith(RECORDED)
        },
        "Wrong answers and errors": _faults(rows, known),
    }
    return "\n".join(f"## {title}\n\n{table(*lines)}" for title, lines in sections.items())


def _solvers(solvers: dict[str, list[Row]], known: dict[str, Known]) -> _Lines:
    yield (
        *("Solver", "Models", "Runs", "Score", "Answered", f"Within {NEAR:.0%}", "Proved"),
        *("Most seconds", "Most MB", "Infeasible samples", "Found by"),
    )
    for solver, rows in solvers.items():
        figures = defaultdict(list)
        for row in rows:
            best = known[row.run.instance]
            own = score(row, best), row.cost is not None, is_near(row, best), row.proved
            figures[row.run.instance].append(own)
        means = [map(fmean, zip(*seeds, strict=True)) for seeds in figures.values()]
        scores, *counts = map(sum, zip(*means, strict=True))
        yield (
            *(solver, len(figures), len(rows), f"{scores / len(figures):.3f}"),
            *(f"{round(count, 1):g}" for count in counts),
            *_measures(rows),
        )


def _objectives(solvers: dict[str, list[Row]], known: dict[str, Known]) -> _Lines:
    yield "Model", "Best known", *solvers
    for name, best in known.items():
        cells = (_costs(_on(name, rows)) for rows in solvers.values())
        yield name, _number(best.objective), *cells


def _models(rows: list[Row], known: dict[str, Known]) -> _Lines:
    yield "Model", "Objective", "Score", "Seconds", "MB", "Infeasible samples", "Found by"
    for name, best in known.items():
        if own := _on(name, rows):
            yield (
                name,
                _costs(own),
                f"{fmean(score(row, best) for row in own):.3f}",
                *_measures(own),
            )


def _faults(rows: list[Row], known: dict[str, Known]) -> _Lines:
    yield "Solver", "Model", "Seed", "Fault"
    for row in rows:
        if wrong := fault(row, known[row.run.instance]):
            yield row.run.solver, row.run.instance, row.run.seed, wrong


def _measures(rows: list[Row]) -> Sequence[object]:
    """The most seconds and megabytes, the mean share of infeasible samples, and the finders."""

    def details(name: str) -> list:
        return [row.details[name] for row in rows if name in row.details]

    if rows[0].run.solver.endswith(RECORDED):
        return "", "", "", ""
    shares, finders = details("infeasible_share"), Counter(details("found_by"))
    return (
        f"{max(row.seconds for row in rows):.1f}",
        max(details("megabytes")),
        f"{fmean(shares):.0%}" if shares else "",
        ", ".join(f"{part} {count}" for part, count in finders.most_common()),
    )


def _on(model: str, rows: list[Row]) -> list[Row]:
    return [row for row in rows if row.run.instance == model]


def _costs(rows: list[Row]) -> str:
    return " ".join(_number(row.cost) for row in rows)


def _number(value: Fraction | float | None) -> str:
    return "none" if value is None else f"{float(value):.10g}"
