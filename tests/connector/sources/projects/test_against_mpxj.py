"""Random projects, as we read them and as MPXJ does, before and after it has rewritten them."""

import random
from datetime import date, datetime, time, timedelta

import pytest

from tests.support.project_files import (
    OFFICE,
    activity,
    assignment,
    at,
    calendar,
    exception,
    length,
    links_of,
    mspdi,
    p6_calendar,
    read,
    relation,
    resource,
    task,
    xer,
)

pytestmark = pytest.mark.slow

DAYS = [date(2027, 1, 5) + timedelta(n) for n in range(400)]
TYPES = {"FS": "precedence", "SS": "start-start", "FF": "finish-finish", "SF": "start-finish"}
HOURS = [OFFICE, "06:00-14:30", "00:00-06:00 22:00-00:00", "00:00-00:00"]
RULES = [
    {"Type": 2, "Month": 11, "MonthDay": 24},
    {"Type": 3, "Month": 4, "MonthItem": 4, "MonthPosition": 4},
    {"Type": 4, "Period": 2, "MonthDay": 15},
    {"Type": 5, "Period": 1, "MonthItem": 6, "MonthPosition": 1},
    {"Type": 6, "Period": 2, "DaysOfWeek": 32},
    {"Type": 7, "Period": 9},
]


def random_calendar(rng):
    week = [rng.choice(HOURS)] * 4 + [rng.choice(HOURS), rng.choice(["", *HOURS]), ""]
    return week, {day: rng.choice(["", "", *HOURS]) for day in sorted(rng.sample(DAYS[:40], 6))}


def random_mspdi(folder, seed):
    rng = random.Random(seed)
    week, odd = random_calendar(rng)
    recurring = exception("2027-02-15", "2028-02-01", Occurrences=99, **RULES[seed % len(RULES)])
    calendars = [
        calendar(1, (), [exception(day, hours=hours) for day, hours in odd.items()], base=2),
        calendar(2, week, [recurring]),
    ]
    tasks = []
    for uid in range(1, 16):
        lags = [(0, 7), (rng.randrange(-9, 30) * 600, rng.choice([3, 5, 6, 7, 8, 9])), (25, 19)]
        firsts = rng.sample(range(1, uid), min(uid - 1, 2))
        after = [(first, rng.randrange(4), *rng.choice(lags)) for first in firsts]
        fields = rng.choice(
            [
                {},
                {"ConstraintType": 4, "ConstraintDate": at(rng.randrange(5, 12), "09:00")},
                {"Deadline": at(rng.randrange(20, 30), "16:00")},
                {"ActualStart": at(4), "RemainingDuration": length(1), "PercentComplete": 50},
            ]
        )
        form = rng.choice([3, 5, 7, 9] if uid < 9 else [4, 6, 7, 8, 10])
        tasks.append(task(uid, rng.randrange(2, 99) / 2 + 1, after, DurationFormat=form, **fields))
    work = [assignment(uid, 1, rng.randrange(1, 4)) for uid in range(1, 9)]
    return mspdi(folder, tasks, calendars, [resource(1, "Mechanic", 5)], work)


def random_xer(folder, seed):
    rng = random.Random(seed)
    week, odd = random_calendar(rng)
    work = [activity(key, rng.randrange(1, 99) / 4) for key in range(1, 16)]
    work[3] |= {"cstr_type": "CS_MSOA", "cstr_date": at(7, "09:00")}
    work[0] |= {"status_code": "TK_Active", "act_start_date": at(4), "remain_drtn_hr_cnt": 2}
    links = [
        relation(first, key, rng.choice(list(TYPES)), rng.randrange(-8, 16) / 2)
        for key in range(3, 16)
        for first in rng.sample(range(1, key), 2)
    ]
    return xer(folder, work, CALENDAR=[p6_calendar(1, week, odd)], TASKPRED=links)


def assert_same(plant, theirs):
    tasks = {t["uid"]: t for t in theirs["tasks"] if not t["is_summary"] and t["uid"]}
    name = {uid: each["activity_id"] or str(uid) for uid, each in tasks.items()}
    assert {o.name: (o.designation, o.clock == "elapsed") for o in plant.work_orders} == {
        name[uid]: (each["name"], each["is_elapsed"]) for uid, each in tasks.items()
    }
    begun = {each.work_order: each for each in plant.actuals}
    for uid, each in tasks.items():
        order, report = plant.work_order[name[uid]], begun.get(name[uid])
        assert (report and report.start.replace(tzinfo=None)) == each["actual_start"]
        if report:
            assert report.remaining == each["remaining"]
        else:
            assert order.duration == each["duration"]
        is_held = each["constraint"] == "START_NO_EARLIER_THAN"
        assert order.not_before == (each["constraint_date"] if is_held else None)
        assert order.due == each["deadline"]
    assert links_of(plant) == {
        (
            name[link["first"]],
            name[link["second"]],
            TYPES[link["type"]],
            *((0, link["lag"]) if link["is_percent"] else (link["lag"], 0)),
            "elapsed" if link["is_elapsed"] and link["lag"] else "working",
        )
        for link in theirs["links"]
    }
    for each in (each for each in theirs["assignments"] if each["resource"]):
        assert 100 * plant.work_order[name[each["task"]]].max_operators == each["units"]


def assert_same_hours(plant, theirs):
    uid = next(each["calendar"] for each in theirs["tasks"] if not each["is_summary"])
    (hours,) = [each["hours"] for each in theirs["calendars"] if each["uid"] == uid]
    timeline = plant.timeline(plant.stations[0].name)
    for day in DAYS:
        total, midnight = 0, datetime.combine(day, time())
        for first, last in hours[day.isoformat()]:
            start, end = (datetime.combine(day, time.fromisoformat(e)) for e in (first, last))
            end += timedelta(days=end <= start)
            total += (minutes := (end - start) // timedelta(minutes=1))
            assert timeline.minute_at(end) - timeline.minute_at(start) == minutes, day
        assert (
            timeline.minute_at(midnight + timedelta(1)) - timeline.minute_at(midnight) == total
        ), day


@pytest.mark.parametrize("write", [random_mspdi, random_xer])
@pytest.mark.parametrize("seed", range(6))
def test_we_read_what_mpxj_reads(mpxj, tmp_path, write, seed):
    ours = write(tmp_path, seed)
    for path in (ours, mpxj.convert(ours, ours.with_stem("rewritten"))):
        reading, theirs = read(path, cycle_time=2000), mpxj.read(path, days=DAYS)
        assert reading.plant, reading.findings
        assert_same(reading.plant, theirs)
        assert_same_hours(reading.plant, theirs)
