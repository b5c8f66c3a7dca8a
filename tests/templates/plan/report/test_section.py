from datetime import UTC, date, datetime, time

import pytest

from taktline.model.calendar import Shift
from taktline.model.results.plan import Change, PlanResult, Replan, StationPlan
from taktline.model.tables import Actual, Profile, Station
from taktline.templates.html.page import report_page
from taktline.templates.plan.report.data import chart_data
from taktline.templates.plan.report.section import plan_section
from tests.support.drawn_plans import E1, M1, M2, MONDAY, planned
from tests.support.replans import link

HOSTILE = "</script></noscript><img src=x onerror=alert(1)>\"'\u2028<!--&amp;{{7*7}}"
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}

# At minute 240, A has taken an hour longer than planned and B is under way. C was moved.
JOBS = (
    ("A", 0, 180, (M1, M2)),
    ("B", 180, 360, (M1,)),
    ("C", 360, 480, (M2,)),
    ("D", 600, 660, (E1,)),
)
PAST = {
    "A": {"state": "finished", "standard": (0, 120), "first": (0, 120)},
    "B": {"state": "started", "standard": (120, 300), "first": (120, 300)},
    "C": {"first": (300, 420)},
}


def at(day, hour):
    return datetime(2027, 1, day, hour - 1, tzinfo=UTC)  # Paris is an hour ahead.


def report(plant, plan):
    return report_page([plan_section(plant, plan)])


def under_way(assumed=False, **fields):
    plant, plan = planned(JOBS, names={M1: {"Day": "Opérateur 14"}}, cost=3, lower_bound=2)
    (station,) = plan.stations
    before = planned([("C", 300, 420, (M1,))])[1].stations[0].work_orders[0]
    replan = Replan(
        now=240,
        assumed=assumed,
        actuals=[Actual(work_order="A", incidents=["F"], note="No rivets")],
        previous_operators=station.operators,
        changes=[Change(work_order="C", kind="moved", before=before)],
    )
    orders = [o.model_copy(update=PAST.get(o.work_order, {})) for o in station.work_orders]
    station = station.model_copy(update={"work_orders": orders, "replan": replan} | fields)
    rules = [link("A", "C"), link("B", "C", "max lag", 30), link("D", "C", "non-parallel")]
    return plant.replace(constraints=rules), PlanResult(stations=[station], as_of=at(4, 12))


def with_second(plant, plan, station, orders=()):
    added = Station(name=station.station, cycle_time=station.cycle_time, start=MONDAY)
    plant = plant.replace(
        stations=[*plant.stations, added], work_orders=[*plant.work_orders, *orders]
    )
    return plant, plan.model_copy(update={"stations": (*plan.stations, station)})


def two_stations():
    other, plan = planned([("Z", 0, 60, (M1,))], name="S2")
    movable = other.work_orders[0].model_copy(update={"stations": ("S1", "S2")})
    plant, plan = with_second(*under_way(), plan.stations[0], [movable])
    return plant.replace(constraints=[link("A", "Z")]), plan


