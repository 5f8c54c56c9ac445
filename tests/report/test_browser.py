"""The page in a real browser."""

from i2hs_core.report.write import export_report, write_report
from i2hs_core.store.run import Run
from tests.pages import axis, column, cut_off, drawn, target
from tests.store.stores import HUGE, PLAIN, cloud_call, record, step
from tests.store.test_newest import plan


def names(page):
    return column(page, "instances", "instance")


def test_the_page_gives_the_verdict_and_lets_the_reader_dig(visit, store, nights, tmp_path):
    path = tmp_path / "elsewhere" / "report.html"
    export_report(store, nights[2], path)
    page = visit(path)
    assert page.inner_text("h1") == "2 of 9 instances have no answer."
    assert f"{HUGE:,}" in page.inner_text("#instances")
    for words in ("Budget spent", "Fallbacks", "fell back to local (timeout)"):
        assert words in page.inner_text("#attention")
    assert "12.00 EUR of 48.00 EUR" in page.inner_text("#worth")
    assert column(page, "ipu_costs", "price") == ["1.50", "–"]
    page.click("#instances >> text=plan.csv")
    timeline = target(page.locator("#facts >> text=timeline"))
    assert timeline == store / "solutions" / nights[2] / "plan #1.html"
    assert drawn(page, "trend-bill") == {"IPU bill EUR": [1, 0.5, 1.5]}

    page.click("#instances th[data-key=answer]")
    assert names(page)[:6] == ["b/edited", "a/same", "plan.csv", "a/better", "a/worse", "b/huge"]
    page.click("#instances th[data-key=answer]")
    assert names(page)[:2] == ["b/huge", "a/worse"]
    page.fill("#instances input", "DAILY regression")
    assert names(page) == ["a/worse"]

    page.click("#instances >> text=a/worse")
    chart = drawn(page, "curve")
    assert [(p["x"], p["y"]) for p in chart["Cost"]] == [(1, 200), (3, 120), (4, 120), (10, 120)]
    assert (len(chart["Cloud IPU call"]), len(chart["Failed call"])) == (4, 1)
    assert axis(page, "curve") == [0, 200]
    assert page.locator("#phases li").all_inner_texts() == ["4 s SAT", "5 s IPU", "1 s other"]
    page.check("#zoom")
    assert axis(page, "curve") == [45, 135]
    page.click("#ipu_costs_by_instance >> text=a/better")
    assert not page.is_visible("#zoom")
    page.click("#attention >> text=b/lost")
    assert page.inner_text("#chosen") == "b/lost"

    for width in (800, 360):
        assert cut_off(page, width) == []


def test_names_and_messages_stay_text(visit, tmp_path):
    name = "</script><!--<img src=x onerror=alert(1)>\"'&amp;"
    with Run.start(tmp_path, PLAIN, name, 1, {name: name}) as run:
        failed = cloud_call(outcome=name, error=name, backend=name, currency=name)
        record(run, name, "error", error=f"{name}!", tags=(name,), calls=[failed], steps=[step(0)])
    page = visit(write_report(tmp_path, run.id).html)
    assert names(page) == [name]
    assert f"{name}!" in page.inner_text("#attention")
    assert page.locator("img").count() == 0


def test_a_long_table_is_paged_and_sorts_costs_that_doubles_cannot_tell_apart(visit, tmp_path):
    with Run.start(tmp_path, PLAIN, "catalog", 1000) as run:
        for number in range(1000):
            record(run, f"n{number}", cost=HUGE - number)
        run.finish()
    page = visit(write_report(tmp_path, run.id).html)
    page.click("#instances th[data-key=answer]")
    page.click("#instances [data-step='1']")
    assert names(page) == [f"n{999 - number}" for number in range(15, 30)]
    assert page.inner_text("#instances .count") == "16–30 of 1,000"


def test_a_run_with_no_results_has_a_page_too(visit, tmp_path):
    with Run.start(tmp_path, PLAIN, "catalog", 3) as run:
        pass
    page = visit(write_report(tmp_path, run.id).html)
    assert page.inner_text("h1") == "The run has not finished: 0 of 3 instances answered so far."


def test_a_scenario_shows_its_plan_its_nights_and_no_packed_cost(visit, tmp_path):
    store, figures = tmp_path / "nights", {"value": 30, "value_bound": 20, "shortfall_bound": 8}
    with Run.start(store, PLAIN, "night", 1) as run:
        plan(run, "", "<b>fleet", 8030, 8020, unit="price", shortfall=8, **figures)
        run.finish()
    page = visit(write_report(store, run.id).html)
    assert "Needs fall short by 8 min, which is proved least." in page.inner_text("#attention")
    assert "plans/<b>fleet/plan.csv" in page.inner_text("#plans")
    assert page.input_value("#scenario") == "<b>fleet"
    assert page.evaluate("Chart.getChart('night-antennas').data.datasets[0].data") == [25]
    assert "8,030" not in page.inner_text("#quality")
