"""Why listed people are late, or cannot do the work at all."""

from datetime import date, time

from taktline import Absence, Operator, Plant, Profile, Shift, Station, WorkOrder
from tests.support.stations import solved

TWO_SHIFTS = (
    Shift(name="Early", start=time(6), end=time(14)),
    Shift(name="Late", start=time(14), end=time(22)),
)


def planned(hours, people, cycle=32, **tables):
    orders = [
        WorkOrder(name=f"W{number}", stations=["S"], duration=60 * each, profiles=["NDT"])
        for number, each in enumerate(hours)
    ]
    plant = Plant(
        stations=[Station(name="S", cycle_time=60 * cycle, start=date(2027, 1, 4), team="listed")],
        profiles=[Profile(name="NDT"), Profile(name="Mechanic")],
        work_orders=orders,
        operators=people,
        **tables,
    )
    (station,) = solved(plant).stations
    return station.status, " ".join(station.reasons)


def test_a_late_plan_says_when_nobody_with_the_profile_is_in():
    away = Absence(name="A", since=date(2027, 1, 5), until=date(2027, 1, 7))
    status, why = planned([8, 8], [Operator(name="A", profile="NDT")], absences=[away])
    assert status == "late"
    assert "NDT work comes to 16 h, but the listed people have 8 h" in why
    assert "Nobody with NDT is in from Tuesday 05 Jan to Thursday 07 Jan." in why


def test_work_that_nobody_can_ever_do_is_infeasible():
    status, why = planned([2], [Operator(name="A", profile="Mechanic")])
    assert status == "infeasible"
    assert "W0 needs 1 NDT for 2 h" in why
    assert "nobody with NDT is in at S" in why


def test_work_longer_than_the_only_shift_that_can_do_it_names_the_other():
    early = [Operator(name="A", profile="NDT", shift="Early")]
    assert planned([8], early, shifts=TWO_SHIFTS)[0] == "optimal"
    status, why = planned([9], early, shifts=TWO_SHIFTS)
    assert status == "infeasible"
    assert "nobody with NDT on the Late shift" in why
