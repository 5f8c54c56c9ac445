"""Telling a user that the cloud is not doing the work."""

from collections.abc import Callable

from i2hs_core.runtime.trace import IpuCall, Observer


class FallbackNotices(Observer):
    """Says each cause of a fallback once, in one line."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._causes: set[str] = set()
        self.calls = 0

    def ipu_call(self, record: IpuCall) -> None:
        cause, self.calls = record.fallback_cause, self.calls + 1
        if cause and cause not in self._causes:
            self._causes.add(cause)
            self._say(f"Fallback to the {record.backend} annealer ({cause}): {record.error}")

    def ipu_idle(self, reason: str) -> None:
        self._say(f"The machine was hardly used: {reason}.")
