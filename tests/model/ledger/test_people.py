"""Overtime, names and waiting work, from one night to the next. The plans are made by hand."""

from datetime import UTC, date, datetime, time

import pytest

from taktline.model.calendar import Holiday, Shift
from taktline.model.ledger.entries import Entry, Ledger
from taktline.model.ledger.state import derive
from taktline.model.plant import Plant
from taktline.model.results.plan import (
    PlannedOrder,
    PlanResult,
    Position,
    Replan,
    Seat,
    StationPlan,
)
from taktline.model.tables import Actual, Operator, Profile, Serial, Station, WorkOrder

FRIDAY = date(2027, 1, 8)
ANN = Seat(operator="Ann", profile="Operator", shift="Day", position="Operator 1")


def jan(day, hour=0):
    return datetime(2027, 1, day, hour, tzinfo=UTC)


def overtime(start=8, end=12, day=9):
    return [Shift(name="Extra", start=time(start), end=time(end), on=date(2027, 1, day))]


def work(name, hours, station="S1", **fields):
    return WorkOrder(name=name, stations=[station], duration=60 * hours, **fields)


def plant_of(start=FRIDAY, **fields):
    """A cycle of Friday and Monday."""
    station = Station(name="S1", cycle_time=960, start=start)
    return Plant(**{"stations": [station], "work_orders": [work("A", 4)]} | fields)


def line_of(*orders, **fields):
    return Plant(
        stations=[Station(name=name, cycle_time=960) for name in ("S1", "S2")],
        work_orders=orders,
        serials=[Serial(name="1", start=FRIDAY), Serial(name="2")],
        **fields,
    )


def ledger_of(*said):
    return Ledger(
        Entry(id=str(when), origin="x", made_at=when, reports=[row], is_one_off=True)
        for when, row in said
    )


def published(state, start, end, positions=None, **fields):
    """A plan in which A runs at S1 between these minutes."""
    timeline = state.plant.timeline("S1")
    dates = {"starts_at": timeline.start_at(start), "ends_at": timeline.end_at(end)}
    entry = state.stations["S1"].begun.get("A") or PlannedOrder(
        work_order="A", profile="Operator", operators=1, start=start, end=end, **dates
    )
    station = StationPlan(
        station="S1",
        status="feasible",
        cycle_time=960,
        replan=Replan(now=state.stations["S1"].now),
        positions=positions,
        work_orders=[entry.model_copy(update={"end": end, "ends_at": dates["ends_at"]} | fields)],
    )
    plan = state.recorded_in(PlanResult(stations=[station]))
    return PlanResult.model_validate_json(plan.model_dump_json())


def first_plan(plant, start, end, **fields):
    return published(derive(plant, Ledger(), None, jan(7)), start, end, **fields)


@pytest.mark.parametrize("plant", [plant_of(), plant_of(None), line_of(work("A", 4))])
@pytest.mark.parametrize("night", [9, 11, 12, 18, 20])
def test_overtime_moves_no_cycle(plant, night):
    plan = published(derive(plant, Ledger(), None, jan(8)), 0, 240)
    busy = plant.replace(shifts=[*overtime(), *overtime(16, 20, 8), *overtime(day=16)])
    states = [derive(each, Ledger(), plan, jan(night)) for each in (plant, busy)]
    assert states[0].cycles == states[1].cycles
    assert states[0].stations["S1"].turn == states[1].stations["S1"].turn


def test_overtime_on_the_day_of_a_given_start_is_that_cycles():
    plant = plant_of(shifts=overtime(6, 8, 8))
    row = Actual(work_order="A", start=jan(8, 6), end=jan(8, 7))
    plan = first_plan(plant_of(), 0, 240)
    state = derive(plant, ledger_of((jan(9), row)), plan, jan(9)).stations["S1"]
    assert (state.cycle.id, state.cycle.ends_at) == (plan.stations[0].cycle, jan(11, 16))
    assert (state.begun["A"].start, state.begun["A"].end) == (0, 60)


@pytest.mark.parametrize(
    ("old", "new", "before", "after"),
    [
        ([], overtime(), (480, 720), (720, 960)),  # Monday morning stays Monday morning.
        ([], overtime(), (240, 480), (240, 480)),
        (overtime(), [], (720, 960), (480, 720)),
        (overtime(), overtime(6), (480, 720), (600, 840)),  # And Saturday 08:00 stays that.
        (overtime(), overtime(), (500, 740), (500, 740)),
    ],
)
def test_the_previous_plan_keeps_its_dates_when_overtime_changes(old, new, before, after):
    seat = ANN.model_copy(update={"since": before[0]})
    plan = first_plan(plant_of(shifts=old), *before, first=before, standard=before, people=(seat,))
    state = derive(plant_of(shifts=new), Ledger(), plan, jan(8))
    [entry] = state.stations["S1"].before.work_orders
    assert (entry.start, entry.end) == entry.first == entry.standard == after
    assert entry.people[0].since == after[0]


