"""Each rule on people, kept and broken. The plans are written out here; no solver makes them."""

from collections import Counter
from datetime import date, datetime, time

import pytest

from taktline.model.calendar import Shift
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.model.tables import Absence, Actual, Area, Operator, Profile, Resource, Station
from taktline.model.verify import breaches_by_begun_work, completed_plan, verify_plan
from tests.support.stations import MONDAY, order, rule

TUESDAY = date(2027, 1, 5)


def person(name, profile="Fitter", shift="Early", station="S", **period):
    return Operator(name=name, profile=profile, shift=shift, station=station, **period)


# A day is 8 h: Early has hours 0 to 4, 8 to 12 and so on, and Late the others.
PLANT = Plant(
    stations=[Station(name=name, cycle_time=16 * 60, start=MONDAY) for name in "ST"],
    shifts=[
        Shift(name="Early", start=time(8), end=time(12)),
        Shift(name="Late", start=time(12), end=time(16)),
    ],
    profiles=[Profile(name="Fitter"), Profile(name="QA"), Profile(name="Lead", covers=["QA"])],
    areas=[Area(name="Bay", capacity=2)],
    resources=[Resource(name="Rig")],
    operators=[
        *(person(name) for name in ("Ann", "Bob")),
        *(person(name, shift="Late") for name in ("Cy", "Di")),
        person("Quin", "QA"),
        person("Lee", "Lead"),
        person("Flo", shift=None, station=None),
    ],
)
EVENING = Shift(name="Evening", start=time(16), end=time(18), on=MONDAY)


def job(name, hours=2, **fields):
    return order(name, hours * 60, **{"profiles": ["Fitter"]} | fields)


def plant_with(*orders, people=(), station=None, **tables):
    stations = [each.model_copy(update=station or {}) for each in PLANT.stations]
    operators = [*PLANT.operators, *people]
    return PLANT.replace(stations=stations, work_orders=orders, operators=operators, **tables)


def entry(plant, name, hour, seats, lane=1, **fields):
    """`seats` reads `Ann Early, - Late, Quin Early QA`, where a dash is a vacancy."""
    work = plant.work_order[name]
    timeline, start = plant.timeline(work.stations[0]), hour * 60
    end = fields.get("end", start + work.duration)
    also, size, given = fields.get("also", work.also_needs), work.min_operators, []
    for text in filter(None, seats.split(", ")):
        who, shift, profile = (*text.split(), "Fitter")[:3]
        given.append({"operator": None if who == "-" else who, "shift": shift, "profile": profile})
    return {
        **{"work_order": name, "profile": "Fitter", "operators": size, "start": start, "end": end},
        **{"starts_at": timeline.start_at(start), "ends_at": timeline.end_at(end)},
        "crew": [f"Fitter {lane + index}" for index in range(size)],
        "also": also,
        "also_crew": [f"{profile} 1" for profile in also],
        "people": [seat for seat in given if seat["operator"]],
        "vacancies": [seat for seat in given if not seat["operator"]],
    } | fields


def station_of(plant, *rows, name="S", **fields):
    entries = [row if isinstance(row, dict) else entry(plant, *row) for row in rows]
    places = {place for each in entries for place in (*each["crew"], *each["also_crew"])}
    team = Counter(place.split()[0] for place in places)
    return {
        **{"station": name, "status": "feasible", "cycle_time": 960, "team": "listed"},
        **{"operators": team, "cost": team.total(), "work_orders": entries},
    } | fields


def rules(plant, *stations, **fields):
    plan = PlanResult.model_validate({"stations": stations} | fields)
    return {each.rule for each in verify_plan(plant, plan)}


def broken(plant, *rows, **fields):
    return rules(plant, station_of(plant, *rows, **fields))


def only(name):
    return {name} - {None}


@pytest.mark.parametrize(
    ("hour", "seats", "fault"),
    [
        (2, "Ann Early", None),
        (3, "Ann Early, Cy Late", None),
        (7, "Cy Late, Ann Early", None),
        (3, "Ann Early", "seats"),
        (0, "", "seats"),
        (0, "Ann Early, Bob Early", "seats"),
        (0, "Ann Early, Cy Late", "seats"),
        (0, "Quin Early QA", "seats"),
        (0, "- Early", "vacancy"),
        (0, "Zed Early", "presence"),
        (0, "Cy Early", "presence"),
        (0, "Quin Early", "presence"),
        (3, "Flo Early, Cy Late", None),
        (3, "Flo Early, Flo Late", "one shift each"),
    ],
)
def test_each_seat_has_one_able_person_on_each_shift(hour, seats, fault):
    assert broken(plant_with(job("A")), ("A", hour, seats)) == only(fault)


