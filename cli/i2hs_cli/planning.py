"""One schedule from its file to its outputs, with a summary for the planner."""

import gc
import signal
import sys
import time
from pathlib import Path

from i2hs_cli.main import STARTED, STOP_SIGNALS
from i2hs_cli.summary import print_summary
from i2hs_core.engines.kernels import engines_for, ensure_compiled, reading
from i2hs_core.engines.packing.least_change import steadied
from i2hs_core.errors import SettingsError
from i2hs_core.inputs.load import load_schedule
from i2hs_core.inputs.schedule import Schedule
from i2hs_core.ipu.open import preflight
from i2hs_core.ipu.remote.notices import FallbackNotices
from i2hs_core.plans.outputs import Outputs
from i2hs_core.plans.plan import Plan
from i2hs_core.plans.summary import figures
from i2hs_core.problem.result import Result, Status
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings import Settings
from i2hs_core.settings.batch import DEFAULT_TIME_LIMIT

NO_PLAN = 1
# Checking and writing a plan take up to a second and this share of the time for reading its input.
# For a small one, reading is mostly imports, and its options say more.
_WRITING_SECONDS, _WRITING_PER_READING, _WRITING_PER_OPTION = 1.0, 0.25, 1e-4
# If reading took all the time, the search still gets this long.
_LEAST_SEARCH_SECONDS = 1.0


def make_plan(file: Path, previous: Path | None, outputs: Outputs, settings: Settings) -> int:
    """Plan, write and report. Gives the exit code."""
    clock = Clock(settings.search.time_limit or DEFAULT_TIME_LIMIT)
    clock.limit -= time.monotonic() - STARTED
    preflight(settings)
    with reading(clock):
        schedule = load_schedule(file, settings.schedule, previous)
    # Searching a million rows for garbage again and again would slow the writing.
    gc.freeze()
    outputs.check(schedule.suffix, [file, *schedule.sources.paths])
    if outputs.calendar and not schedule.has_times:
        raise SettingsError(f"{file} has no clock times, so --ical has nothing to write")
    result = None if schedule.conflict else _search(schedule, settings, clock)
    if result is None or result.model is None:
        _tell(f"i2hs: no plan: {schedule.conflict or 'the search ended before it had one'}")
        for doubt in schedule.doubts:
            _tell(f"Doubt: {doubt}")
        return NO_PLAN
    if previous is not None and schedule.start is not None:
        result = steadied(schedule.problem, schedule.start, result)
    plan = schedule.plan(result)
    outputs.write(plan)
    _report(plan, outputs)
    return 0


def _search(schedule: Schedule, settings: Settings, clock: Clock) -> Result:
    from i2hs_core.engines.run import run_search

    before = clock.elapsed
    ensure_compiled(_tell, engines_for(schedule.problem, settings.search))
    clock.limit += clock.elapsed - before
    clock.limit -= min(
        _WRITING_SECONDS + _WRITING_PER_READING * clock.spent["read"],
        _WRITING_PER_OPTION * schedule.problem.num_variables,
    )
    clock.hold_back(min(schedule.explaining_seconds, clock.remaining / 2))
    clock.limit = max(clock.limit, clock.elapsed + _LEAST_SEARCH_SECONDS)
    # The handlers stay, so that a second Ctrl-C cannot cost the plan while it is written.
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: clock.stop())
    _tell(f"Searching for up to {clock.remaining:.0f} s. Ctrl-C keeps the best plan so far.")
    notices = FallbackNotices(_tell)
    result = run_search(schedule.problem, settings, clock, observer=notices, start=schedule.start)
    if result.status is Status.FEASIBLE and not notices.calls:
        _tell("There was no time to search: this is a first, greedy plan.")
    return result


def _report(plan: Plan, outputs: Outputs) -> None:
    print_summary([*figures(plan), *outputs.listed(plan)], plan.notes)


def _tell(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
