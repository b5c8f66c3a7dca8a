"""Resources as profiles, people and equipment."""

from datetime import date

from tests.support.project_files import (
    assignment,
    at,
    calendar,
    exception,
    length,
    mspdi,
    read,
    resource,
    said,
    task,
)


def test_trades_give_the_crew_and_also_needs_within_their_units(tmp_path):
    trades = [resource(1, "Mechanic", 4), resource(2, "Inspector; NDT", 1, IsGeneric=1)]
    work = [assignment(1, 2), assignment(1, 1, 3), assignment(2, 1, 0.5), assignment(3, 2, 2)]
    reading = read(mspdi(tmp_path, map(task, (1, 2, 3, 4)), None, trades, work))
    assert [(o.profiles, o.max_operators, o.also_needs) for o in reading.plant.work_orders] == [
        (("Mechanic",), 3, {"Inspector NDT": 1}),
        (("Mechanic",), 1, {}),
        (("Inspector NDT",), 2, {}),
        ((), 0, {}),
    ]
    assert [each.max_operators for each in reading.plant.profiles] == [4, 2]
    assert not reading.plant.operators
    assert 'Mechanic on 2 "T2"' in said(reading, "Fractional")
    assert "Inspector NDT" in said(reading, "are raised")
    assert '4 "T4"' in said(reading, "take no operator")


def test_with_nobody_assigned_anywhere_the_work_gives_the_crew(tmp_path):
    reading = read(mspdi(tmp_path, [task(1), task(2, Work=length(24))]))
    assert [order.max_operators for order in reading.plant.work_orders] == [1, 3]
    assert '1 "T1"' in said(reading, "take one operator")


def test_people_keep_their_work_their_dates_and_their_time_off(tmp_path):
    away = [exception("2027-01-06", "2027-01-07"), exception("2027-01-08", hours="08:00-12:00")]
    calendars = [calendar(exceptions=[exception("2027-01-12")]), calendar(2, (), away, base=1)]
    people = [
        resource(1, "Roy, Ann", Group="Fitter", CalendarUID=2),
        resource(2, "Ben", Group="fitter", AvailableFrom=at(5), AvailableTo="2049-12-31T23:59:00"),
        resource(3, "Ben"),
    ]
    work = [assignment(1, 1), assignment(1, 2), assignment(1, 3)]
    plant = read(mspdi(tmp_path, [task(1)], calendars, people, work)).plant
    (order,) = plant.work_orders
    assert (order.profiles, order.max_operators, order.also_needs) == (
        ("Fitter",),
        2,
        {"Ben (2)": 1},
    )
    assert order.assigned_to == ("Roy, Ann", "Ben", "Ben (2)")
    assert [(o.since, o.until) for o in plant.operators[:2]] == [(None, None), (at(5), None)]
    assert [(a.name, a.since, a.until) for a in plant.absences] == [
        ("Roy, Ann", date(2027, 1, 6), date(2027, 1, 7)),
        ("Roy, Ann", at(8, "13:00"), at(8, "17:00")),
    ]


def test_people_who_take_turns_fill_one_seat(tmp_path):
    people = [resource(1, "Ann", Group="Fitter"), resource(2, "Ben", Group="Fitter")]
    halves = [assignment(1, each, Work=length(4)) for each in (1, 2)]
    reading = read(mspdi(tmp_path, [task(1)], None, people, halves))
    assert [(o.max_operators, o.assigned_to) for o in reading.plant.work_orders] == [(1, ())]
    assert said(reading, "take turns")


def test_equipment_and_material_are_resources_and_costs_are_not(tmp_path):
    things = [
        resource(1, "Rig", 2, Group="Equipment"),
        resource(2, "Sealant", Type=0),
        resource(3, "Oven"),
        resource(4, "Travel", Type=2),
    ]
    work = [assignment(1, 1), assignment(1, 2, 5), assignment(2, 3), assignment(1, 4)]
    tasks = [task(1), task(2, 24, DurationFormat=6)]
    plant = read(mspdi(tmp_path, tasks, None, things, work)).plant
    assert [(r.name, r.capacity, r.type) for r in plant.resources] == [
        ("Rig", 2, "renewable"),
        ("Sealant", None, "consumable"),
        ("Oven", 1, "renewable"),
    ]
    assert [o.resources for o in plant.work_orders] == [{"Rig": 1, "Sealant": 5}, {"Oven": 1}]


def test_what_resources_lose_is_named(tmp_path):
    off = [exception("2027-01-06")]
    calendars = [calendar(), calendar(2, ["08:00-12:00"], base=1), calendar(3, (), off, base=1)]
    both = [
        resource(1, "Ann", CalendarUID=2, StandardRate=9),
        resource(2, "Crew", 5, CalendarUID=3),
    ]
    tasks = [task(1, Summary=1), task(2, OutlineLevel=2), task(3, DurationFormat=6)]
    work = [
        assignment(1, 2),
        assignment(2, 1, WorkContour=3),
        assignment(2, 2, Work=length(2)),
        assignment(3, 1),
    ]
    reading = read(mspdi(tmp_path, tasks, calendars, both, work))
    for text, name in {
        "other weekly hours": "Ann",
        "whole trade": "Crew",
        "on summary tasks": "T1",
        "contours": "T2",
        "part of a task": "Crew on 2",
        "is unattended": "T3",
        "Rates": "cost alike",
    }.items():
        assert name in said(reading, text)


def test_anybody_may_do_work_that_nobody_is_assigned_to(tmp_path):
    plant = read(mspdi(tmp_path, [task(1)], None, [resource(1, "Ann", Group="Fitter")])).plant
    assert plant.able_profiles(plant.work_orders[0].profiles) == ("Fitter", "Operator")
