"""Tiny random plants with every rule about people: the solver's answers and claims."""

import random
from collections import Counter
from datetime import time

import pytest

from taktline.model.calendar import Shift
from taktline.model.plant import Plant
from taktline.model.tables import Actual, Operator, Profile, Station
from taktline.model.verify import verify_plan
from taktline.solver.control import Options
from taktline.solver.station.planning import plan_plant
from tests.support.brute_force.people import cycle_end, earliest_finish, least_cost
from tests.support.random_people import ONE_SHIFT, TWO_SHIFTS, random_absence, random_plant
from tests.support.replans import plan_at
from tests.support.stations import MONDAY, order

OPTIONS = Options(effort=40)
SOLVABLE_SEED = 17
FEWEST, EARLIEST = "fewest operators", "earliest finish"
QUESTIONS = [(team, g) for g in (FEWEST, EARLIEST) for team in ("size", "size by shift", "listed")]


def verified(plant, plan):
    assert verify_plan(plant, plan) == []
    return plan


def finish_of(plan):
    return max((e.end for each in plan.stations for e in each.work_orders), default=0)


def compare(plant, must_be_best=True):
    """The true outcome, once the solver's agrees. If it need not be best, it must be honest."""
    plan, question = verified(plant, plan_plant(plant, OPTIONS)), plant.stations[0]
    has_schedule = all(each.has_schedule for each in plan.stations)
    cost = least_cost(plant)
    may_be_late = question.team == "listed" or question.goal == EARLIEST
    finish = earliest_finish(plant) if may_be_late else None
    if cost is None and finish is None:
        assert not has_schedule, "there is no plan"
        assert plan.status == "infeasible" or not must_be_best, "it is infeasible"
        return "infeasible"
    assert plan.status != "infeasible", "there is a plan"
    assert has_schedule or not must_be_best, "there is a plan to find"
    if cost is None:
        assert plan.status in ("late", "unknown"), "it is late"
    elif must_be_best:
        assert plan.status != "late", "it can be in time"
    if has_schedule and len(plant.stations) == 1 and (cost is None or question.goal == EARLIEST):
        assert (plan.stations[0].finish_bound or 0) <= finish * 60 <= finish_of(plan), "the bound"
        if must_be_best or plan.status == "optimal":
            assert finish_of(plan) == finish * 60, "the earliest finish"
        if must_be_best and question.goal == EARLIEST:
            assert plan.cost == pytest.approx(least_cost(plant, finish)), "the team for that finish"
    elif has_schedule and question.goal == FEWEST and plan.status != "late":
        assert (plan.lower_bound or 0) - 1e-9 <= cost <= plan.cost + 1e-9, "the bound on cost"
        if must_be_best or plan.status == "optimal":
            assert plan.cost == pytest.approx(cost), "the least cost"
    return "late" if cost is None else "in time"


def nights(plant, seed):
    """Re-plans after work that goes to plan or takes an hour longer, each with a new absence."""
    rng, now, timeline = random.Random(seed), 0, plant.timeline("S")
    plan = plan_plant(plant, OPTIONS)
    for _ in range(3):
        now += 60 * rng.randint(1, 2)
        if not plan.stations[0].has_schedule or now >= plan.stations[0].cycle_end:
            return
        actuals = [
            Actual(work_order=e.work_order, start=e.starts_at, end=e.ends_at)
            if e.end <= now
            else Actual(
                work_order=e.work_order,
                start=e.starts_at,
                remaining=e.end - max(now, e.resumes or 0) + rng.choice([0, 0, 60]),
            )
            for e in plan.stations[0].work_orders
            if e.start < now
        ]
        absences = [*plant.absences, random_absence(rng, list(plant.rows_of))]
        plant = plant.replace(actuals=actuals, absences=absences)
        previous, plan = plan, plan_at(plant, OPTIONS, plan, timeline.start_at(now))
        yield plant, previous.stations[0], verified(plant, plan).stations[0]


