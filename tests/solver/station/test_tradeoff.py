from datetime import date

import pytest

from taktline.model.plant import Plant
from taktline.model.results.tradeoff import at_cycle_time
from taktline.model.tables import Station, WorkOrder
from taktline.model.verify import verify_tradeoff
from taktline.solver.control import Options
from taktline.solver.station import methods
from taktline.solver.station.planning import plan_plant
from taktline.solver.station.tradeoff import round_cycle_times, trade_off

EFFORT = Options(effort=1000)


def points(plant, cycles=(), options=EFFORT):
    result = trade_off(plant, options, None, cycles)
    assert verify_tradeoff(plant, result) == []
    return result.curves[0].points


def test_each_point_is_what_planning_that_cycle_gives(tiny_station):
    found = points(tiny_station, [360, 179, 180, 240, 240, 300])
    assert [each.cycle_time for each in found] == [179, 180, 240, 300, 360]
    assert [each.cost for each in found] == [None, 3, 3, 2, 2]
    for point in found:
        alone = plan_plant(at_cycle_time(tiny_station, ["S1"], point.cycle_time), EFFORT)
        assert (point.status, point.cost) == (alone.status, alone.cost)


@pytest.mark.parametrize("today", [100, 241])
def test_default_points_hold_today_and_start_near_the_shortest(tiny_station, today):
    found = points(at_cycle_time(tiny_station, ["S1"], today))
    assert today in [each.cycle_time for each in found]
    assert 180 <= min(each.cycle_time for each in found if each.has_schedule) <= 195
    assert 1.35 <= found[-1].cycle_time / max(today, 180) <= 1.5


def test_round_values_are_days_half_days_or_hours():
    assert round_cycle_times(4 * 450, 15 * 450, 450) == [450 * n for n in range(5, 16)]
    assert round_cycle_times(1000, 2400, 480) == [1080 + 120 * n for n in range(12)]
    assert round_cycle_times(1000, 3000, 480) == [240 * n for n in range(5, 13)]


def test_a_proof_that_a_cycle_is_too_short_covers_the_shorter_ones(tiny_station):
    found = points(at_cycle_time(tiny_station, ["S1"], 170), [100, 170])
    assert found[0].reasons == ("Even 2.83 h is too short.",)


def test_a_point_that_another_settles_is_not_searched(tiny_station, monkeypatch):
    searched = []

    def counting(incumbent, bound, budget, *rest):
        if not budget.exhausted:
            searched.append(incumbent.problem.horizon)
        methods.METHODS["auto"](incumbent, bound, budget, *rest)

    # Two trades need two operators in any cycle, and today's plan has no more.
    monkeypatch.setitem(methods.METHODS, "counting", counting)
    plant = at_cycle_time(tiny_station, ["S1"], 300)
    found = points(plant, [300, 360], Options(effort=1000, method="counting"))
    assert [(each.status, each.cost) for each in found] == [("optimal", 2)] * 2
    assert searched == [300]


def test_a_plan_is_carried_to_cycles_where_the_search_finds_nothing(tiny_station, monkeypatch):
    def only_today(incumbent, *rest):
        if incumbent.problem.horizon == 240:
            methods.METHODS["auto"](incumbent, *rest)

    monkeypatch.setitem(methods.METHODS, "today", only_today)
    found = points(tiny_station, [240, 600], Options(effort=1000, method="today"))
    assert [(each.status, each.cost, each.lower_bound) for each in found] == [
        ("optimal", 3, 3),
        ("feasible", 3, 2),
    ]


def test_stations_that_share_work_have_one_curve_and_keep_their_proportion():
    plant = Plant(
        stations=[
            Station(name=name, cycle_time=minutes, start=date(2027, 1, 4))
            for name, minutes in (("A", 120), ("B", 60))
        ],
        work_orders=[WorkOrder(name=n, stations=["A", "B"], workload=60) for n in "wxyz"],
    )
    found = points(plant, [120, 240])
    assert [each.cost for each in found] == [2, 1]
    assert [each.cycle_time for each in found[1].plan.stations] == [240, 120]
