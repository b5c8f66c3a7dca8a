"""The binding constraints: what keeps the cost of a plan from being lower."""

from itertools import pairwise

from taktline.model.wording import counted, listed
from taktline.solver.scheduling.incumbent import Best
from taktline.solver.station.formulation import steady
from taktline.solver.station.reasons.limits import min_capacity, resource_sets
from taktline.solver.station.reasons.wording import Wording, hours
from taktline.solver.station.reasons.workload import Workload
from taktline.solver.station.search import Search

_MOST_SHOWN = 3


def binding_constraints(search: Search) -> list[str]:
    """For a finished search with a schedule: at most three sentences, each of them proven."""
    best, wording = search.incumbent.best, Wording(search.formulation)
    if not best or not best.cost:
        return []
    proven = _proven_costs(Wording(steady(search.formulation)))
    shown = proven[:_MOST_SHOWN]
    sentences = [f"{'; '.join(why for _, why in shown)}."] if shown else []
    if sum(cost for cost, _ in shown) >= best.cost:
        return sentences
    money, bound = search.formulation.money, search.proven_cost
    is_headcount = all(
        money(resource.price) == (resource.kind == "profile")
        for resource in wording.problem.resources
    )
    where = "" if wording.single_station else f" for {search.formulation.title} together"
    if bound >= best.cost:
        proof = "the lower bound" if search.bound and search.bound.cost >= best.cost else "search"
        better = "smaller team" if is_headcount else "cheaper plan"
        return [*sentences, f"No {better} exists{where}: proven by {proof}."]
    least, found = f"{money(bound):,.10g}", f"{money(best.cost):,.10g}"
    if is_headcount:
        gap = f"No plan{where} needs fewer than {counted(int(money(bound)), 'operator')}"
    else:
        gap = f"No plan{where} costs less than {least}"
    sentences.append(f"{gap}; one below {found} was neither found nor ruled out.")
    return sentences + _peak(wording, best)


def _proven_costs(wording: Wording) -> list[tuple[int, str]]:
    """Costs that no schedule avoids, on sets of resources that are disjoint, the largest first."""
    resources = wording.problem.resources
    load = Workload(wording, [job.modes for job in wording.problem.jobs])
    proven: dict[frozenset[int], tuple[int, str]] = {}
    for members in resource_sets(wording):
        if price := min(resources[resource].price for resource in members):
            capacity, why = min_capacity(load, members)
            overlapping = [other for other in proven if not other.isdisjoint(members)]
            if capacity * price > sum(proven[other][0] for other in overlapping):
                proven = {other: each for other, each in proven.items() if other not in overlapping}
                proven[frozenset(members)] = capacity * price, why
    return sorted(proven.values(), key=lambda each: -each[0])


def _peak(wording: Wording, best: Best) -> list[str]:
    """When the costliest resource is at its peak, and the work then that has least slack."""
    resources = wording.problem.resources
    costs = [
        resource.price * capacity * (resource.kind != "consumable")
        for resource, capacity in zip(resources, best.capacities, strict=True)
    ]
    if not max(costs) or any(resource.shift for resource in resources):
        return []
    resource = costs.index(max(costs))
    modes, starts = wording.problem.chosen_modes(best.schedule), best.schedule.starts
    users = {job: n for job, mode in enumerate(modes) for p, n in mode.demands if p == resource}
    changes = [(int(starts[job]), n) for job, n in users.items()]
    changes += [(int(starts[job]) + modes[job].duration, -n) for job, n in users.items()]
    changes.sort()
    in_use, full = 0, []
    for (moment, change), (until, _) in pairwise(changes):
        in_use += change
        if in_use == best.capacities[resource] and until > moment:
            full.append((moment, until))
    opens, closes = max(full, key=lambda stretch: stretch[1] - stretch[0])
    running = [job for job in users if starts[job] <= opens < starts[job] + modes[job].duration]
    running.sort(key=lambda job: modes[job].latest - modes[job].earliest - modes[job].duration)
    name = f"{resources[resource].name}{wording.at([resources[resource].station])}"
    return [
        f"In this plan {name} is at its peak of {best.capacities[resource]}"
        f" for {hours(sum(end - start for start, end in full))}, such as"
        f" {wording.period(opens, closes)} ({listed(wording.names(running), 'and')})."
    ]
