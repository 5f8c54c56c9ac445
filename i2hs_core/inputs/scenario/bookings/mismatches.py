"""Doubts where the record, the table of bookings and today's scenario do not fit together."""

from collections.abc import Iterator, Sequence

from i2hs_core.inputs.scenario.bookings.booking import Booking, BookingStatus, by_link
from i2hs_core.inputs.scenario.bookings.plan_file import locate
from i2hs_core.inputs.scenario.bookings.record import MEMORY, PlanRecord
from i2hs_core.inputs.scenario.bookings.reports import is_about
from i2hs_core.inputs.scenario.model import Scenario
from i2hs_core.reading.passes.read import Passes
from i2hs_core.reading.tables.names import identity
from i2hs_core.words import some


def unmatched(
    scenario: Scenario, passes: Passes, record: PlanRecord | None, reports: Sequence[Booking]
) -> Iterator[str]:
    """A row with a wrong time or zone leaves the booking that it meant standing."""
    if not (reports and len(passes)):
        return
    recorded = record.contacts if record else []
    places, strays, wide = by_link(recorded), [], []
    first, last = int(passes.start.min()), int(passes.end.max())
    since = min(scenario.since.values(), default=scenario.begin)
    for report, found in zip(reports, locate(scenario, passes, reports), strict=True):
        own = [recorded[at] for at in places[report.link] if is_about(report, recorded[at])]
        # Predicted passes begin with the horizon, but a contact that failed was booked.
        is_failure = report.status is BookingStatus.FAILED and report.start >= since
        should_match = is_failure or first <= report.start < last
        if report.pinned or report.start < scenario.first_day - MEMORY:
            continue
        if should_match and not own and (found is None or found.row < 0):
            strays.append(str(report))
        elif sum(it.status.is_in_plan for it in own) > 1 and not any(it.reported for it in own):
            wide.append(str(report))
    if strays:
        yield f"Reported, but in no booking and no pass; check the times: {some(strays, 3)}."
    if wide:
        yield f"A row counts for one booking, but these overlap several: {some(wide, 3)}."


def departed(scenario: Scenario, record: PlanRecord | None) -> Iterator[str]:
    """With no pass and no row of its own, a satellite has no need that could fall short."""
    present = {identity(satellite.name) for satellite in scenario.satellites}
    if gone := [name for name in (record.since if record else ()) if identity(name) not in present]:
        yield f"No longer in the scenario, and so with no need and no booking: {some(gone)}."
