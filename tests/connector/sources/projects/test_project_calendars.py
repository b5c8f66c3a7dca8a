"""A project's calendar gives the station the very same working minutes."""

import random
from datetime import date, datetime, time, timedelta

import pytest

from taktline.connector.sources.projects.project import WorkCalendar, hours
from taktline.connector.sources.projects.working_time import station_calendar
from taktline.model.calendar import Timeline
from tests.support.project_files import (
    ALL_DAY,
    OFFICE,
    at,
    calendar,
    exception,
    mspdi,
    period,
    read,
    said,
    task,
    weekdays,
    working,
)

NIGHTS = [
    "23:00-00:00",
    *["00:00-03:00 04:00-08:00 23:00-00:00"] * 4,
    "00:00-03:00 04:00-08:00",
    "",
]


def plant_with(folder, *calendars, **fields):
    return read(mspdi(folder, [task(1)], list(calendars), **fields)).plant


def shifts(plant):
    return [(s.start.hour, s.end.hour, s.on or sorted(s.days), len(s.breaks)) for s in plant.shifts]


def days_off(plant):
    return [f"{each.day:%y-%m-%d}" for each in plant.holidays]


@pytest.mark.parametrize(
    ("week", "expected"),
    [
        ([*[OFFICE] * 4, "08:00-13:00", "", ""], [(8, 17, [0, 1, 2, 3], 1), (8, 13, [4], 0)]),
        (NIGHTS, [(23, 8, [0, 1, 2, 3, 4], 1)]),
        ([ALL_DAY] * 7, [(0, 0, list(range(7)), 0)]),
        (["06:00-00:00", *[ALL_DAY] * 4, "00:00-06:00", ""], [(6, 6, [0, 1, 2, 3, 4], 0)]),
    ],
)
def test_the_week_becomes_whole_shifts(tmp_path, week, expected):
    assert shifts(plant_with(tmp_path, calendar(week=week))) == expected


def test_exceptions_of_a_calendar_and_its_base_are_holidays_and_dated_shifts(tmp_path):
    base = calendar(2, exceptions=[exception("2027-01-05", "2027-01-06")])
    own = [
        exception("2027-01-06", hours=OFFICE),
        exception("2027-01-07", hours="08:00-12:00"),
        exception("2027-01-09", hours="07:00-11:00"),
    ]
    plant = plant_with(tmp_path, calendar(1, (), own, base=2), base, FinishDate=at(9, "11:00"))
    assert days_off(plant) == ["27-01-05", "27-01-07"]
    assert shifts(plant)[1:] == [(8, 12, date(2027, 1, 7), 0), (7, 11, date(2027, 1, 9), 0)]
    # The finish is on Saturday, so the cycle must reach past that overtime.
    assert plant.cycle_end("wing") == (8 + 8 + 4 + 8 + 4) * 60 + 1


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({"Type": 2, "Month": 11, "MonthDay": 24}, ["27-12-24", "28-12-24"]),
        ({"Type": 3, "Month": 10, "MonthItem": 7, "MonthPosition": 3}, ["27-11-25", "28-11-23"]),
        ({"Type": 4, "Period": 13, "MonthDay": 31}, ["27-01-31", "28-02-29"]),
        ({"Type": 5, "Period": 1, "MonthItem": 1, "MonthPosition": 4}, ["27-01-29", "27-02-26"]),
        ({"Type": 6, "Period": 2, "DaysOfWeek": 32}, ["27-01-08", "27-01-22"]),
        ({"Type": 7, "Period": 3}, ["27-01-05", "27-01-08"]),
    ],
)
def test_a_recurring_exception_takes_only_its_own_days(tmp_path, rule, expected):
    each = exception("2027-01-05", "2029-12-31", EnteredByOccurrences=1, Occurrences=2, **rule)
    assert days_off(plant_with(tmp_path, calendar(exceptions=[each]))) == expected


def test_work_weeks_and_the_older_form_of_exceptions_count(tmp_path):
    own = calendar()
    own["WeekDays"]["WeekDay"] += [{"DayType": 0, "TimePeriod": period("2027-01-06")} | working("")]
    no_mondays = {"TimePeriod": period("2027-01-10", "2027-01-20"), "WeekDays": weekdays([""])}
    plant = plant_with(tmp_path, own | {"WorkWeeks": {"WorkWeek": no_mondays}})
    assert days_off(plant) == ["27-01-06", "27-01-11", "27-01-18"]


def test_the_calendar_that_all_tasks_use_wins_over_the_projects(tmp_path):
    path = mspdi(tmp_path, [task(1, CalendarUID=2)], [calendar(), calendar(2, NIGHTS)])
    assert shifts(read(path).plant)[0][:2] == (23, 8)
    assert '"C2"' in said(read(path), "No task uses")


@pytest.mark.parametrize(
    "seed", [*range(20), *(pytest.param(n, marks=pytest.mark.sweep) for n in range(20, 400))]
)
def test_any_calendar_keeps_its_working_hours(seed):
    rng, monday = random.Random(seed), date(2027, 1, 4)

    def day():
        cuts = sorted(rng.sample([0, 3, 6, 8, 12, 17, 22, 24], 2 * rng.randrange(4)))
        return {
            h for first, last in zip(cuts[::2], cuts[1::2], strict=True) for h in range(first, last)
        }

    def bits(worked):
        return sum(hours(60 * hour, 60 * hour + 60) for hour in worked)

    usual = day() or {8}
    week = [usual, *(rng.choice([usual, usual, set(), day()]) for _ in range(6))]
    odd = {monday + timedelta(rng.randrange(14)): day() for _ in range(5)}
    own = WorkCalendar("", tuple(map(bits, week)), {d: bits(each) for d, each in odd.items()})
    midnight = datetime.combine(monday, time())
    timeline = Timeline(station_calendar(own), midnight)
    for hour in range(16 * 24):
        when = midnight + timedelta(hours=hour)
        worked = timeline.minute_at(when + timedelta(hours=1)) - timeline.minute_at(when)
        assert worked == 60 * (when.hour in odd.get(when.date(), week[when.weekday()])), when


@pytest.mark.slow
def test_other_hours_that_recur_for_ever_are_cut_off_with_a_warning(tmp_path):
    fridays = exception("2020-01-01", "2149-12-31", "08:00-12:00", Type=6, DaysOfWeek=32)
    reading = read(mspdi(tmp_path, [task(1)], [calendar(exceptions=[fridays])]))
    dates = [shift.on for shift in reading.plant.shifts if shift.on]
    assert dates == [date(2027, 1, 8) + timedelta(weeks=n) for n in range(500)]
    assert f"from {dates[-1] + timedelta(weeks=1)} on" in said(reading, "hours of their own")
