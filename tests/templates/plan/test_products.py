"""Serials, travelled work and open work, in every output."""

import pytest

import taktline
from taktline.api.plan import Plan
from taktline.model.tables import Area, Serial
from taktline.templates.html.page import report_page
from taktline.templates.plan.console import summary_lines
from taktline.templates.plan.movable import movable_rows
from taktline.templates.plan.report.section import plan_section
from taktline.templates.plan.workbooks.bar_chart import bar_chart
from taktline.templates.plan.workbooks.tracker import tracker
from taktline.templates.tradeoff import console as tradeoff_console
from taktline.templates.tradeoff.section import tradeoff_section
from taktline.templates.tradeoff.workbook import tradeoff_workbook
from tests.support.drawn_plans import dated, opened, records, said, texts
from tests.support.sequences import MONDAY, Nights, jan, one_station, row, two_stations, work

FIRST_DAY = row("10", jan(4, 8), jan(4, 16))


def travelled_nights(**of_20):
    """On Wednesday, 101 is due at S2 with 3 h of 20 to go, and 102 at S1."""
    plant = two_stations()
    plant = plant.replace(
        areas=[Area(name="Cabin", capacity=2)],
        work_orders=[
            work("10", 8),
            work("20", 8, **{"designation": "Floor", "areas": ["Cabin"]} | of_20),
            work("30", 8, "S2"),
            work("Door", 1, ["S1", "S2"], variants=["Tanker"]),
        ],
        serials=[
            Serial(name="0101", start=MONDAY, variant="Cargo"),
            Serial(name="0102", variant="Pax"),
            Serial(name="=103", variant="Pax"),
        ],
    )
    return Nights(plant).run(jan(6), FIRST_DAY, row("20", jan(5, 8), hours=3))


@pytest.fixture(scope="module")
def travelled():
    return dated(travelled_nights())


@pytest.fixture(scope="module")
def left_open():
    """W3 and W4 of the first cycle were not done, and W4 has since been deleted."""
    nights = Nights(one_station())
    done = row("W1", jan(4, 8), jan(4, 16)), row("W2", jan(5, 8), jan(5, 16))
    nights.run(jan(7), *done, stations=nights.starting(jan(7).date()))
    kept = [work("W1", 8), work("W2", 8), work("W3", 4, designation="Seal")]
    return dated(nights.run(jan(7, 3), work_orders=kept, constraints=nights.plant.constraints[:2]))


def console(plant, plan):
    return "\n".join(summary_lines(Plan(**dict(plan), plant=plant)))


def report(plant, plan):
    return report_page([plan_section(plant, plan)])


def keys(sheet):
    return [(each["Work order"], each["Serial"]) for each in records(sheet)]


def test_the_console_names_products_the_next_one_and_travelled_work(travelled):
    text = console(*travelled)
    assert "S1, serial 0102 (Pax): 1 operator" in text
    assert "  Next: =103 (Pax), Fri 8 Jan 08:00." in text
    assert text.count("Travelled from S1: 20.") == 1
    assert next(summary_lines(travelled[1])).startswith("S1, serial 0102: ")


def test_the_bar_chart_gives_travelled_work_its_origin_its_remainder_and_no_area(travelled):
    book = opened(bar_chart(*travelled))
    assert {"Open work", "Movable work"}.isdisjoint(book.sheetnames)
    assert book["Summary"]["A5"].value == "S2, serial 0101 (Cargo)"
    assert "S2, serial 0101 (Cargo)" in book["S2"].oddHeader.left.text
    found = [
        (each["Designation"], each["Workload"], each["Area"])
        for station in ("S1", "S2")
        for each in records(book[station], header=6)
        if each["Work order"] == "20"
    ]
    assert found == [("Floor", 8, "Cabin"), ("From S1: Floor", 3, None)]


def test_the_tracker_has_a_row_for_each_products_work_and_names_it_on_each_page(travelled):
    book = opened(tracker(*travelled))
    assert keys(book["Actuals"]) == [("10", "0102"), ("20", "0102"), ("20", "0101"), ("30", "0101")]
    assert book["Actuals"]["B2"].number_format == "@"
    assert book["S2"]["A2"].value == "Serial 0101 (Cargo)"
    assert said([book["S2"]], "Travelled from S1: 20.")
    assert said([book["Work lists S2"]], "S2, serial 0101 (Cargo)")
    for name in ("S2", "Work lists S2", "Actuals"):
        assert said([book[name]], "From S1: Floor")
    assert not said([book["S1"], book["Work lists S1"]], "From S1")


def test_a_stale_plan_of_the_last_product_leaves_actuals_to_the_one_that_is_there():
    nights = travelled_nights()
    old = Nights(nights.plant)["S1"].model_copy(update={"stale_since": jan(6)})
    plant, plan = dated(nights.run(jan(7), row("10", jan(6, 8), serial="0102")))
    plan = plan.model_copy(update={"stations": (old, plan.stations[1])})
    sheet = opened(tracker(plant, plan))["Actuals"]
    assert keys(sheet) == [("10", "0102"), ("20", "0102"), ("20", "0101"), ("30", "0101")]
    assert records(sheet)[0]["Actual start"] == jan(6, 8).replace(tzinfo=None)


