from datetime import date, datetime

import pytest
from pydantic import ValidationError

from taktline.model.plant import Plant, crew_minutes
from taktline.model.tables import (
    Area,
    Constraint,
    Mode,
    Operator,
    Profile,
    Resource,
    Station,
    WorkOrder,
)
from tests.support.random_stations import random_station

PLANT = Plant(
    stations=[Station(name="S", cycle_time=60)],
    profiles=[
        Profile(name="Helper", cost=0.1),
        Profile(name="Fitter", covers=["Helper"], cost=0.2),
        Profile(name="Lead", covers=["Fitter"]),
    ],
    resources=[Resource(name="Rig", cost=2), Resource(name="Jig")],
)


def order(name="W", **fields):
    return WorkOrder(**{"name": name, "stations": ["S"], "workload": 10} | fields)


def ways(**fields):
    return {(m.profile, m.operators, m.duration) for m in PLANT.modes(order(**fields))}


@pytest.mark.parametrize(
    ("workload", "setup", "crew", "minutes"),
    [
        (100, 10, 1, 100),
        (100, 10, 2, 55),
        (100, 10, 4, 33),
        (100, 0, 0, 100),
        (1.1 * 100, 0, 1, 110),
    ],
)
def test_only_the_work_beyond_setup_is_shared(workload, setup, crew, minutes):
    assert crew_minutes(workload, setup, crew) == minutes


def test_a_mode_for_each_crew_size():
    assert ways(profiles=["Lead"], max_operators=2) == {("Lead", 1, 10), ("Lead", 2, 5)}
    assert ways(profiles=["Lead"], max_operators=2, duration=8) == {("Lead", 1, 8), ("Lead", 2, 8)}


def test_milestones_and_unattended_work_need_nobody():
    assert ways(workload=0, max_operators=3) == {(None, 0, 0)}
    assert ways(min_operators=0, max_operators=0) == {(None, 0, 10)}


def test_covers_is_transitive_and_one_way():
    assert (
        PLANT.able_profiles(["Helper"]) == PLANT.able_profiles([]) == ("Helper", "Fitter", "Lead")
    )
    assert PLANT.able_profiles(["Lead"]) == ("Lead",)


def test_profiles_may_cover_each_other():
    plant = PLANT.replace(
        profiles=[Profile(name="A", covers=["B"]), Profile(name="B", covers=["A"])]
    )
    assert plant.able_profiles(["A"]) == ("A", "B")


def test_explicit_modes_are_the_only_ones_and_a_profiles_own_row_wins():
    rows = [
        Mode(profile="Fitter", operators=1, duration=30),
        Mode(profile="Fitter", operators=2, duration=18),
        Mode(profile="Lead", operators=1, duration=40),
    ]
    assert ways(modes=rows) == {
        ("Fitter", 1, 30),
        ("Fitter", 2, 18),
        ("Lead", 2, 18),
        ("Lead", 1, 40),
    }


def test_a_modes_resources_override_the_work_orders():
    row = Mode(profile="Lead", operators=1, duration=5, resources={"Rig": 0})
    (mode,) = PLANT.modes(order(modes=[row], resources={"Rig": 1, "Jig": 2}))
    assert mode.resources == {"Jig": 2}


def test_cost_adds_fractions_exactly():
    assert PLANT.cost({"Helper": 1, "Fitter": 1}, {}) == 0.3
    assert PLANT.cost({"Lead": 2}, {"Rig": 3, "Jig": 9}) == 8


def test_a_stations_own_area_wins():
    plant = PLANT.replace(
        areas=[Area(name="Bay", capacity=1, station="S"), Area(name="Bay", capacity=4)]
    )
    assert plant.areas_at("S")["Bay"].capacity == 1


def test_only_a_station_with_no_start_is_given_one():
    with pytest.raises(ValueError, match="no start"):
        PLANT.timeline("S")
    started = PLANT.starting_after(date(2027, 1, 8))
    assert started.starting_after(date(2028, 1, 1)).station["S"].start == date(2027, 1, 11)


def test_a_plant_survives_json_with_dates_and_moments_kept_apart():
    limits = order(not_before=datetime(2027, 1, 4), due=date(2027, 1, 5))
    for plant in (PLANT.replace(work_orders=[limits]), *map(random_station, range(20))):
        assert Plant.model_validate_json(plant.model_dump_json()) == plant


def links(*pairs, kind="precedence"):
    rules = [Constraint(type=kind, first=first, second=second) for first, second in pairs]
    return {"work_orders": [order("A"), order("B")], "constraints": rules}


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"work_orders": [order(), order()]}, "work order W is repeated"),
        ({"stations": PLANT.stations * 2}, "station S is repeated"),
        ({"work_orders": [order(stations=["X"])]}, "unknown station X"),
        ({"work_orders": [order(profiles=["X"])]}, "unknown profile X"),
        ({"work_orders": [order(resources={"X": 1})]}, "unknown resource X"),
        ({"work_orders": [order(closes=["X"])]}, "has no area X"),
        ({"operators": [Operator(name="1", profile="X")]}, "unknown profile X"),
        ({"timezone": "Mars/Base"}, "unknown time zone"),
        (links("AX"), "unknown work order X"),
        (links("AA"), "ties A to itself"),
        (links("AB", "BA"), "precedence loop: (A → B → A|B → A → B)"),
        (links("AB", "BA", kind="max lag"), "precedence loop"),
    ],
)
def test_an_inconsistent_plant_is_refused(fields, fault):
    with pytest.raises(ValidationError, match=fault):
        PLANT.replace(**fields)


def test_non_parallel_both_ways_is_no_loop():
    assert len(PLANT.replace(**links("AB", "BA", kind="non-parallel")).constraints) == 2


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"workload": None}, "needs a workload"),
        ({"min_operators": 2}, "above max_operators"),
        ({"setup": 11}, "longer than the workload"),
        ({"workload": float("inf")}, "finite"),
    ],
)
def test_an_incomplete_work_order_is_refused(fields, fault):
    with pytest.raises(ValidationError, match=fault):
        order(**fields)
