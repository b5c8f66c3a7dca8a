from datetime import UTC, date, datetime, time

import pytest
from pydantic import ValidationError

from taktline.model.calendar import DEFAULT_SHIFT, Calendar, Holiday, Shift, Timeline

MONDAY, FRIDAY = date(2027, 1, 4), date(2027, 1, 8)
LUNCH = Shift(name="Day", start="08:00", end="16:30", breaks=[("12:00", "12:30")])
NIGHT = Shift(name="Night", start="22:00", end="06:00", days=range(7))
SHORT_FRIDAY = [
    Shift(name="Day", start="08:00", end="16:00", days=range(4)),
    Shift(name="Day", start="08:00", end="12:00", days=[4]),
]
OVERLAPPING = [
    Shift(name="Late", start="13:45", end="22:00"),
    Shift(name="Early", start="06:00", end="14:00"),
]


def timeline(*shifts, start=MONDAY, holidays=()):
    calendar = Calendar(
        shifts=shifts or [DEFAULT_SHIFT], holidays=holidays, timezone="Europe/Paris"
    )
    return Timeline(calendar, start)


def around(line, minute):
    """When work ends at this minute, and when work starts at it."""
    return f"{line.end_at(minute):%a %H:%M}", f"{line.start_at(minute):%a %H:%M}"


def test_work_ends_before_a_break_and_starts_after_it():
    assert around(timeline(LUNCH), 240) == ("Mon 12:00", "Mon 12:30")
    assert around(timeline(LUNCH), 241) == ("Mon 12:31", "Mon 12:31")


def test_weekends_and_holidays_are_skipped():
    assert around(timeline(start=FRIDAY), 480) == ("Fri 16:00", "Mon 08:00")
    line = timeline(start=FRIDAY, holidays=[date(2027, 1, 11)])
    assert around(line, 480) == ("Fri 16:00", "Tue 08:00")
    assert line.calendar.next_working_day(FRIDAY) == date(2027, 1, 12)


def test_a_start_on_a_day_off_waits_for_the_next_shift():
    assert around(timeline(start=date(2027, 1, 9)), 0) == ("Mon 08:00", "Mon 08:00")


def test_a_short_friday_is_not_the_usual_day():
    line = timeline(*SHORT_FRIDAY)
    assert line.calendar.day_minutes == 480
    assert line.day_ends(2161) == [480, 960, 1440, 1920, 2160, 2640]
    assert around(line, 2160) == ("Fri 12:00", "Mon 08:00")


def test_a_night_shift_belongs_to_the_day_it_starts():
    line = timeline(NIGHT, holidays=[date(2027, 1, 5)])
    assert around(line, 480) == ("Tue 06:00", "Wed 22:00")
    assert [line.day_of_end(minute) for minute in (0, 121, 480, 481)] == [0, 0, 0, 1]
    assert line.latest(MONDAY) == 480


def test_a_start_after_midnight_joins_the_night_shift():
    assert around(timeline(NIGHT, start=datetime(2027, 1, 5, 4)), 120) == ("Tue 06:00", "Tue 22:00")


def test_overlapping_shifts_count_shared_minutes_once():
    line = timeline(*OVERLAPPING)
    assert line.calendar.day_minutes == 960
    assert line.calendar.shift_names == ("Early", "Late")
    assert [(s.shift, s.end) for s in line.spans(960)] == [("Early", 480), ("Late", 960)]


@pytest.mark.parametrize(("start", "hours"), [(date(2027, 3, 27), 7), (date(2027, 10, 30), 9)])
def test_a_clock_change_shortens_or_lengthens_the_night(start, hours):
    assert around(timeline(NIGHT, start=start), hours * 60) == ("Sun 06:00", "Sun 22:00")


@pytest.mark.parametrize("start", [MONDAY, date(2027, 3, 26), datetime(2027, 10, 29, 23, 10)])
@pytest.mark.parametrize(
    "shifts",
    [
        [LUNCH],
        SHORT_FRIDAY,
        OVERLAPPING,
        [NIGHT],
        [NIGHT.model_copy(update={"breaks": ((time(2, 15), time(2, 45)),)})],
        [NIGHT.model_copy(update={"breaks": ((time(2, 45), time(3, 15)),)})],
        [Shift(name="Always", start="06:00", end="06:00", days=range(7))],
    ],
)
def test_minutes_and_dates_round_trip(shifts, start):
    line = timeline(*shifts, start=start)
    for minute in range(0, 3000, 5):
        begins, ends = line.start_at(minute), line.end_at(minute)
        assert line.minute_at(begins) == line.minute_at(ends) == minute
        assert line.earliest(begins) == line.latest(ends) == minute
        assert line.end_at(minute + 1).timestamp() - begins.timestamp() == 60


@pytest.mark.parametrize(
    ("limit", "earliest", "latest"),
    [
        (90, 90, 90),
        (MONDAY, 0, 480),
        (date(2027, 1, 9), 2400, 2400),
        (date(2027, 1, 1), 0, -1),
        (datetime(2027, 1, 4, 7), 0, -1),
        (datetime(2027, 1, 4, 9, 0, 30), 61, 60),
        (datetime(2027, 1, 4, 12, 10), 240, 240),
        (datetime(2027, 1, 4, 8, tzinfo=UTC), 60, 60),
        (datetime.min, 0, -1),
    ],
)
def test_limits_round_to_the_safe_side(limit, earliest, latest):
    line = timeline(LUNCH)
    assert (line.earliest(limit), line.latest(limit)) == (earliest, latest)


@pytest.mark.parametrize("limit", [date.max, datetime.max])
def test_the_last_date_there_is_lies_beyond_any_cycle(limit):
    line = timeline()
    assert min(line.earliest(limit), line.latest(limit)) > 10 * 250 * 480


def test_a_named_calendar_has_its_own_shifts_and_also_the_common_holidays():
    own = NIGHT.model_copy(update={"calendar": "Paint"})
    holidays = [Holiday(day=MONDAY), Holiday(day=FRIDAY, calendar="Paint")]
    paint, other = (Calendar.named(n, [LUNCH, own], holidays, "UTC") for n in ("Paint", "Other"))
    assert (paint.shifts, paint.holidays) == ((own,), {MONDAY, FRIDAY})
    assert (other.shifts, other.holidays) == ((LUNCH,), {MONDAY})


@pytest.mark.parametrize(
    ("pause", "fault"),
    [
        (("07:00", "08:30"), "outside"),
        (("15:45", "16:15"), "outside"),
        (("08:00", "16:00"), "fill"),
    ],
)
def test_a_break_must_fit_its_shift(pause, fault):
    with pytest.raises(ValidationError, match=fault):
        Shift(name="Day", start="08:00", end="16:00", breaks=[pause])