def test_a_person_fills_one_seat_at_a_time():
    plant = plant_with(job("A"), job("B"))
    assert broken(plant, ("A", 0, "Ann Early"), ("B", 2, "Ann Early")) == set()
    assert broken(plant, ("A", 0, "Ann Early"), ("B", 1, "Bob Early", 2)) == set()
    assert broken(plant, ("A", 0, "Ann Early"), ("B", 1, "Ann Early", 2)) == {"one seat at a time"}
    assert broken(plant_with(job("A", crew=2)), ("A", 0, "Ann Early, Ann Early")) == {
        "one seat at a time"
    }


def test_work_that_overlaps_only_on_another_shift_may_share_a_person():
    plant = plant_with(job("A", 6), job("B", 6))
    rows = ("A", 0, "Ann Early, Cy Late"), ("B", 4, "Di Late, Ann Early", 2)
    assert broken(plant, *rows) == set()


@pytest.mark.parametrize(
    ("absence", "hour", "is_valid"),
    [
        ({"since": TUESDAY}, 2, True),
        ({"since": TUESDAY}, 8, False),
        ({"since": datetime(2027, 1, 4, 10)}, 0, True),
        ({"since": datetime(2027, 1, 4, 9, 59)}, 0, False),
        ({"since": MONDAY, "until": datetime(2027, 1, 4, 9)}, 1, True),
        ({"since": MONDAY, "until": datetime(2027, 1, 4, 9, 1)}, 1, False),
    ],
)
@pytest.mark.parametrize(
    ("name", "kind"), [("Ann", "operator"), ("Bay", "area"), ("Rig", "resource")]
)
def test_nothing_is_used_while_it_is_absent(name, kind, absence, hour, is_valid):
    work = job("A", areas=["Bay"], resources={"Rig": 1})
    plant = plant_with(work, absences=[Absence(name=name, kind=kind, **absence)])
    fault = "presence" if kind == "operator" else "absence"
    assert broken(plant, ("A", hour, "Ann Early")) == (set() if is_valid else {fault})


def test_an_absence_on_another_shift_or_at_another_station_does_not_count():
    hours = {"since": datetime(2027, 1, 4, 12), "until": datetime(2027, 1, 4, 16)}
    away = [Absence(name="Ann", **hours), Absence(name="Bay", kind="area", station="T", **hours)]
    plant = plant_with(job("A", 8, areas=["Bay"]), absences=away)
    assert broken(plant, ("A", 2, "Ann Early, Cy Late")) == set()


def test_a_certificate_holds_until_it_expires():
    plant = plant_with(job("A"), people=[person("Quin", until=MONDAY)])
    assert broken(plant, ("A", 0, "Quin Early")) == set()
    assert broken(plant, ("A", 8, "Quin Early")) == {"presence"}


def at_both(plant, here, there, **fields):
    return rules(
        plant,
        station_of(plant, ("A", *here), **fields),
        station_of(plant, ("B", *there), name="T", **fields),
    )


def test_a_person_works_at_one_station_unless_lent():
    work = job("A"), job("B", stations=["T"])
    assert at_both(plant_with(*work), (0, "Ann Early"), (8, "Flo Early")) == set()
    assert at_both(plant_with(*work), (0, "Flo Early"), (8, "Flo Early")) == {"one station each"}
    assert at_both(plant_with(*work), (0, "Ann Early"), (8, "Ann Early")) == {"presence"}
    lent = plant_with(*work, people=[person("Ann", station="T", since=TUESDAY, until=TUESDAY)])
    held = [{"position": "Fitter 1", "profile": "Fitter", "names": {"Early": "Ann"}}]
    assert at_both(lent, (0, "Ann Early"), (8, "Ann Early"), positions=held) == set()
    assert at_both(lent, (8, "Ann Early"), (8, "Ann Early")) == {"presence"}
    assert at_both(lent, (0, "Bob Early"), (0, "Ann Early")) == {"presence"}
    hired = plant_with(*work, people=[person("Flo", shift=None, station=None, since=MONDAY)])
    held[0]["names"] = {"Early": "Flo"}
    found = at_both(hired, (0, "Ann Early"), (8, "Flo Early"), positions=held)
    assert found == {"one position each"}


