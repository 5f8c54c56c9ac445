"""Taking only some of a catalog's instances."""

from pathlib import Path

import pytest

from i2hs_core.batch.catalog import Catalog, Entry
from i2hs_core.batch.selection import pattern_for, selected
from i2hs_core.errors import SettingsError
from i2hs_core.settings import Settings

ODD = [" a, b", "day [1].csv", "day 1.csv", "*", "caf\udce9"]
TAGS = {
    "fleet": ("Urgent",),
    "fleet-2": (),
    "passes/n.csv": ("urgent", "north"),
    "passes/s.tsv": (),
}
CATALOG = Catalog(
    [Entry(name, Path(name), tags=TAGS.get(name, ())) for name in (*TAGS, *ODD)],
    {"passes/broken.csv": "why", "other.csv": "why"},
)


def taken(**flags):
    found = selected(CATALOG, Settings.from_flat(flags).batch)
    return [*(entry.name for entry in found.entries), *found.skipped]


@pytest.mark.parametrize(
    ("flags", "names"),
    [
        ({"only": "fleet"}, ["fleet"]),
        ({"only": "fleet*, *.tsv"}, ["fleet", "fleet-2", "passes/s.tsv"]),
        ({"only": "./passes/"}, ["passes/n.csv", "passes/s.tsv", "passes/broken.csv"]),
        ({"only": "day [1].csv"}, ["day [1].csv"]),
        ({"tags": "URGENT"}, ["fleet", "passes/n.csv"]),
        ({"only": "passes", "tags": "urgent"}, ["passes/n.csv"]),
    ],
)
def test_instances_are_taken_by_name_folder_pattern_or_tag(flags, names):
    assert taken(**flags) == names


@pytest.mark.parametrize("name", ODD)
def test_any_name_can_be_asked_for_alone(name):
    assert taken(only=[pattern_for(name)]) == [name]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"only": "fleet,flete"}, "only: no instance matches 'flete'; did you mean fleet?"),
        ({"tags": "nort"}, "tags: no instance has the tag 'nort'; did you mean north?"),
        ({"only": "fleet-2", "tags": "north"}, "no instance that matches has the tag 'north'"),
    ],
)
def test_what_finds_nothing_is_refused(flags, message):
    with pytest.raises(SettingsError) as refusal:
        taken(**flags)
    assert message in str(refusal.value)
