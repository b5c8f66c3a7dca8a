"""Cycles with no Serials table: when they change, and which of them a report belongs to."""

from datetime import date

import pytest

from taktline.model.calendar import Holiday
from taktline.model.tables import Station
from tests.support.sequences import MONDAY, Nights, jan, one_station, row, work

W1 = row("W1", jan(4, 8), jan(4, 16))
W2 = row("W2", jan(5, 8), jan(6, 12))
W3_STARTED = row("W3", jan(6, 12), hours=3)
FRIDAY, NEXT_MONDAY = date(2027, 1, 8), date(2027, 1, 11)


@pytest.fixture
def changed_over():
    """The cycle of Friday the 8th follows one that left W3 started and W4 untouched."""
    nights = Nights(one_station()).run(jan(7), actuals=[W1, W2, W3_STARTED])
    return nights.run(jan(8), stations=nights.starting(FRIDAY))


@pytest.mark.parametrize(("first", "start"), [(jan(3), 4), (jan(4), 4), (jan(4, 9), 5)])
def test_a_blank_start_is_the_first_working_day_that_has_not_begun(first, start):
    assert Nights(one_station(None), first).products() == [(None, start)]


@pytest.mark.parametrize(("night", "start"), [(6, 4), (7, 7), (8, 7), (12, 12), (16, 15)])
def test_cycles_of_three_days_follow_back_to_back_even_after_missed_nights(night, start):
    nights = Nights(one_station(None)).run(jan(night))
    assert (nights.products(), nights.left_open()) == ([(None, start)], [])


def test_a_later_start_waits_until_the_running_cycle_is_over():
    nights = Nights(one_station()).run(jan(5), W1)
    nights.run(jan(6), row("W2", jan(5, 8), jan(5, 16)), stations=nights.starting(NEXT_MONDAY))
    assert (nights.products(), nights["S1"].next_starts_at) == ([(None, 4)], jan(11, 8))
    assert "waits" in nights.warnings()
    assert nights.run(jan(7)).products() == [(None, 11)]


def test_a_start_that_is_put_off_before_its_cycle_leaves_nothing_open():
    nights = Nights(one_station(), jan(2))
    nights.run(jan(3), stations=nights.starting(FRIDAY))
    assert (nights.products(), len(nights.plan.ledger.cycles)) == ([(None, 8)], 1)


def test_a_holiday_on_the_start_makes_no_new_cycle():
    nights = Nights(one_station(), jan(2))
    first = nights["S1"].cycle
    assert nights.run(jan(3), holidays=[Holiday(day=MONDAY)]).products() == [(None, 5)]
    assert nights.run(jan(6), holidays=[])["S1"].cycle == first


@pytest.mark.parametrize(("night", "is_over"), [(6, False), (7, True)])
def test_a_cycle_with_no_successor_is_said_to_be_over(night, is_over):
    nights = Nights(one_station()).run(jan(night))
    assert (nights["S1"].cycle_is_over, "is over" in nights.warnings()) == (is_over, is_over)


def test_reports_from_before_the_first_start_are_history():
    old = row("W1", jan(4, 8).replace(year=2026), jan(4, 16).replace(year=2026))
    nights = Nights(one_station().replace(actuals=[old]))
    assert (nights.begun(), "history" in nights.warnings()) == ({}, True)


def test_work_may_start_the_evening_before_its_cycle():
    assert Nights(one_station().replace(actuals=[row("W1", jan(3, 22))])).begun() == {
        "W1": "started"
    }


def test_the_rows_of_two_products_are_not_combined():
    nights = Nights(one_station()).run(jan(5), actuals=[W1])
    nights.run(jan(11), stations=nights.starting(NEXT_MONDAY))
    entry = nights.run(jan(12), actuals=[W1, row("W1", jan(11, 9), jan(11, 15))]).entries()["W1"]
    assert (entry.starts_at, entry.ends_at) == (jan(11, 9), jan(11, 15))


def test_a_remaining_that_a_table_repeats_runs_down():
    nights = Nights(one_station(hours=40)).run(jan(5), actuals=[row("W1", jan(4, 8), hours=12)])
    assert nights.run(jan(6)).entries()["W1"].ends_at == jan(6, 12)
    assert "no Remaining left" in nights.run(jan(7)).warnings()


def test_an_old_remaining_stays_with_its_cycle():
    nights = Nights(one_station()).run(jan(7), actuals=[W1, row("W3", hours=1)])
    nights.run(jan(11), stations=nights.starting(NEXT_MONDAY))
    entry = nights.run(jan(11, 7)).entries()["W3"]
    assert (entry.state, entry.end - entry.start) == ("planned", 240)


