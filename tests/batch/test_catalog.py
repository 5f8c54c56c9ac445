import os
import shutil
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from i2hs_core.batch.catalog import read_catalog
from i2hs_core.batch.manifest import Entry
from i2hs_core.errors import InputError
from i2hs_core.inputs.kind import LOOKS_LIKE
from tests.batch.rig import CUT_SHORT, EASY, make_catalog

CLEAN = "path,time_limit,tags,best_known,priority\nsub/a.wcnf,90,x y,12.5,2\nb.wcnf,,,,\n"

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def folder(tmp_path):
    return make_catalog(tmp_path, {"sub/a.wcnf": EASY, "b.wcnf": EASY})


def names(catalog):
    return [entry.name for entry in catalog.entries]


def listed(folder, content):
    (path := folder / "night.csv").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return read_catalog(path).entries


def test_a_folder_is_searched_and_what_is_skipped_is_said(folder):
    others = ["README.md", ".hidden.wcnf", ".git/c.wcnf", "~$passes.xlsx", "old/store.json"]
    make_catalog(folder, dict.fromkeys([*others, "old/d.wcnf", "new/e.wcnf"], EASY))
    make_catalog(folder, {"night.csv": CLEAN, "broken.wcnf": CUT_SHORT})
    os.mkfifo(folder / "pipe.wcnf")
    (folder / "sub/loop").symlink_to(folder)
    (folder / "gone.wcnf").symlink_to("nowhere")
    catalog = read_catalog(folder, store=folder / "new")
    assert names(catalog) == ["b.wcnf", "broken.wcnf", "gone.wcnf", "sub/a.wcnf"]
    assert sorted(catalog.skipped) == [
        *(".git/", ".hidden.wcnf", "README.md", "new/", "night.csv", "old/", "pipe.wcnf"),
        *("sub/loop/", "~$passes.xlsx"),
    ]
    assert catalog.skipped["old/"] == catalog.skipped["new/"] == "a store of results"
    assert catalog.skipped["night.csv"].startswith("a manifest")


def test_a_folder_is_named_by_itself_and_not_by_a_link_to_it(folder):
    (folder / "latest").symlink_to("sub")
    assert names(read_catalog(folder)) == ["b.wcnf", "sub/a.wcnf"]


def test_one_instance_is_a_catalog_too(folder):
    passes = "name,satellite,station,start,end\np,S,G,2027-01-01T00:00,2027-01-01T00:10\n"
    make_catalog(folder, {"passes.csv": passes})
    assert names(read_catalog(folder / "b.wcnf")) == ["b.wcnf"]
    assert names(read_catalog(folder / "passes.csv")) == ["passes.csv"]


def test_a_missing_or_empty_catalog_is_an_error(tmp_path):
    with pytest.raises(InputError, match="no such folder or manifest"):
        read_catalog(tmp_path / "nowhere")
    with pytest.raises(InputError, match=r"no instance in this catalog; skipped README\.md"):
        read_catalog(make_catalog(tmp_path, {"README.md": "Hello"}))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        "Tonight\n\nFile;Time limit (min);Tags;Best known;Prio;Note\n"
        ".\\sub\\a.wcnf;1,5;x, y;12,5;2;\n;;;;;\nb.wcnf;-;;n/a;;later\n",
        "INSTANCE\tTimeout\tTag\tBest cost\tPriority\n sub/a.wcnf \t90 s\tx;y\t1.25e1\t2.0\nb.wcnf",
    ],
)
def test_a_manifest_reads_the_same_however_it_was_saved(folder, content):
    assert listed(folder, content) == [
        Entry("sub/a.wcnf", folder / "sub/a.wcnf", 90, ("x", "y"), Decimal("12.5"), 2),
        Entry("b.wcnf", folder / "b.wcnf"),
    ]


def test_a_manifest_may_be_a_workbook(folder):
    book = openpyxl.Workbook()
    for row in (["File", "Time limit"], ["b.wcnf", 5]):
        book.active.append(row)
    book.save(folder / "night.xlsx")
    assert read_catalog(folder / "night.xlsx").entries == [Entry("b.wcnf", folder / "b.wcnf", 5)]


