import gzip
import json
import lzma
import math
import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from sgp4.api import Satrec
from sgp4.io import fix_checksum, verify_checksum

from i2hs_core.errors import InputError
from i2hs_core.orbits.earth import Site
from i2hs_core.orbits.elements import Elements
from i2hs_core.orbits.predict import predict_passes
from i2hs_core.orbits.read import read_elements
from i2hs_core.orbits.tle import read_tle, tle_lines
from i2hs_core.reading.tables.write import write_table
from tests.orbits.fleet import (
    DAY,
    EPOCH,
    FIRST,
    NOTATIONS,
    OMM,
    SECOND,
    TLE,
    as_csv,
    as_json,
    as_kvn,
    as_xml,
    tle,
)

EXPECTED = Elements("KÄKI 1", 70001, EPOCH, 0, 97.5, 28.25, 0.0012, 110, 250.5, 15.1, -0.00012345)
SPACE_TRACK = {keyword: str(value) for keyword, value in OMM.items()} | {
    "CENTER_NAME": "EARTH",
    "REF_FRAME": "TEME",
    "TIME_SYSTEM": "UTC",
    "MEAN_ELEMENT_THEORY": "SGP4",
    "SEMIMAJOR_AXIS": "6914.000",
    "DECAY_DATE": None,
    "TLE_LINE0": "0 KÄKI 1",
    "TLE_LINE1": FIRST,
    "TLE_LINE2": SECOND,
}
SAME = {
    "three lines": TLE,
    "a title with its zero": f"0 {TLE}",
    "blank lines and CRLF": TLE.replace("\n", "  \r\n\r\n"),
    "indented": re.sub("(?m)^", "\t ", TLE),
    "from a web page": re.sub(" +", " ", TLE),
    "no-break spaces": TLE.replace(" ", "\xa0"),
    "a padded name": as_json(OMM | {"OBJECT_NAME": "KÄKI\t1\0\0"}),
    "typeset minus": TLE.replace("-", "−"),
    "from a mail": re.sub("(?m)^", "> ", TLE),
    "from a chat": f"# our fleet\n```\n{TLE}```",
    "from a program": re.sub("(?m)^(.+)$", r'"\1",', TLE),
    "UTF-16": TLE.encode("utf-16"),
    "cp1252": TLE.encode("cp1252"),
    **{notation.__name__: notation(OMM) for notation in NOTATIONS},
    "Space-Track's CSV": as_csv(SPACE_TRACK),
    "Space-Track's JSON": as_json(SPACE_TRACK),
    "Space-Track's XML": as_xml(OMM).replace(
        "</data>", '<USER_DEFINED parameter="PERIOD">95.4</USER_DEFINED></data>'
    ),
    "decimal commas": as_csv(OMM, delimiter=";").replace(".", ","),
    "one object": json.dumps(OMM),
    "a wrapped list": json.dumps({"data": [OMM]}),
    "lower case": as_json({keyword.lower(): value for keyword, value in OMM.items()}),
    "XML with a prefix": re.sub(r"<(/?)(?=\w)", r"<\1n:", as_xml(OMM)),
    "XML in UTF-16": f"\n{as_xml(OMM)}".encode("utf-16"),
    "units": as_kvn(OMM | {"INCLINATION": "97.5 [deg]", "BSTAR": "-.12345E-3 [1/ER]"}),
    "day of the year": as_kvn(OMM | {"EPOCH": "2025-070T06:00:00Z"}),
    "an offset": as_json(OMM | {"EPOCH": "2025-03-11 08:00:00+02:00"}),
    "TLE in JSON": as_json({"tle0": "0 KÄKI 1", "tle1": FIRST, "tle2": SECOND}),
    "TLE backwards": as_json({"line2": SECOND, "line1": FIRST, "name": "0\xa0KÄKI 1"}),
    "TLE in one string": json.dumps({"info": {"satname": "KÄKI 1"}, "tle": f"{FIRST}\r\n{SECOND}"}),
    "TLE with its title in one string": json.dumps({"tle": TLE}),
    "TLE in an inner list": as_json({"name": "KÄKI 1", "tle": [FIRST, SECOND]}),
    "a list of lines": json.dumps(TLE.splitlines()),
    "TLE after keys": f"[7]\nNAME=KÄKI 1\nTLE1={FIRST}\nTLE2={SECOND}",
    "TLE under a heading": f'[KÄKI 1]\nline1 = "{FIRST}"\nline2 = "{SECOND}"',
    "TLE after colons": f"- line1: {FIRST}\n  line2: {SECOND}\n  name: KÄKI 1",
    "TLE in a table": as_csv({"Line 1": FIRST, "Line 2": SECOND, "Satellite": "KÄKI 1"}),
    "a nested OMM": as_json({"spaceTrack": SPACE_TRACK}),
    "an OMM beside its TLE": as_json({"omm": OMM, "tle": [FIRST, SECOND]}),
    "an OMM in parts": json.dumps(
        {"body": {"metadata": dict([*OMM.items()][:2]), "data": {"mean": dict([*OMM.items()][2:])}}}
    ),
}


