"""A planner's store, made by real turns: two scenarios with providers, night after night."""

from datetime import UTC, datetime, timedelta

from i2hs_core.batch.experiment import with_variants
from i2hs_core.batch.lease import hold_lease
from i2hs_core.batch.occasions import Occasions
from i2hs_core.batch.supervisor import Batch, take_turn
from i2hs_core.report.write import write_report
from i2hs_core.settings import Settings
from i2hs_core.store.layout import live_folder
from i2hs_core.store.run import Run
from tests.batch.rig import make_catalog
from tests.store.stores import finish_as_of

FIRST = datetime(2026, 3, 21, 2, tzinfo=UTC)
STATIONS = """\
station,antennas,price_per_pass,provider
Kiruna,2,10,North Sky
Troll,1,25,Polar & Co
"""


def night(catalog, store, number, seconds=1, finish=True, **flags):
    """One batch as the flow runs it, on the night that many days after the first."""
    now, settings = FIRST + timedelta(number), Settings.from_flat({"store": store, **flags})
    found = with_variants(catalog, settings)
    with Run.start(store, settings, str(catalog), len(found.entries), found.skipped) as run:
        with hold_lease(live_folder(store, run.id)) as lease:
            batch = Batch(run.id, settings, lease, Occasions(store, now, reuse=True))
            for entry in found.entries:
                take_turn(batch, entry, seconds, print)
        if finish:
            finish_as_of(run, now)
    return write_report(store, run.id)


def at(hours):
    return f"{FIRST + timedelta(hours=hours):%Y-%m-%dT%H:%M:%SZ}"


def scenario(name, satellites, max_gap):
    """Each satellite passes every three hours, over the two stations in turn."""
    passes = [
        f"{satellite},{('Kiruna', 'Troll')[turn % 2]},{at(start)},{at(start + 1 / 6)}\n"
        for place, satellite in enumerate(satellites)
        for turn in range(32)
        for start in [3 * turn + 0.25 * (place + 1)]
    ]
    return {
        f"{name}/scenario.toml": "days = 1.5\nfreeze_hours = 12\n",
        f"{name}/passes.csv": "satellite,station,start,end\n" + "".join(passes),
        f"{name}/stations.csv": STATIONS,
        f"{name}/satellites.csv": f"satellite,max_gap_minutes\n*,{max_gap}\n",
    }


def outages(*rows):
    lines = (f"{where},{who},{at(start)},{at(end)},{why}\n" for where, who, start, end, why in rows)
    return "station,satellite,start,end,reason\n" + "".join(lines)


def three_nights(folder):
    """On the second night outages cut both scenarios short. On the third they are shorter."""
    catalog, store = folder / "catalog", folder / "store"
    make_catalog(catalog, scenario("kites", ["KITE 1", "KITE 2", "KITE 21"], 200))
    make_catalog(catalog, scenario("larks #1", ["LARK"], 400))
    recorder = "satellite,max_gap_minutes,gb_per_day,recorder_gb,rate_mbps\nLARK,400,24,10,200\n"
    make_catalog(catalog, {"larks #1/satellites.csv": recorder})
    reports = [night(catalog, store, 0)]
    for number, hours in ((1, 20), (2, 8)):
        start = 24 * number + 2
        files = {
            "kites/outages.csv": outages(("Troll", "", start, start + hours, "wind")),
            "larks #1/outages.csv": outages(("", "LARK", start, start + hours, "safe mode")),
        }
        reports.append(night(make_catalog(catalog, files), store, number))
    return store, reports
