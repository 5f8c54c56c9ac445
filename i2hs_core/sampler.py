"""i2hs as a dimod sampler, called as D-Wave's hybrid samplers are."""

from typing import Any

import dimod
import numpy as np

from i2hs_core.api import solve
from i2hs_core.problem.result import Result

# The least that LeapHybridCQMSampler takes, and so what code written for it expects to wait.
_USUAL_SECONDS = 5.0
_OPTIONS = ("ipu", "method", "seed", "cores", "start")
_MICROSECONDS = 1_000_000


class I2hsSampler(dimod.Sampler):
    """Gives the best answer as its one sample, and no sample if it has found no feasible answer.

    >>> x, y = dimod.Binaries("xy")
    >>> cqm = dimod.ConstrainedQuadraticModel()
    >>> cqm.set_objective(-2 * x - 3 * y)
    >>> _ = cqm.add_constraint(x + y <= 1, label="one")
    >>> best = I2hsSampler().sample_cqm(cqm).first
    >>> float(best.energy), bool(best.is_feasible)
    (-3.0, True)
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {"time_limit": [], "label": [], **{name: [] for name in _OPTIONS}}

    @property
    def properties(self) -> dict[str, Any]:
        return {"category": "hybrid", "supported_problem_types": ["bqm", "cqm"]}

    def min_time_limit(self, model: object) -> float:
        """The seconds that a model gets by default. A shorter limit is taken too."""
        return _USUAL_SECONDS

    def sample_cqm(
        self,
        cqm: dimod.ConstrainedQuadraticModel,
        time_limit: float | None = None,
        **parameters: Any,
    ) -> dimod.SampleSet:
        """`parameters` are a `label`, and those of `solve`. dimod itself judges the sample."""
        samples, info = self._search(cqm, time_limit, parameters)
        return dimod.SampleSet.from_samples_cqm((samples, cqm.variables), cqm, info=info)

    def sample(
        self, bqm: dimod.BinaryQuadraticModel, time_limit: float | None = None, **parameters: Any
    ) -> dimod.SampleSet:
        samples, info = self._search(bqm, time_limit, parameters)
        labelled = samples.astype(np.int8), bqm.variables
        return dimod.SampleSet.from_samples_bqm(labelled, bqm, info=info)

    def _search(
        self, model: Any, time_limit: float | None, parameters: dict[str, Any]
    ) -> tuple[np.ndarray, dict[str, Any]]:
        options = self.remove_unknown_kwargs(**parameters)
        label = options.pop("label", None)
        seconds = self.min_time_limit(model) if time_limit is None else time_limit
        result = solve(model, seconds, **options)
        answers = [] if result.values is None else [result.values]
        rows = [[values[name] for name in model.variables] for values in answers]
        samples = np.array(rows, np.float64).reshape(len(rows), len(model.variables))
        return samples, _info(result, label)


def _info(result: Result, label: str | None) -> dict[str, Any]:
    """Plain values, so that the sample set can be saved as JSON."""
    info = {
        "status": str(result.status),
        "bound": None if result.bound is None else float(result.bound),
        "conflict": list(result.conflict),
        "doubts": list(result.doubts),
        "run_time": round(result.seconds * _MICROSECONDS),
    }
    return info if label is None else info | {"problem_label": label}