def encoded(content):
    return content if isinstance(content, bytes) else content.encode()


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "orbits").write_bytes(encoded(content))
        return read_elements(tmp_path / "orbits")

    return read


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_elements(read, form):
    found = read(SAME[form])
    assert [replace(each, line=0) for each in found] == [EXPECTED]
    assert found.notes == []


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress])
@pytest.mark.parametrize("text", [TLE, as_csv(OMM)], ids=["TLE", "CSV"])
def test_compression_changes_nothing(read, pack, text):
    assert read(pack(text.encode())) == read(text)


def test_a_workbook_is_read_as_its_table(read, tmp_path):
    write_table(tmp_path / "omm.xlsx", list(OMM), [[str(value) for value in OMM.values()]])
    assert read_elements(tmp_path / "omm.xlsx") == read(as_csv(OMM))


@pytest.mark.parametrize("notation", NOTATIONS)
def test_all_the_sets_of_a_file_are_read(read, notation):
    text = notation(*(OMM | {"OBJECT_NAME": f"S{n}", "NORAD_CAT_ID": 10**8 + n} for n in range(20)))
    assert read(text).names == [f"S{n}" for n in range(20)]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "No GP data found",
        "[]",
        '{"error": "no such query"}',
        f"<!DOCTYPE html><html><pre>\n{TLE}</pre></html>",
        "satellite,station,start,end\n1,2,2025-03-11T06:00:00.0000Z,2025-03-11T07:00:00Z\n",
        "p wcnf 2 2 9\n1 12345 -2 0\n2 1 0\n",
        "1 10000 2 1 451.1500000000069 2 451.1500000000069\n",
    ],
)
def test_other_files_are_not_taken_for_elements(read, text):
    with pytest.raises(InputError, match="orbital elements"):
        read(text)


def test_sets_with_and_without_titles_may_be_mixed(read):
    found = read(f"{FIRST}\n{SECOND}\n" + tle("1 HOPPER", 182_345) + tle("", 5) + tle("2", 6))
    assert "1 J2345U" in tle("", 182_345)
    assert [(each.name, each.number, each.line) for each in found] == [
        ("70001", 70001, 1),
        ("1 HOPPER", 182_345, 4),
        ("5", 5, 7),
        ("2", 6, 10),
    ]


def changed(line, old, new):
    return TLE.replace(line, fix_checksum(line.replace(old, new)))


FAULTS = [
    (TLE.replace("97.5000", "97.6000"), 3, "bad checksum"),
    (TLE.replace("25070.25", "25071.25"), 2, "bad checksum"),
    (TLE.replace("15.10000000", "15.0000000"), 3, "it has 68 characters"),
    (f"A\n{FIRST}\nB", 2, "no second below"),
    (f"{TLE}B\n{FIRST[:12]}", 5, "no second below"),
    (f"A\n{SECOND}", 2, "no first above"),
    (changed(SECOND, "70001", "70002"), 3, "of satellite 70002"),
    (changed(SECOND, "0012000", "OO12OOO"), 3, "not a number"),
    (changed(SECOND, " 97.5", "197.5"), 2, "inclination is 197.5"),
    (changed(SECOND, "15.1", " 0.0"), 2, "mean motion is 0"),
    (changed(SECOND, "15.1", "19.1"), 2, "no orbit above the ground"),
    (changed(FIRST, "-12345-3", " 01234  "), 2, "is missing or is not a number"),
    (changed(FIRST, "25070", "25400"), 2, "day 400"),
    (changed(FIRST, "-3 0", "-3 4"), 2, "SGP4-XP"),
    (as_csv(OMM | {"INCLINATION": "nan"}), 2, "INCLINATION 'nan' is not a number"),
    (as_csv(OMM | {"EPOCH": "2025-03-11 06:00"}), 2, "has no seconds"),
    (as_csv(OMM | {"EPOCH": "11/03/2025 06:00:00"}), 2, "is not a time"),
    (as_csv(OMM | {"NORAD_CAT_ID": "x"}), 2, "not a catalogue number"),
    (as_csv(OMM | {"EPHEMERIS_TYPE": 4}), 2, "SGP4-XP"),
    (as_csv(OMM).replace("MEAN_ANOMALY", "M"), 1, "no MEAN_ANOMALY column"),
    (as_json(OMM | {"MEAN_ANOMALY": None}), 2, "have no MEAN_ANOMALY"),
    (as_json(OMM | {"ECCENTRICITY": 1.2}), 2, "eccentricity is 1.2"),
    (as_json(OMM)[:-1], 2, "cut short"),
    (as_json(OMM).replace("97.5,", "97.5"), 9, "not valid JSON"),
    (as_xml(OMM | {"MEAN_ELEMENT_THEORY": "DSST"}), 21, "'DSST' is not SGP4"),
    (as_xml(OMM)[:-3], 21, "not valid XML"),
    (as_xml(OMM).replace("<ndm>", '<!DOCTYPE ndm [<!ENTITY a "b">]><ndm>'), 2, "entity"),
    (as_kvn(OMM | {"REF_FRAME": "EME2000"}), 21, "'EME2000' is not TEME"),
    (as_kvn(OMM | {"TIME_SYSTEM": "TAI"}), 21, "'TAI' is not UTC"),
    (as_kvn(OMM | {"INCLINATION": "1.7 [rad]"}), 9, "not a number"),
    (as_kvn(OMM).replace("MEAN_MOTION ", "SEMI_MAJOR_AXIS "), 7, "have a MEAN_MOTION"),
    ("CCSDS_OEM_VERS = 2.0\nOBJECT_NAME = A\n", None, "CCSDS OEM"),
]