def test_a_rotation_moves_a_person_to_another_shift():
    plant = plant_with(job("A"), job("B"), people=[person("Ann", shift="Late", since=TUESDAY)])
    assert broken(plant, ("A", 0, "Ann Early"), ("B", 12, "Ann Late")) == set()
    assert broken(plant, ("A", 0, "Ann Early"), ("B", 8, "Ann Early")) == {"presence"}


WITNESSED = plant_with(job("A", also_needs={"QA": 1}, areas=["Bay"]))


@pytest.mark.parametrize(
    ("seats", "fields", "faults"),
    [
        ("Ann Early, Quin Early QA", {}, set()),
        ("Ann Early, Lee Early QA", {}, set()),
        ("Ann Early, Lee Early Lead", {"also": {"Lead": 1}}, set()),
        ("Ann Early, Quin Early Lead", {"also": {"Lead": 1}}, {"presence"}),
        ("Ann Early", {}, {"seats"}),
        (
            "Ann Early",
            {"also": {}},
            {"seats", "crew size", "declared operators", "cost", "team size"},
        ),
        ("Ann Early, Bob Early", {"also": {"Fitter": 1}, "also_crew": ["Fitter 2"]}, {"mode"}),
    ],
)
def test_also_needs_takes_further_people(seats, fields, faults):
    assert broken(WITNESSED, entry(WITNESSED, "A", 0, seats, **fields)) == faults


def test_further_people_take_room_and_a_position():
    small = WITNESSED.replace(areas=[Area(name="Bay", capacity=1)])
    assert broken(small, ("A", 0, "Ann Early, Quin Early QA")) == {"area capacity"}
    plant = plant_with(*(job(name, also_needs={"QA": 1}) for name in "AB"))
    rows = ("A", 0, "Ann Early, Quin Early QA"), ("B", 1, "Bob Early, Lee Early QA", 2)
    assert {"one place at a time", "declared operators"} <= broken(plant, *rows)


@pytest.mark.parametrize("left_out", [(), ("crew",)])
@pytest.mark.parametrize(
    ("seats", "profile", "team", "faults"),
    [
        ("Ann Early, Quin Early QA", "QA", "listed", set()),
        ("Ann Early, Lee Early Lead", "Lead", "listed", set()),
        ("Ann Early, Cy Late, Quin Early QA", "QA", "listed", set()),
        ("Ann Early", "QA", "size", set()),
        ("Ann Early", "QA", "listed", {"seats"}),
        ("Ann Early, Bob Early QA", "QA", "size", {"presence"}),
    ],
)
def test_another_tool_may_give_only_its_people(seats, profile, team, faults, left_out):
    plant = plant_with(*WITNESSED.work_orders, station={"team": team})
    data = station_of(plant, entry(plant, "A", 0, seats, also={profile: 1}), team=None)
    for key in ("also", "also_crew", "vacancies", *left_out):
        del data["work_orders"][0][key]
    assert rules(plant, data) == faults
    plan = PlanResult.model_validate({"stations": [data]}).stations[0]
    assert completed_plan(plant, plan).work_orders[0].also == {profile: 1}


@pytest.mark.parametrize(("names", "fault"), [({"Early": "Ann"}, None), ({}, "vacancy")])
def test_with_no_seats_the_positions_say_who_works(names, fault):
    plant = plant_with(job("A"), station={"team": "listed"})
    held = [{"position": "Fitter 1", "profile": "Fitter", "names": names}]
    assert broken(plant, ("A", 0, ""), team=None, positions=held) == only(fault)


