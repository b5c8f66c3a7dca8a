"""The brute force for people, on plants small enough to solve on paper. A day has four hours."""

from datetime import time

from taktline.model.calendar import Shift
from taktline.model.plant import Plant
from taktline.model.tables import Absence, Operator, Profile, Station
from tests.support.brute_force.people import cycle_end, earliest_finish, least_cost
from tests.support.random_people import ONE_SHIFT, TWO_SHIFTS
from tests.support.stations import MONDAY, order


def job(name, hours, **fields):
    return order(name, hours * 60, profiles=["Fitter"], **fields)


def plant(team, hours, *orders, people="Ann Bob", shifts=ONE_SHIFT, rows=(), **tables):
    return Plant(
        stations=[Station(name="S", cycle_time=hours * 60, start=MONDAY, team=team)],
        profiles=[Profile(name="Fitter"), Profile(name="QA")],
        operators=[*(Operator(name=name, profile="Fitter") for name in people.split()), *rows],
        work_orders=orders,
        shifts=shifts,
        **tables,
    )


def answers(plant):
    return least_cost(plant), earliest_finish(plant)


def test_a_late_shift_may_be_smaller():
    work = job("A", 2, crew=2), job("B", 2)
    assert least_cost(plant("size", 4, *work, shifts=TWO_SHIFTS)) == 2
    assert least_cost(plant("size by shift", 4, *work, shifts=TWO_SHIFTS)) == 2 + 1


def test_an_absence_delays_listed_people_and_work_that_is_assigned():
    away = {"absences": [Absence(name="Ann", since=MONDAY)]}
    work = job("A", 3), job("B", 3)
    assert answers(plant("listed", 4, *work)) == (2, 3)
    assert answers(plant("listed", 4, *work, **away)) == (None, 6)  # Bob does both.
    assert answers(plant("size", 4, *work, **away)) == (2, 3)
    assert answers(plant("size", 8, job("A", 3, assigned_to=["Ann"]), **away)) == (1, 4 + 3)


def test_work_that_needs_a_certificate_ends_before_that_expires():
    rows = [Operator(name="Bob", profile="QA", until=MONDAY)]
    assert answers(plant("listed", 8, job("A", 4, also_needs={"QA": 1}), rows=rows)) == (2, 4)
    assert answers(plant("listed", 8, job("A", 5, also_needs={"QA": 1}), rows=rows)) == (None, None)


def test_one_person_works_one_shift_and_its_overtime():
    extra = Shift(name="Extra", start=time(12), end=time(13), on=MONDAY)
    alone = plant("listed", 8, job("A", 3), people="Ann", shifts=TWO_SHIFTS)
    longer = alone.replace(shifts=[*TWO_SHIFTS, extra])
    assert (answers(alone), answers(longer)) == ((None, None), (1, 2 + 3))
    assert cycle_end(longer, longer.stations[0]) == 8 + 1
