"""The earliest finish of the remaining work, however far past the cycle that may be."""

import time
from dataclasses import replace
from typing import NamedTuple

from taktline.solver.budget import Budget
from taktline.solver.control import Options, Progress
from taktline.solver.scheduling.coarse import coarsen
from taktline.solver.scheduling.finish_bounds import finish_bound
from taktline.solver.scheduling.finish_search import search_finish
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.problem import Schedule
from taktline.solver.scheduling.windows import carried_over, tighten
from taktline.solver.station import reasons
from taktline.solver.station.formulation import Formulation
from taktline.solver.station.levelling import Entries
from taktline.solver.station.people.horizon import last_change
from taktline.solver.station.replan.remaining import Relaxation, RemainingWork
from taktline.solver.station.search import Search

_GROWTH = 4  # Of the time allowed past the cycle, whenever no schedule fits.
_LONGEST_OVERRUN = 1_500_000
_PATIENCE_SHARE = 0.2
_WEEKS_TO_SEE_ALL_SHIFTS = 2


class Earliest(NamedTuple):
    """`search` has the schedule, and may go on to make it cheaper; `relaxation` states its finish.

    With no `search`, `why` is the proof that there is no schedule, if there is one.
    """

    search: Search | None = None
    relaxation: Relaxation = Relaxation()
    bound: int = 0
    why: list[str] | None = None


def earliest_finish(
    remaining: RemainingWork,
    relaxation: Relaxation,
    start: Entries,
    options: Options,
    budget: Budget,
    *,
    in_time_will_do: bool,
    give_up_after: float = 1.0,
) -> Earliest:
    """Stations that share work are measured against their cycles. `start` guides the search.

    While there is no schedule, it uses only the share `give_up_after` of the budget.
    """
    last_chance = (1 - give_up_after) * budget.seconds_left
    longest = max(map(remaining.least_cycle, remaining.stations))
    extra, most = min(remaining.ample, longest // 2 + 1), min(remaining.ample, _LONGEST_OVERRUN)
    began, is_first = time.monotonic(), True
    while not remaining.is_impossible:
        formulation = _measured(remaining, relaxation._replace(cycle=extra))
        refuted = True
        if problem := tighten(formulation.problem):
            formulation = replace(formulation, problem=problem)
            incumbent = _incumbent(formulation, options, began)
            incumbent.guide = formulation.guide(start)[0] if any(start.values()) else None
            incumbent.prove_at_least(longest * in_time_will_do)
            patience = 0 if extra == most else (1 - _PATIENCE_SHARE) * budget.seconds_left
            _search(incumbent, options, budget, max(last_chance, patience))
            if incumbent.best:
                bound = _proven(remaining, formulation, incumbent, relaxation._replace(cycle=extra))
                relaxation = relaxation._replace(
                    cycle=max(int(incumbent.cost), longest * in_time_will_do) - longest
                )
                search = _continued(formulation, incumbent, longest + relaxation.cycle, options)
                return Earliest(search, relaxation, bound)
            refuted = incumbent.infeasible
        if is_first and (why := _never_possible(remaining, relaxation)):
            return Earliest(why=why)
        if extra == most or (
            not refuted and (budget.exhausted or budget.seconds_left <= last_chance)
        ):
            is_proof = refuted and extra == remaining.ample and not formulation.is_restricted
            return Earliest(why=[] if is_proof else None)
        extra, is_first = min(most, extra * _GROWTH), False
    return Earliest(why=[])


def _measured(remaining: RemainingWork, relaxation: Relaxation) -> Formulation:
    formulation = remaining.formulation(relaxation)
    longest, problem = max(map(remaining.least_cycle, remaining.stations)), formulation.problem
    origins = tuple(
        offset + remaining.least_cycle(name) - longest
        if remaining.states[name].may_be_late
        else problem.horizon
        for name, offset in zip(remaining.stations, formulation.offsets, strict=True)
    )
    return replace(formulation, problem=replace(problem, origins=origins))


def _incumbent(formulation: Formulation, options: Options, began: float) -> Incumbent:
    def tell() -> None:
        finish = incumbent.best.cost if incumbent.best else None
        bound = None if formulation.is_restricted else incumbent.bound
        seconds = time.monotonic() - began
        options.on_progress(
            Progress(formulation.title, "searching", seconds, None, None, finish, bound)
        )

    incumbent = Incumbent(formulation.problem, tell, by_finish=True)
    return incumbent


def _search(incumbent: Incumbent, options: Options, budget: Budget, give_up_at: float) -> None:
    if not incumbent.problem.jobs:
        incumbent.offer(Schedule([], []))
        return
    within = budget.until(lambda: not incumbent.best and budget.seconds_left <= give_up_at)
    search_finish(incumbent, within, options.workers, options.seed)


def _continued(
    formulation: Formulation, incumbent: Incumbent, finish: int, options: Options
) -> Search:
    """The search for the cheapest schedule that keeps this finish."""
    assert incumbent.best
    wider = formulation.problem
    search = Search(replace(formulation, problem=wider.finishing_by(finish)), options)
    search.incumbent.offer(carried_over(wider, search.formulation.problem, incumbent.best.schedule))
    return search


def _proven(
    remaining: RemainingWork, formulation: Formulation, incumbent: Incumbent, relaxation: Relaxation
) -> int:
    """The bound that holds for the plant, even if the problem is restricted."""
    if not formulation.is_restricted:
        return min(incumbent.bound, int(incumbent.cost))
    problem = tighten(formulation.loosened(_measured(_unposted(remaining), relaxation).problem))
    return (coarse := coarsen(problem)).tick * finish_bound(coarse.problem) if problem else 0


def _never_possible(remaining: RemainingWork, relaxation: Relaxation) -> list[str] | None:
    """Work that finds no time even once every week is the same, or rules that no time can mend."""
    plant, stations = remaining.plant, remaining.stations
    week = max(7 * plant.calendar(name).day_minutes for name in stations)
    longest = max(mode.duration for order in remaining.orders for mode in plant.modes(order))
    extra = last_change(plant, stations) + _WEEKS_TO_SEE_ALL_SHIFTS * week + longest
    conflict = reasons.no_opening(
        _unposted(remaining).formulation(relaxation._replace(cycle=extra))
    )
    if conflict or remaining.begun:  # Begun work may break limits, which the quick checks forbid.
        return list(conflict) if conflict else None
    loosest = Relaxation(remaining.ample, remaining.ample, remaining.ample)
    return reasons.direct_conflict(remaining.formulation(loosest, steady=True)) or None


def _unposted(remaining: RemainingWork) -> RemainingWork:
    if not remaining.plant.postings:
        return remaining
    return RemainingWork(remaining.plant.replace(postings={}), remaining.states)
