"""How often the direct penalty QUBO on neal returns a conflicting plan for a slot table.

The QUBO is -Σ x + ρ·Σ x·y over conflicting pairs. Any ρ above 1 makes its ground state a valid
plan, so the penalties tried run from just above that to the published 1 + Σ weights. Each read is
one plan, and neal chooses its own temperatures.

python -m benchmarks.slot_qubo [--tables N] [--reads N]
"""

import argparse
import tempfile
from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

import dimod
import neal
import numpy as np

from i2hs_core.engines.kernels import ensure_compiled
from i2hs_core.engines.run import run_search
from i2hs_core.examples.tables import slot_options, slot_table
from i2hs_core.inputs.load import load_schedule
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings import Settings

# Satellites, stations and hours: about as many satellites as there are slots to give.
SIZES = ((20, 3, 2), (60, 5, 3), (200, 8, 6))
SWEEPS = (10, 100, 1000)
PENALTIES = ("1.05", "1.5", "2", "1+n")
OUR_SECONDS = 5


def conflicts(options: Sequence[tuple[str, str, object]]) -> np.ndarray:
    pairs = combinations(enumerate(options), 2)
    found = [(i, j) for (i, a), (j, b) in pairs if a[0] == b[0] or a[1:] == b[1:]]
    return np.array(found, int).reshape(-1, 2)


def direct(size: int, pairs: np.ndarray, penalty: float, **how: int) -> np.ndarray:
    """A row of bits for each read."""
    couplings = (*pairs.T, np.full(len(pairs), penalty))
    qubo = dimod.BinaryQuadraticModel.from_numpy_vectors(-np.ones(size), couplings, 0, "BINARY")
    reads = neal.SimulatedAnnealingSampler().sample(qubo, **how)
    return reads.record.sample[:, np.argsort(list(reads.variables))].astype(bool)


def ours(text: str) -> tuple[int, bool, bool]:
    """The contacts in our plan, whether they conflict, and whether they are proved the most."""
    settings = Settings()
    with tempfile.TemporaryDirectory() as folder:
        table, out = Path(folder, "slots.csv"), Path(folder, "plan.csv")
        table.write_text(text)
        schedule = load_schedule(table, settings.schedule)
        result = run_search(schedule.problem, settings, Clock(OUR_SECONDS))
        schedule.plan(result).write(out)
        rows = [tuple(line.split(",")) for line in out.read_text().splitlines()[1:]]
    return len(rows), len(conflicts(rows)) > 0, result.status == "optimal"


def measure(size: tuple[int, int, float], tables: int, reads: int) -> None:
    tally: Counter[object] = Counter()
    for seed in range(tables):
        options = slot_options(*size, seed)
        best, broken, proved = ours(slot_table(*size, seed))
        tally.update(options=len(options), broken=int(broken), proved=int(proved))
        pairs = conflicts(options)
        for name in PENALTIES:
            penalty = 1 + len(options) if name == "1+n" else float(name)
            for sweeps in SWEEPS:
                how = {"num_sweeps": sweeps, "num_reads": reads, "seed": seed}
                bits = direct(len(options), pairs, penalty, **how)
                clash = bits[:, pairs].all(axis=2).any(axis=1)
                tally[name, sweeps, "conflict"] += clash.sum()
                tally[name, sweeps, "best"] += (~clash & (bits.sum(axis=1) >= best)).sum()
    print(
        f"\n{size[0]} satellites, {tally['options'] // tables} options on average. i2hs: "
        f"{tally['broken']} of {tables} plans conflict, {tally['proved']} are proved optimal."
    )
    print("ρ     " + "".join(f"{f'{sweeps} sweeps':>18}" for sweeps in SWEEPS))
    for name in PENALTIES:
        cells = (
            " / ".join(
                f"{tally[name, sweeps, what] / tables / reads:.1%}" for what in ("conflict", "best")
            )
            for sweeps in SWEEPS
        )
        print(f"{name:<6}" + "".join(f"{cell:>18}" for cell in cells))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=10)
    parser.add_argument("--reads", type=int, default=10)
    given = parser.parse_args()
    ensure_compiled(print)
    print("Share of neal's reads that conflict / that are valid and as good as ours.")
    for size in SIZES:
        measure(size, given.tables, given.reads)


if __name__ == "__main__":
    main()
