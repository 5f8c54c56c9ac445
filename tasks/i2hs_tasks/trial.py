"""The task in which one machine tries one job."""

from collections.abc import Callable

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE

from i2hs_core.store.journal import Row


@task(name="try", task_run_name="{name}", cache_policy=NO_CACHE, persist_result=False)
def try_job(name: str, make_calls: Callable[[], list[Row]]) -> str | None:
    """Each call has its own retries, so the task has none. Gives what went wrong last, if any."""
    rows = make_calls()
    faults = [row["error"] for row in rows if row["outcome"] not in ("ok", "too_large")]
    answered = sum(row["outcome"] == "ok" for row in rows)
    get_run_logger().info("%s", f"Answers: {answered}." + (f" {faults[-1]}" if faults else ""))
    return faults[-1] if faults else None
