"""The few points of a ramp-up's front that a planner would choose between."""

from collections.abc import Sequence
from decimal import Decimal

from taktline.model.results.rampup import FrontPoint, RampUpResult

FEWEST, KNEE, SHORTEST, ONLY = "Fewest adjustments", "Best compromise", "Shortest ramp-up", "Plan"
EVERY_CHOICE = "All choices"


def key_points(result: RampUpResult) -> list[tuple[str, FrontPoint]]:
    """Up to three different points with their names, by rising number of adjustments.

    The compromise is the knee, where the front has one. A front of one point has only `ONLY`.
    """
    front = sorted(result.front, key=lambda each: each.adjustments)
    if not front:
        return []
    shortest = min(range(len(front)), key=lambda index: front[index].ramp_up_time)
    if shortest == 0:
        return [(ONLY, front[0])]
    knee = _knee(front[: shortest + 1])
    return [(FEWEST, front[0]), *([(KNEE, knee)] if knee else []), (SHORTEST, front[shortest])]


def differ_only_in_cycle_times(choices: Sequence[tuple[str, FrontPoint]]) -> bool:
    """Whether there are several choices, all with the same stations, resources and starts."""
    work = [(each.stations, each.resources, each.starts) for _, each in choices]
    return len(work) > 1 and all(each == work[0] for each in work)


def _knee(front: Sequence[FrontPoint]) -> FrontPoint | None:
    """The point furthest below the straight line between the two ends, if any is below it."""
    first, last = front[0], front[-1]
    saving, span = first.ramp_up_time - last.ramp_up_time, last.adjustments - first.adjustments

    def distance_below(point: FrontPoint) -> Decimal:
        saved = first.ramp_up_time - point.ramp_up_time
        return saved * span - saving * (point.adjustments - first.adjustments)

    knee = max(front, key=distance_below)
    return knee if distance_below(knee) > 0 else None
