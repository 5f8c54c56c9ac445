"""What a scenario is given: its keys, and its tables as files or in memory."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from i2hs_core.errors import InputError
from i2hs_core.inputs.scenario.keys import ScenarioKeys, read_keys
from i2hs_core.inputs.scenario.rules.registry import (
    station_columns,
)
from i2hs_core.inputs.scenario.rules.rule import RuleColumn
from i2hs_core.inputs.scenario.tables.edits import Edits
from i2hs_core.inputs.scenario.tables.places import SITE_COLUMNS
from i2hs_core.inputs.scenario.tables.prediction import MASK_COLUMNS, Predicted, predict
from i2hs_core.inputs.scenario.tables.rule_table import RuleTable
from i2hs_core.inputs.sources import Sources
from i2hs_core.reading.passes.read import Passes
from i2hs_core.reading.tables.formats import TableSource
from i2hs_core.reading.times.counts import DAY
from i2hs_core.settings.schedule import ScheduleSettings


@dataclass(frozen=True, kw_only=True)
class ScenarioTables:
    name: str
    now: int
    keys: ScenarioKeys
    settings: ScheduleSettings
    passes: TableSource | list[Path] | None = None
    """A table, or the lists of a folder."""
    orbits: Sequence[Path] = ()
    stations: TableSource | None = None
    satellites: TableSource | None = None
    providers: TableSource | None = None
    bookings: TableSource | None = None
    needs: TableSource | None = None
    collections: TableSource | None = None
    masks: TableSource | None = None
    path: str = ""
    outages: Sequence[TableSource] = ()
    doubts: Sequence[str] = field(default_factory=list)
    notes: Sequence[str] = ()
    edits: Edits = field(default_factory=Edits)

    @classmethod
    def of(cls, sources: Sources) -> ScenarioTables:
        files = {role: paths[0] for role, paths in sources.files.items() if paths}
        edits = Edits(sources.title, dict(sources.facts.get("edits", ())))
        keys = edits.of_keys(read_keys(files["keys"]) if "keys" in files else ScenarioKeys())
        if not files.keys() & {"passes", "lists", "orbits"}:
            cause = "a scenario needs passes.csv, or orbits.tle to predict the passes from"
            raise InputError(sources.title, None, cause)
        return cls(
            name=Path(sources.title).resolve().name,
            now=sources.facts.get("now", 0),
            keys=keys,
            settings=sources.schedule,
            passes=list(sources.files.get("lists", ())) or files.get("passes"),
            orbits=sources.files["orbits"],
            stations=files.get("stations"),
            satellites=files.get("satellites"),
            providers=files.get("providers"),
            bookings=files.get("bookings"),
            masks=files.get("masks"),
            needs=files.get("needs"),
            collections=files.get("collections"),
            path=str(Path(sources.title).resolve()),
            outages=sources.files["outages"],
            doubts=sources.doubts,
            notes=sources.notes,
            edits=edits,
        )

    def rule_table(self, name: str, role: str, rules: Sequence[RuleColumn]) -> RuleTable | None:
        """The table in the field `name`, whose rows are each about a `role`."""
        if (source := getattr(self, name)) is None:
            return None
        table = RuleTable.read(
            source, role, rules, self.settings.reading, adding=name != f"{role}s"
        )
        table.edited = partial(self.edits.of_cells, name, rules)
        return table

    def predicted(
        self, stations: RuleTable | None, masks: RuleTable | None, last_good: Any = None
    ) -> Predicted:
        return predict(self.orbits, stations, masks, self.horizon(None), last_good)

    def mask_table(self) -> RuleTable | None:
        return self.rule_table("masks", "station", MASK_COLUMNS)

    def station_table(self) -> RuleTable | None:
        return self.rule_table("stations", "station", [*SITE_COLUMNS, *station_columns()])

    def horizon(self, passes: Passes | None) -> tuple[int, int]:
        """With no `from` it begins now, unless the table's passes are all over or all to come."""
        begin = self.now if self.keys.begin is None else self.keys.begin
        # A plan that rolls must see its needs beyond the next night's run.
        has_needs = self.satellites is not None or self.needs is not None
        end = begin + (2 * DAY if self.keys.begin is None and has_needs else DAY)
        if passes is not None and len(passes):
            first, end = int(passes.start.min()), int(passes.end.max())
            begin = first if self.keys.begin is None and not first <= begin < end else begin
        if self.keys.days is not None:
            end = begin + int(self.keys.days * DAY)
        return begin, end if end > begin else begin + DAY
