"""Tasks, links, dates and progress of MS Project XML."""

import pytest

from tests.support.project_files import (
    ALL_DAY,
    FF,
    FS,
    SF,
    SS,
    assignment,
    at,
    calendar,
    length,
    links_of,
    mspdi,
    read,
    resource,
    said,
    task,
)

CALENDARS = [calendar(), calendar(2, [ALL_DAY] * 7), calendar(3, ["06:00-14:00"] * 7)]


def pairs(plant):
    return {link[:2] for link in links_of(plant)}


def test_a_project_is_one_station_whose_cycle_ends_at_its_finish(tmp_path):
    tasks = [task(0, 80, OutlineLevel=0, Summary=1), task(1, 1.5), task(2, 0, Milestone=1)]
    plant = read(mspdi(tmp_path, tasks)).plant
    assert [(s.name, s.start, s.cycle_time) for s in plant.stations] == [("wing", at(4), 80 * 60)]
    assert [(o.name, o.designation, o.duration) for o in plant.work_orders] == [
        ("1", "T1", 90),
        ("2", "T2", 0),
    ]


@pytest.mark.parametrize(("given", "minutes"), [(12, 720), ("12", 720), ("3 days", 1440)])
def test_a_given_cycle_time_replaces_the_finish(tmp_path, given, minutes):
    path = mspdi(tmp_path, [task(1)], FinishDate=None)
    assert read(path, cycle_time=given).plant.stations[0].cycle_time == minutes
    assert "--cycle-time" in said(read(path), "no finish", "error")


@pytest.mark.parametrize(
    ("form", "clock"), [(7, "working"), (39, "working"), (8, "elapsed"), (40, "elapsed")]
)
def test_the_format_of_a_duration_gives_its_clock(tmp_path, form, clock):
    (order,) = read(mspdi(tmp_path, [task(1, 24, DurationFormat=form)])).plant.work_orders
    assert (order.duration, order.clock, order.max_operators) == (1440, clock, clock == "working")


def test_every_link_keeps_its_type_and_lag(tmp_path):
    after = [(1, SS, 1200, 5), (2, FF, -4800, 7), (3, SF, 28800, 8), (4, FS, -50, 19), 5]
    plant = read(mspdi(tmp_path, [*map(task, range(1, 6)), task(6, after=after)])).plant
    assert links_of(plant) == {
        ("1", "6", "start-start", 120, 0, "working"),
        ("2", "6", "finish-finish", -480, 0, "working"),
        ("3", "6", "start-finish", 2880, 0, "elapsed"),
        ("4", "6", "precedence", 0, -50, "working"),
        ("5", "6", "precedence", 0, 0, "working"),
    }


def test_blank_and_inactive_tasks_are_left_out_and_a_chain_holds(tmp_path):
    tasks = [task(1), task(2, IsNull=1), task(3, after=[1], Active=0), task(4, after=[3])]
    reading = read(mspdi(tmp_path, tasks))
    assert (list(reading.plant.work_order), pairs(reading.plant)) == (["1", "4"], {("1", "4")})
    assert '3 "T3"' in said(reading, "Inactive tasks")
    assert said(reading, "Blank rows", "note").endswith(": 2.")


def test_summaries_pass_their_links_and_dates_down(tmp_path):
    dates = {"ConstraintType": 4, "ConstraintDate": at(6), "Deadline": at(14, "17:00")}
    tasks = [
        task(1),
        task(2, after=[1], Summary=1, **dates),
        task(3, OutlineLevel=2, Start=at(7), Deadline=at(12, "12:00")),
        task(4, OutlineLevel=2, Summary=1),
        task(5, OutlineLevel=3, Start=at(6)),
        task(6, after=[2]),
        task(7, after=[(2, SS)]),
    ]
    reading = read(mspdi(tmp_path, tasks))
    assert pairs(reading.plant) == {("1", "3"), ("1", "5"), ("3", "6"), ("5", "6"), ("5", "7")}
    assert {o.name: (o.not_before, o.due) for o in reading.plant.work_orders if o.due} == {
        "3": (at(6), at(12, "12:00")),
        "5": (at(6), at(14, "17:00")),
    }
    assert '7 "T7"' in said(reading, "summary's start")


