"""Products in sequence: a line that pulses by itself, and work that travels or holds."""

from datetime import date

import pytest

from taktline.model.tables import Area, Serial
from tests.support.sequences import MONDAY, Nights, chain, jan, row, two_stations, work

SLOW = (
    row("10", jan(4, 8), jan(5, 12), serial="101"),
    row("20", jan(5, 12), hours=4, serial="101"),
)


def serials(*names, **starts):
    starts = {"101": MONDAY} | {name[1:]: start for name, start in starts.items()}
    return [Serial(name=name, start=starts.get(name)) for name in names]


@pytest.mark.parametrize(
    ("night", "products"),
    [
        (5, [("101", 4), ("101", 6)]),
        (6, [("102", 6), ("101", 6)]),
        (8, [("103", 8), ("102", 8)]),
        (13, [("103", 8), ("103", 12)]),
    ],
)
def test_the_line_pulses_by_itself(night, products):
    nights = Nights(two_stations()).run(jan(night))
    assert (nights.products(), nights["S1"].cycle_is_over) == (products, night == 13)
    assert nights.left_open() == nights.left_open("S2") == []


def test_a_given_start_is_kept_and_the_products_behind_follow_it():
    nights = Nights(two_stations().replace(serials=serials("101", "102", _102=date(2027, 1, 7))))
    assert nights.run(jan(6)).products() == [("102", 7), ("101", 6)]
    assert nights.run(jan(9)).products() == [("102", 7), ("102", 11)]


def test_a_product_may_be_down_the_line_on_the_first_night():
    rows = [Serial(name="100", start=MONDAY, station="S2"), *serials("101")]
    assert Nights(two_stations().replace(serials=rows)).products() == [("101", 4), ("100", 4)]


def test_open_work_travels_for_what_remains_and_before_its_successors():
    nights = Nights(two_stations()).run(jan(6), *SLOW)
    assert (nights.begun(), nights.left_open()) == ({}, [])
    travelled, successor = nights.entries("S2")["20"], nights.entries("S2")["30"]
    assert (travelled.travelled_from, travelled.ends_at) == ("S1", jan(6, 12))
    assert successor.start >= travelled.end
    assert nights.entries()["20"].travelled_from is None


@pytest.mark.parametrize("serial", ["101", None])
def test_finishing_travelled_work_does_not_finish_the_next_products(serial):
    nights = Nights(two_stations()).run(jan(6), *SLOW)
    nights.run(jan(7), row("20", end=jan(6, 11), serial=serial))
    assert (nights.begun("S2"), nights["S1"].replan.actuals) == ({"20": "finished"}, ())


def test_a_late_report_calls_travelled_work_back():
    nights = Nights(two_stations()).run(jan(6), *SLOW)
    assert "20" not in nights.run(jan(7), row("20", end=jan(5, 16), serial="101")).entries("S2")


def test_travelled_work_is_free_of_its_old_stations_areas():
    plant = two_stations().replace(areas=[Area(name="Pit", capacity=1, station="S1")])
    orders = [work("10", 8), work("20", 8, areas=["Pit"]), work("30", 8, "S2")]
    assert "20" in Nights(plant.replace(work_orders=orders)).run(jan(6), *SLOW).entries("S2")


def test_too_much_travelled_work_makes_the_station_late_and_not_impossible():
    nights = Nights(two_stations()).run(jan(6), row("10", jan(4, 8), hours=4, serial="101"))
    assert (nights["S2"].status, nights["S2"].replan.overrun) == ("late", 4 * 60)  # 4 + 8 + 8 - 16


def test_after_the_last_station_open_work_stays_listed_until_it_is_reported():
    nights = Nights(two_stations()).run(jan(6), *SLOW)
    nights.run(jan(8), row("20", end=jan(6, 11), serial="101"))
    assert nights.left_open("S2") == [("30", "101", 8)]
    nights.run(jan(9), row("30", jan(8, 8), jan(8, 16), serial="101"))
    assert (nights.left_open("S2"), nights["S2"].replan.actuals) == ([], ())


def test_work_that_does_not_travel_holds_its_product_until_it_ends():
    nights = Nights(two_stations(travels=False)).run(jan(6), *SLOW)
    assert (nights["S1"].serial, nights["S1"].held_by, nights["S1"].status) == (
        "101",
        ("20",),
        "late",
    )
    assert nights["S2"].starts_at == jan(6, 12)
    nights.run(jan(7), row("20", end=jan(6, 14), serial="101"))
    assert [(e.serial, e.starts_at) for e in nights.plan.stations] == [
        ("102", jan(6, 14)),
        ("101", jan(6, 14)),
    ]


