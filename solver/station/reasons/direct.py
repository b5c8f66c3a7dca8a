"""The checks that prove a problem impossible with no search."""

from taktline.solver.scheduling.problem import Way
from taktline.solver.station.formulation import Formulation
from taktline.solver.station.reasons import chains, clashes, limits
from taktline.solver.station.reasons.words import Words
from taktline.solver.station.reasons.workload import Workload


def plain_conflict(formulation: Formulation) -> list[str]:
    """Sentences that prove an untightened problem impossible; none if no quick check does."""
    words, usable = Words(formulation), usable_ways(formulation)
    if not usable:
        return []
    if conflict := limits.unusable(words, usable):
        return list(conflict)
    load = Workload(words, usable)
    if conflict := chains.lag_loop(load) or chains.long_chain(load):
        return list(conflict)
    load.narrow_by_links()
    conflict = (
        limits.team_too_large(load) or limits.overfull(load) or clashes.non_parallel_set(load)
    )
    return list(conflict or ())


def usable_ways(formulation: Formulation) -> list[list[Way]]:
    """Each job's ways that pass no limit by themselves."""
    jobs, pools = formulation.problem.jobs, formulation.problem.pools
    demands = {way.demands for job in jobs for way in job.ways}
    fitting = {each for each in demands if all(n <= pools[pool].limit for pool, n in each)}
    return [[way for way in job.ways if way.demands in fitting] for job in jobs]
