"""What is typed into a published tracker comes back, through `previous`, to the right product."""

from datetime import datetime

import openpyxl
import pytest

import taktline
from tests.support.drawn_plans import records
from tests.support.sequences import jan, one_station, row, two_stations

pytestmark = pytest.mark.slow

WEDNESDAY = datetime(2027, 1, 6, 11)


def publish(folder, plant, as_of, *actuals):
    previous = folder if (folder / "plan.json").exists() else None
    plan = taktline.plan(plant, workers=1, previous=previous, actuals=actuals or None, as_of=as_of)
    taktline.export(plan, folder)
    return plan


def type_in(folder, sheet, key=(), **cells):
    """Type into the row that begins with `key`, and save."""
    book = openpyxl.load_workbook(folder / "tracker.xlsx")
    for number, found in enumerate(records(book[sheet]), 2):
        for heading, value in cells.items() if tuple(found.values())[: len(key)] == key else ():
            book[sheet].cell(number, list(found).index(heading.replace("_", " ")) + 1, value)
    book.save(folder / "tracker.xlsx")


def replan(folder, plant, as_of):
    return taktline.plan(plant, workers=1, previous=folder, as_of=as_of)


def finished(station):
    return [each.work_order for each in station.work_orders if each.state == "finished"]


@pytest.fixture
def travelled(tmp_path):
    """20 of 101 has travelled to S2, and 102 has its own 20 at S1."""
    publish(tmp_path, two_stations(), jan(4))
    done, started = row("10", jan(4, 8), jan(4, 16)), row("20", jan(5, 8), hours=3)
    return publish(tmp_path, two_stations(), jan(6), done, started)


@pytest.fixture
def second_cycle(tmp_path):
    """The first cycle left W3 and W4 open, and W1 of the second is done."""
    publish(tmp_path, one_station(), jan(4))
    done = row("W1", jan(4, 8), jan(4, 16)), row("W2", jan(5, 8), jan(5, 16))
    plant = one_station(jan(7).date())
    return plant, publish(tmp_path, plant, jan(8), *done, row("W1", jan(7, 8), status="done"))


def test_the_end_of_travelled_work_does_not_finish_the_next_products(tmp_path, travelled):
    type_in(tmp_path, "Actuals", ("20", "101"), Actual_end=WEDNESDAY)
    first, second = replan(tmp_path, two_stations(), jan(6, 12)).stations
    assert (finished(first), finished(second)) == ([], ["20"])


@pytest.mark.parametrize(
    "typed",
    [{"Actual_end": datetime(2027, 1, 8, 11)}, {"Status": "done"}, {"Status": "withdrawn"}],
)
def test_an_entry_on_left_open_closes_the_old_cycles_work(tmp_path, second_cycle, typed):
    type_in(tmp_path, "Left open", ("W3",), **typed)
    (station,) = replan(tmp_path, second_cycle[0], jan(8, 12)).stations
    assert [each.work_order for each in station.left_open] == ["W4"]
    assert finished(station) == ["W1"]


def test_an_untouched_tracker_with_open_work_reports_nothing(tmp_path, second_cycle):
    plant, plan = second_cycle
    type_in(tmp_path, "Actuals")
    assert replan(tmp_path, plant, jan(8, 12)).ledger.entries == plan.ledger.entries


def test_an_untouched_tracker_with_serials_reports_nothing(tmp_path, travelled):
    plan = publish(tmp_path, two_stations(), jan(6, 12), row("20", end=jan(6, 11), serial="101"))
    type_in(tmp_path, "Actuals")
    assert replan(tmp_path, two_stations(), jan(6, 13)).ledger.entries == plan.ledger.entries
