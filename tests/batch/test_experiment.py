"""Which variants an experiment has, and how much time each gets."""

import pytest

from i2hs_core.batch.allocation import Allocator
from i2hs_core.batch.experiment import distinct_settings, with_variants
from i2hs_core.errors import I2hsError
from i2hs_core.problem.result import Status
from i2hs_core.settings import Settings
from i2hs_core.store.records import Standing
from tests.batch.rig import EASY, make_catalog

PASSES = "satellite,station,start,end\nA,Kiruna,2031-05-01T10:00Z,2031-05-01T10:10Z\n"
FILES = {"a.wcnf": EASY, "day.csv": PASSES, "fleet/passes.csv": PASSES, "fleet/scenario.toml": ""}


@pytest.fixture
def folder(tmp_path):
    return make_catalog(tmp_path / "catalog", FILES)


def fanned(path, *vary, **flags):
    return with_variants(path, Settings.from_flat({"vary": vary, **flags}))


def names(catalog):
    return [entry.name for entry in catalog.entries]


def listed(folder, text, *vary):
    (folder / "night.csv").write_text(text)
    return fanned(folder / "night.csv", *vary)


@pytest.mark.parametrize(
    "typed",
    [
        ["seed=0..1", "ipu=local,neal"],
        ["seed=0..1; ipu=local, neal"],
        ["IPU = local | neal seed=0,1"],
        ["ipu=local", "seed=0", "ipu=neal", "seed=0…1"],
    ],
)
def test_every_combination_is_a_variant_one_seed_after_another(folder, typed):
    assert names(fanned(folder / "a.wcnf", *typed)) == [
        f"a.wcnf (ipu={ipu}, seed={seed})" for seed in (0, 1) for ipu in ("local", "neal")
    ]


@pytest.mark.parametrize(
    ("typed", "setting", "values"),
    [
        ("ipu=neal", "ipu", ["local", "neal"]),
        ("time-limit=-50%,+4", "time_limit", [8, 4, 12]),
        ("without=none,mip+dives", "without", [[], ["mip", "dives"]]),
        ("max_instance_calls=3,as is", "max_instance_calls", [3, None]),
        ('sampler_parameters={"a":1,"b":2}', "sampler_parameters", [None, '{"a":1,"b":2}']),
    ],
)
def test_a_variant_has_its_settings_and_something_to_compare_with(folder, typed, setting, values):
    entries = fanned(folder / "a.wcnf", typed, time_limit=8).entries
    base = Settings.from_flat({"time_limit": 8})
    assert [entry.settings(base).flat()[setting] for entry in entries] == values
    assert [entry.variant.number for entry in entries] == list(range(1, len(values) + 1))


def test_only_what_bears_on_an_instance_is_varied(folder):
    catalog = fanned(folder, "seed=7", "objective=cost,priority", "budget=5,6")
    by_name = {entry.name: entry.variant for entry in catalog.entries}
    assert len(by_name) == 2 + 4 and list(catalog.skipped) == ["a.wcnf"]
    assert by_name["day.csv (objective=cost, seed=7)"].settings == {"objective": "cost", "seed": 7}
    scenario = by_name["fleet (objective=cost, budget=6, seed=7)"]
    assert scenario.edits == {"objective": "cost", "budget": "6"}


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("neal", "write it like seed=0..4"),
        ("sed=1", "did you mean seed?"),
        ("seed=", "seed has no values"),
        ("seed=4..0", "must rise"),
        ("seed=0..999999999999", "by less than 10,000"),
        ("seed=1..999; time_limit=1..999", "up to 10,000 variants"),
        ("seed=x", "it must be a whole number"),
        ("budget=10,000", "no thousands"),
        ("max_batch_calls=1,2", "holds for a whole run"),
        ("store=a,b", "holds for a whole run"),
        ("station.Kiruna.antennas=2", "did you mean stations?"),
        ("stations=none.csv", "there is no such file"),
        ("anneal_seconds=+1", "it is not set"),
        ("method=tuned,papr", "choose one of tuned, paper"),
        ("ipu=local,nael", "did you mean neal?"),
        ("ipu=amplify,dwave-qpu", "token_block holds one machine's token"),
    ],
)
def test_a_bad_experiment_is_refused_with_the_cause(folder, typed, message):
    settings = Settings.from_flat({"vary": typed, "token_block": "ours"})
    with pytest.raises(I2hsError) as raised:
        distinct_settings(with_variants(folder, settings).entries, settings)
    assert message in str(raised.value)


def test_a_manifest_s_rows_give_the_real_instance_and_its_what_ifs(folder):
    header = "path,best_known,vary seed,Vary budget,stations.Kiruna.antennas\n"
    catalog = listed(folder, header + "fleet,5,,,\nfleet,,0,'-20%,\nfleet,,0,,+1\na.wcnf,,,,\n")
    assert [(entry.name, entry.best_known) for entry in catalog.entries] == [
        ("fleet", 5),
        ("a.wcnf", None),
        ("fleet (seed=0)", 5),
        ("fleet (budget=-20%, seed=0)", None),
        ("fleet (stations.Kiruna.antennas=+1, seed=0)", None),
    ]


@pytest.mark.parametrize(
    "text", ["path,ipu\na.wcnf,local\na.wcnf,neal\n", 'path;IPU\na.wcnf;"local; neal"\n']
)
def test_a_column_that_plainly_varies_needs_no_vary(folder, text):
    assert names(listed(folder, text)) == ["a.wcnf (ipu=local)", "a.wcnf (ipu=neal)"]
    assert names(listed(folder, text, "ipu=as-is")) == ["a.wcnf (as-is)"]


def test_a_column_that_may_only_describe_leaves_the_night_real(folder):
    catalog = listed(folder, 'path,seed,budget\nfleet,17,"1,500"\n')
    assert names(catalog) == ["fleet"]
    assert "call it `vary seed`" in catalog.skipped["the column seed"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("path,vary sed\na.wcnf,1\n", "line 1: 'vary sed': sed is no setting"),
        ("path,vary seed\na.wcnf,1\na.wcnf,1\n", "line 3: 'a.wcnf' is listed on line 2"),
        ("path,limit,vary seed\na.wcnf,5,1\na.wcnf,6,2\n", "may differ only in what they vary"),
        ("path;vary time limit\na.wcnf;1,5\n", "line 2: vary time_limit: write '1.5' for one"),
        ("path,vary seed\na.wcnf,#REF!\n", "line 2: vary seed: seed is '#REF!'"),
    ],
)
def test_a_bad_manifest_names_the_line(folder, text, message):
    with pytest.raises(I2hsError) as raised:
        listed(folder, text)
    assert message in str(raised.value)


def test_before_a_deadline_a_seed_s_variants_get_equal_time_and_no_more(folder):
    catalog = listed(folder, 'path,vary seed,vary ipu\na.wcnf,0..1,"local,neal"\nfleet,,\n')
    now, shares = 0.0, []
    allocator = Allocator(60, 50, lambda: 1, lambda: now)
    for share in allocator.first_turns(catalog.entries):
        shares.append(share)
        now += share.seconds + 1
    real, *seconds = (share.seconds for share in shares)
    assert shares[0].entry.name == "fleet" and real > 9
    assert 7 < seconds[0] == seconds[1] != seconds[2] == seconds[3] > 7 and now < 50
    gap = Standing(Status.FEASIBLE, 9, 1, "", 1.0, None)
    gaps = allocator.open_gaps(catalog.entries, dict.fromkeys(names(catalog), gap))
    assert [entry.name for entry, _ in gaps] == ["fleet"]