@pytest.mark.parametrize(
    ("named", "crew", "hour", "seats", "is_valid"),
    [
        ("Bob", 1, 0, "Bob Early", True),
        ("Bob", 1, 0, "Ann Early", False),
        ("Bob", 1, 3, "Bob Early, Cy Late", True),
        ("Bob", 1, 4, "Cy Late", False),
        ("Bob Di", 1, 3, "Bob Early, Di Late", True),
        ("Bob Di", 1, 3, "Bob Early, Cy Late", False),
        ("Ann Bob", 1, 0, "Bob Early", True),
        ("Ann Bob", 2, 0, "Ann Early, Bob Early", True),
        ("Ann Bob", 2, 0, "Ann Early, Flo Early", False),
        ("Ann Bob", 2, 8, "Ann Early, Flo Early", False),  # Bob's absence frees no seat.
        ("Ann Quin", 2, 0, "Ann Early, Flo Early", True),  # No seat is for QA.
        ("Flo", 1, 3, "Flo Early, Cy Late", True),
    ],
)
def test_assigned_work_goes_to_the_people_named(named, crew, hour, seats, is_valid):
    away = [Absence(name="Bob", since=TUESDAY)]
    plant = plant_with(job("A", crew=crew, assigned_to=named.split()), absences=away)
    assert broken(plant, ("A", hour, seats)) == (set() if is_valid else {"assigned to"})


def test_overtime_adds_minutes_but_does_not_move_the_cycles_end():
    plant = plant_with(job("A"), shifts=[*PLANT.shifts, EVENING])
    end = plant.timeline("S").end_at(18 * 60)
    assert (end.date(), end.hour) == (TUESDAY, 16)
    assert broken(plant, ("A", 16, "Cy Late"), overtime=120, ends_at=end) == set()
    assert broken(plant, ("A", 16, "Cy Late")) == {"cycle time"}
    assert "cycle time" in broken(plant, ("A", 18, "Ann Early"), overtime=120)
    assert broken(plant, ("A", 16, "Cy Late"), overtime=120, ends_at=end.replace(hour=14)) == {
        "dates"
    }
    late = {"status": "late", "overtime": 120}
    assert broken(plant, ("A", 18, "Ann Early"), replan={"overrun": 120}, **late) == set()
    assert broken(plant, ("A", 18, "Ann Early"), replan={"overrun": 240}, **late) == {"late"}


def test_overtime_is_worked_by_the_nearest_shift_or_by_those_named():
    plant = plant_with(job("A"), shifts=[*PLANT.shifts, EVENING])
    named = plant.replace(operators=[*plant.operators, person("Ann", shift="Evening")])
    for each, works, rests in ((plant, "Cy", "Ann"), (named, "Ann", "Cy")):
        assert broken(each, ("A", 8, f"{works} Evening"), overtime=120) == set()
        assert broken(each, ("A", 8, f"{rests} Evening"), overtime=120) == {"presence"}
    assert broken(plant, ("A", 7, "Flo Late, Flo Evening"), overtime=120) == set()


@pytest.mark.parametrize(
    ("question", "is_valid"),
    [
        ({"team": "listed"}, True),
        ({"team": "size", "goal": "earliest finish"}, True),
        ({"team": "size"}, False),
        ({"team": "listed", "status": "feasible"}, False),
        ({"team": "listed", "replan": None}, False),
        ({"team": None, "replan": None}, True),
    ],
)
def test_a_first_plan_is_late_only_if_it_cannot_add_people(question, is_valid):
    plant = plant_with(job("A"), station={"team": "listed"})
    fields = {"status": "late", "replan": {"overrun": 120}} | question
    assert broken(plant, ("A", 16, "Ann Early"), **fields) == (
        set() if is_valid else {"cycle time"}
    )


def test_listed_people_may_miss_a_due_if_the_plan_says_so():
    plant = plant_with(job("A", due=150))
    assert broken(plant, ("A", 1, "Ann Early"), status="late", replan={}) == set()
    assert broken(plant, ("A", 1, "Ann Early")) == {"due"}
    assert broken(plant, ("A", 0, "Ann Early"), status="late", replan={}) == {"late"}