@pytest.mark.parametrize(
    ("kind", "when", "form", "expected"),
    [
        (2, at(8), 5, {"fixed_start": at(8)}),
        (2, at(9, "00:00"), 5, {"fixed_start": at(11)}),
        (2, at(9, "00:00"), 6, {"fixed_start": at(9, "00:00")}),
        (3, at(11, "12:00"), 5, {"fixed_start": at(8, "13:00")}),
        (4, at(8), 5, {"not_before": at(8)}),
        (5, at(8, "13:00"), 5, {"due": at(11, "12:00")}),
        (5, at(8, "13:00"), 6, {"due": at(8, "21:00")}),
        (6, at(11, "12:00"), 5, {"not_before": at(8, "13:00")}),
        (7, at(8, "00:00"), 5, {"due": at(8, "00:00")}),  # Not the end of that day.
    ],
)
def test_constraints_become_dates(tmp_path, kind, when, form, expected):
    own = task(1, ConstraintType=kind, ConstraintDate=when, DurationFormat=form)
    (order,) = read(mspdi(tmp_path, [own])).plant.work_orders
    limits = {name: getattr(order, name) for name in ("fixed_start", "not_before", "due")}
    assert {name: each for name, each in limits.items() if each} == expected


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ({"ConstraintType": 1}, "As late as possible"),
        ({"Manual": 1}, "Manually scheduled"),
        ({"LevelingDelay": 4800}, "Levelling delays"),
        ({"Start": at(4), "Finish": at(6, "17:00")}, "Split or stretched"),
        ({"after": [99]}, "Links from other projects"),
        ({"CalendarUID": 3}, 'not by "C3"'),
        ({"IsSubproject": 1}, "tasks of inserted projects"),
    ],
)
def test_what_is_not_carried_over_is_named(tmp_path, fields, text):
    plain = task(1, Start=at(4), Finish=at(4, "17:00"))
    warning = said(read(mspdi(tmp_path, [plain, task(2, **fields)], CALENDARS)), text)
    assert '2 "T2"' in warning
    assert "T1" not in warning


def test_work_on_a_24_hour_calendar_is_elapsed_unless_somebody_does_it(tmp_path):
    tasks = [task(1), task(2, after=[(1, FS, 600, 5)], CalendarUID=2), task(3, CalendarUID=2)]
    plant = read(mspdi(tmp_path, tasks, CALENDARS, [resource(1, "Ann")], [assignment(3, 1)])).plant
    assert [order.clock for order in plant.work_orders] == ["working", "elapsed", "working"]
    assert links_of(plant) == {("1", "2", "precedence", 60, 0, "elapsed")}


def test_progress_becomes_actuals_and_may_precede_the_start(tmp_path):
    tasks = [
        task(1, ActualStart=at(1), ActualFinish=at(4, "10:00"), PercentComplete=100),
        task(2, ActualStart=at(4), RemainingDuration=length(6), PercentComplete=25),
        task(3, Start=at(5), PercentComplete=50),
        task(4, Start=at(5), RemainingDuration=length(8), PercentComplete=0),
    ]
    reading = read(mspdi(tmp_path, tasks, StatusDate=at(5, "17:00")))
    assert reading.plant.stations[0].start == at(1)
    assert [
        (a.work_order, a.start.day, a.end and a.end.hour, a.remaining, a.complete)
        for a in reading.plant.actuals
    ] == [("1", 1, 10, None, None), ("2", 4, None, 360, None), ("3", 5, None, None, 50)]
    assert '--as-of "2027-01-05 17:00"' in said(reading, "has progress")


@pytest.mark.parametrize(
    ("alias", "texts", "ids"),
    [
        ("Work order", ["WO-1", None], ["WO-1", "2"]),
        (None, ["a", "b"], ["a", "b"]),
        (None, ["a", None], ["1", "2"]),
        ("Work order", ["a", "a"], ["1", "2"]),
        ("Remark", ["a", "b"], ["1", "2"]),
    ],
)
def test_text1_gives_the_ids_only_if_it_holds_them(tmp_path, alias, texts, ids):
    field = {"FieldID": 188743731}
    tasks = [task(n, ExtendedAttribute=field | {"Value": e}) for n, e in enumerate(texts, 1)]
    path = mspdi(
        tmp_path, tasks, ExtendedAttributes={"ExtendedAttribute": field | {"Alias": alias}}
    )
    assert list(read(path).plant.work_order) == ids


def test_a_task_that_looks_like_a_total_is_work(tmp_path):
    tasks = [*(task(n, 1) for n in range(1, 8)), task(8, 7, Name="Total")]
    reading = read(mspdi(tmp_path, tasks))
    assert len(reading.plant.work_orders) == 8
    assert not [each for each in reading.findings if "a total" in each.message]


def test_the_usual_checks_name_the_task_and_no_cell(tmp_path):
    reading = read(mspdi(tmp_path, [task(1, after=[2]), task(2, after=[1]), task(3, None)]))
    assert 'Task 3 "T3": ' in said(reading, "no time", "error")
    assert "The link from " in said(reading, "in a loop", "error")
    assert not any(each.cell for each in reading.findings)
