"""A turn's trace can be queried while it runs."""

from unittest import mock

import pytest

from i2hs_core.store.connection import connect
from i2hs_core.store.records import Outcome
from i2hs_core.store.run import Run
from i2hs_core.store.turn import Turn
from tests.store.stores import PLAIN, ask, cloud_call, record, step

pytestmark = pytest.mark.slow

TRACE = "SELECT instance, turn, iteration, elapsed, cost::INT FROM iterations ORDER BY ALL"


def test_each_row_shows_at_once_and_stays_the_same_through_every_step_of_its_folding(tmp_path):
    # Not entered, so that it publishes only when told to.
    run = Run.start(tmp_path, PLAIN, "night", 2)
    record(run, "a", "feasible", 9, 0, steps=[step(0, 9, 0)], seconds=10.0)
    run.publish()
    again, other = (Turn.begin(tmp_path, run.id, name) for name in "ab")
    again.iteration(step(0, 8, 0))
    again.ipu_call(cloud_call())
    expected = [("a", 1, 0, 1, 9), ("a", 2, 1, 11, 8), ("b", 1, 0, 1, 5)]
    with connect(tmp_path) as database:

        def seen():
            calls = database.sql("SELECT instance, turn, price::DOUBLE FROM ipu_calls").fetchall()
            assert calls == [("a", 2, 0.25)]
            return database.sql(TRACE).fetchall()

        assert seen() == expected[:2]
        other.iteration(step(0, 5, 0))
        with other._path("open").open("a") as journal:
            journal.write('\n{"iteration": 1, "elap')
        assert seen() == expected
        again.finish(Outcome(status="feasible", cost=8, lower_bound=0, seconds=2.0))
        assert seen() == expected
        for step_of_fold in ("read_journal", "shutil.rmtree"):
            failing = mock.patch(f"i2hs_core.store.publisher.{step_of_fold}", side_effect=KeyError)
            with failing, pytest.raises(KeyError):
                run.publish()
            assert seen() == expected
        run.publish()
        assert ask(tmp_path, TRACE) == seen() == expected
        with run:
            run.finish()
        assert seen() == expected
