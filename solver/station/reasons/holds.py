"""What keeps the cost of a plan from being lower."""

from itertools import pairwise

from taktline.solver.scheduling.incumbent import Best
from taktline.solver.station.reasons.limits import min_capacity, resource_sets
from taktline.solver.station.reasons.words import Words, counted, hours, listed
from taktline.solver.station.reasons.workload import Workload
from taktline.solver.station.search import Search

_MOST_FACTS = 3


def what_holds(search: Search) -> list[str]:
    """For a finished search with a schedule: at most three sentences, each of them proven."""
    best, words = search.incumbent.best, Words(search.formulation)
    if not best or not best.cost:
        return []
    facts = _facts(words)
    shown = facts[:_MOST_FACTS]
    sentences = [f"{'; '.join(why for _, why in shown)}."] if shown else []
    if sum(cost for cost, _ in shown) >= best.cost:
        return sentences
    money, bound = search.formulation.money, search.incumbent.bound
    heads = all(
        money(resource.price) == (resource.kind == "profile")
        for resource in words.problem.resources
    )  # Whether the cost is the headcount.
    where = "" if words.alone else f" for {search.formulation.title} together"
    if bound >= best.cost:
        proof = "the lower bound" if search.bound and search.bound.cost >= best.cost else "search"
        better = "smaller team" if heads else "cheaper plan"
        return [*sentences, f"No {better} exists{where}: proven by {proof}."]
    least, found = f"{money(bound):,.10g}", f"{money(best.cost):,.10g}"
    if heads:
        gap = f"No plan{where} needs fewer than {counted(int(money(bound)), 'operator')}"
    else:
        gap = f"No plan{where} costs less than {least}"
    sentences.append(f"{gap}; one below {found} was neither found nor ruled out.")
    return sentences + _peak(words, best)


def _facts(words: Words) -> list[tuple[int, str]]:
    """Costs that no schedule avoids, on sets of resources that share none, the largest first."""
    resources = words.problem.resources
    load = Workload(words, [job.modes for job in words.problem.jobs])
    facts: dict[frozenset[int], tuple[int, str]] = {}
    for members in resource_sets(words):
        if price := min(resources[resource].price for resource in members):
            capacity, why = min_capacity(load, members)
            rivals = [other for other in facts if not other.isdisjoint(members)]
            if capacity * price > sum(facts[other][0] for other in rivals):
                facts = {other: fact for other, fact in facts.items() if other not in rivals}
                facts[frozenset(members)] = capacity * price, why
    return sorted(facts.values(), key=lambda fact: -fact[0])


def _peak(words: Words, best: Best) -> list[str]:
    """Where the dearest resource is full in this plan, and the work there that can move least."""
    resources = words.problem.resources
    costs = [
        resource.price * capacity * (resource.kind != "consumable")
        for resource, capacity in zip(resources, best.capacities, strict=True)
    ]
    if not max(costs):
        return []
    resource = costs.index(max(costs))
    modes, starts = words.problem.chosen_modes(best.schedule), best.schedule.starts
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
    name = f"{resources[resource].name}{words.at([resources[resource].station])}"
    return [
        f"In this plan {name} is at its peak of {best.capacities[resource]}"
        f" for {hours(sum(end - start for start, end in full))}, such as"
        f" {words.period(opens, closes)} ({listed(words.names(running))})."
    ]
