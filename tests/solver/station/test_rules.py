"""Each rule from both sides: where it binds the team grows or no plan exists, and else not."""

from datetime import date, datetime, time

import pytest

from taktline.model.calendar import Shift
from taktline.model.tables import Area, Mode, Profile, Resource
from tests.support.stations import order, rule, solved, station


def cost(*orders, **tables):
    plan = solved(station(*orders, **tables))
    assert plan.status in ("optimal", "infeasible")
    return plan.cost


@pytest.mark.parametrize(("cycle", "expected"), [(120, 1), (119, 2), (60, 2), (59, None)])
def test_two_hours_of_work_need_a_second_operator_in_a_shorter_cycle(cycle, expected):
    assert cost(order("a", 60), order("b", 60), cycle=cycle) == expected


@pytest.mark.parametrize(("cycle", "expected"), [(100, 1), (60, 2), (59, 3), (47, 3), (46, None)])
def test_setup_is_not_shared_so_a_crew_of_three_takes_20_plus_80_over_3(cycle, expected):
    assert cost(order("a", workload=100, setup=20, max_operators=3), cycle=cycle) == expected


def test_explicit_modes_are_the_only_ones():
    modes = [Mode(operators=1, duration=90), Mode(operators=4, duration=30)]
    assert cost(order("a", 1, modes=modes), cycle=90) == 1
    assert cost(order("a", 1, modes=modes), cycle=89) == 4


@pytest.mark.parametrize(("covers", "expected"), [((), 2.5), (("Fitter",), 1.5)])
def test_a_dearer_profile_that_covers_another_saves_an_operator(covers, expected):
    profiles = [Profile(name="Fitter"), Profile(name="Senior", covers=covers, cost=1.5)]
    work = order("a", 30, profiles=["Fitter"]), order("b", 30, profiles=["Senior"])
    assert cost(*work, cycle=60, profiles=profiles) == expected


@pytest.mark.parametrize(("limit", "expected"), [(2, 2), (1, 4)])
def test_a_profile_at_its_limit_leaves_work_to_a_dearer_one(limit, expected):
    profiles = [Profile(name="Own", max_operators=limit), Profile(name="Agency", cost=3)]
    assert cost(order("a", 60), order("b", 60), cycle=60, profiles=profiles) == expected


@pytest.mark.parametrize(("limit", "expected"), [(2, 2), (1, None)])
def test_a_stations_limit_counts_all_profiles_together(limit, expected):
    work = order("a", 10, profiles=["A"]), order("b", 10, profiles=["B"])
    profiles = [Profile(name="A"), Profile(name="B")]
    assert cost(*work, cycle=60, profiles=profiles, max_operators=limit) == expected


@pytest.mark.parametrize(
    ("counts", "capacity", "expected"),
    [("operators", 4, 4), ("operators", 3, None), ("work orders", 2, 4), ("work orders", 1, None)],
)
def test_an_area_holds_two_pairs_only_with_room_for_them(counts, capacity, expected):
    work = [order(name, 60, crew=2, areas=["Bay"]) for name in "ab"]
    areas = [Area(name="Bay", capacity=capacity, counts=counts)]
    assert cost(*work, cycle=60, areas=areas) == expected


@pytest.mark.parametrize(("cycle", "expected"), [(120, 1), (119, None)])
def test_curing_needs_nobody_but_holds_its_area(cycle, expected):
    work = order("cure", 60, crew=0, areas=["Oven"]), order("b", 60, areas=["Oven"])
    areas = [Area(name="Oven", capacity=1, counts="work orders")]
    assert cost(*work, cycle=cycle, areas=areas) == expected


@pytest.mark.parametrize(("other", "expected"), [("closes", 2), ("areas", None)])
def test_a_closed_area_admits_another_closer_but_no_user(other, expected):
    work = order("a", 60, closes=["Bay"]), order("b", 60, **{other: ["Bay"]})
    assert cost(*work, cycle=60, areas=[Area(name="Bay", capacity=9)]) == expected


@pytest.mark.parametrize(("lag", "expected"), [(20, 1), (21, None)])
def test_a_precedence_waits_its_lag(lag, expected):
    rules = [rule("a", "b", lag=lag)]
    assert cost(order("a", 20), order("b", 20), cycle=60, constraints=rules) == expected


@pytest.mark.parametrize(("lag", "expected"), [(20, 1), (19, None)])
def test_a_max_lag_must_leave_room_for_the_work_between(lag, expected):
    rules = [rule("a", "b"), rule("b", "c")]
    rules.append(rule("a", "c", "max lag", lag))
    assert cost(*(order(name, 20) for name in "abc"), cycle=200, constraints=rules) == expected


@pytest.mark.parametrize(("cycle", "expected"), [(120, 1), (119, None)])
def test_non_parallel_work_takes_turns(cycle, expected):
    rules = [rule("a", "b", "non-parallel")]
    assert cost(order("a", 60), order("b", 60), cycle=cycle, constraints=rules) == expected


@pytest.mark.parametrize(("second", "expected"), [(59, 1), (60, None)])
def test_same_day_work_must_fit_in_what_is_left_of_a_one_hour_day(second, expected):
    shifts = [Shift(name="Short", start=time(8), end=time(9))]
    rules = [rule("a", "b", "same day")]
    work = order("a", 30), order("b", second)
    assert cost(*work, cycle=300, shifts=shifts, constraints=rules) == expected


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({"not_before": 840}, 1),
        ({"not_before": 841}, 2),
        ({"due": datetime(2027, 1, 4, 10)}, 1),
        ({"due": datetime(2027, 1, 4, 9, 59)}, 2),
        ({"due": date(2027, 1, 1)}, None),
        ({"not_before": date(2027, 1, 6)}, None),
    ],
)
def test_two_hours_of_work_squeezed_by_dates_need_a_second_operator(limits, expected):
    assert cost(order("a", 60, **limits), order("b", 60, **limits), cycle=960) == expected


@pytest.mark.parametrize(
    ("kind", "capacity", "cycle", "expected"),
    [
        ("renewable", None, 120, 1 + 10),
        ("renewable", None, 60, 2 + 20),
        ("renewable", 1, 60, None),
        ("consumable", 2, 120, 1 + 20),
        ("consumable", 1, 120, None),
    ],
)
def test_a_rig_is_paid_by_its_peak_and_sealant_by_its_total(kind, capacity, cycle, expected):
    work = [order(name, 60, resources={"R": 1}) for name in "ab"]
    resources = [Resource(name="R", type=kind, capacity=capacity, cost=10)]
    assert cost(*work, cycle=cycle, resources=resources) == expected


def test_a_milestone_clashes_with_nothing():
    gate = order("gate", 0, crew=5, areas=["Bay"], not_before=30, due=30)
    work = order("a", 60, areas=["Bay"], closes=["Bay"])
    rules = [rule("a", "gate", "non-parallel")]
    assert cost(work, gate, cycle=60, areas=[Area(name="Bay", capacity=1)], constraints=rules) == 1


def test_a_station_with_no_work_needs_nobody():
    assert cost(cycle=60) == 0
