"""The standings as Markdown, and a row as a line of progress."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath

from benchmarks.maxsat.peers import PEERS
from benchmarks.maxsat.rows import Row
from benchmarks.maxsat.standings import Standings

# The distance from the optimum that the publication reports.
NEAR = 10


def progress_line(row: Row, standings: Standings) -> str:
    def found(what: str) -> str:
        at = row.details.get(f"{what}_at")
        return "" if at is None else f" {what}:{row.details.get(f'{what}_by', '?')}@{at:.1f}"

    excess, fault = standings.excess(row), standings.fault(row)
    return (
        f"{row.run.solver} {row.run.instance} {row.status} cost={row.cost} bound={row.bound} "
        f"best={standings.best.get(row.run.instance)}{f' (+{excess})' if excess else ''} "
        f"{row.seconds:.2f}s{found('model')}{found('bound')}{f' FAULT: {fault}' if fault else ''}"
    )


def markdown(standings: Standings) -> str:
    sections = {
        "Solvers": _solvers(standings),
        "Time on the instances that RC2 solves, start-up aside": _against_rc2(standings),
        "Families where a peer does better than tuned": _losses(standings),
        "Wrong answers and errors": _faults(standings),
    }
    return "\n".join(f"## {title}\n\n{_table(*lines)}" for title, lines in sections.items())


def _table(header: Sequence[object], *body: Sequence[object]) -> str:
    lines = [header, ["---"] * len(header), *body]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines) if body else "None.\n"


def _proved(rows: Iterable[Row]) -> int:
    return sum(row.proved for row in rows)


def _solvers(standings: Standings) -> Iterator[Sequence[object]]:
    yield (
        *("Solver", "Instances", "Score", "Best known reached", "Proved", "At the best known"),
        *(f"Within {NEAR}", "Worst overrun, s", "IPU calls", "Answered remotely", "IPU seconds"),
    )
    for solver, by_instance in standings.rows.items():
        rows = list(by_instance.values())
        reached, near = standings.within(rows, 0), standings.within(rows, NEAR)
        overrun = max(0, *(row.seconds - row.run.time_limit for row in rows))
        calls, remote, seconds = (
            sum(row.details.get(total, 0) for row in rows)
            for total in ("ipu_calls", "remote_answers", "ipu_seconds")
        )
        yield (
            *(solver, len(rows), f"{standings.score(rows):.4f}", reached, _proved(rows)),
            *(f"{reached / len(rows):.1%}", f"{near / len(rows):.1%}", f"{overrun:.2f}"),
            *(("", "", "") if solver in PEERS else (calls, remote, f"{seconds:.1f}")),
        )


def _against_rc2(standings: Standings) -> Iterator[Sequence[object]]:
    yield "Solver", "Instances", "Not proved", "Seconds", "RC2's seconds", "Ratio"
    solved = {name: row for name, row in standings.rows.get("rc2", {}).items() if row.proved}
    for solver, by_instance in standings.rows.items():
        rows = [row for name, row in by_instance.items() if name in solved]
        if rows and solver != "rc2":
            own = sum(row.seconds if row.proved else row.run.time_limit for row in rows)
            theirs = sum(solved[row.run.instance].seconds for row in rows)
            figures = (f"{figure:.2f}" for figure in (own, theirs, own / theirs))
            yield solver, len(rows), len(rows) - _proved(rows), *figures


def _losses(standings: Standings) -> Iterator[Sequence[object]]:
    yield "Family", "Instances", "Our score", "We prove", "Peer", "Its score", "It proves"
    families = defaultdict(list)
    for instance, row in sorted(standings.rows.get("tuned", {}).items()):
        families[str(PurePath(instance).parent)].append(row)
    for family, own in families.items():
        for peer in PEERS:
            theirs = [standings.rows.get(peer, {}).get(row.run.instance) for row in own]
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
