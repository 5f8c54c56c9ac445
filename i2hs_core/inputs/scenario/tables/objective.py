"""The objective that a scenario names, or that its tables imply."""

from i2hs_core.errors import InputError
from i2hs_core.inputs.scenario.model import Satellite, Station
from i2hs_core.inputs.scenario.rules.registry import (
    need_columns,
)
from i2hs_core.inputs.scenario.tables.fleet import (
    defaults,
)
from i2hs_core.inputs.scenario.tables.given import ScenarioTables
from i2hs_core.reading.understanding import Understanding
from i2hs_core.settings.schedule import ScheduleSettings


def objective_of(
    tables: ScenarioTables,
    stations: list[Station],
    satellites: list[Satellite],
    said: Understanding,
    *,
    has_data: bool,
) -> str:
    own, setting = tables.keys.objective, tables.settings.objective
    chosen = setting != ScheduleSettings.objective
    if own and chosen and own != setting:
        said.notes.append(f"The scenario's own objective, {own}, goes before the setting's.")
    priced = any(each.price_per_pass or each.price_per_minute for each in stations)
    none = defaults(need_columns()[1:])
    needy = any(getattr(each, field) != none[field] for each in satellites for field in none)
    at_risk = any(each.recorder is not None or each.max_latency is not None for each in satellites)
    needy |= tables.needs is not None or (has_data and at_risk)
    objective = own or ("cost" if priced and needy and not chosen else setting)
    if objective == "cost" and not needy:
        said.doubts.append(
            "The objective is cost and no satellite has a need, so nothing is booked."
        )
    if objective == "data" and not has_data:
        cause = "the objective is data, but none is collected: give gb_per_day or collections.csv"
        raise InputError(tables.name, None, cause)
    return objective
