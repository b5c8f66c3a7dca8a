"""One valid plan, broken in each possible way."""

from datetime import date, datetime, time, timedelta, timezone

import pytest

from taktline.model.calendar import Shift
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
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
from taktline.model.verify import Violation, verify_plan
from tests.support.schedules import plan_of

MONDAY = date(2027, 1, 4)


def order(name, minutes=None, **more):
    more = {"stations": ["A"], "profiles": ["Fitter"], "duration": minutes} | more
    return WorkOrder(name=name, **more)


PLANT = Plant(
    timezone="Europe/Paris",
    stations=[Station(name=name, cycle_time=960, start=MONDAY) for name in "AB"],
    profiles=[Profile(name="Fitter"), Profile(name="Lead", covers=["Fitter"], cost=1.5)],
    areas=[Area(name="Bay", capacity=2), Area(name="Oven", capacity=1, counts="work orders")],
    resources=[
        Resource(name="Rig", capacity=1, cost=2),
        Resource(name="Sealant", capacity=3, cost=0.1, type="consumable"),
    ],
    operators=[
        Operator(name="101", profile="Fitter"),
        Operator(name="102", profile="Fitter", station="B"),
        Operator(name="103", profile="Fitter", shift="Night"),
        Operator(name="104", profile="Lead"),
    ],
    work_orders=[
        order("Drill", 60, min_operators=2, max_operators=2, areas=["Bay"], resources={"Rig": 1}),
        order("Seal", 60, areas=["Bay"], resources={"Sealant": 2}),
        order("Cure", 120, min_operators=0, max_operators=0, areas=["Oven"]),
        order("Bake", 30, areas=["Oven"], not_before=200, due=MONDAY),
        order("X-ray", 30, profiles=["Lead"], closes=["Bay", "Oven"], areas=["Bay"]),
        order("Test", 30, profiles=["Lead"], resources={"Rig": 1}),
        order("Gate", 0, areas=["Bay", "Oven"], resources={"Sealant": 1, "Rig": 5}),
        order("Label", 30, stations=["A", "B"]),
        order("Paint", 60, stations=["B"]),
    ],
    constraints=[
        Constraint(type="precedence", first="Drill", second="Test", lag=30),
        Constraint(type="max lag", first="Seal", second="Cure", lag=10),
        Constraint(type="same day", first="Seal", second="Test"),
        Constraint(type="non-parallel", first="Test", second="Bake"),
        Constraint(type="non-parallel", first="Gate", second="X-ray"),
        Constraint(type="non-parallel", first="Drill", second="Paint"),
        Constraint(type="precedence", first="Drill", second="Paint"),
    ],
)
STARTS = {
    "A": {
        **{"Drill": 0, "Seal": 60, "Cure": 120, "Bake": 240, "X-ray": 300},
        **{"Test": 400, "Gate": 480, "Label": 450},
    },
    "B": {"Paint": 0},
}


def planned(starts=STARTS, plant=PLANT, **moves):
    """The plan as JSON data, with some work orders moved and all else recomputed."""
    schedules = {
        station: {
            name: (moves.get(name, start), plant.modes(plant.work_order[name])[0])
            for name, start in each.items()
        }
        for station, each in starts.items()
    }
    return plan_of(plant, **schedules).model_dump()


def broken(data, plant=PLANT):
    return {each.rule for each in verify_plan(plant, PlanResult.model_validate(data))}


def entry(data, name):
    entries = (each for station in data["stations"] for each in station["work_orders"])
    return next(each for each in entries if each["work_order"] == name)


def changed(table, name, **fields):
    rows = getattr(PLANT, table)
    return PLANT.replace(
        **{table: [r.model_copy(update=fields) if r.name == name else r for r in rows]}
    )


def linked(kind, first, second):
    return PLANT.replace(constraints=[Constraint(type=kind, first=first, second=second)])


def test_the_valid_plan_passes():
    data = planned()
    assert data["stations"][0]["cost"] == 2 + 1.5 + 2 + 0.3
    assert broken(data) == set()