def test_a_holiday_still_slides_the_plan_along():
    plant = plant_of(shifts=overtime(), holidays=[Holiday(day=date(2027, 1, 11))])
    state = derive(plant, Ledger(), first_plan(plant_of(), 480, 720), jan(8))
    assert state.stations["S1"].before.work_orders[0].start == 720


@pytest.mark.parametrize(
    ("old", "new", "ends_at"), [([], overtime(), jan(9, 10)), (overtime(), [], jan(11, 10))]
)
def test_assumed_work_keeps_what_remains_when_overtime_changes(old, new, ends_at):
    plan = first_plan(plant_of(shifts=old), 360, 600)
    entry = derive(plant_of(shifts=new), Ledger(), plan, jan(9)).stations["S1"].begun["A"]
    assert (entry.state, entry.end, entry.ends_at) == ("started", 600, ends_at)


def test_begun_work_keeps_its_people_and_its_further_people():
    profiles = [Profile(name="Operator"), Profile(name="QA"), Profile(name="Lead", covers=["QA"])]
    plant = plant_of(profiles=profiles, work_orders=[work("A", 4, also_needs={"QA": 1})])
    crew = {"also": {"Lead": 1}, "also_crew": ("Lead 1",), "people": (ANN,)}
    crew["vacancies"] = (Seat(profile="Lead", shift="Day", position="Lead 1"),)
    entry = derive(plant, Ledger(), first_plan(plant, 0, 240, **crew), jan(9)).stations["S1"]
    assert {name: getattr(entry.begun["A"], name) for name in crew} == crew


def test_a_plan_that_names_only_positions_gives_its_names_to_the_past():
    positions = [Position(position="Operator 1", profile="Operator", names={"Day": "Ann"})]
    plan = first_plan(plant_of(), 0, 240, crew=("Operator 1",), positions=positions)
    plant = plant_of(operators=[Operator(name="Bob", profile="Operator")])
    assert derive(plant, Ledger(), plan, jan(9)).stations["S1"].begun["A"].people == (ANN,)


@pytest.mark.parametrize(
    "report", [None, {}, {"remaining": 180}, {"complete": 25}], ids=lambda each: str(each)
)
def test_work_that_waited_made_no_progress(report):
    """It ran from 08:00 to 09:00, and is to wait until 13:00."""
    plant, row = plant_of(), Actual(work_order="A", start=jan(8, 8), **report or {})
    ledger = ledger_of() if report is None else ledger_of((jan(8, 9), row))
    plan = first_plan(plant, 0, 240)
    for hour, left in [(9, 180), (11, 180), (12, 180), (14, 120), (15, 60)]:
        state = derive(plant, ledger, plan, jan(8, hour))
        now, entry = state.stations["S1"].now, state.stations["S1"].begun["A"]
        assert (entry.end - now, entry.resumes, entry.standard) == (left, None, (0, 240))
        plan = published(state, 0, 480, resumes=300 if now < 300 else None)
    assert entry.pauses == ((60, 300),)


@pytest.mark.parametrize("is_reported", [False, True])
def test_work_that_waits_until_its_product_leaves_travels_with_all_that_remains(is_reported):
    plant, row = line_of(work("A", 4)), Actual(work_order="A", start=jan(8, 8), serial="1")
    ledger = ledger_of((jan(8, 9), row)) if is_reported else Ledger()
    state = derive(plant, ledger, first_plan(plant, 0, 240), jan(8, 9))
    plan = published(state, 0, 1180, resumes=1000)
    for hour in (0, 1):
        state = derive(plant, ledger, plan, jan(12, hour))
        assert [each.remaining for each in state.stations["S2"].cycle.travelled] == [180]
        plan = published(state, 0, 240)


@pytest.mark.parametrize(("station", "assigned"), [("S1", ()), ("S2", ("Ann",)), (None, ("Ann",))])
def test_travelling_work_is_assigned_only_to_those_at_the_next_station(station, assigned):
    order = work("A", 4, assigned_to=["Ann"], also_needs={"Operator": 1})
    ann = Operator(name="Ann", profile="Operator", station=station)
    plant = line_of(order, work("B", 1), operators=[ann])
    row = Actual(work_order="B", start=jan(8, 8), end=jan(8, 9), serial="1")
    state = derive(plant, ledger_of((jan(9), row)), first_plan(plant, 0, 240), jan(12))
    stays, travelled = (part.work_order["A"] for part in state.parts)
    assert (stays.assigned_to, travelled.assigned_to) == (("Ann",), assigned)
    assert travelled.also_needs == {"Operator": 1}
    assert any("assigned to Ann" in each for each in state.stations["S2"].warnings) != any(assigned)
