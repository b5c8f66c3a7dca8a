"""The checks that prove a problem impossible with no search."""

from dataclasses import replace

from taktline.solver.scheduling.problem import Mode
from taktline.solver.scheduling.relaxations import without_links
from taktline.solver.station.formulation import Formulation, steady
from taktline.solver.station.reasons import attendance, chains, cliques, limits
from taktline.solver.station.reasons.wording import Wording
from taktline.solver.station.reasons.workload import Workload

_MORE_PEOPLE = "List more people, or allow more time."


def direct_conflict(formulation: Formulation) -> list[str]:
    """Sentences that prove an untightened problem impossible; none if no quick check does."""
    if not formulation.is_steady:
        if found := direct_conflict(steady(formulation)):
            return found
        if formulation.is_restricted:
            return []
        if lacking := attendance.too_few_hours(formulation):
            return list(attendance.no_opening(formulation) or (*lacking, _MORE_PEOPLE))
        return list(attendance.no_opening(formulation) or ())
    if formulation.held_back:
        loose = without_links(formulation.problem, formulation.held_back)
        formulation = replace(formulation, problem=loose)
    wording, usable = Wording(formulation), usable_modes(formulation)
    if not usable:
        return []
    for job in (each for each in formulation.problem.jobs if not each.modes):
        if conflict := chains.no_window(formulation, formulation.plant.work_order[job.name]):
            return list(conflict)
    if conflict := limits.unusable(wording, usable):
        return list(conflict)
    load = Workload(wording, usable)
    if conflict := chains.positive_cycle(load) or chains.long_chain(load):
        return list(conflict)
    load.narrow_by_links()
    conflict = (
        limits.team_too_large(load) or limits.overfull(load) or cliques.non_parallel_set(load)
    )
    return list(conflict or ())


def usable_modes(formulation: Formulation) -> list[list[Mode]]:
    """Each job's modes that exceed no limit by themselves."""
    jobs, resources = formulation.problem.jobs, formulation.problem.resources
    demands = {mode.demands for job in jobs for mode in job.modes}
    fitting = {
        each for each in demands if all(n <= resources[resource].limit for resource, n in each)
    }
    return [[mode for mode in job.modes if mode.demands in fitting] for job in jobs]