@pytest.mark.parametrize(
    ("rule", "name", "allowed", "forbidden"),
    [
        ("cycle time", "Label", 930, 931),
        ("cycle time", "Label", 0, -1),
        ("max lag", "Cure", 120, 119),
        ("same day", "Test", 450, 451),
        ("same day", "Test", 120, 119),
        ("non-parallel", "Test", 210, 211),
        ("non-parallel", "Test", 270, 269),
        ("due", "Bake", 450, 451),
        ("area capacity", "Bake", 240, 239),
        ("closed area", "X-ray", 270, 269),
    ],
)
def test_one_minute_too_far_breaks_a_rule(rule, name, allowed, forbidden):
    assert broken(planned(**{name: allowed})) == set()
    assert broken(planned(**{name: forbidden})) == {rule}


def test_max_lag_limits_the_wait():
    assert broken(planned(Cure=130, Bake=250)) == set()
    assert broken(planned(Cure=131, Bake=251)) == {"max lag"}


def test_precedence_keeps_its_lag():
    assert broken(planned(Drill=120, Test=210)) == set()
    assert broken(planned(Drill=120, Test=209)) == {"precedence"}


def test_a_crew_counts_by_its_size_in_an_area():
    assert broken(planned(Drill=1)) == {"area capacity"}


def test_unattended_work_may_not_run_in_a_closed_area():
    assert broken(planned(**{"X-ray": 150})) == {"closed area"}


def test_two_that_close_an_area_may_overlap():
    assert broken(planned(Label=300), changed("work_orders", "Label", closes=("Oven",))) == set()


def test_a_milestone_clashes_with_nothing():
    assert broken(planned(Gate=310)) == broken(planned(Gate=30)) == set()


@pytest.mark.parametrize(
    ("rule", "table", "name", "field", "allowed", "forbidden"),
    [
        ("not before", "work_orders", "Bake", "not_before", 240, 241),
        ("not before", "work_orders", "Bake", "not_before", MONDAY, date(2027, 1, 5)),
        ("not before", "work_orders", "Bake", "not_before", datetime.min, datetime.max),
        ("due", "work_orders", "Bake", "due", date.max, date.min),
        ("resource capacity", "resources", "Rig", "capacity", 1, 0),
        ("resource capacity", "resources", "Sealant", "capacity", 3, 2),
        ("max operators", "profiles", "Fitter", "max_operators", 2, 1),
        # No more than two work at once, but the team is two fitters and a lead.
        ("max operators", "stations", "A", "max_operators", 3, 2),
        ("mode", "work_orders", "Seal", "profiles", ("Fitter",), ("Lead",)),
    ],
)
def test_a_tighter_plant_breaks_a_rule(rule, table, name, field, allowed, forbidden):
    assert broken(planned(), changed(table, name, **{field: allowed})) == set()
    assert broken(planned(), changed(table, name, **{field: forbidden})) == {rule}


@pytest.mark.parametrize(
    ("rule", "name", "fields"),
    [
        ("mode", "Seal", {"end": 119}),
        ("mode", "Seal", {"profile": "Nobody"}),
        ("mode", "Seal", {"profile": None}),
        ("mode", "Seal", {"operators": 2, "crew": ["Fitter 1", "Fitter 2"]}),
        ("mode", "Seal", {"operators": -1}),
        ("mode", "Seal", {"resources": {"Gold": 1}}),
        ("mode", "Seal", {"end": 60}),
        ("mode", "Seal", {"start": 10**30, "end": 0}),
        ("cycle time", "Test", {"start": 10**30, "end": 10**30 + 30}),
        ("cycle time", "Test", {"start": -(10**30), "end": 30 - 10**30}),
        ("work orders", "Seal", {"work_order": "Ghost"}),
        ("crew size", "Drill", {"crew": ["Fitter 1"]}),
        ("crew size", "Drill", {"crew": ["Fitter 1", "Fitter 1"]}),
        ("crew size", "Cure", {"crew": ["Fitter 2"]}),
        ("team size", "Seal", {"crew": ["Fitter 3"]}),
        ("team size", "Seal", {"crew": ["Lead 1"]}),
        ("dates", "Seal", {"starts_at": "2027-01-04T09:01+01:00"}),
        ("dates", "Seal", {"starts_at": "2027-01-04T09:00Z"}),
        ("dates", "Seal", {"ends_at": "9999-12-31T23:59-12:00"}),
        ("dates", "Label", {"ends_at": "2027-01-05T08:00+01:00"}),
        ("dates", "Gate", {"starts_at": "2027-01-05T08:00+01:00"}),
    ],
)
def test_a_wrong_entry_is_caught(rule, name, fields):
    data = planned()
    entry(data, name).update(fields)
    assert rule in broken(data)


