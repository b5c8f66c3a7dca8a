"""Judge curves of operators against cycle time, with no solver."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from taktline.model.ledger.product_work import product_plant
from taktline.model.plant import Plant
from taktline.model.results.tradeoff import (
    Curve,
    CurvePoint,
    TradeoffResult,
    at_cycle_time,
    cycle_time_of,
    hours_text,
)
from taktline.model.verify.station.limits import same_cost
from taktline.model.verify.station.plan import verify_plan
from taktline.model.verify.station.status import aims_at_finish
from taktline.model.verify.violation import Violation
from taktline.model.wording import listed


def verify_tradeoff(plant: Plant, result: TradeoffResult) -> list[Violation]:
    """Every rule that the curves, or the plan of any point, break; none if all is valid."""
    plant = product_plant(plant, result.serial)
    counts = Counter(name for curve in result.curves for name in curve.stations)
    violations = [
        Violation(rule="stations", station=name, message=f"It is in the curves {count} times.")
        for name, count in counts.items()
        if count > 1
    ]
    return violations + [each for curve in result.curves for each in verify_curve(plant, curve)]


def verify_curve(plant: Plant, curve: Curve) -> list[Violation]:
    """Every rule that one curve breaks."""
    if unknown := [name for name in curve.stations if name not in plant.station]:
        message = "The plant has no such station."
        return [Violation(rule="stations", station=name, message=message) for name in unknown]
    rules = {
        "stations": _whole_groups(plant, curve),
        "cycle time": _cycle_times(plant, curve),
        "figures": (text for point in curve.points for text in _figures(point)),
        "never rising": _never_rising(plant, curve),
    }
    violations = [
        Violation(rule=rule, station=curve.title, message=message)
        for rule, messages in rules.items()
        for message in messages
    ]
    for point in curve.points:
        at = f"At {hours_text(point.cycle_time)}: "
        for each in verify_plan(at_cycle_time(plant, curve.stations, point.cycle_time), point.plan):
            station = each.station or curve.title
            violations.append(Violation(rule=each.rule, station=station, message=at + each.message))
    return violations


def _whole_groups(plant: Plant, curve: Curve) -> Iterator[str]:
    """A plan of only some of the stations that share work could leave that work out."""
    here = set(curve.stations)
    sharing = {s for each in plant.work_orders if here & set(each.stations) for s in each.stations}
    if missing := sorted(sharing - here):
        yield f"The curve leaves out {listed(missing)}, with which it shares movable work."
    for point in curve.points:
        if {each.station for each in point.plan.stations} != here:
            yield f"At {hours_text(point.cycle_time)}: the plan is not of the curve's stations."


def _cycle_times(plant: Plant, curve: Curve) -> Iterator[str]:
    if curve.cycle_time != (today := cycle_time_of(plant, curve.stations)):
        yield f"The curve gives today's cycle time as {curve.cycle_time} min, but it is {today}."
    for first, second in pairwise(point.cycle_time for point in curve.points):
        if first >= second:
            yield f"Cycle times must rise, but {hours_text(second)} follows {hours_text(first)}."


def _figures(point: CurvePoint) -> Iterator[str]:
    """A point says what its plan shows."""
    at, true = f"At {hours_text(point.cycle_time)}", CurvePoint.of(point.cycle_time, point.plan)
    for key in ("status", "operators", "cost", "lower_bound", "utilisation"):
        if (given := getattr(point, key)) != (shown := getattr(true, key)):
            yield f"{at}: the point gives {key} as {given}, but its plan shows {shown}."
    if point.has_schedule and point.cost is None:
        yield f"{at}: the point gives no cost."
    is_late = point.status == "late"  # Listed people may need longer than the cycle.
    if not (point.has_schedule or is_late) and any(s.has_schedule for s in point.plan.stations):
        yield f"{at}: the point is {point.status}, yet has a schedule."


def _never_rising(plant: Plant, curve: Curve) -> Iterator[str]:
    """A plan for a shorter cycle also fits a longer one. An earlier finish may cost more."""
    for shorter, longer in pairwise(sorted(curve.points, key=lambda point: point.cycle_time)):
        if not shorter.has_schedule or shorter.cost is None:
            continue
        known = f"{hours_text(shorter.cycle_time)} has a plan of cost {shorter.cost:.12g}"
        at = hours_text(longer.cycle_time)
        if not longer.has_schedule or longer.cost is None:
            yield f"{at} has no plan, but {known}."
        elif any(aims_at_finish(plant, each) for each in longer.plan.stations):
            continue
        elif longer.cost > shorter.cost and not same_cost(longer.cost, shorter.cost):
            yield f"{at} costs {longer.cost:.12g}, but {known}."
