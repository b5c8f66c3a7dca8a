"""The stations of the benchmark of people."""

from collections import Counter
from datetime import date

from benchmarks.generate import on_two_shifts, staffed_station


def test_the_staffed_station_has_forty_people_who_miss_a_tenth_of_its_nine_days():
    plant = staffed_station(720, seed=0)
    assert Counter(row.shift for row in plant.operators) == {"Early": 20, "Late": 20}
    assert len(plant.rows_of) == 40
    assert len({(row.name, row.since) for row in plant.absences}) == 36
    assert all(date(2027, 1, 4) <= row.since <= date(2027, 1, 14) for row in plant.absences)


def test_two_shifts_keep_the_working_minutes_of_a_date(tiny_station):
    first, *others = tiny_station.work_orders
    dated = first.model_copy(update={"not_before": date(2027, 1, 5)})
    plant = on_two_shifts(tiny_station.replace(work_orders=[dated, *others]))
    assert plant.calendar("S1").day_minutes == 960
    assert (plant.work_orders[0].not_before, plant.stations[0].cycle_time) == (480, 240)