def test_nobody_is_in_two_places():
    data = planned(Label=70)
    entry(data, "Label")["crew"] = entry(data, "Seal")["crew"]
    assert broken(data) == {"one place at a time"}


def test_a_milestone_may_name_any_crew_and_stand_after_the_pause():
    data, morning = planned(), "2027-01-05T08:00+01:00"
    entry(data, "Gate").update(
        profile="Lead", operators=3, crew=["X"], starts_at=morning, ends_at=morning
    )
    assert broken(data) == set()


def test_resources_tell_modes_apart():
    modes = tuple(Mode(operators=1, duration=30, resources={"Sealant": n}) for n in (1, 0))
    plant, data = changed("work_orders", "Label", modes=modes), planned()
    entry(data, "Label")["resources"] = None
    assert broken(data, plant) == set()
    entry(data, "Label")["resources"] = {"Sealant": 1}
    assert "resource capacity" in broken(data, plant)


@pytest.mark.parametrize(
    ("rule", "fields"),
    [
        ("stations", {"station": "Z"}),
        ("cycle time", {"cycle_time": 961}),
        ("declared operators", {"operators": {"Fitter": 3, "Lead": 1}}),
        ("declared operators", {"operators": {"Fitter": 2}}),
        ("declared operators", {"operators": {"Fitter": 2, "Lead": 1, "Ghost": 1}}),
        ("declared resources", {"resources": {"Rig": 1, "Sealant": 2}}),
        ("cost", {"cost": 5.7}),
        ("cost", {"cost": None}),
        ("lower bound", {"lower_bound": 5.9}),
        ("status", {"status": "optimal", "lower_bound": 5.7}),
        ("status", {"status": "optimal", "lower_bound": None}),
        ("status", {"status": "infeasible"}),
        ("status", {"status": "unknown"}),
        ("dates", {"starts_at": "2027-01-05T08:00+01:00"}),
        ("dates", {"ends_at": "2027-01-06T08:00+01:00"}),
        (None, {"status": "optimal", "lower_bound": 5.8}),
        (None, {"resources": None, "positions": None}),
        (None, {"operators": {"Fitter": 2, "Lead": 1, "Spare": 0}}),
        (None, {"starts_at": "2027-01-04T08:00+01:00", "ends_at": "2027-01-05T15:00Z"}),
        (None, {"status": "infeasible", "work_orders": []}),
    ],
)
def test_a_stations_figures_are_checked(rule, fields):
    data = planned()
    data["stations"][0].update(fields)
    assert broken(data) == {rule} - {None}


@pytest.mark.parametrize(
    ("rule", "fields"),
    [
        (None, {"status": "optimal", "cost": 6.8, "lower_bound": 6.8}),
        ("total cost", {"cost": 6}),
        ("lower bound", {"cost": 6.8, "lower_bound": 7}),
        ("status", {"status": "optimal", "cost": 6.8, "lower_bound": 6}),
        ("status", {"status": "optimal"}),
        ("time zone", {"timezone": "../Mars"}),
        ("dates", {"timezone": "Asia/Tokyo"}),
        ("stations", {"stations": []}),
    ],
)
def test_the_plans_own_figures_are_checked(rule, fields):
    assert broken(planned() | fields) == {rule} - {None}


def test_a_plan_is_not_feasible_while_a_station_has_no_schedule():
    data = planned() | {"status": "feasible"}
    data["stations"][1].update(status="unknown", work_orders=[])
    assert broken(data) == {"status"}


@pytest.mark.parametrize(
    ("rule", "position", "fields"),
    [
        (None, 0, {"names": {"Day": "101"}}),
        (None, 0, {"names": {"Day": "104"}}),
        ("named operators", 0, {"names": {"Day": "999"}}),
        ("named operators", 0, {"names": {"Day": "102"}}),
        ("named operators", 0, {"names": {"Day": "103"}}),
        ("named operators", 0, {"names": {"Night": "103"}}),
        ("named operators", 2, {"names": {"Day": "101"}}),
        ("positions", 0, {"profile": "Lead"}),
        ("positions", 0, {"position": "Fitter 2"}),
        ("positions", 0, {"position": "Fitter 9"}),
    ],
)
def test_positions_are_checked(rule, position, fields):
    data = planned()
    data["stations"][0]["positions"][position].update(fields)
    assert broken(data) == {rule} - {None}


