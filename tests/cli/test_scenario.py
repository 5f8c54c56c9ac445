import os

from tests.cli.command import i2hs
from tests.inputs.scenario.small import Small, read_csv, write_csv
from tests.orbits.conftest import catalogue, let_pass  # noqa: F401
from tests.orbits.fleet import tle

ORBITS = tle("KITE 1", 70001) + tle("KITE 2", 70002, anomaly=180)
KEYS = "from = 2025-03-12T00:00:00Z\ndays = 1\n"


def fleet(folder, keys=KEYS):
    folder.mkdir()
    (folder / "scenario.toml").write_text(keys)
    (folder / "satellites.csv").write_text("satellite,min_contacts_per_day\nKITE *,3\n")
    (folder / "stations.csv").write_text(
        "station,latitude,longitude,price_per_pass\nSvalbard,78.2,15.4,10\nTroll,-72,2.5,25\n"
    )
    return folder


def test_a_plan_from_orbits_lies_in_the_predicted_passes_and_passes_its_check(tmp_path):
    folder, plan, passes = fleet(tmp_path / "fleet"), tmp_path / "plan.csv", tmp_path / "p.csv"
    (folder / "orbits.tle").write_text(ORBITS)
    assert i2hs("passes", folder, "--out", passes).returncode == 0
    done = i2hs("schedule", folder, "--out", plan)
    assert done.returncode == 0 and "optimal" in done.stdout, done.stderr
    predicted, contacts = read_csv(passes), read_csv(plan)
    assert all(0 <= float(row["peak_elevation_degrees"]) <= 90 for row in predicted)
    assert [(row["station"], row["price"]) for row in contacts] == [("Svalbard", "10")] * 6
    for row in predicted:
        assert 0 <= float(row.pop("start_azimuth_degrees")) != float(row.pop("end_azimuth_degrees"))
    assert all({key: row[key] for key in predicted[0]} in predicted for row in contacts)
    assert i2hs("check", folder, plan).returncode == 0


def test_a_check_tells_a_broken_limit_from_a_shortfall_and_from_bad_input(tmp_path):
    passes = [("A", "Kiruna", 600, 1200), ("B", "Kiruna", 700, 1300)]
    folder = Small(passes, {}, {"*": {"min_contacts_per_day": 1}}).write(tmp_path / "fleet")
    rows = read_csv(folder / "passes.csv")
    short = i2hs("check", folder, write_csv(tmp_path / "short.csv", rows[:1]))
    assert short.returncode == 0 and "60 min" in short.stdout
    broken = i2hs("check", folder, write_csv(tmp_path / "both.csv", rows))
    assert broken.returncode == 1 and "Kiruna" in broken.stdout and "3" in broken.stdout
    missing = i2hs("check", folder, tmp_path / "none.csv")
    assert missing.returncode == 2 and "Traceback" not in missing.stderr


def test_elements_come_from_their_url_and_then_from_the_last_good_copy(tmp_path, catalogue):  # noqa: F811
    folder = fleet(tmp_path / "fleet", f'{KEYS}orbits = "{catalogue.url}"\n')
    env = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    catalogue.answers = [(200, ORBITS), (404, "gone")]
    fresh = i2hs("passes", folder, "--out", tmp_path / "a", env=env)
    let_pass(tmp_path / "cache", hours=3)
    stale = i2hs("passes", folder, "--out", tmp_path / "b", env=env)
    assert (fresh.returncode, stale.returncode) == (0, 0), stale.stderr
    assert len(read_csv(tmp_path / "a")) > 20
    assert read_csv(tmp_path / "a") == read_csv(tmp_path / "b")
    said = stale.stdout + stale.stderr
    assert "404" in said and "hush" not in said


def test_with_no_good_copy_the_folder_s_own_elements_stand_in(tmp_path, catalogue):  # noqa: F811
    folder = fleet(tmp_path / "fleet", f'{KEYS}orbits = "{catalogue.url}"\n')
    env, catalogue.answers = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}, [(404, "gone")]
    assert i2hs("passes", folder, "--out", tmp_path / "p.csv", env=env).returncode == 2
    (folder / "orbits.tle").write_text(ORBITS)
    done = i2hs("passes", folder, "--out", tmp_path / "p.csv", env=env)
    assert done.returncode == 0 and "orbits.tle is used" in done.stdout + done.stderr