def compare_nights(plant, seed):
    """What happened in the re-plans, once each keeps the past and has the least overrun."""
    seen = Counter()
    for tonight, before, plan in nights(plant, seed):
        assert plan.status != "unknown", plan.reasons
        was = {each.work_order: each for each in before.work_orders}
        begun = [each for each in plan.work_orders if each.state != "planned"]
        for entry in begun:
            old, names = was[entry.work_order], {seat.operator for seat in entry.people}
            first_shift = tonight.timeline("S").spans(entry.start + 1)[-1].shift
            began = {s.operator for s in old.people if s.shift == first_shift and not s.since}
            assert names >= began, "begun work keeps its names"
            if entry.state == "finished":
                assert names <= {seat.operator for seat in old.people}, "the past has no new names"
            seen.update(waits=bool(entry.resumes), stand_in=any(s.since for s in entry.people))
        # Published positions stay and count towards Max operators, which the brute force ignores.
        if plan.has_schedule and plan.team == "listed" and not plant.stations[0].max_operators:
            finish = earliest_finish(tonight, plan.replan.now // 60, begun)
            least = max(0, finish - cycle_end(tonight, tonight.stations[0]))
            assert plan.replan.overrun == least * 60, "the least overrun"
        seen[plan.status] += 1
    return +seen


@pytest.mark.parametrize(("team", "goal"), QUESTIONS)
def test_a_plant_of_each_question(team, goal):
    assert compare(random_plant(SOLVABLE_SEED, team, goal)) == "in time"


def assigned(hours, cycle, shifts, *people, **fields):
    """One job for a fitter, assigned to Ann. Each of `people` is a name, a profile and a shift."""
    return Plant(
        stations=[Station(name="S", cycle_time=cycle * 60, start=MONDAY, team="listed")],
        work_orders=[order("A", hours * 60, profiles=["Fitter"], assigned_to=["Ann"], **fields)],
        profiles=[Profile(name="Fitter"), Profile(name="QA")],
        operators=[Operator(name=n, profile=p, shift=s) for n, p, s in map(str.split, people)],
        shifts=shifts,
    )


def test_an_assigned_person_takes_the_seat_that_nobody_else_can():
    people = "Ann Fitter Day", "Ann QA Day", "Bob Fitter Day"
    plant = assigned(2, 4, ONE_SHIFT, *people, also_needs={"QA": 1})
    assert compare(plant) == "in time"


@pytest.mark.parametrize("has_overtime", [False, True])
def test_assigned_work_that_outlasts_a_shift_may_begin_on_the_one_before(has_overtime):
    extra = [Shift(name="Extra", start=time(12), end=time(14), on=MONDAY)] * has_overtime
    plant = assigned(3, 4, [*TWO_SHIFTS, *extra], "Ann Fitter Late", "Bob Fitter Early")
    timed = plant.stations[0].model_copy(update={"goal": EARLIEST})
    assert compare(plant.replace(stations=[timed])) == "in time"


@pytest.mark.sweep
@pytest.mark.parametrize(("team", "goal"), QUESTIONS)
def test_the_solver_finds_what_brute_force_finds(team, goal):
    outcomes = {compare(random_plant(seed, team, goal)) for seed in range(25)}
    assert outcomes >= {"in time", "infeasible", *(["late"] if team == "listed" else [])}


@pytest.mark.sweep
@pytest.mark.parametrize(("team", "goal"), QUESTIONS)
@pytest.mark.parametrize("stations", ["S", "ST"])
def test_with_open_shifts_and_stations_it_claims_nothing_false(team, goal, stations):
    plants = (random_plant(seed, team, goal, stations, is_open=True) for seed in range(12))
    assert {compare(plant, must_be_best=False) for plant in plants} >= {"in time", "infeasible"}


@pytest.mark.sweep
@pytest.mark.parametrize("team", ["size", "size by shift", "listed"])
def test_movable_work_goes_where_it_costs_least(team):
    outcomes = {compare(random_plant(seed, team, stations="ST")) for seed in range(16)}
    assert outcomes >= {"in time", "infeasible"}


@pytest.mark.sweep
def test_replans_after_new_absences():
    seen = Counter()
    for team, seeds in (("listed", 30), ("size", 8), ("size by shift", 8)):
        for seed in range(seeds):
            seen += compare_nights(random_plant(seed, team), seed)
    assert seen.keys() >= {"late", "waits", "stand_in"}
    assert seen["optimal"] + seen["feasible"]
