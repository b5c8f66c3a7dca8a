"""`plan.xml` as MPXJ reads it, and as MPXJ's model of MS Project schedules it again."""

from collections import Counter
from datetime import date, time, timedelta
from xml.etree import ElementTree

import pytest

from taktline.connector.output.publish import publish
from taktline.model.calendar import Holiday, Shift
from taktline.model.results.plan import Replan, StationPlan
from taktline.model.tables import Area, Station
from taktline.templates.plan.msproject.project import project_xml
from tests.support.project_plans import (
    NIGHTS,
    THURSDAY,
    at,
    dated_plan,
    easter,
    link,
    random_dated_plan,
    with_station,
)
from tests.support.random_people import random_plant
from tests.support.replans import replanned
from tests.support.stations import solved

pytestmark = pytest.mark.slow


@pytest.fixture
def exported(mpxj, tmp_path):
    """What MPXJ reads, with the `work` orders by id. No date may move when it is scheduled."""

    def read(plant, plan, days=()):
        [path] = publish(tmp_path, {"plan.xml": project_xml(plant, plan)})
        project, again = mpxj.read(path, days=days), mpxj.read(path, reschedule=True)
        assert project["ignored_errors"] == []
        assert dates(again["tasks"]) == dates(project["tasks"])
        project["work"] = {each["text1"]: each for each in project["tasks"] if each["text1"]}
        project["hours"] = [
            " ".join("-".join(period) for period in hours)
            for hours in project["calendars"][0]["hours"].values()
        ]
        return project

    return read


def dates(tasks):
    return [(each["text1"], each["start"], each["finish"]) for each in tasks]


def planned_dates(plan):
    return Counter(
        (o.work_order, o.starts_at.replace(tzinfo=None), o.ends_at.replace(tzinfo=None))
        for each in plan.stations
        for o in each.work_orders
    )


def links(project):
    name = {each["uid"]: each["text1"] for each in project["tasks"]}
    return {
        (name[each["first"]], name[each["second"]]): (
            f"{each['type']}{each['lag']:+g}{'e' * each['is_elapsed']}{'%' * each['is_percent']}"
        )
        for each in project["links"]
    }


def crew(project, work_order):
    name = {each["uid"]: each["name"] for each in project["resources"]}
    uid = project["work"][work_order]["uid"]
    return {name[each["resource"]]: each for each in project["assignments"] if each["task"] == uid}


def days(count, first=THURSDAY):
    return [first + timedelta(n) for n in range(count)]


def test_every_work_order_stands_under_its_station_at_its_dates(exported):
    plant, plan = easter()
    project = exported(plant, plan)
    (summary, *tasks), work = project["tasks"], project["work"]
    assert (summary["name"], summary["is_summary"]) == ("S1", True)
    assert {each["parent"] for each in tasks} == {summary["uid"]}
    assert Counter(dates(tasks)) == planned_dates(plan)
    assert (work["Drill"]["name"], work["Seal"]["name"]) == ("Drill the frame", "Seal")
    assert [name for name in work if work[name]["is_milestone"]] == ["Sealed", "Cured"]
    assert [name for name in work if work[name]["is_elapsed"]] == ["Cure"]
    assert (work["Drill"]["duration"], work["Paint"]["deadline"]) == (330, at("30 22:00"))
    assert not any(each["is_manual"] for each in tasks)


def test_only_what_would_move_is_pinned_and_the_rest_can_follow_a_delay(exported):
    work = exported(*easter())["work"]
    held = {name: each["constraint"] for name, each in work.items()}
    assert held == dict.fromkeys(work, "START_NO_EARLIER_THAN") | {
        "Cure": "MUST_START_ON",
        "Cured": "MUST_START_ON",
    }
    jobs = {"A": (at("25 09:00"), at("25 10:00"))}
    work = exported(*dated_plan(jobs, orders={"A": {"fixed_start": 60}}))["work"]
    assert (work["A"]["constraint"], work["A"]["constraint_date"]) == (
        "MUST_START_ON",
        jobs["A"][0],
    )


def test_a_wrong_calendar_or_a_missing_constraint_would_move_dates(mpxj, tmp_path):
    content, path = project_xml(*easter()), tmp_path / "plan.xml"
    for right, wrong in ((b"10:30:00", b"10:45:00"), (b"<ConstraintType>4", b"<ConstraintType>0")):
        path.write_bytes(content.replace(right, wrong))
        assert dates(mpxj.read(path, reschedule=True)["tasks"]) != dates(mpxj.read(path)["tasks"])