def test_open_work_stays_listed_for_cycle_after_cycle(changed_over):
    # W3 had 3 h left on Thursday morning, and nothing was heard of it since.
    listed = [("W3", None, 3), ("W4", None, 4)]
    assert (changed_over.begun(), changed_over.left_open()) == ({}, listed)
    assert changed_over.run(jan(31), stations=changed_over.starting(None)).left_open() == listed
    assert changed_over.plan.ledger.cycles[0].settled_at
    assert changed_over.run(jan(31, 3)).left_open() == listed


def test_an_end_alone_closes_the_old_work_if_the_new_cannot_be_meant(changed_over):
    changed_over.run(jan(9), row("W3", end=jan(8, 11)))
    assert (changed_over["S1"].replan.actuals, changed_over.left_open()) == ((), [("W4", None, 4)])
    assert "counted for the cycle of Mon 04 Jan" in changed_over.warnings()


def test_an_end_alone_that_could_mean_either_is_this_cycles_with_a_warning(changed_over):
    changed_over.run(jan(13), row("W3", end=jan(12, 13)))
    assert (changed_over.begun(), len(changed_over.left_open())) == ({"W3": "finished"}, 2)
    assert "counted for the cycle of Fri 08 Jan" in changed_over.warnings()


@pytest.mark.parametrize("status", ["done", "withdrawn"])
def test_listed_work_is_closed_by_a_row_that_names_its_cycle(changed_over, status):
    changed_over.run(jan(9), row("W4", status=status, cycle=changed_over["S1"].left_open[0].cycle))
    assert (changed_over["S1"].replan.actuals, changed_over.left_open()) == ((), [("W3", None, 3)])


def test_a_late_report_shows_that_the_assumed_past_was_not_so():
    nights = Nights(one_station(None)).run(jan(7))
    assert nights.left_open() == []
    assert [each[0] for each in nights.run(jan(8), W1, W2).left_open()] == ["W3", "W4"]


def test_work_that_has_left_the_table_stays_listed(changed_over):
    changed_over.run(jan(9), work_orders=[work("N1", 8)], constraints=[])
    assert changed_over.left_open() == [("W3", None, 3), ("W4", None, 4)]


@pytest.mark.parametrize(
    ("times", "begun"), [((None, None), {}), ((jan(4, 9), None), {"W1": "finished"})]
)
def test_a_withdrawn_row_takes_back_the_rows_that_it_matches(times, begun):
    nights = Nights(one_station()).run(jan(5), W1)
    assert nights.run(jan(5, 3), row("W1", *times, status="withdrawn")).begun() == begun


def test_done_with_no_times_is_finished_with_a_warning():
    nights = Nights(one_station()).run(jan(5), row("W1", status="done"))
    assert (nights.begun(), "no Actual end" in nights.warnings()) == ({"W1": "finished"}, True)


def test_a_renamed_station_keeps_its_cycle_and_its_plan():
    nights = Nights(one_station(None)).run(jan(5), W1)
    orders = [each.model_copy(update={"stations": ("Wing",)}) for each in nights.plant.work_orders]
    nights.run(jan(5, 3), stations=[Station(name="Wing", cycle_time=1440)], work_orders=orders)
    assert (nights.products(), nights.begun("Wing")) == ([(None, 4)], {"W1": "finished"})
    assert (nights["Wing"].replan.changes, "new name" in nights.warnings("Wing")) == ((), True)


@pytest.mark.parametrize(("is_snapshot", "begun"), [(True, {}), (False, {"W1": "finished"})])
def test_only_a_database_withdraws_the_row_that_it_loses(is_snapshot, begun):
    nights = Nights(one_station().replace(actuals_are_snapshot=is_snapshot))
    nights.run(jan(5), actuals=[W1]).run(jan(6), actuals=[])
    assert nights.begun() == begun
    assert any("withdrawn: W1" in each.message for each in nights.findings) == is_snapshot


@pytest.mark.parametrize(("left", "reopened"), [([], []), ([W2], ["W1"])])
def test_a_database_that_clears_out_a_past_cycle_reopens_nothing(left, reopened):
    nights = Nights(one_station().replace(actuals_are_snapshot=True))
    nights.run(jan(7), actuals=[W1, W2]).run(jan(11), stations=nights.starting(NEXT_MONDAY))
    nights.run(jan(12), actuals=left)
    assert [each[0] for each in nights.left_open()] == [*reopened, "W3", "W4"]
