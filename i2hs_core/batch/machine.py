"""What this machine has to give, within the limits of its container."""

import math
import os
import resource
import sys
from contextlib import suppress
from pathlib import Path

import psutil

_CGROUP = Path("/sys/fs/cgroup")
# The rest is for the flow, the Prefect server and the system.
_MEMORY_FOR_CHILDREN = 0.8


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    count = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, (_CGROUP / "cpu.max").read_text().split())
        return min(count, math.ceil(quota / period))
    return count


def memory_share(workers: int | None) -> int:
    """The bytes that each child may use, when so many run at once."""
    total = psutil.virtual_memory().total
    with suppress(OSError, ValueError):
        total = min(total, int((_CGROUP / "memory.max").read_text()))
    return int(total * _MEMORY_FOR_CHILDREN / (workers or cores()))


def peak_memory() -> int:
    """The most bytes that this process, or one that it has waited for, has had resident."""
    whom = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * max(resource.getrusage(each).ru_maxrss for each in whom)


def group_memory(group: int, *, exact: bool = False) -> int:
    """The resident bytes of a process group.

    The quick count has the pages that forked processes share once for each of them. The exact
    one is never higher, and takes milliseconds for each gigabyte.
    """
    total = 0
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if pid and os.getpgid(pid) == group:
                process = psutil.Process(pid)
                memory = process.memory_full_info() if exact else process.memory_info()
                total += getattr(memory, "pss", memory.rss)
    return total
