"""Finishing a schedule: work early, crews that stay together, and never a broken rule."""

import random
import threading
from functools import cache
from operator import gt

import pytest

from benchmarks.postprocess_measures import Measures, measure
from taktline.model.tables import Area, Profile, Station
from taktline.model.verify import verify_plan
from taktline.solver.budget import Budget
from taktline.solver.control import Options
from taktline.solver.scheduling.problem import Schedule
from taktline.solver.station.formulation import formulate
from taktline.solver.station.people.crew_assignment import CrewAssignment
from taktline.solver.station.postprocess import postprocessed_plans
from taktline.solver.station.results import plant_plan, station_plans
from tests.support.random_cases import sweep
from tests.support.random_stations import station_and_schedule
from tests.support.stations import MONDAY, order, rule, station, steps

AREAS = [Area(name=name, capacity=None) for name in ("Nose", "Tail")]


def scheduled(plant, starts):
    formulation = formulate(plant, list(plant.station))
    jobs = formulation.problem.jobs
    return formulation, Schedule([starts[job.name] for job in jobs], [0] * len(jobs))


def finished(formulation, schedule, budget=None, seed=0):
    """The finished plans, checked against the verifier and against the plain ones."""
    plant, plain = formulation.plant, station_plans(formulation, schedule)
    assert verify_plan(plant, plant_plan(plant, plain)) == []
    plans = postprocessed_plans(formulation, schedule, budget or steps(20), seed)
    assert verify_plan(plant, plant_plan(plant, plans)) == []
    for before, after in zip(plain, plans, strict=True):
        assert after.cost <= before.cost
        assert after.headcount <= before.headcount
        was = {each.work_order: each.start for each in before.work_orders}
        assert all(each.start <= was[each.work_order] for each in after.work_orders)
    return plans


def pulled(plant, **starts):
    plans = finished(*scheduled(plant, starts))
    return {each.work_order: each.start for plan in plans for each in plan.work_orders}


def before_and_after(*work, **tables):
    """The measures of work that cannot move, given as (name, start, end, crew, areas...)."""
    orders = [
        order(name, end - start, crew, not_before=start, areas=areas)
        for name, start, end, crew, *areas in work
    ]
    plant = station(*orders, cycle=100, areas=AREAS, **tables)
    case = scheduled(plant, {name: start for name, start, *_ in work})
    return measure(plant, station_plans(*case)), measure(plant, finished(*case))


@pytest.mark.parametrize("first_seed", sweep(range(100, 500, 100), 1))
def test_random_stations_keep_every_rule_and_no_job_could_start_a_minute_sooner(first_seed):
    checked = 0
    for seed in range(first_seed, first_seed + 100):
        plant, drawn = station_and_schedule(seed)
        formulation = formulate(plant, ["S"])
        problem = formulation.problem
        starts, plant_modes = zip(*(drawn[job.name] for job in problem.jobs), strict=True)
        modes = [
            each.index(mode)
            for each, mode in zip(formulation.plant_modes, plant_modes, strict=True)
        ]
        if verify_plan(
            plant, plant_plan(plant, station_plans(formulation, Schedule(starts, modes)))
        ):
            continue
        checked += 1
        (plan,) = finished(formulation, Schedule(starts, modes))
        early = formulation.guide({plan.station: plan.work_orders})[0].starts
        for job in (job for job, start in enumerate(early) if start):
            sooner = Schedule([start - (j == job) for j, start in enumerate(early)], modes)
            (other,) = station_plans(formulation, sooner)
            needs_more = any(
                map(
                    gt,
                    problem.required_capacities(sooner),
                    problem.required_capacities(Schedule(early, modes)),
                )
            )
            assert needs_more or verify_plan(plant, plant_plan(plant, [other])), seed
    assert checked > 50


def test_work_closes_up_but_takes_no_second_operator():
    plant = station(order("A", 10), order("B", 10), order("Done", 0), cycle=100)
    plant = plant.replace(constraints=[rule("B", "Done", lag=3)])
    assert pulled(plant, A=7, B=40, Done=99) == {"A": 0, "B": 10, "Done": 23}


def test_work_jumps_into_an_earlier_gap_only_if_it_fits():
    def start_after(gap):
        plant = station(order("Fixed", 10, not_before=gap), order("A", 10), cycle=100)
        return pulled(plant, Fixed=gap, A=80)["A"]

    assert (start_after(10), start_after(9)) == (0, 19)


@pytest.mark.parametrize(("not_before", "expected"), [(None, 0), (30, 20), (60, 50)])
def test_work_tied_by_a_max_lag_moves_together(not_before, expected):
    orders = order("A", 10), order("B", 10, not_before=not_before)
    plant = station(*orders, cycle=100, constraints=[rule("A", "B", "max lag")])
    assert pulled(plant, A=50, B=60) == {"A": expected, "B": expected + 10}


def test_work_between_tied_work_moves_with_it():
    rules = [rule("A", "B"), rule("B", "C"), rule("A", "C", "max lag", 10)]
    plant = station(*(order(name, 10) for name in "ABC"), cycle=100, constraints=rules)
    assert pulled(plant, A=50, B=60, C=70) == {"A": 0, "B": 10, "C": 20}