@pytest.mark.parametrize(("text", "line", "cause"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_a_fault_is_named_with_its_line(read, text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(text)
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (f"Our fleet\n{TLE}Regards", "'Our fleet' (line 1) and 'Regards' (line 5)"),
        (f"{TLE.strip()}  0.0 1440.0", "'0.0 1440.0' (line 3)"),
        (f"KÄKI 1\n{FIRST[:-1]}\n{SECOND[:-1]}", "no checksums"),
        (as_csv(OMM | {"Owner": "us"}), "Not used in the elements: 'OWNER'"),
        (as_json(OMM | {"BSTAR": ""}), "no drag: line 2"),
    ],
)
def test_what_was_not_used_is_said(read, text, note):
    found = read(text)
    assert found.names == ["KÄKI 1"]
    assert [note in each for each in found.notes] == [True]


@pytest.mark.parametrize("case", ["tle-in-json.json", "tle-after-keys.tle", "omm-nested.json"])
def test_elements_as_services_keep_them_give_their_passes(case):
    found, begin = read_elements(Path(__file__).with_name("cases") / case), 1_775_865_600
    passes = predict_passes(found, [Site("Heathrise", 52.35, -7.6, 140, 5)], begin, begin + DAY)
    assert (passes.names, len(passes), passes.doubts) == (["WREN-1", "WREN-2"], 13, [])


A, B = (tle("", number).split("\n")[1:3] for number in (1, 2))


@pytest.mark.parametrize(
    ("value", "names", "said"),
    [
        ({"A": A, "B": "\n".join(B), "C": None}, ["A", "B"], ""),
        ({"name": "ours", "data": [{"tle": A}, {"tle": B}]}, ["1", "2"], "'NAME'"),
        ({"x": {"name": "A", "tle": None}, "y": {"name": "B", "tle": B}}, ["B"], "'X NAME'"),
        ({"data": [{"name": "A", "tle": None}, {"name": "B", "tle": B}]}, ["B"], "used: A (line"),
        ([{"launch": {"name": "Vega"}, "tle": A}], ["1"], "'LAUNCH NAME'"),
        ([{"satellite": {"name": "A"}, "tle": A}], ["A"], ""),
        ([{"tle": A}, {"name": "B", "tle1": B[0], "tle2": None}], ["1"], "used: B (line 1"),
        ([["A", *A], B], ["A", "2"], ""),
        ({"member": [{"tle": A}, {"tle": B}], "view": {"next": "?page=2"}}, ["1", "2"], "one page"),
    ],
)
def test_a_name_in_json_goes_to_its_own_satellite(read, value, names, said):
    found = read(json.dumps(value))
    assert found.names == names
    assert said in " ".join(found.notes + found.doubts)


@pytest.mark.parametrize(
    ("fields", "bstar"),
    [
        (" 00000-0 87000-10", 0.87e-10),
        (" 00000-0 -8700-10", -0.87e-10),
        (" 00000-0-87000-10", -0.87e-10),
        ("12345-11  12345-3", 0.12345e-3),
        (" 00000-0   1234-3", 0.01234e-3),
        (" 00000 0  12345 0", 0.12345),
    ],
)
def test_an_exponent_may_have_two_digits(read, fields, bstar):
    text = changed(FIRST, " 00000-0 -12345-3", fields)
    assert [read(each).sets[0].bstar for each in (text, re.sub(" +", " ", text))] == [bstar] * 2


OTHER = OMM | {"OBJECT_NAME": "B", "NORAD_CAT_ID": 2}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (changed(FIRST, "-3 0", "-3 4") + tle("B", 2), "line 2: these elements are for SGP4-XP"),
        (TLE.replace("97.5", "97.6") + tle("B", 2), "line 3: bad checksum"),
        (TLE.replace(SECOND, "") + tle("B", 2), "line 2: the first line of a TLE, with no second"),
        *(
            (write(OMM | {"ECCENTRICITY": 1.2}, OTHER), "eccentricity is 1.2")
            for write in NOTATIONS
        ),
    ],
)
def test_a_bad_set_is_a_doubt_that_names_it_and_the_others_are_used(read, text, cause):
    passes = predict_passes(read(text), [Site("Svalbard", 78.2, 15.4, 0, 0)], EPOCH, EPOCH + DAY)
    (doubt,) = passes.doubts
    assert passes.names == ["B"]
    assert "1 set of elements in orbits cannot be used: KÄKI 1 (line " in doubt and cause in doubt