def test_links_keep_their_type_lag_and_clock(exported):
    assert links(exported(*easter())) == {
        ("Drill", "Deburr"): "SS+120",
        ("Deburr", "Rivet"): "FS-120",
        ("Rivet", "Check"): "FF+60",
        ("Rivet", "Seal"): "FS+0",
        ("Seal", "Sealed"): "FS+0",
        ("Seal", "Cure"): "FS+0",
        ("Cure", "Cured"): "FS+0",
        ("Cure", "Paint"): "FS+1440e",
        ("Paint", "Label"): "SS+50%",
        ("Drill", "Label"): "SF+7",
    }


def test_rules_that_ms_project_lacks_are_in_the_notes(exported):
    jobs = {
        name: (at(f"25 {9 + n:02}:00"), at(f"25 {10 + n}:00")) for n, name in enumerate("ABCDE")
    }
    rules = [
        link("A", "B", "max lag", 60, clock="elapsed"),
        link("A", "C", "same day", 30),
        link("A", "D", "non-parallel"),
        link("B", "D", "max lag", 90),
        link("B", "D", "start-start", 10),
        link("B", "D", "finish-finish", -5),
        link("C", "E", percent=12.5),
        link("D", "E", "start-start", 10, percent=50),
    ]
    orders = {"E": {"areas": ["Bay"], "uninterrupted": True}}
    project = exported(
        *dated_plan(jobs, rules, orders=orders, areas=[Area(name="Bay", capacity=1)])
    )
    assert links(project) == {
        ("A", "B"): "FS+0",
        ("A", "C"): "FS+30",
        ("B", "D"): "SS+10",
        ("C", "E"): "FS+8",
        ("D", "E"): "SS+40",
    }
    assert {name: each["notes"].splitlines() for name, each in project["work"].items()} == {
        "A": ["Not at the same time as D."],
        "B": ["Link from A: max lag 1 h elapsed."],
        "C": ["Link from A: same day, lag 30 min."],
        "D": [
            "Not at the same time as A.",
            "Link from B: finish to finish, lead 5 min.",
            "Link from B: max lag 1 h 30.",
        ],
        "E": [
            "Areas: Bay.",
            "Uninterrupted: starts and ends on one working day.",
            "Link from C: lag 12.5 %.",
            "Link from D: start to start, lag 10 min, lag 50 %.",
        ],
    }


def test_the_calendar_has_shifts_breaks_and_the_holiday(exported):
    both = "06:00-10:00 10:30-22:00"
    assert exported(*easter(), days(6))["hours"] == [both, both, "", "", "", both]


def test_nights_are_split_at_midnight_also_round_holidays_and_overtime(exported):
    shifts = [
        Shift(name="Night", start=time(22), end=time(6)),
        Shift(name="Extra", start=time(20), end=time(2), on=date(2027, 4, 3)),
    ]
    holidays = [Holiday(day=day) for day in days(3, date(2027, 3, 29))]
    jobs = {"A": (at("26 23:00"), at("2 01:00", 4)), "B": (at("3 05:00", 4), at("4 01:00", 4))}
    project = exported(*dated_plan(jobs, shifts=shifts, holidays=holidays), days(12))
    morning, evening = "00:00-06:00", "22:00-00:00"
    both = f"{morning} {evening}"
    assert project["hours"] == [
        *(both, both, morning, "", "", "", ""),
        *(evening, both, f"{morning} 20:00-00:00", "00:00-02:00", evening),
    ]
    assert [each["duration"] for each in project["work"].values()] == [600, 360]


def test_a_day_of_more_than_five_periods_loses_its_shortest_breaks_and_says_so(exported):
    breaks = [(time(hour), time(hour, 30 - hour)) for hour in range(9, 15)]
    shifts = [Shift(name="Day", start=time(8), end=time(16), breaks=breaks)]
    project = exported(*dated_plan({"A": (at("25 08:00"), at("25 16:00"))}, shifts=shifts), days(1))
    assert project["hours"] == ["08:00-09:00 09:21-10:00 10:20-11:00 11:19-12:00 12:18-16:00"]
    assert "lacks the shortest breaks" in project["tasks"][0]["notes"]
    assert (project["work"]["A"]["duration"], project["work"]["A"]["work"]) == (402, 369)


