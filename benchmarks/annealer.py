"""The local annealer against neal and HiGHS, at equal time, on instances that are all cores.

    python -m benchmarks.annealer FOLDER_OR_FILE... [--seconds 1]

Each gets the whole hypergraph, with no shortlist or start. Answers are repaired and
pruned alike. Prints a Markdown table of weights, with the annealer's two speeds.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from i2hs_core import read
from i2hs_core.engines import kernels
from i2hs_core.engines.clauses.annealer.annealer import CoverAnnealer
from i2hs_core.engines.clauses.annealer.moves import MOVES, Cover, cool, new_cover, weight_rows
from i2hs_core.engines.clauses.cores.pool import Cores
from i2hs_core.engines.clauses.engine import ClauseEngine
from i2hs_core.engines.clauses.form import compact_form
from i2hs_core.engines.clauses.repair import repair
from i2hs_core.ipu.protocol import Ipu, Job
from i2hs_core.ipu.samplers import NealIpu
from i2hs_core.linear.highs import mip_bounds
from i2hs_core.linear.model import LinearModel
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.forked import forked
from i2hs_core.runtime.pace import Pace
from i2hs_core.search.hitting.hypergraph import Hypergraph

SPEED_SECONDS = 0.2


def by_ipu(ipu: Ipu, graph: Hypergraph, seconds: float) -> str:
    sample = ipu.anneal(Job(graph, seconds, seed=1))
    took = sample.preparation_seconds + sample.annealing_seconds
    overrun = f" ({took:.1f} s)" if took > 1.5 * seconds else ""
    return f"{graph.weight(repair(graph, sample.vertices)):,}{overrun}"


def by_highs(graph: Hypergraph, seconds: float) -> str:
    model = LinearModel(graph.weights)
    model.require(graph.cores, 1, 1)
    clock, weights = Clock(seconds), []
    for found in forked(lambda: mip_bounds(model)):
        if found and found.model is not None:
            weights.append(graph.weight(repair(graph, found.model)))
        if clock.expired:
            break
    return f"{min(weights):,}" if weights else "none"


def speed(graph: Hypergraph, move: Callable[[Cover, int], None]) -> str:
    """Millions of moves a second."""
    weights = graph.weights.astype(np.float64)
    start = repair(graph, np.zeros(graph.num_vertices, np.bool_))
    lightest = np.minimum.reduceat(weights[graph.cores.items], graph.cores.starts[:-1])
    cover, pace = new_cover(graph, weights, 1.1 * lightest, start, 1), Pace(0.01)
    began = time.perf_counter()
    while (took := time.perf_counter() - began) < SPEED_SECONDS:
        pace.run(lambda rounds: move(cover, rounds))
    return f"{cover.totals[MOVES] / took / 1e6:.3g}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=1.0)
    arguments = parser.parse_args()
    kernels.load()
    print(
        "| Instance | Vertices | Cores | local | neal | HiGHS | Cooling, M/s | Row weighting, M/s |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for path in arguments.paths:
        for file in sorted(path.rglob("*.wcnf*")) if path.is_dir() else [path]:
            cores = Cores(compact_form(read(file)))
            cores.take_from_clauses()
            if not cores.complete:
                continue
            graph, seconds = cores.graph, arguments.seconds
            warm = 0.15 * float(graph.weights.min())
            cells = [
                file.name.partition(".")[0],
                f"{graph.num_vertices:,}",
                f"{len(graph.cores):,}",
                by_ipu(CoverAnnealer(), graph, seconds),
                by_ipu(NealIpu(ClauseEngine(Clock()), Clock(), 1), graph, seconds),
                by_highs(graph, seconds),
                speed(graph, lambda cover, sweeps, warm=warm: cool(cover, warm, sweeps)),
                speed(graph, weight_rows),
            ]
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