@pytest.mark.parametrize(
    ("fields", "faults"),
    [
        ({"goal": "earliest finish", "finish_bound": 120, "lower_bound": 0}, set()),
        ({"goal": "earliest finish", "finish_bound": 119, "lower_bound": 1}, {"status"}),
        ({"goal": "earliest finish", "lower_bound": 1}, {"status"}),
        ({"goal": "earliest finish", "finish_bound": 120, "status": "feasible"}, {"status"}),
        ({"finish_bound": 120, "lower_bound": 0}, {"status"}),
        ({"finish_bound": 60, "finish": 120, "lower_bound": 1, "people_needed": 1}, set()),
        ({"finish_bound": 121, "lower_bound": 1}, {"finish"}),
        ({"finish": 119, "lower_bound": 1}, {"finish"}),
        ({"people_needed": 2, "lower_bound": 1}, {"people needed"}),
    ],
)
def test_optimal_refers_to_the_goal_and_figures_are_true(fields, faults):
    plant = plant_with(job("A"))
    data = station_of(plant, ("A", 0, "Ann Early"), **{"status": "optimal"} | fields)
    assert rules(plant, data, status="optimal") == faults


@pytest.mark.parametrize(("cycle", "needed"), [(240, 1), (241, 2)])
def test_one_team_size_needs_people_for_each_shift_in_the_cycle(cycle, needed):
    plant = plant_with(job("A"), station={"cycle_time": cycle})
    for given in (1, 2):
        found = broken(
            plant, ("A", 0, "Ann Early"), team="size", cycle_time=cycle, people_needed=given
        )
        assert found == (set() if given == needed else {"people needed"})


@pytest.mark.parametrize(
    ("fields", "most", "faults"),
    [
        ({}, 2, set()),
        ({}, 1, {"max operators"}),
        ({"cost": 3}, 2, set()),
        ({"cost": 4}, 2, {"cost"}),
        ({"people_needed": 4}, 2, {"people needed"}),
        ({"operators_by_shift": None}, 2, {"operators by shift"}),
        ({"operators_by_shift": {"Early": {"Fitter": 2}}}, 2, {"operators by shift"}),
        ({"operators_by_shift": None, "team": None}, 2, set()),
    ],
)
def test_each_shift_has_its_own_team(fields, most, faults):
    station = {"max_operators": most, "team": "size by shift"}
    plant = plant_with(job("A", crew=2), job("B", profiles=["QA"]), station=station)
    check = entry(plant, "B", 4, "- Late QA", profile="QA", crew=["QA 1"])
    teams = {"Early": {"Fitter": 2}, "Late": {"QA": 1}}
    stated = {"team": "size by shift", "operators_by_shift": teams, "people_needed": 3} | fields
    rows = ("A", 0, "- Early, - Early"), check
    assert broken(plant.replace(operators=()), *rows, **stated) == faults


def test_a_seat_has_a_position_of_its_crew_and_shares_it_with_no_other():
    plant = plant_with(job("A"), job("B"))

    def placed(second, **fields):
        rows = entry(plant, "A", 0, "Ann Early"), entry(plant, "B", 1, "Bob Early", 2)
        for row, place in zip(rows, ("Fitter 1", second), strict=True):
            row["people"][0]["position"] = place
        return broken(plant, *rows, **fields)

    by_shift = {"team": "size by shift", "operators_by_shift": {"Early": {"Fitter": 2}}}
    assert placed("Fitter 2") == placed("Fitter 2", **by_shift) == set()
    assert placed("Fitter 3") == {"seat's position"}
    assert placed("Fitter 1", **by_shift) == {"one seat at a time"}


@pytest.mark.parametrize(
    ("change", "is_valid"),
    [
        ({}, True),
        (None, False),
        ({"people": 2}, False),
        ({"shift": "Early"}, False),
        ({"work_orders": ["B"]}, False),
        ({"ends_at": "2027-01-04T12:30Z"}, False),
    ],
)
def test_shortages_tell_of_the_vacancies(change, is_valid):
    lack = {"profile": "Fitter", "shift": "Late", "people": 1, "work_orders": ["A"]}
    lack |= {"starts_at": "2027-01-04T12:00Z", "ends_at": "2027-01-04T13:00Z"}
    stated = [] if change is None else [lack | change]
    found = broken(
        plant_with(job("A")), ("A", 3, "Ann Early, - Late"), team="size", shortages=stated
    )
    assert found == (set() if is_valid else {"shortages"})


