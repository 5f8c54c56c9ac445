"""Settings of reading and planning schedules."""

from dataclasses import dataclass
from pathlib import Path

from i2hs_core.errors import SettingsError
from i2hs_core.settings.fields import setting

OBJECTIVES = ("priority", "contact-time")
DATE_ORDERS = ("dmy", "mdy", "ymd")

# A year: far above any real turnaround, and far below what would overflow a time.
_LONGEST_TURNAROUND = 366 * 86_400
# Past this, hours no longer count at all.
_MOST_FAIRNESS = 100


@dataclass(frozen=True)
class ScheduleSettings:
    objective: str = setting("priority", "What a pass table maximises: priority or contact-time.")
    turnaround: float = setting(0.0, "Seconds that a station needs between two contacts.")
    outages: Path | None = setting(
        None, "A table of station outages (station, start, end) for every pass table."
    )
    date_order: str | None = setting(
        None, "How to read a date such as 01/02/2026: dmy, mdy or ymd. Unset: as the table shows."
    )
    fairness: float = setting(
        1.0, "SatNet: 0 maximises hours alone; more gives up hours to serve all missions alike."
    )
    week: str | None = setting(None, "SatNet: the week to take from a file of several: W10_2018.")

    def __post_init__(self) -> None:
        for name, choices in (("objective", OBJECTIVES), ("date_order", DATE_ORDERS)):
            value = getattr(self, name)
            if value is not None and value not in choices:
                raise SettingsError(f"{name} is {value!r}; choose one of {', '.join(choices)}")
        if not 0 <= self.turnaround <= _LONGEST_TURNAROUND:
            raise SettingsError(f"turnaround is {self.turnaround}; give seconds, from 0 to a year")
        if not 0 <= self.fairness <= _MOST_FAIRNESS:
            raise SettingsError(f"fairness is {self.fairness}; give 0 to {_MOST_FAIRNESS}")
