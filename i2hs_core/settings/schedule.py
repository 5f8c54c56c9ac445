"""Settings of reading and planning schedules."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ScheduleSettings:
    pass
