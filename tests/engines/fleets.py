"""Schedules that are too large to be proved at once."""

import random

from i2hs_core.examples.tables import pass_table
from i2hs_core.inputs.load import load_schedule
from i2hs_core.settings import Settings
from tests.inputs.scenario.small import DAY, Small


def fleet(folder, seed=0, satellites=12, **keys):
    """Two days of passes, which compete for three antennas."""
    chance, names = random.Random(seed), [f"S{number}" for number in range(satellites)]
    passes = [
        (name, chance.choice("ABC"), start, start + chance.randrange(900, 2400))
        for name in names
        for slot in range(0, 2 * DAY - 5000, 3000)
        for start in [slot + chance.randrange(500)]
    ]
    needs = {"max_gap_minutes": 150, "min_gap_minutes": 20, "min_contacts_per_day": 8}
    stations = {name: {"price_per_pass": 9, "setup_seconds": 120} for name in "ABC"}
    Small(passes, stations, dict.fromkeys(names, needs), keys={"days": 2} | keys).write(folder)
    return load_schedule(folder, Settings().schedule, None).problem


def packing(folder):
    (file := folder / "passes.csv").write_text(pass_table(120, 8, 12, seed=3))
    return load_schedule(file, Settings().schedule, None).problem