def test_each_station_of_a_line_starts_at_its_own_beginning():
    plant = station(order("A", 10), cycle=100).replace(
        stations=[Station(name=name, cycle_time=100, start=MONDAY) for name in "ST"],
        work_orders=[order("A", 10), order("B", 10, stations=("T",))],
    )
    assert pulled(plant, A=50, B=150) == {"A": 0, "B": 0}


def test_a_chain_stays_with_its_operator():
    work = ("A", 0, 12, 1), ("Other", 0, 10, 1), ("B", 12, 20, 1)
    before, after = before_and_after(*work, constraints=[rule("A", "B")])
    assert (before.hand_overs, after.hand_overs) == (1, 0)


def test_one_operator_cannot_follow_two_successors_at_once():
    work = ("A", 0, 10, 1), ("B", 10, 20, 1), ("C", 10, 20, 1)
    _, after = before_and_after(*work, constraints=[rule("A", "B"), rule("A", "C")])
    assert after.hand_overs == 1


def test_a_successor_of_another_profile_is_no_hand_over():
    orders = order("A", 10, profiles=["Fitter"]), order("B", 10, profiles=["Wirer"])
    profiles = [Profile(name="Fitter"), Profile(name="Wirer")]
    plant = station(*orders, cycle=100, profiles=profiles, constraints=[rule("A", "B")])
    plans = finished(*scheduled(plant, {"A": 0, "B": 10}))
    assert measure(plant, plans) == Measures(0, 0, 0, 0, 15)


def test_operators_stay_in_their_areas_where_they_can():
    work = ("A", 0, 12, 1, "Nose"), ("B", 0, 10, 1, "Tail"), ("C", 12, 22, 1, "Nose")
    before, after = before_and_after(*work, ("D", 13, 23, 1, "Tail"))
    assert (before.area_changes, after.area_changes) == (2, 0)
    _, after = before_and_after(*work, ("D", 13, 23, 1, "Nose"))
    assert after.area_changes == 1


def test_a_crew_stays_together_unless_the_work_parts_it():
    work = ("Pair", 0, 10, 2), ("Alone", 0, 9, 1)
    before, after = before_and_after(*work, ("Next", 10, 12, 2))
    assert (before.crew_splits, after.crew_splits) == (1, 0)
    _, after = before_and_after(*work, *((name, 10, 20, 1) for name in "XYZ"))
    assert after.crew_splits == 1


def test_the_load_is_evened_out_with_hindsight():
    work = ("A", 0, 10, 1), ("B", 0, 11, 1), ("C", 11, 21, 1), ("D", 21, 31, 1)
    before, after = before_and_after(*work, ("E", 31, 51, 1))
    assert (before.load_spread, after.load_spread) == (19, 1)
    _, after = before_and_after(*work[:2], ("Long", 11, 61, 1))
    assert after.load_spread == 49


@cache
def busy_station():
    """Eighty work orders in four rows, with chains and areas that wander between the rows."""
    rng, orders, starts, rules = random.Random(1), [], {}, []
    for number in range(80):
        name, start = f"W{number}", number // 4 * 20 + rng.randint(0, 5)
        area = rng.choice(AREAS).name
        orders.append(order(name, rng.randint(5, 15), rng.choice([1, 1, 2]), areas=[area]))
        starts[name] = start
        if number >= 4:
            rules.append(rule(f"W{number // 4 * 4 - rng.randint(1, 4)}", name))
    return scheduled(station(*orders, cycle=500, areas=AREAS, constraints=rules), starts)


def nuisance(plans):
    measures = measure(busy_station()[0].plant, plans)
    return 3 * measures.hand_overs + 2 * measures.area_changes + measures.crew_splits


def test_a_stopped_search_still_gains_and_a_longer_one_gains_more():
    stop = threading.Event()
    stop.set()
    at_once = finished(*busy_station(), Budget.of(Options(stop=stop)))
    searched = finished(*busy_station())
    assert nuisance(searched) < nuisance(at_once) < nuisance(station_plans(*busy_station()))


@pytest.mark.slow
def test_a_counted_budget_repeats_exactly_and_a_large_one_is_not_used_up():
    budget = steps(3000)
    assert finished(*busy_station(), budget) == finished(*busy_station(), steps(3000))
    assert 0 < (3000 - budget.steps) * Budget.STEP_SECONDS <= 1.5


def test_the_roster_counts_each_exchange_as_the_measures_do(monkeypatch):
    monkeypatch.setattr("taktline.solver.station.people.crew_assignment._UNEVEN", 0.0)
    (plan,), rng = station_plans(*busy_station()), random.Random(0)
    roster = CrewAssignment(busy_station()[0].plant, plan.work_orders, plan.operators)

    def measured():
        crews = ([n for p, n in enumerate(roster.names) if c >> p & 1] for c in roster.crews[1:-1])
        orders = [
            each.model_copy(update={"crew": crew})
            for each, crew in zip(plan.work_orders, crews, strict=True)
        ]
        return nuisance([plan.model_copy(update={"work_orders": orders})])

    first = measured()
    for _ in range(200):
        roster.exchange(*rng.sample(range(plan.headcount), 2), rng.randint(1, 80), 10, 6)
        assert measured() == first + roster.cost
    assert roster.cost != 0
