"""The adapter for the machines of the Amplify SDK. It runs in the worker process only."""

from __future__ import annotations

import pkgutil
import time
from datetime import timedelta
from typing import Any

import amplify

from i2hs_core.ipu.posing import MachineModel
from i2hs_core.ipu.remote.backends.faults import calling
from i2hs_core.ipu.remote.backends.messages import AnnealRequest, Reply, Setup, checked_bits
from i2hs_core.ipu.remote.outcomes import CallError, CallOutcome
from i2hs_core.problem.rows import Mask


def make_client(setup: Setup) -> Any:
    client = pkgutil.resolve_name(str(setup.machine.client))(token=setup.token)
    if setup.url is not None:
        client.url = setup.url
    for name, value in setup.machine.parameters:
        setattr(client.parameters, name, value)
    return client


def build_model(model: MachineModel) -> tuple[Any, amplify.Model]:
    """The SDK's variables and model."""
    qubo, rules = model.objective, model.rules
    x = amplify.VariableGenerator().array("Binary", qubo.num_variables)
    objective = (x * qubo.linear).sum()
    if len(qubo.couplings):
        pairs = x.take(qubo.heads.tolist()) * x.take(qubo.tails.tolist())
        objective += (pairs * qubo.couplings).sum()
    constraints = amplify.ConstraintList()
    starts, constants = rules.rows.starts.tolist(), rules.constants.tolist()
    for i, row in enumerate(rules.rows):
        bits, coefficients = x.take(row), rules.coefficients[starts[i] : starts[i + 1]]
        if coefficients[0] > 0:
            constraints += amplify.greater_equal((bits * coefficients).sum(), 0 - constants[i])
        else:
            constraints += amplify.less_equal((bits * -coefficients).sum(), constants[i])
    return x, amplify.Model(objective, constraints)


class SdkSolver:
    """Solves models on one client of the SDK."""

    def __init__(self, setup: Setup, client: Any) -> None:
        self._setup, self._client = setup, client

    def solve(self, request: AnnealRequest) -> Reply:
        began = time.monotonic()
        x, model = build_model(request.model)
        self.prepare(request.seconds)
        with calling():
            result = amplify.solve(model, self._client, filter_solution=False)
        bits = _best_bits(x, result)
        response = result.response_time.total_seconds()
        annealing = max(result.execution_time.total_seconds(), 0)
        queue = _queue_seconds(result.client_result)
        return Reply(
            bits,
            preparation=max(time.monotonic() - began - response, 0),
            annealing=annealing or None,
            queue=queue,
            communication=max(response - annealing - (queue or 0), 0),
        )

    def prepare(self, seconds: float) -> None:
        """Set the annealing time, and make sure of the address: the default is a paid service."""
        machine, url = self._setup.machine, self._setup.url
        if url is not None and self._client.url.rstrip("/") != url.rstrip("/"):
            text = f"the SDK would call {self._client.url} in place of {url}"
            raise CallError(CallOutcome.REQUEST_REFUSED, text)
        reads = machine.read_seconds and max(round(seconds / machine.read_seconds), 1)
        setattr(self._client.parameters, machine.time_parameter, reads or timedelta(0, seconds))


def _best_bits(x: Any, result: Any) -> Mask:
    """The SDK lets through replies with no solution, too few values, or values that are no bits."""
    if not result.solutions:
        raise CallError(CallOutcome.GARBLED, "the reply holds no solution")
    if isinstance(result.client_result, amplify.AmplifyAEClient.Result):
        for solution in result.client_result.solutions:
            checked_bits(solution.values, result.intermediate.num_variables)
    if isinstance(result.client_result, amplify.ToshibaSQBM2Client.Result):
        checked_bits(result.client_result.result, result.intermediate.num_variables)
    best = min(result.solutions, key=lambda solution: (not solution.feasible, solution.objective))
    return checked_bits(x.evaluate(best.values), len(x))


def _queue_seconds(reply: Any) -> float | None:
    for name in ("queue_time_ms", "wait"):
        if isinstance(waited := getattr(reply, name, None), timedelta):
            return max(waited.total_seconds(), 0)
    return None
