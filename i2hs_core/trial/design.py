"""What a trial is to do, and what that may cost."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from decimal import Decimal

from i2hs_core.errors import SettingsError
from i2hs_core.ipu.remote.backends.machines import Machine, chosen_machine
from i2hs_core.ipu.remote.budget.ledger import price_of, reserved_seconds
from i2hs_core.report.text import duration, money
from i2hs_core.settings import Settings
from i2hs_core.store.query import find_run
from i2hs_core.store.run_record import new_id
from i2hs_core.trial.asker import CONTROLS
from i2hs_core.trial.job import KeptJob, kept_jobs
from i2hs_core.words import counted

# With these, each machine anneals for about a minute.
_MACHINES, _SECONDS, _REPEATS, _JOBS = ("local", "neal"), (0.01, 0.03, 0.1), 20, 20
_CAPS = ("max_batch_calls", "max_batch_seconds", "max_batch_spend", "monthly_budget")


@dataclass(frozen=True, eq=False)
class Trial:
    id: str
    started_at: datetime
    run_id: str
    settings: Settings
    jobs: list[KeptJob]
    machines: list[str]
    """The controls come first."""
    repeats: int
    seconds: list[float]

    @classmethod
    def of(
        cls,
        settings: Settings,
        run: str,
        machines: Sequence[str] | None,
        repeats: int | None,
        seconds: Sequence[float] | None,
        most_jobs: int | None,
    ) -> Trial:
        """What is not given has its default."""
        machines, seconds = machines or _MACHINES, seconds or _SECONDS
        repeats = _REPEATS if repeats is None else repeats
        most_jobs = _JOBS if most_jobs is None else most_jobs
        for name, count in (("repeats", repeats), ("jobs", most_jobs)):
            if count < 1:
                raise SettingsError(f"{name} is {count}; it must be 1 or more")
        if not all(0 < each < math.inf for each in seconds):
            raise SettingsError("seconds must list annealing times above 0, such as 0.02,0.2")
        if "none" in machines:
            raise SettingsError("ipu names none, which gives no answer to judge; leave it out")
        store, now = settings.batch.store, datetime.now(UTC)
        run_id, names = find_run(store, run), list(dict.fromkeys((*CONTROLS, *machines)))
        jobs, times = kept_jobs(store, run_id)[:most_jobs], sorted(set(seconds))
        return cls(new_id(now), now, run_id, settings, jobs, names, repeats, times)

    def settings_of(self, machine: str) -> Settings:
        """A call takes the time that the trial asks for, however short."""
        search = replace(self.settings.search, ipu="local" if machine in CONTROLS else machine)
        cloud = replace(self.settings.cloud, cloud_min_seconds=self.seconds[0])
        return replace(self.settings, search=replace(search, anneal_seconds=None), cloud=cloud)

    @property
    def remote(self) -> list[Machine]:
        machines = (chosen_machine(self.settings_of(name)) for name in self.machines)
        return [machine for machine in machines if machine]

    def outlook(self) -> Iterator[str]:
        """In sentences, before anything is spent."""
        times = ", ".join(map(duration, self.seconds))
        local = len(self.machines) - len(CONTROLS) - len(self.remote)
        annealing = local * len(self.jobs) * self.repeats * sum(self.seconds)
        yield (
            f"Trial of {counted(len(self.jobs), 'job')} of run {self.run_id}, each"
            f" {counted(self.repeats, 'time')} at {times}."
            f" Annealing on this computer takes {duration(annealing)}."
        )
        yield from map(self._bill, self.remote)
        cloud = self.settings.cloud
        caps = [f"{name} = {cap}" for name in _CAPS if (cap := getattr(cloud, name)) is not None]
        if not self.remote:
            yield "No machine is remote, so nothing is billed."
        else:
            yield f"It stops calling at {', '.join(caps)}." if caps else "No cap limits this bill."

    def _bill(self, machine: Machine) -> str:
        cloud, tries = self.settings.cloud, 1 + self.settings.cloud.call_retries
        # Slack bits may make a model as large as the machine takes.
        least = min(machine.least_seconds(machine.shape.variables), machine.longest)
        asked = [max(machine.seconds(each), least) for each in self.seconds]
        asked *= len(self.jobs) * self.repeats
        work = f"{machine.name} gets up to {counted(len(asked), 'call')}, {duration(sum(asked))}"
        if not cloud.metered:
            return f"{work} in all, or {tries} times that with every retry. No price is set."
        usual, most = (
            money(sum((price_of(cloud, each) or 0 for each in times), Decimal(0)), cloud.currency)
            for times in (asked, tries * [*map(reserved_seconds, asked)])
        )
        return f"{work} in all: {usual}, and at most {most} if every retry is billed."
