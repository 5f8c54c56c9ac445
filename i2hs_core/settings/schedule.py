"""Settings of reading and planning schedules."""

from dataclasses import dataclass
from pathlib import Path

from i2hs_core.errors import SettingsError
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.times.iso import moment_of
from i2hs_core.settings.fields import setting

OBJECTIVES = ("priority", "contact-time", "cost", "data")
DATE_ORDERS = ("dmy", "mdy", "ymd")
BEST_PRIORITIES = ("highest", "lowest")
READING = ("date_order", "table_zone", "best_priority", "columns")
"""The settings that make `ScheduleSettings.reading`."""

# A year: far above any real turnaround, and far below what would overflow a time.
_LONGEST_TURNAROUND = 366 * 86_400
# Past this, hours no longer count at all.
_MOST_FAIRNESS = 100


@dataclass(frozen=True)
class ScheduleSettings:
    objective: str = setting(
        "priority",
        "What a plan is best in: priority, contact-time or, in a scenario, cost or data.",
    )
    turnaround: float = setting(0.0, "Seconds that a station needs between two contacts.")
    outages: Path | None = setting(
        None, "A table of station outages (station, start, end) for every pass table."
    )
    stations: Path | None = setting(
        None, "A table of antennas, setup times and prices for every pass table that has none."
    )
    satellites: Path | None = setting(
        None, "A table of the satellites' limits and needs for every pass table that has none."
    )
    now: str | None = setting(
        None, "Where the horizon of a scenario with no `from` begins. Unset: when the run does."
    )
    date_order: str | None = setting(
        None, "How to read a date such as 01/02/2026: dmy, mdy or ymd. Unset: as the table shows."
    )
    table_zone: str | None = setting(
        None, "The zone of a table's times that name none: Europe/Oslo or UTC-7. Unset: UTC."
    )
    best_priority: str | None = setting(
        None,
        "lowest if priorities are ranks, where 1 or 0 is best. Unset: by the title, or highest.",
    )
    columns: tuple[str, ...] = setting(
        (), "Roles for a table's columns: priority=Max El. With no header, all in order: start,end."
    )
    fairness: float = setting(
        1.0, "SatNet: 0 maximises hours alone; more gives up hours to serve all missions alike."
    )
    week: str | None = setting(None, "SatNet: the week to take from a file of several: W10_2018.")

    def __post_init__(self) -> None:
        for name, choices in (
            ("objective", OBJECTIVES),
            ("date_order", DATE_ORDERS),
            ("best_priority", BEST_PRIORITIES),
        ):
            value = getattr(self, name)
            if value is not None and value not in choices:
                raise SettingsError(f"{name} is {value!r}; choose one of {', '.join(choices)}")
        if not 0 <= self.turnaround <= _LONGEST_TURNAROUND:
            raise SettingsError(f"turnaround is {self.turnaround}; give seconds, from 0 to a year")
        if not 0 <= self.fairness <= _MOST_FAIRNESS:
            raise SettingsError(f"fairness is {self.fairness}; give 0 to {_MOST_FAIRNESS}")
        if self.table_zone is not None:
            _check_zone(self.table_zone)
        if self.now is not None:
            try:
                moment_of(self.now)
            except ValueError as error:
                raise SettingsError(f"now {error}") from None
        if self.columns:
            _check_columns(self.columns)

    @property
    def reading(self) -> ReadOptions:
        return ReadOptions(self.date_order, self.table_zone, self.best_priority, self.columns)


def _check_zone(name: str) -> None:
    from i2hs_core.reading.times.zones import zone_named

    if not ((zone := zone_named(name)) and zone.rules):
        raise SettingsError(f"table_zone is {name!r}; give a name such as Europe/Oslo, or UTC-7")


def _check_columns(entries: tuple[str, ...]) -> None:
    from i2hs_core.reading.passes.columns import CONTACT_COLUMNS
    from i2hs_core.reading.tables.roles import parse_roles

    parse_roles(entries, CONTACT_COLUMNS)
