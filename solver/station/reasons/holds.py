"""What keeps the cost of a plan from being lower."""

from itertools import pairwise

from taktline.solver.scheduling.incumbent import Best
from taktline.solver.station.reasons.limits import least_level, pool_sets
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
        money(pool.price) == (pool.kind == "profile") for pool in words.problem.pools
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
    """Costs that no schedule avoids, on sets of pools that share none, the largest first."""
    pools = words.problem.pools
    load = Workload(words, [job.ways for job in words.problem.jobs])
    facts: dict[frozenset[int], tuple[int, str]] = {}
    for members in pool_sets(words):
        if price := min(pools[pool].price for pool in members):
            level, why = least_level(load, members)
            rivals = [other for other in facts if not other.isdisjoint(members)]
            if level * price > sum(facts[other][0] for other in rivals):
                facts = {other: fact for other, fact in facts.items() if other not in rivals}
                facts[frozenset(members)] = level * price, why
    return sorted(facts.values(), key=lambda fact: -fact[0])


def _peak(words: Words, best: Best) -> list[str]:
    """Where the dearest pool is full in this plan, and the work there that can move least."""
    pools = words.problem.pools
    costs = [
        pool.price * level * (pool.kind != "consumable")
        for pool, level in zip(pools, best.levels, strict=True)
    ]
    if not max(costs):
        return []
    pool = costs.index(max(costs))
    ways, starts = words.problem.chosen(best.schedule), best.schedule.starts
    users = {job: n for job, way in enumerate(ways) for p, n in way.demands if p == pool}
    changes = [(int(starts[job]), n) for job, n in users.items()]
    changes += [(int(starts[job]) + ways[job].duration, -n) for job, n in users.items()]
    changes.sort()
    in_use, full = 0, []
    for (moment, change), (until, _) in pairwise(changes):
        in_use += change
        if in_use == best.levels[pool] and until > moment:
            full.append((moment, until))
    opens, closes = max(full, key=lambda stretch: stretch[1] - stretch[0])
    running = [job for job in users if starts[job] <= opens < starts[job] + ways[job].duration]
    running.sort(key=lambda job: ways[job].latest - ways[job].earliest - ways[job].duration)
    return [
        f"In this plan {pools[pool].name}{words.at([pools[pool].station])} is at its peak of"
        f" {best.levels[pool]} for {hours(sum(end - start for start, end in full))}, such as"
        f" {words.period(opens, closes)} ({listed(words.names(running))})."
    ]
