"""A band's running sums, against its rows written out."""

import numpy as np
import pytest

from i2hs_core.engines.service.shapes.band import Band
from i2hs_core.engines.service.shapes.limits import Occupancy
from i2hs_core.engines.service.shapes.needs import Revisit
from tests.search.hitting.small_graphs import all_sets

OPTIONS, ROWS = 7, 6


def random_band(seed, *, need):
    rng = np.random.default_rng(seed)
    first = rng.integers(0, ROWS, OPTIONS)
    past = np.minimum(first + rng.integers(0, 4, OPTIONS), ROWS)
    penalties = rng.integers(0, 4, ROWS) if need else None
    return Band(first, past, rng.integers(1, 4, OPTIONS), rng.integers(0, 7, ROWS), penalties)


def matrix(band):
    rows = np.arange(len(band.bounds))[:, None]
    return ((band.first <= rows) & (rows < band.past)) * band.amounts


def holds(band, chosen):
    return (matrix(band) @ chosen <= band.bounds).all()


@pytest.mark.parametrize("seed", range(20))
def test_sums_prices_and_rows_are_those_of_the_matrix(seed):
    band, prices = random_band(seed, need=True), np.arange(ROWS) ** 2
    written = matrix(band)
    assert band.paid(prices).tolist() == (prices @ written).tolist()
    assert list(band.rows()) == [np.flatnonzero(row).tolist() for row in written]
    assert band.size == np.count_nonzero(written)
    for chosen in all_sets(OPTIONS):
        lacking = (band.bounds - written @ chosen).clip(min=0)
        assert band.sums(chosen).tolist() == (written @ chosen).tolist()
        assert band.shortfall(chosen) == lacking @ band.penalties


@pytest.mark.parametrize("seed", range(40))
def test_the_open_rows_judge_the_free_options_as_the_whole_band_does(seed):
    limit, need = random_band(seed, need=False), random_band(seed, need=True)
    free, held, differences = np.arange(2, OPTIONS), np.array([0]), set()
    for choice in all_sets(len(free)):
        chosen = np.concatenate(([True, False], choice))
        differences.add(need.shortfall(chosen) - need.among(free, held).shortfall(choice))
        if holds(limit, np.arange(OPTIONS) == 0):
            assert holds(limit.among(free, held), choice) == holds(limit, chosen)
    assert len(differences) == 1


@pytest.mark.parametrize("seed", range(20))
def test_an_occupancy_allows_as_many_at_once_as_there_are_antennas(seed):
    rng = np.random.default_rng(seed)
    station, start = rng.integers(0, 2, OPTIONS), rng.integers(-3, 5, OPTIONS)
    end, antennas = start + rng.integers(1, 5, OPTIONS), np.array([1, 2])
    band = Occupancy(station, start, end, antennas).band
    for chosen in all_sets(OPTIONS):
        at_once = [
            (chosen & (station == s) & (start <= t) & (t < end)).sum()
            for s, t in zip(station, start, strict=True)
        ]
        assert holds(band, chosen) == (at_once <= antennas[station]).all()
        if holds(band, chosen):
            others = np.flatnonzero(~chosen)
            fitting = [holds(band, chosen | (np.arange(OPTIONS) == one)) for one in others]
            assert (~band.blocked(chosen))[others].tolist() == fitting


def test_a_revisit_charges_each_gap_for_what_it_is_too_long():
    start, end, one = np.array([4, 12]), np.array([6, 13]), np.ones(1, np.int64)
    band = Revisit(np.zeros(2, np.int64), start, end, 3 * one, 10 * one, 0 * one, 20 * one).band
    assert [band.shortfall(chosen) for chosen in all_sets(2)] == [170, 120, 130, 80]