def crowded(count):
    """Twenty mechanics, each with one work order of 20 minutes after another."""
    starts = ((n, n // 20 * 20) for n in range(count))
    jobs = [(f"W{n:04}", start, start + 20, (f"Mechanic {n % 20 + 1}",)) for n, start in starts]
    return planned(jobs, cycle=count)


def titles(page, where=".viewport"):
    return page.locator(f"{where} .row .label b").all_text_contents()


def box(page, row, kind="std"):
    return page.evaluate(
        "([row, kind]) => [...document.querySelectorAll('.viewport .row')]"
        ".find(each => each.querySelector('b').textContent.startsWith(row))"
        ".querySelector(`.bar.${kind}`).getBoundingClientRect().toJSON()",
        [row, kind],
    )


def middle(rectangle):
    return rectangle["x"] + rectangle["width"] / 2, rectangle["y"] + rectangle["height"] / 2


def line(page, name):
    return page.evaluate(
        "name => document.querySelector(`.grid .${name}`)?.getBoundingClientRect().x", name
    )


def test_without_scripts_every_station_and_its_work_can_be_read(open_report):
    late = under_way(status="late", reasons=("C cannot end in time.",), stale_since=at(5, 2))
    impossible = StationPlan(station="S2", status="infeasible", cycle_time=60, reasons=["No room."])
    page = open_report(report(*with_second(*late, impossible)), java_script_enabled=False)
    first, second = (" ".join(text.split()) for text in page.locator(".card").all_inner_texts())
    assert first.startswith("S1 late stale 3 operators 2 lower bound")
    assert "Mechanic 2 Electrician 1" in first
    assert "Stale: not planned since Tue 05 Jan 2027 02:00" in first
    assert "C cannot end in time." in first
    assert page.inner_text(".total") == "A plan for 1 of 2 stations: 3 operators"
    assert second.startswith("S2 infeasible No schedule")
    assert "No room." in second
    assert not page.is_visible(".chart")
    assert page.locator("noscript td:first-child").all_text_contents() == list("ABCD")


def test_a_plan_with_nothing_to_draw_has_no_script():
    plant, plan = planned((), status="unknown", reasons=["Out of time."])
    content = report(plant, plan)
    assert b"Out of time." in content
    assert b"<script" not in content


@pytest.mark.slow
def test_actuals_lie_under_the_plan_and_the_lines_mark_both_nows(open_report):
    page = open_report(report(*under_way()), now=at(4, 14), timezone_id="Asia/Tokyo")
    assert titles(page) == ["A ✓ !", "B ▸", "C Δ", "D"]
    assert page.locator(".tick").first.text_content() == "08:00"
    std, real = box(page, "A"), box(page, "A", "real")
    assert real["width"] == pytest.approx(std["width"] * 180 / 120, abs=1)
    assert real["y"] >= std["bottom"]
    assert line(page, "now") == pytest.approx(box(page, "B", "rest")["x"], abs=1)
    assert line(page, "clock") == pytest.approx(box(page, "C")["x"], abs=1)
    assert "1 work order changed (1 moved)" in page.inner_text(".changes")
    assert "1.00\tMon 4 Jan 13:00\tMon 4 Jan 14:00" in page.inner_text(".changes")

    # The clock waits at night, and has no line before or after the cycle.
    for now, x in ((at(4, 22), box(page, "C")["right"]), (at(4, 7), None), (at(8, 17), None)):
        page.clock.set_fixed_time(now)
        page.click("[data-do=fit]")
        assert line(page, "clock") == (x and pytest.approx(x, abs=1))


@pytest.mark.slow
def test_zoom_views_and_search(open_report):
    page = open_report(report(*two_stations()), now=at(1, 12))
    whole = box(page, "B")["width"]
    page.click("[data-do=in]")
    assert box(page, "B")["width"] == pytest.approx(whole * 1.6, abs=1)
    page.click("[data-do=fit]")
    assert box(page, "B")["width"] == pytest.approx(whole, abs=1)

    page.locator("input").press_sequentially("OPERATEUR 14")
    assert (titles(page), page.inner_text(".found")) == (["A ✓ !", "B ▸"], "2 of 4 work orders")
    page.click("[data-view=operators]")
    assert titles(page) == [M1]
    page.fill("input", "")
    assert titles(page) == [M1, M2, E1]
    page.fill("input", "no such work")
    assert titles(page) == []
    page.fill("input", "fit z")
    assert page.locator("option").all_inner_texts() == ["S1 (0)", "S2 (1)"]
    assert (page.input_value("select"), titles(page)) == ("S2 (1)", [M1])
    assert "Z\tFit Z\tany\tS2\tMon 4 Jan 08:00\tMechanic 1" in page.inner_text(".movable")


@pytest.mark.slow
def test_a_search_shows_all_that_it_finds_and_a_click_on_a_row_shows_its_bar(open_report):
    page = open_report(report(*crowded(400)), now=at(1, 12))
    view = page.locator(".viewport").bounding_box()
    track = (view["x"] + 340, view["x"] + view["width"])
    page.fill("input", "99")
    assert titles(page) == ["W0099", "W0199", "W0299", "W0399"]
    assert track[0] < box(page, "W0099")["x"] < box(page, "W0399")["right"] < track[1]

    row = middle(box(page, "W0399"))[1]
    for _ in range(4):
        page.dispatch_event("[data-do=in]", "click")
    assert page.locator(".row:has-text('W0399') .bar").count() == 0
    page.mouse.click(view["x"] + 20, row)
    assert track[0] < box(page, "W0399")["x"] < track[1]


@pytest.mark.slow
def test_the_legend_has_only_the_symbols_of_the_station_shown(open_report):
    page = open_report(report(*two_stations()), now=at(1, 12))
    signs = ("actual (REAL)", "Δ changed", "↔ movable")
    assert [sign in page.inner_text(".legend") for sign in signs] == [True, True, False]
    page.select_option("select", "S2")
    assert [sign in page.inner_text(".legend") for sign in signs] == [False, False, True]


@pytest.mark.slow
def test_details_follow_the_keyboard_and_the_mouse(open_report):
    page = open_report(report(*under_way()), now=at(1, 12))
    page.focus("[data-do=now]")
    page.keyboard.press("Tab")
    assert "Incident F: No rivets" in page.inner_text(".details")
    for _ in range(2):
        page.keyboard.press("ArrowDown")
    details = page.inner_text(".details")
    assert "ends 1 h later than first planned" in details
    assert "A Fit A (finished)\nB Fit B (max lag 30 min, started, 2 h to go)" in details
    assert "Fit D" not in details
    page.keyboard.press("Escape")
    assert not page.is_visible(".details")

    page.click("[data-view=operators]")
    page.mouse.move(*middle(box(page, E1)))
    assert page.inner_text(".details h3") == "D Fit D"
    page.mouse.move(0, 0)
    assert not page.is_visible(".details")


@pytest.mark.slow
def test_on_a_phone_a_tap_opens_details_that_lead_to_a_predecessor(open_report):
    page = open_report(report(*two_stations()), now=at(1, 12), **PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.locator(".card button").last.tap()
    page.touchscreen.tap(*middle(box(page, "Z")))
    assert "A Fit A (at S1, finished)" in page.inner_text(".details")
    page.tap(".details .link")
    assert (page.input_value("select"), page.inner_text(".details h3")) == ("S1", "A Fit A")


@pytest.mark.parametrize("scripts", [True, False])
def test_users_text_stays_text(open_report, scripts):
    jobs = [(HOSTILE, 0, 2000, (M1,)), ("__proto__", 2000, 2100, (M1,))]
    shifts = [Shift(name=HOSTILE, start=time(6), end=time(14))]
    names = {M1: {HOSTILE: HOSTILE}}
    plant, plan = planned(
        jobs, name=HOSTILE, shifts=shifts, names=names, reasons=[HOSTILE], operators={HOSTILE: 1}
    )
    plant = plant.replace(
        profiles=[*plant.profiles, Profile(name=HOSTILE)], constraints=[link(HOSTILE, "__proto__")]
    )
    page = open_report(report(plant, plan), java_script_enabled=scripts)
    assert page.text_content(".alert") == HOSTILE
    if scripts:
        assert titles(page) == [HOSTILE, "__proto__"]
        page.focus(".viewport")
        page.keyboard.press("End")
        assert page.text_content(".details .link") == HOSTILE
        assert f"{M1} ({HOSTILE})" in page.text_content(".details")
    else:
        assert page.text_content("noscript td") == HOSTILE
    assert page.locator("img").count() == 0


def test_the_policy_stops_a_script_that_is_not_the_pages_own(browser):
    smuggled = "<script>document.title = 'ran'</script></main>"
    page = browser.new_page(offline=True)
    page.set_content(report(*planned()).decode().replace("</main>", smuggled))
    assert page.title() == "Plan · Taktline"
    assert len(titles(page)) == 5
    page.close()


@pytest.mark.slow
def test_8000_work_orders_keep_the_page_small(open_report):
    page = open_report(report(*crowded(8000)))
    size = "document.querySelectorAll('*').length"
    assert page.evaluate(size) < 1000
    page.eval_on_selector(".viewport", "view => view.scrollTop = view.scrollHeight")
    # The time axis follows the rows, so that the last bars come into view.
    page.wait_for_selector(".row:has-text('W7999') .bar", state="attached")
    assert page.evaluate(size) < 1000
    page.click("[data-view=operators]")
    page.click("[data-do=fit]")
    assert len(titles(page)) == 20
    assert page.evaluate(size) < 1000


@pytest.mark.slow
def test_print_has_every_row_on_landscape_pages_whatever_the_screen_shows(open_report):
    plant, plan = crowded(100)
    page = open_report(report(plant, plan.model_copy(update={"as_of": at(3, 2)})))
    page.fill("input", "W0042")
    page.evaluate(
        "addEventListener('beforeprint', () => window.printed = [...document.querySelectorAll("
        "'.sheet')].map(sheet => [...sheet.querySelectorAll('.row:has(.bar) b')]"
        ".map(title => title.textContent)))"
    )
    page.evaluate(
        "addEventListener('beforeprint', () =>"
        " window.heading = document.querySelector('.sheet:last-child h3').textContent)"
    )
    pdf = page.pdf(prefer_css_page_size=True)
    sheets = page.evaluate("printed")
    assert "as of Sun 03 Jan 2027 02:00" in page.evaluate("heading")
    assert [title for sheet in sheets for title in sheet] == [f"W{n:04}" for n in range(100)]
    assert pdf.count(b"/MediaBox [0 0 792 612]") == 1 + len(sheets)  # No sheet spills over.
    assert (titles(page), titles(page, ".paper")) == (["W0042"], [])


def data(plant, plan):
    return chart_data(plant, plan, plan.stations[0])


def test_operators_in_use_are_set_against_the_peak_from_now_on():
    mechanics, electricians = data(*under_way())["use"]
    assert (mechanics["times"], mechanics["levels"]) == ([0, 180, 240, 360, 480], [2, 1, 1, 1, 0])
    assert (mechanics["size"], electricians["size"]) == ("team 2, peak 1", "peak 1")


@pytest.mark.parametrize("assumed", [False, True])
def test_only_reported_work_has_an_actual_bar(assumed):
    first = data(*under_way(assumed))["orders"][0]
    assert (first["std"], first.get("real")) == ((0, 120), None if assumed else (0, 180))


@pytest.mark.parametrize(("as_of", "now"), [(at(3, 12), None), (at(4, 8), 0), (at(20, 8), None)])
def test_the_time_of_planning_has_a_line_only_within_the_cycle(as_of, now):
    plant, plan = planned()
    assert data(plant, plan.model_copy(update={"as_of": as_of}))["now"] == now


def test_the_axis_jumps_with_the_clock():
    night = Shift(name="Night", start=time(22), end=time(6), days=range(7))
    spans = data(*planned((), cycle=420, shifts=[night], start=date(2027, 3, 27)))["spans"]
    assert [(s["start"], s["end"], s["clock"]) for s in spans] == [(0, 240, 1320), (240, 420, 180)]
