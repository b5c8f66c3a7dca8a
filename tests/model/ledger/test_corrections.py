"""Reports that are corrected, taken back or read again, and products that are held or wait."""

import pytest

from taktline.connector.plant.actual_rows import by_work_order
from taktline.model.ledger.combining import combine
from taktline.model.ledger.entries import Entry, Ledger
from taktline.model.ledger.trackers import typed_into
from taktline.model.tables import Serial, Station
from tests.support.sequences import MONDAY, Nights, jan, one_station, row, two_stations, work

TEN = row("10", jan(4, 8), jan(4, 16), serial="101")


def combined(*rows):
    ledger = Ledger([Entry(id="1", origin="a table", made_at=jan(5), reports=rows)])
    return combine(list(ledger.reports.values())).actual


def cancelled(wrong):
    return wrong.model_copy(update={"status": "withdrawn"})


def test_a_cancellation_takes_back_its_row_wherever_the_table_has_it():
    assert (combined(TEN, cancelled(TEN)), combined(cancelled(TEN), TEN)) == (None, None)
    assert combined(TEN, cancelled(TEN), TEN).end == TEN.end
    assert combined(cancelled(TEN), TEN, TEN).end == TEN.end


def test_cancelling_an_end_leaves_the_row_that_reported_the_start():
    started = row("10", jan(4, 8), serial="101")
    assert combined(started, TEN, cancelled(TEN)) == started
    assert combined(started, cancelled(TEN)) is None


def test_an_end_that_is_corrected_to_after_the_move_makes_the_work_travel():
    nights = Nights(two_stations()).run(jan(6), TEN, row("20", jan(5, 8), jan(5, 15), serial="101"))
    assert "20" not in nights.entries("S2")
    nights.run(jan(7), row("20", jan(5, 8), jan(6, 11), serial="101"))
    assert (nights.begun("S2"), nights.entries("S2")["20"].ends_at) == (
        {"20": "finished"},
        jan(6, 11),
    )


@pytest.mark.parametrize(("keeps_older", "left_open"), [(True, ["W1"]), (False, [])])
def test_a_deleted_row_is_only_overwritten_in_a_table_that_keeps_no_older_one(
    keeps_older, left_open
):
    plant = one_station(None, 8).replace(
        work_orders=[work("W1", 4)], constraints=[], actuals_are_snapshot=True
    )
    first, wrong, third = (row("W1", jan(day, 8), jan(day, 12)) for day in (4, 5, 6))
    older = [first] * keeps_older
    nights = Nights(plant).run(jan(6), actuals=by_work_order([*older, wrong]))
    nights.run(jan(7), actuals=by_work_order([*older, third]))
    assert [name for name, _, _ in nights.left_open()] == left_open


def test_an_old_cancellation_that_a_table_still_holds_reopens_nothing():
    plant = one_station(None, 8).replace(work_orders=[work("W1", 4)], constraints=[])
    wrong, right = row("W1", jan(4, 8), jan(4, 9)), row("W1", jan(4, 9), jan(4, 13))
    nights = Nights(plant).run(jan(5), actuals=by_work_order([wrong, cancelled(wrong)]))
    for night in (6, 12, 13, 14):
        assert nights.run(jan(night), *[right] * (night == 6)).left_open() == []


def test_a_product_that_waits_long_for_a_station_still_brings_its_open_work():
    stations = [Station(name="S1", cycle_time=960), Station(name="S2", cycle_time=10 * 480)]
    serials = [Serial(name="101", start=MONDAY), *(Serial(name=str(n)) for n in range(102, 112))]
    nights = Nights(two_stations().replace(stations=stations, serials=serials))
    nights.run(jan(8), row("10", jan(6, 8), jan(6, 16), serial="102")).run(jan(19))
    assert nights.left_open() == [("20", "102", 8)]
    nights.run(jan(20))
    assert (nights["S2"].serial, nights.entries("S2")["20"].travelled_from) == ("102", "S1")


def test_a_station_that_has_only_reported_on_travelled_work_still_holds_its_product():
    plant = two_stations()
    orders = [*plant.work_orders[:2], work("30", 8, "S2", travels=False)]
    nights = Nights(plant.replace(work_orders=orders)).run(jan(6), TEN)
    nights.run(jan(8), row("20", jan(6, 8), jan(7, 16), serial="101"))
    assert (nights["S2"].serial, nights["S2"].held_by) == ("101", ("30",))


def test_the_last_products_overrun_is_no_report_on_the_one_that_follows():
    orders = [work("10", 8, travels=False), work("20", 8), work("30", 8, "S2")]
    serials = [Serial(name="101", start=jan(4, 12)), Serial(name="102"), Serial(name="103")]
    nights = Nights(two_stations().replace(work_orders=orders, serials=serials))
    nights.run(jan(7), row("10", jan(4, 12), jan(5, 12)), row("20", jan(6, 9), jan(6, 15)))
    nights.run(jan(9))  # 102 came at noon on the 6th, and has had its cycle.
    assert (nights["S1"].serial, nights["S1"].held_by) == ("103", ())


@pytest.mark.parametrize(("night", "is_warned"), [(6, False), (7, True)])
def test_a_cycle_that_is_first_planned_after_its_start_says_so(night, is_warned):
    nights = Nights(two_stations()).run(jan(night))
    assert ("so it is planned from then" in nights.warnings()) == is_warned


@pytest.mark.parametrize("change", ["stale", "gone"])
def test_a_tracker_reports_only_what_was_typed_also_where_it_shows_the_ledger(change):
    done = row("W1", jan(4, 8), jan(4, 16))
    nights = Nights(one_station())
    old = nights["S1"].model_copy(update={"stale_since": jan(5)})
    plan = nights.run(jan(5), done).plan.model_copy(update={"stations": (old,)})
    if change == "gone":
        plan = nights.run(jan(6), work_orders=nights.plant.work_orders[1:], constraints=[]).plan
    entry = Entry(id="1", origin="tracker.xlsx", made_at=jan(7))
    assert typed_into(entry, [done], plan).reports == ()
    [typed] = typed_into(entry, [row("W1", jan(4, 8), jan(4, 15))], plan).reports
    assert typed.end == jan(4, 15)


def test_a_product_that_is_deleted_from_serials_keeps_the_spelling_of_its_reports():
    serials = [Serial(name="0101", start=MONDAY), Serial(name="0102")]
    nights = Nights(two_stations().replace(serials=serials, actuals_are_snapshot=True))
    nights.run(jan(6), actuals=[TEN.model_copy(update={"serial": "0101"})])
    nights.run(jan(6, 3), serials=serials[1:], actuals=[TEN])
    assert (set(nights.entries("S2")), nights.findings) == ({"20", "30"}, ())


def test_a_table_that_adds_the_next_products_rows_beside_the_first_overwrites_none():
    orders = [work("A", 4), work("B", 4)]
    plant = one_station(None, 8).replace(
        work_orders=orders, constraints=[], actuals_are_snapshot=True
    )
    kept, wrong, *later = (row(n, jan(day, 8), jan(day, 12)) for day in (4, 5) for n in "AB")
    nights = Nights(plant).run(jan(5), actuals=[kept, wrong])
    assert nights.run(jan(6), actuals=by_work_order([kept, *later])).left_open() == [("B", None, 4)]
