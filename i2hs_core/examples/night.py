"""Two example catalogs. `python -m i2hs_core.examples.night examples` writes the larger one."""

import sys
from pathlib import Path

from i2hs_core.examples.depots import depots_lp
from i2hs_core.examples.fleet import fleet_files
from i2hs_core.examples.tables import contact_wcnf, outage_table, pass_table, slot_table
from i2hs_core.runtime.files import write_text

# Two instances take all of this time, so the night is over within a minute on two cores.
_SECONDS_EACH = 20
_FLEET = "fleet"


def write_starter(folder: Path) -> list[Path]:
    """A scenario, and one file of each other kind, each solved in a moment."""
    files = {
        **_in_folder(fleet_files(satellites=4, stations=4, days=2)),
        "passes.csv": pass_table(satellites=12, stations=2, hours=6, seed=1),
        "passes.outages.csv": outage_table(stations=2, hours=6, seed=1),
        "slots.csv": slot_table(satellites=16, stations=3, hours=1.5, seed=2),
        "contacts.wcnf": contact_wcnf(satellites=8, stations=2, hours=4, seed=3),
    }
    return _write(folder, files)


def write_night(folder: Path) -> list[Path]:
    """A night's work for a constellation, with a manifest. The largest are too hard to prove."""
    files = {
        "passes/pilot.csv": pass_table(satellites=12, stations=2, hours=12, seed=1),
        "passes/polar.csv": pass_table(satellites=40, stations=4, hours=24, seed=2),
        "passes/polar.outages.csv": outage_table(stations=4, hours=24, seed=2),
        "passes/global.csv": pass_table(satellites=120, stations=8, hours=12, seed=3),
        "passes/global.outages.csv": outage_table(stations=8, hours=12, seed=3),
        "slots/first-contacts.csv": slot_table(satellites=90, stations=4, hours=4, seed=4),
        "wcnf/contacts-small.wcnf": contact_wcnf(satellites=12, stations=2, hours=6, seed=5),
        "wcnf/contacts-medium.wcnf": contact_wcnf(satellites=40, stations=4, hours=6, seed=6),
        "wcnf/contacts-large.wcnf": contact_wcnf(satellites=120, stations=8, hours=8, seed=7),
        "models/depots.lp": depots_lp(depots=8, customers=20, seed=8),
    }
    instances = [_FLEET, *(name for name in files if not name.endswith(".outages.csv"))]
    rows = [f"{name},{_SECONDS_EACH},{Path(name).parts[0]}\n" for name in instances]
    files |= _in_folder(fleet_files(satellites=16, stations=6, days=2))
    return _write(folder, files | {"catalog.csv": f"instance,time limit,tags\n{''.join(rows)}"})


def _in_folder(files: dict[str, str]) -> dict[str, str]:
    return {f"{_FLEET}/{name}": text for name, text in files.items()}


def _write(folder: Path, files: dict[str, str]) -> list[Path]:
    for name, text in files.items():
        write_text(folder / name, text)
    return [folder / name for name in files]


if __name__ == "__main__":
    write_night(Path(sys.argv[1]))
