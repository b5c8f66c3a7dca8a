"""Tiny random stations with links and clock time: first plans, and re-plans at any hour.

Each plan must keep the brute force's own rules, and be no worse than its best in whole hours.
"""

import random
from collections import Counter
from datetime import UTC, timedelta

import pytest

from taktline.model.tables import Actual
from taktline.model.verify import verify_plan
from taktline.solver.control import Options
from taktline.solver.station.planning import plan_plant
from tests.support.brute_force.clock import HOUR, Rules, fewest_operators, instant, place_of
from tests.support.random_links import linked_line, linked_station
from tests.support.replans import plan_at

OPTIONS = Options(effort=40)
MOST_OVERRUN = 4 * HOUR
BATCHES = [range(30), range(30, 60)]


def reasons(plan):
    return " ".join(reason for each in plan.stations for reason in each.reasons)


def judged(plant, plan):
    """The brute force's rules for each station, once the plan has kept them and the verifier's."""
    assert "fault in Taktline" not in reasons(plan), reasons(plan)
    assert verify_plan(plant, plan) == []
    found = []
    for each in plan.stations:
        places = {entry.work_order: place_of(entry) for entry in each.work_orders}
        begun = {e.work_order: place_of(e) for e in each.work_orders if e.state != "planned"}
        as_of = plan.as_of and instant(plan.as_of)
        names = places if each.has_schedule else plant.work_order
        rules = Rules(plant, plant.station[each.station], names, begun, as_of)
        lapsed = each.replan.lapsed if each.replan else ()
        assert rules.broken(places, each.status == "late", lapsed) == []
        found.append(rules)
    return found


def check_fewest_operators(plant):
    plan, best = plan_plant(plant, OPTIONS), fewest_operators(plant)
    judged(plant, plan)
    if (least := fewest_operators(plant, for_proof=True)) is not None:
        assert plan.status != "infeasible", f"{least} operators can do it"
        assert (plan.lower_bound or 0) <= least
    if best is None:
        assert plan.status != "unknown" or "start in working time" in reasons(plan)
        return plan.status if plan.cost is None else "better"
    assert plan.status in ("optimal", "feasible"), f"{best} operators can do it"
    assert plan.cost <= best
    return "equal" if plan.cost == best else "better"


def check_earliest_finish(plant):
    plan = plan_plant(plant, OPTIONS)
    (rules,), (station,) = judged(plant, plan), plan.stations
    last, most = station.cycle_time + MOST_OVERRUN, rules.station.max_operators
    best = rules.best(lambda team, finish: (finish, team), last, most)
    if best is None:
        return "none"
    finish, team = best[0]
    assert station.has_schedule, f"it can end at {finish}"
    assert station.finish <= finish
    if finish > station.cycle_time:
        return "late"
    assert station.status != "late"
    assert (station.finish, station.headcount) <= (finish, team)
    return "equal" if (station.finish, station.headcount) == (finish, team) else "better"


def reports(rng, plant, entries, as_of):
    """A floor that follows the plan, though work may start or end some hours late."""
    for entry in entries:
        start = entry.starts_at.astimezone(UTC)
        start += timedelta(hours=rng.choice([0, 0, 0, 1]) * (entry.state == "planned"))
        end = max(start, entry.ends_at.astimezone(UTC) + timedelta(hours=rng.choice([0, 0, 1, 2])))
        if start >= as_of or entry.state == "finished" or rng.random() < 0.1:
            continue
        if end <= as_of:
            yield Actual(work_order=entry.work_order, start=start, end=end)
        else:
            left = rng.choice([None, None, HOUR, 3 * HOUR])
            yield Actual(work_order=entry.work_order, start=start, remaining=left)


def check_replans(plant, seed):
    """The outcome of each of three re-plans. With an even seed, nothing is ever reported."""
    rng, outcomes = random.Random(seed), []
    previous = plan_plant(plant, OPTIONS)
    as_of = plant.timeline("S").start_at(0).astimezone(UTC)
    for _ in range(3 * previous.stations[0].has_schedule):
        as_of += timedelta(hours=rng.choice([1, 2, 3, 5, 22, 24, 45]))
        (before,) = previous.stations
        actuals = list(reports(rng, plant, before.work_orders, as_of)) if seed % 2 else []
        tonight = plant.replace(actuals=actuals)
        previous = plan_at(tonight, OPTIONS, previous, as_of)
        (rules,), (station,) = judged(tonight, previous), previous.stations
        assert station.has_schedule, station.reasons
        outcomes.append(check_replan(rules, before, station))
    return outcomes


def starts_and_crews(station):
    """In minutes: within a pause, work may come forward once the end of its wait is known."""
    return {entry.work_order: (entry.start, entry.operators) for entry in station.work_orders}


def check_replan(rules, before, station):
    if station.replan.assumed and before.status != "late":
        assert starts_and_crews(station) == starts_and_crews(before)
        assert station.status != "late"
        assert [each for each in station.replan.warnings if "cycle is over" not in each] == []
        return "on track"
    cycle, started = station.cycle_time, [p for p in rules.begun.values() if p.end > rules.now]
    staying = max(before.headcount, sum(place.crew for place in started))
    best = rules.best(lambda team, end: (max(end, cycle), max(team, staying)), cycle + MOST_OVERRUN)
    if best is None:
        return "none"
    (end, team), _ = best
    assert cycle + station.replan.overrun <= end
    if end > cycle:
        return "late"
    assert (station.status != "late", station.replan.lapsed) == (True, ())
    assert station.headcount <= team
    return "in time"


def outcomes(check, seeds):
    found = Counter()
    for seed in seeds:
        try:
            found.update(check(seed))
        except AssertionError as error:
            error.add_note(f"seed {seed}")
            raise
    return found


@pytest.mark.parametrize("seed", [3, 5])
def test_a_few_plans_and_replans(seed):
    check_fewest_operators(linked_station(seed))
    check_replans(linked_station(seed), seed)


@pytest.mark.sweep
@pytest.mark.parametrize("seeds", BATCHES)
@pytest.mark.parametrize("make", [linked_station, linked_line])
def test_the_fewest_operators_at_one_station_or_with_movable_work(make, seeds):
    found = outcomes(lambda seed: [check_fewest_operators(make(seed))], seeds)
    assert found["infeasible"]
    assert found["equal"] > 2 * found["better"]


def hurried_station(seed):
    return linked_station(seed, goal="earliest finish", max_operators=2 + seed % 2)


@pytest.mark.sweep
@pytest.mark.parametrize("seeds", BATCHES)
def test_the_earliest_finish(seeds):
    found = outcomes(lambda seed: [check_earliest_finish(hurried_station(seed))], seeds)
    assert found["late"] + found["none"]
    assert found["equal"] > 2 * found["better"]


@pytest.mark.sweep
@pytest.mark.parametrize("seeds", BATCHES)
def test_replans(seeds):
    found = outcomes(lambda seed: check_replans(linked_station(seed), seed), seeds)
    assert found["on track"]
    assert found["in time"]
    assert found["late"] + found["none"]
