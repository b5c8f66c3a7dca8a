"""The shortest cycle time at which a station was found to work.

Stations that share movable work are lengthened together, each to at least this cycle time.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from taktline.model.plant import Plant
from taktline.model.verify import verify_plan
from taktline.solver.budget import Budget
from taktline.solver.control import Options
from taktline.solver.station.formulation import Formulation, formulate
from taktline.solver.station.people.horizon import last_change, waits_for_shifts
from taktline.solver.station.people.staffing import staff
from taktline.solver.station.reasons.direct import direct_conflict
from taktline.solver.station.results import plant_plan, station_plans
from taktline.solver.station.search import Search
from taktline.solver.station.timing.horizon import all_in_a_row, last_release

_FIRST_SECONDS, _TRIAL_SECONDS = 1.5, 0.8
_GROWTH = 0.15  # Doubled after each search that ends undecided.
_NEAR_ENOUGH = 0.01  # Where no proof is in reach.


class Cycles(NamedTuple):
    """A verified schedule exists at `works`, if that is known, and none up to `fails`."""

    fails: int
    works: int | None = None


def with_cycle_time(plant: Plant, stations: Sequence[str], cycle: int) -> Plant:
    """The plant in which these stations have at least this cycle time."""
    return plant.replace(
        stations=[
            each.model_copy(update={"cycle_time": max(cycle, each.cycle_time)})
            if each.name in stations
            else each
            for each in plant.stations
        ]
    )


def ample_cycle(formulation: Formulation) -> int:
    """Time for all work and lags end to end after the last Not before and absence.

    A longer cycle allows nothing more, except that work may wait for a long day or for its
    people's shift: each such wait is given a week.
    """
    plant, stations = formulation.plant, formulation.stations
    orders = [order for order in plant.work_orders if not set(order.stations).isdisjoint(stations)]
    names = {order.name for order in orders}
    rules = [rule for rule in plant.constraints if rule.first in names and rule.second in names]
    lengths = formulation.events.lengths
    return (
        last_release(plant, orders)
        + last_change(plant, stations)
        + waits_for_shifts(plant, stations)
        + all_in_a_row(plant, stations, orders, lengths, rules)
    )


def shortest_cycle(
    formulation: Formulation, options: Options, budget: Budget, fails: int
) -> Cycles:
    """Lengthen the cycle from one that `fails` until a schedule appears, then halve the gap."""
    stations, ample = formulation.stations, ample_cycle(formulation)
    # With nothing to pay for, a search takes all the operators that it may have at once.
    # Under a station's limit it needs a cost, to share them out by what each profile needs.
    operator_cost = 1 if formulation.problem.joint_limits else 0
    plant = formulation.plant.replace(
        profiles=[
            each.model_copy(update={"cost": operator_cost}) for each in formulation.plant.profiles
        ],
        resources=[each.model_copy(update={"cost": 0}) for each in formulation.plant.resources],
    )
    quiet = replace(options, method="auto", on_progress=lambda progress: None)
    missed, works, refuted = fails, None, 0

    def attempt(cycle: int) -> None:
        nonlocal fails, missed, works, refuted
        trial = formulate(with_cycle_time(plant, stations, cycle), stations)
        budget.spend(1 + len(trial.problem.jobs) / 200)
        if direct_conflict(trial):
            fails, missed = max(fails, cycle), max(missed, cycle)
            return
        search = Search(trial, quiet)
        within = budget.part(0.3, _TRIAL_SECONDS if works else _FIRST_SECONDS)
        search.run(within, enough=lambda: search.incumbent.best is not None)
        if search.is_impossible:
            fails, refuted = max(fails, cycle), refuted + 1
        if used := _verified_cycle(plant, search):
            works = used
        else:
            missed = max(missed, cycle)

    growth = _GROWTH
    while not works and missed < ample and not budget.exhausted:
        # Repeated proofs by search hint at a conflict that has nothing to do with the cycle.
        attempt(ample if refuted > 1 else min(ample, int(missed * (1 + growth)) + 1))
        growth *= 2 if missed > fails else 1.2
    while works and works - missed > 1 and not budget.exhausted:
        if missed > fails and works - missed < works * _NEAR_ENOUGH:
            break
        attempt((missed + works) // 2)
    return Cycles(fails, works)


def _verified_cycle(plant: Plant, search: Search) -> int | None:
    """The cycle time that a search's schedule really takes."""
    if not search.incumbent.best:
        return None
    found, schedule = search.formulation, search.incumbent.best.schedule
    cycle = min(plant.station[name].cycle_time for name in found.stations)
    for start, mode in zip(schedule.starts, found.problem.chosen_modes(schedule), strict=True):
        end = start + mode.duration - found.offsets[mode.station]
        if end > plant.cycle_end(station := found.stations[mode.station]):
            spans = plant.timeline(station).spans(end) if plant.calendar(station).overtime else ()
            overtime = sum(min(s.end, end) - s.start for s in spans if s.is_overtime)
            cycle = max(cycle, int(end) - overtime + bool(spans and spans[-1].is_overtime))
    exact = with_cycle_time(plant, found.stations, cycle)
    plan = plant_plan(exact, staff(exact, station_plans(replace(found, plant=exact), schedule)))
    return None if verify_plan(exact, plan) else cycle
