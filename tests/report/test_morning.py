"""A planner's morning, in a real browser, after three real nights."""

import csv
import json
import re
import shutil

import pytest

from i2hs_core.report.write import write_report
from tests.pages import PHONE, column, cut_off, drawn, follow, target
from tests.report.mornings import night, three_nights
from tests.store.stores import ask

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def mornings(tmp_path_factory):
    from i2hs_core.batch.supervisor import SOLVERS
    from i2hs_core.engines.kernels import ensure_compiled

    ensure_compiled()
    yield three_nights(tmp_path_factory.mktemp("mornings"))
    SOLVERS.stop()


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_the_first_screen_says_what_to_send_to_whom_and_who_is_at_risk(visit, mornings):
    store, reports = mornings
    page = visit(reports[1].html, viewport={"width": 1280, "height": 800})
    run = reports[1].html.stem
    sent = [row for file in store.glob(f"solutions/{run}/*/*.changes.csv") for row in rows_of(file)]
    book, cancel = (sum(row["action"] == word for row in sent) for word in ("book", "cancel"))
    headline = f"Book {book} contacts and cancel {cancel}, with 4 satellites at risk."
    assert page.inner_text("h1") == reports[1].verdict == headline

    names, counts = column(page, "providers", "title"), column(page, "providers", "cancel")
    assert sorted(set(names)) == ["North Sky", "Polar & Co"]
    for link in page.locator("#providers a").all():
        place = link.evaluate("link => link.closest('tr').sectionRowIndex")
        listed = rows_of(target(link))
        assert {row["provider"] for row in listed} == {names[place]}
        assert sum(row["action"] == "cancel" for row in listed) == int(counts[place])
    [(owed,)] = ask(store, f"SELECT sum(owed) FROM bookings WHERE run_id = '{run}'")
    assert f"Spending in March 2026\n{owed:,.0f}\n" in page.inner_text("#verdict")
    [(missed,)] = ask(store, f"SELECT sum(missed_gb) FROM recorders WHERE run_id = '{run}'")
    assert missed > 0 and f"Data missed\n{round(missed, 2):g} GB\n" in page.inner_text("#verdict")
    box = page.locator("#at_risk").bounding_box()
    assert box["y"] + box["height"] < 800

    assert "Cancel at once" in page.inner_text("#attention")
    assert "Doubts" not in page.inner_text("#attention")
    follow(page, "#at_risk >> text=LARK")
    assert page.inner_text("h1") == "Plan for larks #1"
    assert "Cause: an outage." in page.inner_text("#tip")


def test_going_back_finds_the_page_as_it_was_left(visit, mornings):
    page = visit(mornings[1][2].html)
    first = drawn(page, "night-price")
    page.select_option("#scenario", "larks #1")
    second = drawn(page, "night-price")
    page.fill("#plans input", "larks")
    page.click("nav >> text=Plans")
    follow(page, "#plans >> text=timeline")
    page.go_back()
    page.wait_for_selector("#scenario option", state="attached")
    assert page.input_value("#scenario") == "larks #1"
    assert drawn(page, "night-price") == second != first
    assert page.input_value("#plans input") == "larks"
    assert column(page, "plans", "instance") == ["larks #1"]


def test_reports_and_timelines_lead_to_each_other_and_to_their_own_nights_files(visit, mornings):
    store, reports = mornings
    run = reports[1].html.stem
    page = visit(store / "plans/larks #1/plan.timeline.html")
    assert target(page.locator("text=Report of this run")) == reports[2].html
    follow(page, "text=Latest report")
    follow(page, "text=The run before")
    own = store / "solutions" / run / "kites"
    links = page.locator("#plans tr", has_text="kites").locator("a")
    files = ["plan.timeline.html", "plan.csv", "plan.changes.csv"]
    assert [target(link) for link in links.all()[:3]] == [own / name for name in files]
    assert all(target(link).exists() for link in page.locator("a").all())
    follow(page, "#plans >> text=timeline")
    assert target(page.locator("text=Newest plan")) == store / "plans/kites/plan.timeline.html"
    follow(page, "text=Report of this run")
    assert page.url == reports[1].html.as_uri()
    rebuilt = json.loads(write_report(store, run).json.read_text())["plans"][0]
    assert rebuilt["summary"] and rebuilt["own_plan"] == f"solutions/{run}/kites/plan.csv"


def test_falling_shortfalls_are_counted_and_nothing_is_packed_or_cut_off(visit, mornings):
    store, reports = mornings
    page = visit(reports[2].html, color_scheme="dark", **PHONE)
    assert "the shortfall fell in 2 scenarios and rose in none" in page.inner_text("#quality")
    assert "every input is new or has changed" in page.inner_text("#quality")
    assert "down from" in page.inner_text("#verdict")
    chosen = page.inner_text("#chosen")
    query = f"SELECT cost::HUGEINT, shortfall FROM results WHERE instance = '{chosen}'"
    [(packed, shortfall)] = ask(store, f"{query} AND run_id = latest_run()")
    assert f"{packed:,}" not in page.inner_text("main") + reports[2].markdown
    assert drawn(page, "shortfall-curve")["Shortfall, min"][-1]["y"] == pytest.approx(shortfall)
    assert cut_off(page, 390) == []


def test_a_run_at_noon_recalls_the_nights_changes_and_an_unfinished_one_says_to_wait(
    visit, mornings, tmp_path
):
    store, reports = shutil.copytree(mornings[0], tmp_path / "store"), mornings[1]
    catalog, that_night = mornings[0].with_name("catalog"), store / "reports" / reports[2].html.name
    page = visit(night(catalog, store, 2.4, only="kites").html)
    assert "This run took only kites." in page.inner_text("#verdict")
    assert target(page.locator("#earlier a")) == that_night
    assert target(page.locator("text=The last whole run")) == that_night
    assert [
        len(drawn(page, "night-price")["Price"]),
        len(drawn(page, "trend-quality")["Optimal"]),
    ] == [4, 3]
    assert "earlier changes" not in reports[2].html.read_text()

    page = visit(night(catalog, store, 3, finish=False, only="kites").html)
    assert page.inner_text("h1").startswith("The run has not finished")
    assert "send nothing yet" in page.inner_text("#verdict")


def test_plans_sort_and_filter_by_what_they_show(visit, mornings):
    page = visit(mornings[1][1].html)
    orders = []
    for _ in range(2):
        page.click("#plans th[data-key=outcome]")
        texts = column(page, "plans", "outcome")
        orders.append([float(re.search(r"[\d.]+", it.replace(",", ""))[0]) for it in texts])
    assert orders[0] == sorted(set(orders[0])) == orders[1][::-1]
    page.fill("#plans input", texts[0].partition(", price")[0])
    assert column(page, "plans", "outcome") == texts[:1]
    page.fill("#plans input", "changes")
    assert len(column(page, "plans", "outcome")) == 2
