from datetime import date, time

from taktline.model.calendar import Calendar, Shift, Timeline
from taktline.templates.excel.time_grid import Band, TimeGrid
from tests.support.drawn_plans import MONDAY

DAY = Shift(name="Day", start=time(8), end=time(16))
SHORT_FRIDAY = (
    Shift(name="Day", start=time(7), end=time(15), days=range(4), breaks=[(time(9), time(9, 10))]),
    Shift(name="Day", start=time(7), end=time(12), days=[4]),
)
ROUND_THE_CLOCK = tuple(
    Shift(name=name, start=time(hour), end=time((hour + 8) % 24), days=range(7))
    for name, hour in (("Early", 6), ("Late", 14), ("Night", 22))
)


def grid_of(shifts=(DAY,), length=4800, step=15, start=MONDAY):
    return TimeGrid(Timeline(Calendar(shifts=shifts, timezone="Europe/Paris"), start), length, step)


def test_a_short_friday_is_drawn_shorter():
    assert [day.size for day in grid_of(SHORT_FRIDAY, 4 * 470 + 300).days] == [32] * 4 + [20]


def test_a_night_shift_belongs_to_the_day_it_starts_and_gains_the_hour_of_a_clock_change():
    grid = grid_of(ROUND_THE_CLOCK, 25 * 60, 60, date(2027, 10, 30))
    assert [(day.on, day.size) for day in grid.days] == [(date(2027, 10, 30), 25)]
    assert [(s.label, s.size) for s in grid.shifts] == [("Early", 8), ("Late", 8), ("Night", 9)]


def test_days_too_narrow_for_a_heading_give_way_to_weeks():
    assert [day.label for day in grid_of(step=120).days] == ["Days 1–5", "Days 6–10"]


def test_a_day_too_wide_for_a_page_breaks_between_shifts():
    grid = grid_of(ROUND_THE_CLOCK, 1440, 5)
    assert grid.windows() == [Band(0, 96), Band(96, 192), Band(192, 288)]


def test_short_work_at_the_end_of_a_day_stays_in_that_day():
    assert grid_of().cells(477, 480) == Band(31, 32)