@pytest.mark.parametrize(("month", "saturday", "true"), [(3, 27, "7 h"), (10, 30, "9 h")])
def test_dates_hold_across_a_clock_change_and_a_note_has_the_true_length(
    exported, month, saturday, true
):
    evening, morning = at(f"{saturday} 22:00", month), at(f"{saturday + 1} 06:00", month)
    jobs = {
        "Mark": (evening, evening),
        "Work": (evening, morning),
        "Cure": (evening, morning, "elapsed"),
        "Next": (morning - timedelta(hours=1), morning),
    }
    rules = [link("Mark", "Next", lag=60 * (int(true[0]) - 1), clock="elapsed")]
    plant, plan = dated_plan(jobs, rules, shifts=NIGHTS, start=evening.date())
    project = exported(plant, plan)
    assert Counter(dates(project["work"].values())) == planned_dates(plan)
    for task in (project["work"]["Work"], project["work"]["Cure"]):
        assert task["duration"] == 480
        assert task["notes"].startswith(f"Takes {true}. ")
    assert not project["work"]["Next"]["notes"]


def test_each_person_and_position_has_their_own_shifts_part(exported):
    project = exported(*easter())
    early, late = (at("25 12:00"), at("26 08:07"), 247), (at("25 14:00"), at("25 22:00"), 480)
    assert {k: (v["start"], v["finish"], v["work"]) for k, v in crew(project, "Rivet").items()} == {
        "Ana": early,
        "Ben": late,
        "Inspector 1 (Early)": early,
        "Inspector 1 (Late)": late,
    }
    assert project["work"]["Rivet"]["work"] == 2 * project["work"]["Rivet"]["duration"]
    assert (list(crew(project, "Drill")), crew(project, "Cure")) == (["Mechanic 1"], {})


def under_way(**replan):
    """At noon. A began before hours, and B before A had ended. D waits for two hours."""
    jobs = {
        "A": (at("25 07:30"), at("25 10:00")),
        "B": (at("25 09:00"), at("25 13:00")),
        "C": (at("25 10:00"), at("26 10:00"), "elapsed"),
        "D": (at("25 11:00"), at("25 15:00")),
        "E": (at("25 13:00"), at("25 14:00")),
    }
    entries = {name: {"state": "started"} for name in "BCD"} | {"A": {"state": "finished"}}
    entries["D"]["resumes"] = 360
    plant, plan = dated_plan(jobs, [link("A", "B"), link("B", "E")], entries=entries)
    plan = plan.model_copy(update={"as_of": at("25 12:00").replace(tzinfo=plant.zone)})
    return plant, with_station(plan, replan=Replan(now=240, **replan))


def test_begun_work_has_its_progress(exported):
    project = exported(*under_way())
    keys = "actual_start", "actual_finish", "remaining", "percent_complete"
    assert {name: [each[key] for key in keys] for name, each in project["work"].items()} == {
        "A": [at("25 07:30"), at("25 10:00"), 0, 100],
        "B": [at("25 09:00"), None, 60, 75],
        "C": [at("25 10:00"), None, 22 * 60, 8],
        "D": [at("25 11:00"), None, 180, 25],
        "E": [None, None, 60, 0],
    }
    parts = [each for name in "ABDE" for each in crew(project, name).values()]
    assert [(each["actual_work"], each["remaining_work"]) for each in parts] == [
        *((120, 0), (180, 60), (60, 60), (0, 60))
    ]
    assert project["status_date"] == at("25 12:00")
    assert "Stands still from Thu 25 Mar 12:00 to Thu 25 Mar 14:00" in project["work"]["D"]["notes"]


def test_a_past_that_is_only_assumed_is_not_given_as_progress(exported):
    project = exported(*under_way(assumed=True))
    assert not any(each["actual_start"] for each in project["tasks"])
    assert "Nothing was reported" in project["tasks"][0]["notes"]


def test_a_stale_plan_keeps_its_dates_on_a_newer_calendar(exported):
    plant, plan = dated_plan(
        {name: (at(f"{name} 09:00"), at(f"{name} 11:00")) for name in ("25", "26")}
    )
    plan = with_station(plan, stale_since=plan.stations[0].starts_at)
    today = plant.replace(holidays=[Holiday(day=date(2027, 3, 26))], work_orders=[])
    project = exported(today, plan)
    assert Counter(dates(project["work"].values())) == planned_dates(plan)
    assert [each["is_manual"] for each in project["work"].values()] == [False, True]
    assert project["tasks"][0]["name"] == "S1 · STALE"


