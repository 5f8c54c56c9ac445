"""A timeline in a real browser: by mouse, by keyboard, and on a phone."""

import re
from dataclasses import replace

import pytest

from i2hs_core.plans.outputs import Outputs
from i2hs_core.plans.plan import Contact, Gap, Outage, OwnerView
from tests.inputs.contacts.tables import best_plan, write
from tests.inputs.scenario.small import planned
from tests.inputs.scenario.small_data import WithData
from tests.pages import PHONE, column, cut_off

MARKUP = "</script><img src=x onerror=window.ran=1>"
HOUR, MIDNIGHT = 3600, 1_774_051_200  # 2026-03-21
FLOCK = [f"FLOCK 4Q-{number}" for number in range(1, 109)]


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    folder = tmp_path_factory.mktemp("table")
    rows = ["A,X,10:00,11:00,2", f"{MARKUP},Tromsø; 2,10:00,10:20,2", "=B,X,10:10,10:20,1"]
    (folder / "p.outages.csv").write_text(
        "station,start,end,reason\nTromsø; 2,2026-03-21 10:40,2026-03-21 12:00,wind"
    )
    return best_plan(write(folder / "p.csv", rows, ",priority"))


def saved(plan, folder):
    outputs = Outputs.beside(folder / "plan.csv")
    outputs.write(plan)
    return outputs.timeline


@pytest.fixture(scope="module")
def flock(table, tmp_path_factory):
    """Each satellite is heard at 06:00 and 18:00, and has two gaps that blame FLOCK 4Q-29."""

    def at(start, end):
        return MIDNIGHT + start * HOUR, MIDNIGHT + end * HOUR

    why = "other satellites", "2 unused passes, held by FLOCK 4Q-29"
    gaps = [
        Gap(name, *at(start, end), "a long gap", False, 2075.8 - place, *why)
        for start, end in ((6.25, 18), (18.25, 24))
        for place, name in enumerate(FLOCK)
    ]
    plan = replace(
        table,
        lanes=["Kiruna", "Troll"],
        contacts=[
            Contact(lane, name, *at(hour, hour + 0.25), "price 5")
            for name in FLOCK
            for lane, hour in (("Kiruna", 6), ("Troll", 18))
        ],
        outages=[Outage(lane, *at(1, 4), "safe mode", FLOCK[1]) for lane in ("Kiruna", "Troll")],
        by_owner=OwnerView(FLOCK, gaps, at(0, 24)),
    )
    return saved(plan, tmp_path_factory.mktemp("flock"))


def spot(page, row, hour):
    """Where on the screen a row's bars are at that hour."""
    page.locator("#chart").scroll_into_view_if_needed()
    # A scroll is told to the page with the next frame, and would hide the tip.
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate(
        """([row, time]) => {
          const { left, top } = canvas.getBoundingClientRect();
          return { x: left + xOf(time), y: top + topOf(row) + (frame.pitch + frame.above) / 2 };
        }""",
        [row, MIDNIGHT + hour * HOUR],
    )


def tip(page, row=None, hour=None):
    if row is not None:
        page.mouse.move(**spot(page, row, hour))
    return page.inner_text("#tip") if page.is_visible("#tip") else None


def test_a_pass_tables_plan_can_be_explored_and_its_names_stay_text(visit, table, tmp_path):
    page = visit(saved(table, tmp_path))
    assert tip(page, 0, 10.1).startswith(f"{MARKUP} at Tromsø; 2\n2026-03-21 10:00:00 to 10:20:00")
    assert tip(page, 0, 10.9).startswith("Outage at Tromsø; 2")
    assert tip(page, 1, 10.9).endswith("line 2, priority 2")
    page.click("#in")
    assert page.inner_text("#range") == "2026-03-21 10:14 to 2026-03-21 10:45 UTC"
    assert "blocked by line 2" in page.inner_text("#reasons")
    assert column(page, "contacts", "owner") == ["A", MARKUP]
    assert page.locator("img, #ways a").count() == 0


