"""Models in the views and in the report."""

from decimal import Decimal

import pytest

from i2hs_core.inputs.instance import Saved
from i2hs_core.report.write import write_report
from i2hs_core.store.records import Outcome
from i2hs_core.store.run import Run
from i2hs_core.store.turn import Turn
from tests.pages import drawn
from tests.store.stores import PLAIN, ask, record, step

MAX = {"kind": "model", "sense": "max"}


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """`profit` is maximised, and falls from 90 to 80. `loss` is minimised, below 0."""
    store = tmp_path_factory.mktemp("models")
    with Run.start(store, PLAIN, "night", 1) as first:
        record(first, "profit", "feasible", -90, -120, **MAX)
        first.finish()
    with Run.start(store, PLAIN, "night", 3) as run:
        turn = Turn.begin(store, run.id, "profit")
        turn.iteration(step(0, -80, -160))
        turn.plan_rows({"assignments": [{"variable": "<b>x</b>", "value": 2.0, "position": 7}]})
        saved = Saved(store / "profit.sol", summary="Objective 80 (maximised)")
        known = {"best_known": 100, "content_hash": "profit", "saved": saved, **MAX}
        turn.finish(Outcome(status="feasible", cost=-80, lower_bound=-160, **known))
        record(run, "loss", "feasible", -30, -60, best_known=-40, kind="model", sense="min")
        record(run, "wrong", "optimal", Decimal("-5.00000000001"), best_known=6, **MAX)
        run.finish()
    return store, first.id, run.id


@pytest.mark.slow
def test_the_views_give_the_objective_in_its_own_sign_and_judge_by_the_cost(nights):
    store, first, last = nights
    of_last = f"WHERE run_id = '{last}' AND instance <> 'wrong' ORDER BY instance"
    assert ask(
        store, f"SELECT objective, objective_bound, relative_gap FROM results {of_last}"
    ) == [
        (-30, -60, 0.5),
        (80, 160, 0.5),
    ]
    assert ask(store, f"SELECT excess, score, regression FROM quality {of_last}") == [
        (10, 0.75, False),
        (20, 0.8, True),
    ]
    assert ask(store, "SELECT detail FROM attention ORDER BY rank") == [
        ("The best known objective (manifest) is 6, but the proved bound is 5.000000001.",),
        (f"Objective 80, after 90 in run {first}.",),
    ]
    compared = f"SELECT winner, objective_a, objective_b FROM compare_runs('{first}', '{last}')"
    assert ask(store, f"{compared} WHERE instance = 'profit'") == [("a", 90, 80)]


def test_the_page_shows_values_as_text_and_a_maximum_in_its_own_sign(visit, nights):
    written = write_report(nights[0], nights[2])
    assert "| profit | feasible | max 80 | ≤ 160 | 80 |" in written.markdown
    page = visit(written.html)
    assert page.locator("#assignments td").all_inner_texts() == ["profit", "<b>x</b>", "2"]
    cells = page.locator("#instances tr", has_text="profit").locator("td").all_inner_texts()
    assert cells[2:8] == ["max 80", "≤ 160", "80", "50 %", "-20", "-10"]
    assert "upper bound 160 · best known 100 · last run 90" in page.inner_text("#facts")
    assert drawn(page, "curve")["Objective"][-1]["y"] == 80