def test_two_numbers_under_one_name_are_two_satellites(read):
    found = read(tle("DEB", 1) + tle("deb", 2) + tle("DEB (1)", 3))
    assert found.names == ["DEB (1) (1)", "deb (2)", "DEB (1)"]
    assert "told apart" in found.notes[0]


def test_a_renamed_satellite_stays_one_under_its_newest_name(read):
    found = read(tle("KÄKI", 7, EPOCH + DAY) + tle("OBJECT A", 7) + tle("", 7, EPOCH + 2 * DAY))
    assert (found.names, len(found)) == (["KÄKI"], 3)
    assert "OBJECT A is KÄKI" in found.notes[0]
    assert "nearest the horizon's middle is used: KÄKI" in found.notes[1]


@pytest.mark.parametrize(("number", "later"), [(99999, DAY), (1, 0)])
def test_a_fleet_that_shares_a_made_up_number_stays_a_fleet(read, number, later):
    found = read(tle("A", number) + tle("B", number, EPOCH + later, anomaly=90))
    assert (found.names, found.notes) == (["A", "B"], [])


@given(
    st.integers(0, 339_999),
    st.integers(0, 2_700_000_000),
    st.floats(0, 180),
    st.floats(-720, 720),
    st.floats(0.1, 17),
    st.floats(0, 0.9),
)
def test_written_lines_mean_the_same_to_us_and_to_sgp4(number, epoch, tilt, angle, motion, shape):
    lines = tle_lines("A", number, epoch, tilt, angle, angle, motion, shape, angle)
    verify_checksum(*lines[1:])
    assert [len(line) for line in lines] == [1, 69, 69]
    theirs = Satrec.twoline2rv(*lines[1:])
    assume(not theirs.error)
    (ours,) = read_tle("\n".join(lines), "")
    assert ours.number == theirs.satnum == number
    assert ours.epoch == pytest.approx(epoch, abs=0.001)
    assert math.remainder(ours.mean_anomaly - angle, 360) == pytest.approx(0, abs=1e-4)
    assert ours.mean_motion == pytest.approx(motion, abs=1e-8)
    for field in ("inclo", "nodeo", "ecco", "argpo", "mo", "no_kozai", "bstar"):
        assert getattr(ours.propagator(), field) == pytest.approx(getattr(theirs, field))


def test_values_that_do_not_fit_a_tle_are_not_written():
    with pytest.raises(ValueError, match="do not fit"):
        tle_lines("A", 1, EPOCH, 97, 0, 0, 15, eccentricity=1)


def test_the_public_catalogue_is_read_as_sgp4_reads_it(shared):
    path = shared / "data/orbits/active-2025-03-11.tle.xz"
    lines = lzma.decompress(path.read_bytes()).decode().splitlines()
    found = read_elements(path)
    assert len(found.names) == 11_101
    for elements in found:
        theirs = Satrec.twoline2rv(*lines[elements.line - 1 : elements.line + 1])
        time = theirs.jdsatepoch, theirs.jdsatepochF + 0.5
        assert math.dist(elements.propagator().sgp4(*time)[1], theirs.sgp4(*time)[1]) < 0.001
