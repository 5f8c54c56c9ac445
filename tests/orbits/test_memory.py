import json
from dataclasses import replace

import pytest

from i2hs_core.errors import InputError
from i2hs_core.orbits.earth import Site
from i2hs_core.orbits.memory import recall, remember, with_last_good
from i2hs_core.orbits.predict import predict_passes
from i2hs_core.orbits.read import read_elements
from tests.orbits.fleet import DAY, EPOCH, tle

SITES = [Site("Svalbard", 78.2, 15.4, 0, 0)]
A, B = tle("A", 1), tle("B", 2, anomaly=90)


@pytest.fixture
def night(tmp_path):
    """Predicts from these elements, and from what the nights before have kept."""
    state = tmp_path / "state.json"
    state.write_text("null")

    def night(text, day=0):
        (tmp_path / "orbits").write_text(text)
        begin = EPOCH + day * DAY
        remembered = recall(json.loads(state.read_text()), str(state))
        sets = with_last_good(read_elements(tmp_path / "orbits"), remembered, begin)
        found = predict_passes(sets, SITES, begin, begin + DAY)
        state.write_text(json.dumps(remember(found.elements), allow_nan=False))
        return found

    return night


@pytest.mark.parametrize("tonight", [A, A + B.replace("97.5", "97.6")], ids=["missing", "bad"])
def test_a_satellite_keeps_its_passes_night_after_night_with_a_doubt(night, tonight):
    first = night(A + B)
    for _ in range(2):
        later = night(tonight)
        assert (later.names, list(later.rise)) == (["A", "B"], list(first.rise))
        assert later.doubts[-1] == (
            "There are no usable new elements for 1 satellite, so the last good ones are used:"
            " B (of 2025-03-11 06:00 UTC)."
        )
    assert first.doubts == night(A + B).doubts == []


@pytest.mark.parametrize(
    ("before", "tonight", "names"),
    [
        (A, tle("RENAMED", 1), ["RENAMED"]),
        (A, tle("a", 9), ["a"]),
        (tle("A", 99999), tle("B", 99999), ["B", "A"]),
        (A + tle("B", 1, anomaly=90), A, ["A", "B"]),
    ],
    ids=["a new name", "a new number", "a placeholder", "a shared number"],
)
def test_a_satellite_is_known_by_its_name_or_by_its_own_number(night, before, tonight, names):
    night(before)
    assert night(tonight).names == names


def test_after_thirty_days_a_satellite_is_let_go_and_that_is_said_once(night):
    night(A + B)
    fresh = tle("A", 1, EPOCH + 30 * DAY)
    assert night(fresh, day=30).names == ["A", "B"]
    gone = night(fresh, day=31)
    assert gone.names == ["A"] and "so there are no passes: B" in gone.doubts[0]
    assert night(fresh, day=32).doubts == []


def test_old_elements_are_kept_while_the_others_are_as_old(night):
    night(A + B, day=200)
    assert night(A, day=201).names == ["A", "B"]


def test_what_is_remembered_comes_back_exactly(night):
    sets = [replace(night(A).elements[0], line=0, number=None, decay=EPOCH + 0.1)]
    assert recall(json.loads(json.dumps(remember(sets))), "") == sets


@pytest.mark.parametrize(
    "change",
    [{"name": 1}, {"number": []}, {"epoch": 1e99}, {"bstar": None}, {"eccentricity": 2}, {"x": 1}],
    ids=str,
)
def test_a_damaged_set_is_an_error_that_names_the_file(night, change):
    (kept,) = remember(night(A).elements)["sets"]
    with pytest.raises(InputError, match=r"state\.json: .* damaged"):
        recall({"format": 1, "sets": [kept | change]}, "state.json")


@pytest.mark.parametrize("memory", [[], "x", {}, {"format": 1, "sets": None}, {"format": 2}])
def test_any_other_value_is_an_error_too(memory):
    with pytest.raises(InputError):
        recall(memory, "state.json")