def test_a_row_may_name_a_folder_and_a_files_own_row_wins(folder):
    entries = listed(folder, f"path,priority\n.,1\n{folder}/b.wcnf,7\nmissing.wcnf,\n")
    assert [(entry.name, entry.priority) for entry in entries] == [
        ("sub/a.wcnf", 1),
        ("b.wcnf", 7),
        ("missing.wcnf", None),
    ]


def test_a_best_known_cost_stays_exact(folder):
    assert listed(folder, f"path,best\nb.wcnf,{2**70 + 1}\n")[0].best_known == 2**70 + 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("path,time_limit\nb.wcnf,soon\n", "line 2: time_limit 'soon' is not a number"),
        ("path,time_limit\nb.wcnf,0\n", "line 2: time_limit 0 is not above 0"),
        ("path,tags\nb.wcnf,\n./b.wcnf,x\n", "line 3: './b.wcnf' is listed on line 2 already"),
        ("path,tags\n,x\n", "line 2: path is empty"),
        ("what,tags\nb.wcnf,x\n", "line 1: no path column"),
    ],
)
def test_a_bad_manifest_names_the_line_and_the_cause(folder, content, message):
    with pytest.raises(InputError, match=message):
        listed(folder, content)


@given(
    st.integers(0, len(CLEAN)),
    st.binary(max_size=6) | st.text(',;"\n\0~e9-', max_size=6).map(str.encode),
)
def test_a_damaged_manifest_gives_entries_or_our_own_error(tmp_path_factory, place, noise):
    with suppress(InputError):
        content = CLEAN.encode()[:place] + noise + CLEAN.encode()[place:]
        entries = listed(tmp_path_factory.mktemp("catalog"), content)
        assert all(entry.time_limit is None or entry.time_limit > 0 for entry in entries)


@pytest.mark.parametrize(
    "rows", ["sets/fleet,7", "sets/fleet/,7", "sets,3\nsets/fleet,7", "sets/fleet,7\nsets,3"]
)
def test_a_manifest_s_row_may_name_a_scenario(tmp_path, rows):
    shutil.copytree(EXAMPLES / "fleet", tmp_path / "sets/fleet")
    (tmp_path / "catalog.csv").write_text(f"instance,time limit\n{rows}\n")
    entries = read_catalog(tmp_path / "catalog.csv").entries
    assert [(entry.name, entry.time_limit) for entry in entries] == [("sets/fleet", 7)]


def test_every_row_of_the_examples_manifest_is_an_instance():
    manifest = EXAMPLES / "catalog.csv"
    listed = [line.partition(",")[0] for line in manifest.read_text().splitlines()[1:]]
    assert [entry.name for entry in read_catalog(manifest).entries] == listed


def test_a_skipped_file_is_pointed_out_if_it_may_have_been_meant_as_an_instance(folder):
    outages = "station,start,end\nTroll,2026-03-21 10:00,2026-03-21 11:00\n"
    meant = {
        "week 12.csv": "Col1;Col2;Col3\nA;B;noon\n",
        "export.json": '{"rows": []}',
        "old.xls": "\0\1",
        "tour.txt": "1 0.5 0.25\n2 0.75 1\n3 4 5\n",
        "down.csv": outages,
        "mistyped.outages.csv": outages,
    }
    others = {
        "notes.txt": "Ask Troll about 2 more antennas before the 3rd of May.",
        "solver.log": "1 2 3 4 5 6 7",
        "plot.png": "\x89PNG\0",
        "Day.outages.csv": outages,
    }
    table = {"day.csv": "satellite,station,start,end\nA,Troll,2026-03-21 10:00,2026-03-21 10:10\n"}
    skipped = read_catalog(make_catalog(folder, meant | others | table)).skipped
    assert {name: why.startswith(LOOKS_LIKE) for name, why in skipped.items()} == {
        name: name in meant for name in meant | others
    }