def test_each_station_has_its_calendar_and_no_link_joins_two(exported):
    plant, plan = dated_plan(
        {name: (at("25 08:00"), at("25 10:00")) for name in "AB"}, [link("A", "B")]
    )
    nights = [NIGHTS[0].model_copy(update={"calendar": "Standard"})]
    more = [
        Station(name=n, cycle_time=60, start=THURSDAY, calendar="Standard") for n in ("S2", "S3")
    ]
    first, second = plant.work_orders
    plant = plant.replace(
        stations=[*more, *plant.stations],
        shifts=nights,
        work_orders=[first.model_copy(update={"stations": ("S2",)}), second],
    )
    _, other = dated_plan({"A": (at("25 23:00"), at("26 01:00"))}, shifts=NIGHTS)
    stations = (
        other.stations[0].model_copy(update={"station": "S2"}),
        StationPlan(station="S3", status="infeasible", cycle_time=60, reasons=["It is too short."]),
        plan.stations[0].model_copy(update={"work_orders": plan.stations[0].work_orders[1:]}),
    )
    project = exported(plant, plan.model_copy(update={"stations": stations}))
    names = [each["name"] for each in project["tasks"]]
    assert names == ["S2", "A", "S3 · NO PLAN (infeasible)", "S1", "B"]
    assert "It is too short." in project["tasks"][2]["notes"]
    calendar = {each["uid"]: each["name"] for each in project["calendars"]}
    assert [calendar[each["calendar"]] for each in project["work"].values()] == [
        *("Standard", "Standard 2")
    ]
    assert (project["links"], list(crew(project, "B"))) == ([], ["Mechanic 2 at S1"])
    assert project["work"]["B"]["notes"] == "Follows A, which is not in this station's plan."


def test_text_stays_text(exported):
    name, long = '=1+1 <b>&amp;"]]> é😀', "one\r\ntwo\x00\x1b\ufffe " + "x" * 300
    jobs = dict.fromkeys((name, "B"), (at("25 09:00"), at("25 10:00")))
    work = exported(*dated_plan(jobs, orders={"B": {"designation": long}}))["work"]
    assert work[name]["name"] == name
    assert work["B"]["name"] == f"one two��� {'x' * 243}…"
    assert work["B"]["notes"] == f"one\r\ntwo��� {'x' * 300}"


def test_elements_are_in_the_order_of_the_schema(mpxj):
    def check(element, path):
        tags = [each.tag.partition("}")[2] for each in element]
        if tags:
            order = mpxj.schema_order("TimephasedDataType" if "Timeph" in path else path)
            places = [order.index(tag.lower()) for tag in tags]
            assert places == sorted(places), path
            checked.add(path)
        for tag, child in dict(zip(tags, element, strict=True)).items():
            check(child, f"{path}${tag}")
        for child in element if path in ("Project$Tasks", "Project$Assignments") else ():
            check(child, f"{path}${tags[0]}")

    checked = set()
    for made in (easter(), under_way(), under_way(assumed=True)):
        check(ElementTree.fromstring(project_xml(*made)), "Project")
    assert {"Project$Tasks$Task$PredecessorLink", "Project$Assignments$Assignment"} < checked


@pytest.mark.parametrize("team", ["size", "size by shift", "listed"])
def test_solved_plans_keep_their_dates_and_their_work(exported, team):
    plans = [(p, solved(p)) for seed in range(8) for p in [random_plant(seed, team, stations="ST")]]
    assert sum(bool(each.work_orders) for _, plan in plans for each in plan.stations) > 5
    for plant, plan in plans:
        project = exported(plant, plan)
        assert Counter(dates(project["work"].values())) == planned_dates(plan)
        for entry in (entry for each in plan.stations for entry in each.work_orders):
            task, parts = (
                project["work"][entry.work_order],
                crew(project, entry.work_order).values(),
            )
            assert task["duration"] == entry.end - entry.start
            work = sum(entry.seats.values()) * task["duration"]
            assert task["work"] == sum(each["work"] for each in parts) == work
            assert all(task["start"] <= p["start"] < p["finish"] <= task["finish"] for p in parts)


def test_no_link_moves_a_date(exported):
    constraints = Counter()
    for seed in range(40):
        plant, plan = random_dated_plan(seed)
        project = exported(plant, plan)
        assert Counter(dates(project["work"].values())) == planned_dates(plan), seed
        assert len(project["links"]) == len(plant.constraints)
        constraints.update(
            project["tasks"][each["second"] - 1]["constraint"] for each in project["links"]
        )
    assert min(constraints["MUST_START_ON"], constraints["START_NO_EARLIER_THAN"]) > 60


def test_a_replan_has_the_reports_and_keeps_its_dates(exported, tiny_station):
    first = solved(tiny_station)
    plan = replanned(tiny_station, first, 150, Drill=(0, 130), Seal=(10, None, 45))
    project = exported(tiny_station, plan)
    assert Counter(dates(project["work"].values())) == planned_dates(plan)
    assert {name: each["remaining"] for name, each in project["work"].items()} == {
        "Drill": 0,
        "Seal": 45,
        "Rivet": 60,
        "Inspect": 60,
    }
