"""The standings as Markdown, and a row as a line of progress."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath
from statistics import fmean

from benchmarks.maxsat.peers import PEERS
from benchmarks.maxsat.rows import RECORDED, Row
from benchmarks.maxsat.standings import Standings

# The distance from the optimum that the publication reports.
NEAR = 10


def progress_line(row: Row, standings: Standings) -> str:
    def found(what: str) -> str:
        at = row.details.get(f"{what}_at")
        return "" if at is None else f" {what}:{row.details.get(f'{what}_by', '?')}@{at:.1f}"

    excess, fault = standings.excess(row), standings.fault(row)
    return (
        f"{row.run.solver} {row.run.instance} seed={row.run.seed} {row.status} "
        f"cost={row.cost} bound={row.bound} "
        f"best={standings.best.get(row.run.instance)}{f' (+{excess})' if excess else ''} "
        f"{row.seconds:.2f}s{found('model')}{found('bound')}{f' FAULT: {fault}' if fault else ''}"
    )


def markdown(standings: Standings) -> str:
    sections = {
        "Solvers": _solvers(standings),
        "Costs, seed by seed, where some run misses the best known": _misses(standings),
        "Time on the instances that RC2 solves, start-up aside": _against_rc2(standings),
        "Families where a peer does better than tuned": _losses(standings),
        "Wrong answers and errors": _faults(standings),
    }
    return "\n".join(f"## {title}\n\n{table(*lines)}" for title, lines in sections.items())


def table(header: Sequence[object], *body: Sequence[object]) -> str:
    lines = [header, ["---"] * len(header), *body]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines) if body else "None.\n"


def _proved(rows: Iterable[Row]) -> int:
    return sum(row.proved for row in rows)


def _solvers(standings: Standings) -> Iterator[Sequence[object]]:
    yield (
        *("Solver", "Instances", "Score", "Best known reached", "Proved"),
        *("Seeds", "The worst of each over the seeds", "At the best known"),
        *(f"Within {NEAR}", "Worst overrun, s", "IPU calls", "Answered remotely", "IPU seconds"),
        *("Bound", "Score against the published costs", "Its worst"),
    )
    for solver, by_instance in standings.rows.items():
        rows = list(by_instance.values())
        reached, near = standings.within(rows, 0), standings.within(rows, NEAR)
        seeds = [
            [row for row in rows if row.run.seed == seed] for seed in {s for _, s in by_instance}
        ]
        figures = [(standings.score(own), standings.within(own, 0), _proved(own)) for own in seeds]
        mean, worst = (
            [over(column) for column in zip(*figures, strict=True)] for over in (fmean, min)
        )
        overrun = max(0, *(row.seconds - row.run.time_limit for row in rows))
        elsewhere = solver in PEERS or solver.endswith(RECORDED)
        calls, remote, seconds = (
            sum(row.details.get(total, 0) for row in rows)
            for total in ("ipu_calls", "remote_answers", "ipu_seconds")
        )
        yield (
            *(solver, len(seeds[0]), f"{mean[0]:.4f}", f"{mean[1]:.3g}", f"{mean[2]:.3g}"),
            *(len(seeds), f"{worst[0]:.4f}, {worst[1]}, {worst[2]}"),
            *(f"{reached / len(rows):.1%}", f"{near / len(rows):.1%}", f"{overrun:.2f}"),
            *(("", "", "") if elsewhere else (calls, remote, f"{seconds:.1f}")),
            f"{standings.bound(rows):.2f}",
            *(f"{over(map(standings.published_score, seeds)):.4f}" for over in (fmean, min)),
        )


def _misses(standings: Standings) -> Iterator[Sequence[object]]:
    yield "Instance", "Best known", *standings.rows
    for instance, best in sorted(standings.best.items()):
        costs = [
            [row.cost for (name, _), row in sorted(rows.items()) if name == instance]
            for rows in standings.rows.values()
        ]
        if any(cost != best for own in costs for cost in own):
            cells = (
                " ".join("none" if cost is None else str(cost) for cost in own) for own in costs
            )
            yield instance, best, *cells


def _against_rc2(standings: Standings) -> Iterator[Sequence[object]]:
    yield "Solver", "Instances", "Not proved", "Seconds", "RC2's seconds", "Ratio"
    solved = {name: row for name, row in standings.rows.get("rc2", {}).items() if row.proved}
    for solver, by_instance in standings.rows.items():
        rows = [row for name, row in by_instance.items() if name in solved]
        if rows and solver != "rc2":
            own = sum(row.seconds if row.proved else row.run.time_limit for row in rows)
            theirs = sum(solved[row.run.instance, row.run.seed].seconds for row in rows)
            figures = (f"{figure:.2f}" for figure in (own, theirs, own / theirs))
            yield solver, len(rows), len(rows) - _proved(rows), *figures


def _losses(standings: Standings) -> Iterator[Sequence[object]]:
    yield "Family", "Instances", "Our score", "We prove", "Peer", "Its score", "It proves"
    families = defaultdict(list)
    for (instance, _), row in sorted(standings.rows.get("tuned", {}).items()):
        families[str(PurePath(instance).parent)].append(row)
    for family, own in families.items():
        for peer in PEERS:
            theirs = [
                standings.rows.get(peer, {}).get((row.run.instance, row.run.seed)) for row in own
            ]
            rows = [row for row in theirs if row]
            if len(rows) < len(own):
                continue
            ours, its = standings.score(own), standings.score(rows)
            if its > ours or _proved(rows) > _proved(own):
                yield (
                    family,
                    len(own),
                    f"{ours:.4f}",
                    _proved(own),
                    peer,
                    f"{its:.4f}",
                    _proved(rows),
                )


def _faults(standings: Standings) -> Iterator[Sequence[object]]:
    yield "Solver", "Instance", "Fault"
    for row, fault in standings.faults():
        yield row.run.solver, row.run.instance, fault
