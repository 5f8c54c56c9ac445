"""One machine's calls on one job, under the retries and caps of a night."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import product
from typing import Any

from i2hs_core.ipu.control import beats_shuffles
from i2hs_core.ipu.direct import DirectDispatcher
from i2hs_core.ipu.open import open_cloud_dispatcher, open_local_dispatcher, remote_machine
from i2hs_core.ipu.protocol import Answer, Job
from i2hs_core.ipu.remote.dispatcher import CloudDispatcher
from i2hs_core.ipu.remote.outcomes import CallOutcome
from i2hs_core.ipu.remote.scope import CallScope
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.trace import IpuCall, Observer
from i2hs_core.store.columns import to_arrow
from i2hs_core.store.journal import Row
from i2hs_core.store.layout import ledger_folder, writing
from i2hs_core.store.parts import write_part
from i2hs_core.trial.asker import CONTROLS, TooLargeError, TrialAsker
from i2hs_core.trial.design import Trial
from i2hs_core.trial.job import KeptJob

# Thousands of answers are tested, so each gets fewer shuffles than a night's.
_SHUFFLES = 128


class Calls(Observer):
    def __init__(self, trial: Trial, kept: KeptJob, machine: str, clock: Clock) -> None:
        self._trial, self._kept, self._machine, self._clock = trial, kept, machine, clock
        self._asker = TrialAsker(kept, clock)
        self._attempts: list[IpuCall] = []

    def ipu_call(self, record: IpuCall) -> None:
        self._attempts.append(record)

    def make(self, stopped: Callable[[], bool]) -> list[Row]:
        """Its rows go to the store however this ends, for they may have been paid for."""
        trial, rows = self._trial, list[Row]()
        try:
            with closing(self._dispatcher()) as ipu:
                for repeat, seconds in product(range(1, trial.repeats + 1), trial.seconds):
                    if not stopped():
                        rows += self._call(ipu, repeat, seconds)
        finally:
            part = trial.jobs.index(self._kept) * len(trial.machines)
            part += trial.machines.index(self._machine) + 1
            store, table = trial.settings.batch.store, to_arrow("trial_calls", rows)
            with writing(store):
                write_part(store / "trial_calls", trial.id, part, part, table)
        return rows

    def _dispatcher(self) -> DirectDispatcher | CloudDispatcher:
        asker, name, settings = self._asker, self._machine, self._trial.settings_of(self._machine)
        if name in CONTROLS:
            return DirectDispatcher(name, CONTROLS[name](asker), asker, self._clock, self, 0)
        if remote_machine(settings) is None:
            return open_local_dispatcher(asker, settings, self._clock, self, 0)
        scope = CallScope(ledger_folder(settings.batch.store), self._trial.id, self._kept.name)
        return open_cloud_dispatcher(asker, settings, self._clock, self, 0, scope)

    def _call(
        self, ipu: DirectDispatcher | CloudDispatcher, repeat: int, seconds: float
    ) -> Iterator[Row]:
        """A row for each attempt; or one that says why none was made. Nothing falls back."""
        seed = zlib.crc32(f"{self._trial.settings.search.seed} {repeat} {seconds}".encode())
        job = Job(self._asker.graph, seconds, seed >> 1, self._asker.known, cold=True)
        answer, outcome, error = None, "too_large", "the machine cannot take this job whole"
        try:
            if isinstance(ipu, DirectDispatcher):
                answer = ipu.call(job)
            elif (asked := ipu.ask(job)).answer:
                answer = asked.answer
            elif cause := asked.result.error:
                failed = isinstance(cause.cause, CallOutcome) and not self._attempts
                outcome, error = "paused" if failed else cause.cause.value, cause.text
        except TooLargeError:
            pass
        keys = self._keys() | {"repeat": repeat, "seconds": seconds}
        attempts, self._attempts = self._attempts, []
        for record in attempts:
            figures = self._figures(answer) if answer and record.outcome == "ok" else {}
            yield vars(record) | keys | figures
        if not attempts:
            yield keys | {"attempt": 0, "outcome": outcome, "error": error}

    def _keys(self) -> dict[str, Any]:
        trial, kept = self._trial, self._kept
        return {
            "trial_id": trial.id,
            "started_at": trial.started_at,
            "run_id": trial.run_id,
            "job": kept.name,
            "instance": kept.instance,
            "kind": kept.kind,
            "bits": kept.size,
            "rows": len(kept.program.rules.rows),
            "known_value": self._asker.value(self._asker.known),
            "backend": self._machine,
            "control": self._machine in CONTROLS,
        }

    def _figures(self, answer: Answer) -> dict[str, Any]:
        return {
            "raw_value": self._asker.value(answer.raw),
            "repaired_value": self._asker.value(answer.hitting),
            "beats_chance": beats_shuffles(self._kept.program, answer.raw, _SHUFFLES),
        }