def test_nobody_fills_two_positions():
    data = planned()
    for station in data["stations"]:
        station["positions"][0]["names"] = {"Day": "101"}
    assert broken(data) == {"one position each"}


def test_a_station_stands_once():
    data = planned()
    assert broken(data | {"stations": [*data["stations"], data["stations"][1]]}) == {"stations"}


def test_each_work_order_stands_once_at_an_allowed_station():
    a, b = STARTS["A"], STARTS["B"]
    without_label = {name: start for name, start in a.items() if name != "Label"}
    assert broken(planned({"A": without_label, "B": b | {"Label": 60}})) == set()
    assert broken(planned({"A": without_label})) == set()
    assert broken(planned({"A": without_label, "B": b})) == {"work orders"}
    assert broken(planned({"A": a, "B": b | {"Label": 60}})) == {"work orders"}
    assert broken(planned({"A": a, "B": {}})) == {"work orders"}
    assert broken(planned({"A": a | {"Paint": 600}, "B": {}})) == {"work orders"}


@pytest.mark.parametrize("kind", ["precedence", "max lag", "same day"])
def test_order_across_stations(kind):
    forward = set() if kind == "precedence" else {kind}
    assert broken(planned(), linked(kind, "Label", "Paint")) == forward
    assert broken(planned(), linked(kind, "Paint", "Label")) == {kind}


def without_starts(plant):
    return plant.replace(stations=[s.model_copy(update={"start": None}) for s in plant.stations])


def test_a_missing_start_is_told_from_the_dates():
    plant, data = without_starts(PLANT), planned(Paint=700)
    assert broken(data, plant) == set()
    assert broken(planned(Test=451), plant) == {"same day"}
    entry(data, "Seal")["ends_at"] += timedelta(minutes=1)
    assert broken(data, plant) == {"dates"}


@pytest.mark.parametrize("start", ["0001-01-01T00:00Z", "0500-01-01T00:00Z", "9999-12-31T23:59Z"])
def test_an_absurd_start_is_reported(start):
    data = planned()
    data["stations"][0]["starts_at"] = start
    assert "dates" in broken(data, without_starts(PLANT))


@pytest.mark.parametrize("plant", [PLANT, without_starts(PLANT)])
def test_a_plan_from_another_zone_is_judged_by_its_clock_times(plant):
    data = planned(plant=PLANT.replace(timezone="Asia/Tokyo"))
    assert broken(data, plant) == broken(data | {"timezone": "Asia/Tokyo"}, plant) == set()
    assert "dates" in broken(data | {"timezone": "Europe/Paris"}, plant)
    entry(data, "Seal")["ends_at"] += timedelta(minutes=1)
    assert broken(data, plant) == {"dates"}


def test_dates_in_the_repeated_hour_are_told_apart():
    plant = PLANT.replace(shifts=[Shift(name="Night", start=time(22), end=time(6), days={5, 6})])
    plant = without_starts(plant).with_starts({"B": date(2027, 10, 30)})
    written = PlanResult.model_validate(planned({"B": {"Paint": 210}}, plant)).model_dump_json()
    data = PlanResult.model_validate_json(written).model_dump() | {"timezone": "Europe/Paris"}
    assert broken(data, plant) == set()
    winter = timezone(timedelta(hours=1))
    entry(data, "Paint")["ends_at"] = datetime(2027, 10, 31, 2, 30, tzinfo=winter)
    assert broken(data, plant) == {"dates"}


def test_a_violation_names_the_place_and_the_work_orders():
    (found,) = verify_plan(PLANT, PlanResult.model_validate(planned(Drill=1)))
    assert str(found) == (
        "Station A, area capacity: Area Bay has room for 2 operators, "
        "but holds 3 at minute 60 (Drill, Seal)."
    )
    assert str(Violation(rule="status", message="Wrong.")) == "Plan, status: Wrong."
