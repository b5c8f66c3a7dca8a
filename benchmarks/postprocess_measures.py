"""Measures of how practical a plan is on the shop floor."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, StationPlan
from taktline.solver.station.people.crew_assignment import linked_pairs


class Measures(NamedTuple):
    """Less is better in each.

    A hand-over is a direct successor of the same profile that none of its predecessor's crew does.
    An area change is a position's next work order sharing no area with its last; both have some.
    A crew that goes on in three directions is two splits. `load_spread` is the widest gap between
    two positions of one profile and `mean_finish` the work orders' mean end, in working minutes.
    """

    hand_overs: int
    area_changes: int
    crew_splits: int
    load_spread: int
    mean_finish: float


def measure(plant: Plant, plans: Sequence[StationPlan]) -> Measures:
    """The measures of these stations together."""
    hand_overs = area_changes = crew_splits = load_spread = 0
    for plan in plans:
        hand_overs += sum(
            set(plan.work_orders[first].crew).isdisjoint(plan.work_orders[second].crew)
            for first, second in linked_pairs(plant, plan.work_orders)
        )
        work: dict[str, list[PlannedOrder]] = defaultdict(list)
        for order in sorted(plan.work_orders, key=lambda each: each.start):
            for position in order.crew if order.end > order.start else ():
                work[position].append(order)
        onward: dict[str, set[str | None]] = defaultdict(set)
        loads: dict[str | None, list[int]] = defaultdict(list)
        for orders in work.values():
            names = [order.work_order for order in orders]
            for name, following in zip(names, [*names[1:], None], strict=True):
                onward[name].add(following)
            for left, entered in pairwise(set(plant.work_order[name].areas) for name in names):
                area_changes += bool(left and entered and not left & entered)
            loads[orders[0].profile].append(sum(order.end - order.start for order in orders))
        crew_splits += sum(len(directions) - 1 for directions in onward.values())
        load_spread = max([load_spread, *(max(each) - min(each) for each in loads.values())])
    ends = [order.end for plan in plans for order in plan.work_orders]
    return Measures(hand_overs, area_changes, crew_splits, load_spread, fmean(ends or [0]))
