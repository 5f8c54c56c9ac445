"""Tables in JSON, YAML and GeoJSON."""

import json

import pytest

from i2hs_core.errors import InputError
from i2hs_core.reading.tables.header import Column
from i2hs_core.reading.tables.table import read_table

COLUMNS = [
    Column("station", ("name",), required=True),
    Column("latitude", ("lat",)),
    Column("longitude"),
    Column("altitude_meters"),
    Column("mask"),
]
HILL, DALE = {"lat": "52.35", "mask": "5"}, {"lat": "-31.25"}


def read(folder, content):
    (folder / "table").write_text(content if isinstance(content, str) else json.dumps(content))
    return read_table(folder / "table", COLUMNS)


def point(name, *coordinates, kind="Point", **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": {"name": name, **properties}}


def collection(*features, **members):
    return {"type": "FeatureCollection", "name": "sites", "features": features, **members}


POINTS = [point("Hill", -7.6, 52.35, mask=5), point("Dale", -64.5, -31.25)]


@pytest.mark.parametrize(
    "content",
    [
        "- name: Hill\n  lat: 52.35\n  mask: 5\n- name: Dale\n  lat: -31.25\n  mask: ~\n",
        "# Ours\n---\nsites:\n- {name: Hill, lat: 52.35, mask: 5}\n- {name: Dale, lat: -31.25}\n",
        "Hill:\n  lat: 52.35\n  mask: 5\n'Dale':\n  lat: -31.25\n",
        "name: Ours\nsites:\n  Hill: {lat: 52.35, mask: 5}\n  Dale: {lat: -31.25}\n",
        "- Hill:\n    lat: 52.35\n    mask: 5\n- Dale:\n    lat: -31.25\n",
        "Hill: &hill\n  lat: 52.35\n  mask: 5\nDale:\n  lat: -31.25\n  <<: *hill\n  mask:\n",
        "- name: Hill\n  lat: 52.35\n  mask: 5\n---\n- name: Dale\n  lat: -31.25\n",
        "# a licence\n" * 500 + "Hill: {lat: 52.35, mask: 5}\nDale: {lat: -31.25}\n",
        {"Hill": HILL, "Dale": DALE},
        {"version": 2, "stations": {"Hill": HILL, "Dale": DALE}},
        {"a": {"name": "Hill", **HILL}, "b": {"name": "Dale", **DALE}},
        {"Hill": {**HILL, "antennas": [{"name": "A"}, {"name": "B"}]}, "Dale": DALE},
        [{"name": "Hill", **HILL, "antennas": [{"name": "A"}]}, {"name": "Dale", **DALE}],
        {"Hill": {"location": {"lat": 52.35}, "mask": 5}, "Dale": {"location": DALE}},
        [{"name": "Hill", "site": {"lat": 52.35}, "mask": 5}, {"name": "Dale", "site": DALE}],
        {"lat": [52.35, -31.25], "mask": [5, None], "name": ["Hill", "Dale"]},
        '<sites><site name="Hill" lat="52.35" mask="5"/><site name="Dale" lat="-31.25"/></sites>',
        collection(*POINTS),
        {"data": collection(*POINTS)},
        "\n".join(map(json.dumps, POINTS)),
    ],
    ids=lambda content: str(content)[:40],
)
def test_each_shape_gives_the_same_stations(tmp_path, content):
    table = read(tmp_path, content)
    assert table.texts("station") == ["Hill", "Dale"]
    assert (table.texts("latitude"), table.texts("mask")) == (["52.35", "-31.25"], ["5", ""])
    assert table.doubts == ()


def test_every_key_of_a_mapping_is_a_row(tmp_path):
    assert read(tmp_path, {"stations": {"Hill": HILL}}).texts("station") == ["Hill"]
    content = {"Hill": HILL, "Dale": {}, "Moor": {"band": "S"}}
    assert read(tmp_path, content).texts("station") == ["Hill", "Dale", "Moor"]
    assert read(tmp_path, "Hill:\n  mask: 5\nDale:\n").texts("station") == ["Hill", "Dale"]


def test_a_list_takes_nothing_from_the_branch_of_another(tmp_path):
    north, south = {"mask": 5, "sites": {"Hill": DALE}}, {"sites": [{"name": "Dale", **DALE}]}
    table = read(tmp_path, {"mask": 9, "north": north, "south": south})
    assert (table.texts("station"), table.texts("mask")) == (["Hill", "Dale"], ["5", "9"])
    assert table.doubts == ("2 lists were read as one table: 'north', 'south'.",)


@pytest.mark.parametrize(
    ("content", "unread"),
    [
        ({"ours": [{"name": "Hill", **HILL}], "theirs": [{"name": "Dale"}]}, ["list of theirs"]),
        ({"name": "Ours", "bands": ["S"], "sites": {"Hill": HILL}}, ["outer name", "bands"]),
        ({"defaults": {"mask": 9, "band": "S"}, "Hill": DALE}, ["band"]),
        ({"common": {"mask": 9}, "sites": [{"name": "Hill", **DALE}]}, ["common.mask"]),
        ({"Hill": HILL, "Dale": "offline"}, ["Dale"]),
        ([{"name": "Hill", **HILL, "horizon": [{"az": 0, "el": 9}]}], ["list of horizon"]),
        (
            [{"name": "Hill", "up": {"mask": 9}, "down": {"mask": 5}, **DALE}],
            ["up.mask", "down.mask"],
        ),
    ],
)
def test_whatever_is_not_read_is_a_column_that_the_caller_can_name(tmp_path, content, unread):
    table = read(tmp_path, content)
    assert (table.texts("station"), table.unread()) == (["Hill"], unread)


@pytest.mark.parametrize(
    "text",
    [
        "name: Hill\nlat: 1\n",
        "[{name: Hill, lat: 1}]",
        "- name: Hill\n  lat: 1\n  note: |\n" + "    and so on\n" * 9,
    ],
)
def test_a_file_that_is_named_yaml_is_read_as_such(tmp_path, text):
    (tmp_path / "sites.YML").write_text(text)
    assert read_table(tmp_path / "sites.YML", COLUMNS).texts("latitude") == ["1"]


@pytest.mark.parametrize("text", ["", "# none yet\n", "---\n", "Hill\n"])
def test_a_yaml_file_with_no_records_is_no_empty_table(tmp_path, text):
    (tmp_path / "sites.yaml").write_text(text)
    with pytest.raises(InputError, match=r"no table|no records"):
        read_table(tmp_path / "sites.yaml", COLUMNS)


def test_a_year_may_be_a_title(tmp_path):
    assert read(tmp_path, "name,2026\nHill,5\n").unread() == ["2026"]


def test_yaml_keeps_what_was_typed(tmp_path):
    typed = ["no", "012", "1:30", "1_000", "2026-03-21", "1.10"]
    table = read(tmp_path, "".join(f"- name: {text}\n" for text in [*typed, "'null'", "!!x y"]))
    assert table.texts("station") == [*typed, "null", "y"]


def test_a_title_like_yaml_leaves_a_table_a_table(tmp_path):
    table = read(tmp_path, "Report: sites\n  By: us\n  For: you\nname,lat\nHill,52\n")
    assert (table.form, table.texts("station")) == ("CSV", ["Hill"])


def test_a_point_gives_the_position_whatever_its_properties_say(tmp_path):
    table = read(tmp_path, collection(point("Hill", -7.6, 52.35, 140, lat=1), point("Dale", 1, 2)))
    assert [table.texts(each.name)[0] for each in COLUMNS[1:4]] == ["52.35", "-7.6", "140"]
    assert table.unread() == ["outer name", "properties.lat"]


def test_a_height_of_zero_leaves_the_property_to_give_it(tmp_path):
    table = read(tmp_path, collection(point("Hill", 1, 2, 0.0, altitude_meters=140)))
    assert table.texts("altitude_meters") == ["140"]


BOMB = "a0: &a0\n  x: y\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12)
)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (BOMB, "line 8: its aliases repeat more than"),
        ("a: &a\n  b: *a\n", r"line 2: \*a refers to nothing"),
        ("a:\n  b: " + "[" * 50_000, "nest"),
        ("Hill:\n  lat: 1\nHill:\n  lat: 2\n", "line 3: 'Hill' is given twice"),
        ('{"Hill": {"lat": 1}, "Hill": {"lat": 2}}', "'Hill' is given twice"),
        ("- name: Hill\n   lat: 1\n", "line 2: damaged YAML"),
        ("Hill:\n  <<: 5\n", "line 2: only a mapping"),
        (collection(point("A", 1, 2), point("B", kind="Polygon")), "'B' is no point"),
        (collection(*POINTS, crs={"properties": {"name": "EPSG:3857"}}), "'EPSG:3857'; export it"),
        ("0,Hill,52.35,-7.6\n1,Dale,-31.25,-64.5\n", "line 1: the table has no header"),
        ("Our sites\nHill;52°21'N;7°36'W\n", "line 2: the table has no header"),
        ("Hill 52.35 -7.6\n", "line 1: the table has no header"),
        ("Station,52.35,-7.6\nDale,-31.25,-64.5\n", "line 1: the table has no header"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)