def test_needs_have_rows_by_band_and_window_and_recorders_their_levels(visit, tmp_path):
    passes = [(MARKUP, at, hour * HOUR, hour * HOUR + 600) for at, hour in (("S", 3), ("X", 12))]
    own = {"gb_per_day": 24, "rate_mbps": 80, "recorder_gb": 8, "data_band": "X"}
    needs = [
        {"satellite": "*", "band": "S", "from": 8 * HOUR, "until": 16 * HOUR, "min_contacts": 1}
    ]
    small = WithData(passes, {it: {"bands": it} for it in "SX"}, {MARKUP: own}, needs=needs)
    page = visit(saved(planned(small.write(tmp_path / "fleet"))[2], tmp_path))
    page.click("#by-scope")
    assert page.evaluate("layout().names") == [f"{MARKUP} in S"]
    assert tip(page, 0, 3.1).endswith("price 0, in S")
    assert tip(page, 0, 12.1).startswith(f"{MARKUP}: 0 of 1 contacts in S")
    page.click("#by-recorder")
    assert 3.9 < float(re.search(r"([\d.]+) of 8 GB at", tip(page, 0, 4))[1]) < 4.1
    assert tip(page, 0, 12.1).endswith("in X, 6 GB at 80 Mbit/s")
    assert page.evaluate("losses.map((loss) => Math.round(loss.start))") == [
        MIDNIGHT + hour * HOUR for hour in (18, 8)
    ]
    assert "4 GB lost to a full recorder" in page.inner_text("#reasons")


def test_unmet_needs_are_paged_sorted_and_filtered_and_lead_to_their_gap(visit, flock):
    page = visit(flock)
    page.click("#reasons [data-step='1']")
    assert page.inner_text("#reasons .count") == "11–20 of 216"
    page.click("#reasons th[data-key=shortfall]")
    assert column(page, "reasons", "owner")[:3] == [FLOCK[-1], FLOCK[-1], FLOCK[-2]]
    for name in ("FLOCK 4Q-29", "FLOCK 4Q-2", "FLOCK 4Q-100"):
        page.fill("#reasons input", f"{name.lower()} gap")
        assert column(page, "reasons", "owner") == [name, name]
    page.click("#by-lane")
    page.locator("#reasons td button").last.click()
    assert page.inner_text("#range") == "2026-03-21 14:48 to 2026-03-22 00:00 UTC"
    assert tip(page).startswith("FLOCK 4Q-100: a long gap\n2026-03-21 18:15:00")

    page.fill("#jump", "2026-03-21T06:00")
    assert page.inner_text("#range") == "2026-03-21 03:00 to 2026-03-21 09:00 UTC"


def test_a_gap_tells_its_cause_and_a_satellites_outage_is_its_own(visit, flock):
    page = visit(flock)
    assert "Cause: other satellites.\n2 unused passes" in tip(page, 0, 12)
    assert tip(page, 1, 2).startswith("Outage of FLOCK 4Q-2 at Kiruna, Troll")
    assert tip(page, 0, 2) is None
    page.click("#by-lane")
    assert [tip(page, row, 2) for row in (0, 1)] == [None, None]


def test_the_keyboard_reaches_every_contact_also_in_the_dark(visit, flock):
    page = visit(flock, color_scheme="dark")
    page.focus("#chart")
    for key in ("ArrowRight", "ArrowDown", "ArrowDown", "ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    assert tip(page).startswith("FLOCK 4Q-3 at Troll\n2026-03-21 18:00:00")
    assert page.inner_text("#range") == "2026-03-21 16:37 to 2026-03-21 19:37 UTC"
    stripe = "() => pen.getImageData(1, 1, 1, 1).data[0]"
    assert page.evaluate(stripe) < 40
    page.emulate_media(color_scheme="light")
    page.wait_for_function(f"() => ({stripe})() > 200")


def test_on_a_phone_a_trembling_tap_tells_and_a_pinch_zooms(visit, flock):
    page = visit(flock, **PHONE)
    session = page.context.new_cdp_session(page)

    def touch(*steps):
        kinds = ["touchStart", *["touchMove"] * (len(steps) - 1), "touchEnd"]
        for kind, shifts in zip(kinds, [*steps, ()], strict=True):
            points = [{"x": x + shift, "y": y, "id": id} for id, shift in enumerate(shifts)]
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    x, y = spot(page, 0, 6.1).values()
    touch([3], [4])
    assert tip(page).startswith("FLOCK 4Q-1 at Kiruna")
    x, y = spot(page, 0, 12).values()
    touch(*([-apart, apart] for apart in range(20, 81, 20)))
    assert page.evaluate("view.span") == pytest.approx(6 * HOUR, rel=0.05)
    assert page.evaluate("view.from + view.span / 2") == pytest.approx(
        MIDNIGHT + 12 * HOUR, abs=900
    )
    assert column(page, "reasons", "shortfall")[0] == "2,075.8 min"
    assert cut_off(page, 390) == []