def test_movable_work_is_listed_for_the_product_that_has_it(travelled):
    assert movable_rows(*travelled) == []
    nights = travelled_nights()
    door = work("Door", 1, ["S1", "S2"], variants=["Pax"])
    nights.run(jan(6, 3), work_orders=[*nights.plant.work_orders[:3], door])
    assert [(each[0], each[3], each[-1]) for each in movable_rows(*dated(nights))] == [
        ("Door", "S1", "0102")
    ]


def test_a_held_product_and_its_reason_are_said_once():
    held = dated(travelled_nights(travels=False))
    reason = "0101 is held at S1 by work that does not travel: 20."
    assert console(*held).splitlines()[1] == f"  warning: {reason}"
    assert console(*held).count(reason) == report(*held).decode().count(reason) == 1
    assert "Next: 0102 (Pax), not before Wed 6 Jan 11:00." in console(*held)
    assert opened(tracker(*held))["S1"]["A1"].value.endswith("HELD")


@pytest.mark.parametrize(("day", "count"), [(6, 0), (8, 1)])
def test_a_cycle_that_is_over_is_flagged_and_said_once(day, count):
    plant, plan = dated(Nights(one_station()).run(jan(day)))
    assert console(plant, plan).count("The cycle is over") == count
    assert report(plant, plan).count(b"The cycle is over") == count
    assert said(opened(tracker(plant, plan)), "The cycle is over") == count
    book = opened(bar_chart(plant, plan))
    assert said(book, "The cycle is over") == said([book["Summary"]], "CYCLE OVER") == count
    assert book["S1"]["A1"].value.endswith("CYCLE OVER") == bool(count)


def test_open_work_is_beside_the_status_and_listed(left_open):
    text = console(*left_open)
    assert "proven optimal; 2 work orders left open" in text
    assert "Left open at S1: W3 (Seal) of the cycle of Mon 04 Jan 2027, 4 h to go." in text
    book = opened(bar_chart(*left_open))
    summary = records(book["Summary"], header=3)[0]
    assert (summary["Status"], summary["Attention"]) == ("optimal", "2 work orders left open")
    assert said([book["S1"]], "optimal · 2 work orders left open")
    assert list(book["Open work"].values)[3:] == [
        ("W3", "Seal", "the cycle of Mon 04 Jan 2027", "S1", 4),
        ("W4", None, "the cycle of Mon 04 Jan 2027", "S1", 4),
    ]
    page = report(*left_open).decode()
    assert 'href="#left-open">2 work orders left open</a></h2>' in page
    assert "<td>W3</td><td>Seal</td>" in page


def test_left_open_has_the_headings_of_actuals_and_empty_entries(left_open, travelled):
    book = opened(tracker(*left_open))
    assert "2 work orders left open" in texts(book["S1"])
    assert "Left open on the cycle of Mon 04 Jan 2027: W3, W4." in texts(book["S1"])
    first, usual = records(book["Left open"])[0], records(book["Actuals"])[0]
    assert first.keys() - usual.keys() == {"Status", "Cycle id"}
    assert usual.keys() < first.keys()
    assert "Serial" not in usual
    assert not any(first[each] for each in ("Actual start", "Remaining (h)", "Status"))
    assert first["Cycle id"] == left_open[1].stations[0].left_open[0].cycle
    assert "Left open" not in opened(tracker(*travelled))


def test_work_that_is_only_done_has_no_end():
    nights = Nights(one_station()).run(jan(5), row("W1", jan(4, 8), status="done"))
    first = records(opened(tracker(*dated(nights)))["Actuals"])[0]
    assert (first["Actual end"], first["Last known (h to go)"]) == (None, "done")


def test_the_frame_tells_products_apart(travelled):
    plant, plan = travelled
    frame = Plan(**dict(plan), plant=plant).to_frame()
    assert list(frame[frame.work_order == "20"].serial) == ["0102", "0101"]


def test_a_tradeoff_names_the_product_whose_work_it_has():
    result = taktline.tradeoff(two_stations(), cycle_times=[960], stations=["S1"], workers=1)
    assert next(tradeoff_console.summary_lines(result)).startswith("S1, serial 101 (today")
    assert said(opened(tradeoff_workbook(result.plant, result)), "S1, serial 101")
    assert "<h2>S1, serial 101</h2>" in tradeoff_section(result.plant, result).html


@pytest.mark.slow
def test_a_link_in_the_report_stays_with_its_product(open_report, travelled):
    page = open_report(report(*travelled))
    page.select_option("select", label="S2, serial 0101 (Cargo)")
    page.locator(".viewport").focus()
    page.keyboard.press("Home")
    assert "Travelled from\nS1" in page.inner_text(".details")
    assert "10 (not in this plan)" in page.inner_text(".details")  # That at S1 is 0102's.
    page.keyboard.press("End")
    page.click(".details .link")
    assert page.inner_text(".details h3") == "20 From S1: Floor"
