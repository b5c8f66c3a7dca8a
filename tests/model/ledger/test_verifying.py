"""The verifier's rules on products in sequence: a true plan passes, and each falsehood is named."""

from datetime import date

import pytest

from taktline.model.tables import Serial
from taktline.model.verify import verify_plan
from tests.support.sequences import MONDAY, Nights, jan, row, two_stations, work

SLOW = row("10", jan(4, 8), jan(5, 12), serial="101"), row("20", jan(5, 12), hours=4, serial="101")


@pytest.fixture(scope="module")
def moved():
    """101 has come to S2 with the rest of 20, and 102 is at S1."""
    nights = Nights(two_stations()).run(jan(6), *SLOW)
    return nights.plant, nights.plan


def said(plant, plan):
    return " ".join(str(each) for each in verify_plan(plant, plan))


def with_station(plan, name, **fields):
    stations = (e.model_copy(update=fields) if e.station == name else e for e in plan.stations)
    return plan.model_copy(update={"stations": tuple(stations)})


def with_cycle(plan, cycle_id, **fields):
    cycles = (e.model_copy(update=fields) if e.id == cycle_id else e for e in plan.ledger.cycles)
    ledger = plan.ledger.model_copy(update={"cycles": tuple(cycles)})
    return plan.model_copy(update={"ledger": ledger})


def without(plan, station, name):
    [entries] = (each.work_orders for each in plan.stations if each.station == station)
    return with_station(plan, station, work_orders=[e for e in entries if e.work_order != name])


def test_a_true_plan_passes(moved):
    assert said(*moved) == ""


def test_a_plan_with_no_ledger_is_judged_by_the_inputs_reports(moved):
    plant, plan = moved[0], moved[1].model_copy(update={"ledger": None})
    assert said(plant.replace(actuals=SLOW), plan) == ""
    assert "20 cannot be done by 1 Operator in 240 min" in said(plant, plan)
    ignored = row("10", jan(5, 8), jan(5, 12), serial="102")
    assert "10" in said(plant.replace(actuals=[*SLOW, ignored]), plan)


def test_a_station_must_have_the_serial_of_its_cycle(moved):
    plant, plan = moved
    assert "Its serial is not that of its cycle" in said(
        plant, with_station(plan, "S1", serial="103")
    )


@pytest.mark.parametrize(("serial", "is_missing"), [("102", True), ("103", False)])
def test_one_off_work_is_missed_only_on_its_own_product(moved, serial, is_missing):
    plant, plan = moved
    plant = plant.replace(work_orders=[*plant.work_orders, work("R", 1, serial=serial)])
    assert said(plant, plan).count("R is missing") == is_missing


@pytest.mark.parametrize(("variant", "is_foreign"), [("Long", False), ("Short", True)])
def test_a_product_gets_only_the_work_of_its_variant(moved, variant, is_foreign):
    plant, plan = moved
    serials = [each.model_copy(update={"variant": variant}) for each in plant.serials]
    plant = plant.replace(
        work_orders=[work("10", 8, variants=["Long"]), *plant.work_orders[1:]], serials=serials
    )
    assert ("10 is not for 102" in said(plant, plan)) == is_foreign


def test_travelled_work_must_be_planned_and_say_where_it_is_from(moved):
    plant, plan = moved
    assert "20" in said(plant, without(plan, "S2", "20"))
    entries = [e.model_copy(update={"travelled_from": None}) for e in plan.stations[1].work_orders]
    assert "does not say truly" in said(plant, with_station(plan, "S2", work_orders=entries))


@pytest.mark.parametrize("is_also_forgotten", [False, True])
def test_unfinished_work_cannot_be_dropped_at_the_move(moved, is_also_forgotten):
    plant, plan = moved
    plan = with_cycle(without(plan, "S2", "20"), "S2 101", travelled=())
    plan = with_cycle(plan, "S1 101", open=()) if is_also_forgotten else plan
    assert "20 of 101 is unfinished, and is dropped" in said(plant, plan)


def test_work_left_open_after_the_last_station_must_be_listed():
    nights = Nights(two_stations()).run(jan(6), *SLOW)
    nights.run(jan(8), row("20", end=jan(6, 11), serial="101"))
    assert said(nights.plant, nights.plan) == ""
    assert "30 of 101" in said(nights.plant, with_station(nights.plan, "S2", left_open=()))


def test_a_product_is_at_one_station_and_a_station_has_one_product(moved):
    plant, plan = moved
    text = said(plant, with_cycle(plan, "S1 101", left_at=jan(6, 9)))
    assert "S1 102 starts before S1 101" in text
    assert "S2 101 starts before S1 101" in text


@pytest.mark.parametrize(("day", "is_kept"), [(6, True), (7, False)])
def test_a_product_enters_at_its_start(moved, day, is_kept):
    plant, plan = moved
    serials = [Serial(name="101", start=MONDAY), Serial(name="102", start=date(2027, 1, day))]
    assert (
        "102 does not enter at its Start" not in said(plant.replace(serials=serials), plan)
    ) == is_kept


@pytest.mark.parametrize(("serial", "counts"), [("102", True), ("101", False)])
def test_a_report_that_the_plan_lacks_binds_only_its_own_product(moved, serial, counts):
    plant, plan = moved
    late = row("10", jan(5, 8), jan(5, 12), serial=serial)
    assert bool(said(plant.replace(actuals=[late]), plan)) == counts
