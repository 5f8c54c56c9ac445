"""Settings, as frozen dataclasses. Their names are unique across the four groups."""

from dataclasses import dataclass, field

from i2hs_core.settings.batch import BatchSettings
from i2hs_core.settings.cloud import CloudSettings
from i2hs_core.settings.schedule import ScheduleSettings
from i2hs_core.settings.search import SearchSettings


@dataclass(frozen=True)
class Settings:
    search: SearchSettings = field(default_factory=SearchSettings)
    cloud: CloudSettings = field(default_factory=CloudSettings)
    batch: BatchSettings = field(default_factory=BatchSettings)
    schedule: ScheduleSettings = field(default_factory=ScheduleSettings)
