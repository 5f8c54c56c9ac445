"""Settings, as frozen dataclasses. Their names are unique across the four groups."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self, get_type_hints

from i2hs_core.errors import SettingsError
from i2hs_core.settings.batch import BatchSettings
from i2hs_core.settings.cloud import CloudSettings
from i2hs_core.settings.fields import Json, declarations, suggestion, to_json
from i2hs_core.settings.schedule import ScheduleSettings
from i2hs_core.settings.search import SearchSettings


@dataclass(frozen=True)
class Settings:
    search: SearchSettings = field(default_factory=SearchSettings)
    cloud: CloudSettings = field(default_factory=CloudSettings)
    batch: BatchSettings = field(default_factory=BatchSettings)
    schedule: ScheduleSettings = field(default_factory=ScheduleSettings)

    def flat(self) -> dict[str, Json]:
        """Every setting by its name, as JSON can hold it."""
        return {
            name: to_json(getattr(getattr(self, declared.group), name))
            for name, declared in DECLARED.items()
        }

    @classmethod
    def from_flat(cls, values: Mapping[str, Any]) -> Self:
        """The inverse of `flat`. A setting that is left out has its default."""
        grouped: dict[str, dict[str, Any]] = {group: {} for group in GROUPS}
        for name, given in values.items():
            if name not in DECLARED:
                raise SettingsError(f"{name} is not a setting{suggestion(name, DECLARED)}")
            grouped[DECLARED[name].group][name] = DECLARED[name].value_of(given)
        return cls(**{group: GROUPS[group](**chosen) for group, chosen in grouped.items()})


GROUPS: dict[str, type] = get_type_hints(Settings)
DECLARED = {each.name: each for group, cls in GROUPS.items() for each in declarations(group, cls)}