def test_variants_and_one_off_work_go_to_their_products_and_keep_the_order():
    orders = [
        work("10", 2),
        work("L", 2, variants=["Long"]),
        work("R", 2, serial="102"),
        work("40", 2),
    ]
    rows = [Serial(name="101", start=MONDAY, variant="Long"), Serial(name="102", variant="Short")]
    plant = two_stations().replace(
        work_orders=orders, constraints=chain("40", "L", "10"), serials=rows
    )
    nights = Nights(plant)
    assert set(nights.entries()) == {"10", "L", "40"}
    entries = nights.run(jan(6)).entries()
    assert (set(entries), entries["40"].end <= entries["10"].start) == ({"10", "R", "40"}, True)


def test_rework_entered_after_its_station_is_done_where_the_product_is():
    nights = Nights(two_stations()).run(jan(6))
    nights.run(jan(7), work_orders=[*nights.plant.work_orders, work("R", 1, serial="101")])
    assert ("R" in nights.entries("S2"), "R" in nights.entries("S1")) == (True, False)


@pytest.mark.parametrize(("before", "after", "times"), [("S2", "S1", 1), ("S1", "S2", 0)])
def test_work_given_to_another_station_is_done_once_on_each_product(before, after, times):
    plant = two_stations()
    nights = Nights(plant.replace(work_orders=[*plant.work_orders, work("M", 1, before)]))
    nights.run(jan(6)).run(jan(6, 3), work_orders=[*plant.work_orders, work("M", 1, after)])
    assert list(nights.entries("S2")).count("M") == times
    nights.run(jan(8))
    assert ("M" in nights.entries("S1"), "M" in nights.entries("S2")) == (
        after == "S1",
        after == "S2",
    )


def test_movable_work_is_placed_once_for_all_products():
    plant = two_stations()
    nights = Nights(plant.replace(work_orders=[*plant.work_orders, work("M", 4, ["S1", "S2"])]))
    for night in (4, 6, 8):
        nights.run(jan(night))
        assert ("M" in nights.entries("S2"), nights.plan.cost) == (True, 2)


def test_deleting_old_serials_moves_nothing():
    nights = Nights(two_stations()).run(jan(6))
    assert nights.run(jan(7), serials=serials("102", "103")).products() == [("102", 6), ("101", 6)]
    assert nights.run(jan(8)).products() == [("103", 8), ("102", 8)]


def test_a_corrected_build_order_gives_the_place_to_the_other_product():
    nights = Nights(two_stations()).run(jan(6))
    nights.run(jan(7), serials=serials("101", "103", "102"))
    assert nights.products() == [("103", 6), ("101", 6)]


def test_a_product_added_to_an_idle_line_does_not_start_in_the_past():
    nights = Nights(two_stations().replace(serials=serials("101"))).run(jan(19))
    assert nights.run(jan(20), serials=serials("101", "102")).products()[0] == ("102", 19)


def test_a_serial_takes_over_the_running_cycle_that_has_its_start():
    nights = Nights(two_stations().replace(serials=[])).run(
        jan(5), row("10", jan(4, 8), jan(4, 16))
    )
    nights.run(jan(5, 3), serials=serials("101", "102"))
    assert (nights.products(), nights.begun()) == ([("101", 4), (None, 4)], {"10": "finished"})
    assert nights.run(jan(6)).products() == [("102", 6), ("101", 6)]


def test_with_no_serials_table_the_new_columns_mean_nothing():
    plant = two_stations(serial="7", variants=["Long"]).replace(serials=[])
    nights = Nights(plant).run(jan(5), row("10", jan(4, 8), jan(4, 16), serial="9"))
    assert (set(nights.entries()), nights.begun()) == ({"10", "20"}, {"10": "finished"})


@pytest.mark.parametrize(("seen", "listed"), [(True, []), (False, [("20", "101", 4)])])
def test_travelled_work_is_assumed_done_only_if_a_plan_held_it(seen, listed):
    nights = Nights(two_stations()).run(jan(5, 15, 59), *SLOW)
    if seen:
        nights.run(jan(6))
    for night in (8, 9):
        found = [
            (name, serial, round(hours))
            for name, serial, hours in nights.run(jan(night)).left_open("S2")
        ]
        assert found == listed


def test_a_doubt_is_told_on_the_night_that_its_cycle_ends():
    nights = Nights(two_stations()).run(jan(6), *SLOW)
    assert "counted for 102" in nights.run(jan(8), row("20", jan(7, 8), jan(7, 14))).warnings()


@pytest.mark.parametrize(("serial", "is_warned"), [("101", False), (None, True)])
def test_a_cancellation_that_matches_nothing_is_a_warning(serial, is_warned):
    nights = Nights(two_stations()).run(jan(6), *SLOW)
    nights.run(jan(7), row("10", status="withdrawn", serial=serial))
    assert ("no report matches" in nights.warnings()) == is_warned


def test_a_repeated_run_does_not_assume_its_own_plan_to_have_been_worked():
    nights = Nights(two_stations()).run(jan(6, 9))
    first = nights["S1"].work_orders
    assert (nights.run(jan(6, 9))["S1"].work_orders, nights.begun()) == (first, {})
    assert nights.run(jan(6, 10)).begun() == {"10": "started"}
