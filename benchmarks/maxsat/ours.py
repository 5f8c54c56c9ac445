"""I²HS in each of the forms that the benchmark compares."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

from benchmarks.maxsat.rows import Claim
from i2hs_core.errors import SettingsError
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.trace import IpuCall, Iteration, Observer
from i2hs_core.settings import Settings

NAMES = (
    "tuned, paper, neal, without:NAME[+NAME], ablations, cores:N, anneal:SECONDS, latency:SECONDS"
)


@contextmanager
def configured(solver: str, workers: int) -> Iterator[dict[str, Any]]:
    """The settings that a solver's name stands for. `latency` has a stand-in cloud meanwhile."""
    match solver.split(":"):
        case ["tuned"]:
            yield {}
        case ["paper"]:
            yield {"method": "paper", "ipu": "neal"}
        case ["neal"]:
            yield {"ipu": "neal"}
        case ["without", names]:
            yield {"without": names.split("+")}
        case ["cores", count]:
            yield {"cores": count}
        case ["anneal", seconds]:
            yield {"anneal_seconds": seconds}
        case ["latency", seconds]:
            from tests.ipu.standin.client import running

            os.environ["AMPLIFY_TOKEN"] = "benchmark"
            with running(latency=float(seconds)) as server:
                assert server.url.startswith("http://127.0.0.1:")
                yield {"ipu": "amplify", "amplify_url": server.url, "concurrent_calls": workers}
        case _:
            raise SettingsError(f"no solver is called {solver}; ours are {NAMES}")


def warm_up() -> None:
    """Load the solver into this process, so that each run forked from it starts at once."""
    from i2hs_core.engines import kernels

    kernels.ensure_compiled(print)
    kernels.load()


def solve(path: Path, settings: Settings) -> Claim:
    """Read and solve a file. Reading counts against the limit, as it does for a user."""
    from i2hs_core.engines.run import run_search
    from i2hs_core.inputs.wcnf.read import read_wcnf

    clock = Clock(settings.search.time_limit)
    with clock.phase("read"):
        problem = read_wcnf(path)
    story = _Story(clock)
    result = run_search(problem, settings, clock, observer=story)
    return Claim(
        result.status.value,
        None if result.model is None else set((result.model.nonzero()[0] + 1).tolist()),
        None if result.cost is None else Fraction(result.cost),
        None if result.lower_bound is None else Fraction(result.lower_bound),
        {**story.last, **story.totals, "phases": dict(clock.spent)},
    )


class _Story(Observer):
    """Which part found the last model and bound, when, and what the IPU was used for."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.last: dict[str, Any] = {}
        self.totals: Counter[str] = Counter()

    def model(self, cost: object, model: object) -> None:
        self.last.setdefault("first_model_at", self._clock.elapsed)
        self.last["model_at"] = self._clock.elapsed

    def bound(self, lower_bound: object) -> None:
        self.last["bound_at"] = self._clock.elapsed

    def iteration(self, record: Iteration) -> None:
        parts = {"model_by": record.cost_by, "bound_by": record.bound_by}
        self.last |= {name: part for name, part in parts.items() if part}
        self.last |= {"iterations": record.iteration, "cores": record.cores}

    def ipu_call(self, record: IpuCall) -> None:
        self.totals.update(
            ipu_calls=1,
            ipu_seconds=record.annealing_seconds or 0,
            remote_answers=int(record.remote and record.outcome == "ok"),
            fallbacks=int(record.fallback_cause is not None),
        )