def under_way(plant, seats, *others, periods=(), **fields):
    """At 9:00 on Monday, when A has run for one of its hours."""
    begun = entry(plant, "A", 0, seats, **{"state": "started"} | fields)
    for seat, period in zip(begun["people"], periods, strict=False):
        seat.update(period)
    end = begun["ends_at"] if begun["state"] == "finished" else None
    report = Actual(work_order="A", start=begun["starts_at"], end=end)
    return station_of(plant, begun, *others, replan={"now": 60, "actuals": [report]})


def out_from_nine(name, kind="operator"):
    hour = {"since": datetime(2027, 1, 4, 9), "until": datetime(2027, 1, 4, 10)}
    return [Absence(name=name, kind=kind, **hour)]


def test_finished_work_keeps_people_who_have_left():
    plant = plant_with(job("A", 1, assigned_to=["Bob"]))
    assert rules(plant, under_way(plant, "Zed Early", state="finished")) == set()


@pytest.mark.parametrize(
    ("seats", "periods", "fault"),
    [
        ("Ann Early", (), "presence"),
        ("Ann Early, Bob Early", ({"until": 60}, {"since": 60}), None),
        ("Zed Early, Bob Early", ({"until": 60}, {"since": 60}), None),
        ("Ann Early, Bob Early", ({"until": 61}, {"since": 61}), "presence"),
        ("Ann Early, Bob Early", ({"until": 60}, {"since": 61}), "seats"),
    ],
)
def test_started_work_gets_a_stand_in(seats, periods, fault):
    plant = plant_with(job("A", assigned_to=["Ann"]), absences=out_from_nine("Ann"))
    assert rules(plant, under_way(plant, seats, periods=periods)) == only(fault)


def test_work_that_has_not_begun_gets_no_stand_in():
    plant = plant_with(job("A"))
    row = entry(plant, "A", 0, "Ann Early, Bob Early")
    row["people"][0]["until"] = row["people"][1]["since"] = 60
    assert broken(plant, row) == {"stand-in"}


@pytest.mark.parametrize(
    ("fields", "faults"),
    [
        ({"resumes": 120, "end": 180}, set()),
        ({}, {"absence"}),
        ({"resumes": 119, "end": 179}, {"absence"}),
        ({"resumes": 120, "end": 170}, {"actuals"}),
        ({"resumes": 30}, {"resumes", "absence"}),
    ],
)
def test_started_work_waits_for_its_rig(fields, faults):
    plant = plant_with(job("A", resources={"Rig": 1}), absences=out_from_nine("Rig", "resource"))
    assert rules(plant, under_way(plant, "Ann Early", **fields)) == faults


def test_waiting_work_holds_nothing_and_needs_a_cause():
    work = job("A", resources={"Rig": 1}, closes=["Bay"]), job("B", 1, areas=["Bay"])
    tables = {"absences": out_from_nine("Rig", "resource")}
    plant = plant_with(*work, constraints=[rule("A", "B", "non-parallel")], **tables)

    def with_b_at(hour):
        return under_way(plant, "Ann Early", ("B", hour, "Ann Early"), resumes=120, end=180)

    assert rules(plant, with_b_at(1)) == set()
    plan = PlanResult.model_validate({"stations": [with_b_at(1)]}).stations[0]
    assert breaches_by_begun_work(plant, plan) == []
    assert rules(plant, with_b_at(2)) >= {"closed area", "non-parallel", "one seat at a time"}
    assert rules(plant.replace(absences=()), with_b_at(1) | {"team": "size"}) == {"resumes"}


@pytest.mark.parametrize(
    ("pauses", "faults", "has_clash"),
    [([(20, 40)], set(), False), ([(20, 39)], set(), True), ([(20, 61)], {"pauses"}, False)],
)
def test_work_may_have_run_in_the_pause_of_another(pauses, faults, has_clash):
    rules_between = [rule("A", "B", "non-parallel")]
    plant = plant_with(job("A"), job("B"), constraints=rules_between)
    done = entry(plant, "B", 1 / 3, "Ann Early", start=20, end=40, state="finished")
    data = under_way(plant, "Ann Early", done, pauses=pauses, end=120 + pauses[0][1] - 20)
    report = Actual(work_order="B", start=done["starts_at"], end=done["ends_at"])
    data["replan"]["actuals"].append(report)
    assert rules(plant, data) == faults
    plan = PlanResult.model_validate({"stations": [data]}).stations[0]
    assert bool(breaches_by_begun_work(plant, plan)) == has_clash
