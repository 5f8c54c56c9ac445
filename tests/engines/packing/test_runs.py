import numpy as np

from i2hs_core.engines.packing.annealer.lagrangian import Lagrangian
from i2hs_core.engines.packing.annealer.lanes import blank_messages, lanes_of, update_lanes
from i2hs_core.engines.packing.annealer.runs import Runs
from i2hs_core.engines.packing.form import Capacity, Packing
from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.engines.packing.layout import prepare
from i2hs_core.engines.packing.merge import merged
from i2hs_core.engines.packing.repair import repaired_state
from i2hs_core.problem.rows import Rows
from i2hs_core.runtime.clock import Clock


def state_of(prepared, options):
    hitting = ~np.isin(np.arange(prepared.num_vertices), options)
    return repaired_state(prepared, prepared.chosen(hitting))


def options_of(prepared, state):
    return np.flatnonzero(~prepared.hitting(state.chosen)).tolist()


def test_beliefs_in_one_lane_are_the_exact_marginals():
    rng = np.random.default_rng(0)
    choices = (np.arange(2**9)[:, None] >> np.arange(9) & 1).astype(bool)
    for _ in range(20):
        starts = rng.integers(0, 10, 9)
        ends = starts + rng.integers(1, 5, 9)
        groups = [np.flatnonzero((starts <= slot) & (slot < ends)) for slot in range(14)]
        lanes = lanes_of(Rows.of(groups), 9)
        messages = blank_messages(lanes, 9)
        messages.bias[:] = rng.normal(1, 2, 9)
        update_lanes(lanes, messages)

        valid = choices[np.all([choices[:, group].sum(1) <= 1 for group in groups], axis=0)]
        odds = np.exp(valid @ messages.bias)
        chances = 1 / (1 + np.exp(-messages.bias - messages.heard))
        assert np.allclose(chances, odds @ valid / odds.sum())


def test_a_merge_takes_the_better_side_of_each_region_even_across_a_large_core():
    weights = np.array([9, 1, 1, 5, 1, 1, 5])
    cores = Rows.of([[0, 1], [2, 3], [5, 6], [3, 4, 5], [2, 4, 6]])
    prepared = prepare(PackingGraph(weights, cores, Packing()))
    old, new = state_of(prepared, [0, 2, 4, 5]), state_of(prepared, [1, 3, 4, 6])
    assert options_of(prepared, merged(prepared, old, new)) == [0, 3, 4, 6]


def test_a_run_with_lagrangian_prices_makes_an_exchange_that_spans_a_full_capacity():
    # Option 0 is worth as much as 1 in half the room, which option 2 can then have.
    recorder = Capacity(np.arange(4, dtype=np.int32), np.array([2, 4, 2, 2]), 6)
    packing = Packing(Rows.of([[0, 1]]), (recorder,))
    prepared = prepare(PackingGraph(np.array([50, 50, 3, 2]), Rows.of(), packing))
    start = state_of(prepared, [1, 3])
    runs = Runs(prepared, Clock(), np.random.default_rng(0))
    found = runs.lagrangian_moves(Lagrangian.at(prepared, start), start, 3600.0)
    assert options_of(prepared, found) == [0, 2, 3]
    assert options_of(prepared, start) == [1, 3]
