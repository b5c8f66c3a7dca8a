"""A plan in a few lines."""

from collections import Counter
from collections.abc import Iterator, Sequence

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult, Replan, StationPlan
from taktline.model.results.tradeoff import CurvePoint
from taktline.model.wording import counted
from taktline.templates.plan import products, team
from taktline.templates.plan.open_work import open_items
from taktline.templates.plan.wording import attention
from taktline.templates.text.wording import duration_text

_WITHIN_CYCLE = ("optimal", "feasible")
_MAX_WARNINGS = 10
_MAX_OPEN = 20
_CHANGES = {
    "added": "added",
    "removed": "removed",
    "moved": "moved",
    "resized": "with another length or crew size",
    "crew": "with other people",
}


def is_complete(plan: PlanResult) -> bool:
    """Whether there are stations, and each has a schedule within its cycle."""
    return bool(plan.stations) and all(each.status in _WITHIN_CYCLE for each in plan.stations)


def summary_lines(plan: PlanResult) -> Iterator[str]:
    """Each station's team and status, or why it has none, and the total."""
    plant: Plant | None = getattr(plan, "plant", None)  # A plan read from its file has none.
    for station in plan.stations:
        yield from _station_lines(plant, station)
        yield from (f"  {line}" for line in _product_lines(plant, plan, station))
        yield from (f"  {remark}" for remark in (*station.reasons, *station.notes))
        yield from (f"  {line}" for line in _replan_lines(station, station.replan or Replan()))
    scheduled = [each for each in plan.stations if each.has_schedule]
    if len(scheduled) > 1:
        headcount = sum(each.headcount for each in scheduled)
        operators, *people = team.size_parts(*scheduled)
        parts = [f"{operators} at {len(scheduled)} stations", *people]
        if is_complete(plan) and any(each.lower_bound is None for each in scheduled):
            parts += _proof(plan, headcount, scheduled)
        yield f"Total: {_with_attention(', '.join(parts), *plan.stations)}."


def verdict_lines(plant: Plant, plan: PlanResult) -> Iterator[str]:
    """What a valid plan holds, and what it lacks."""
    scheduled = [each for each in plan.stations if each.has_schedule and not each.stale_since]
    orders = counted(sum(len(each.work_orders) for each in scheduled), "work order")
    if scheduled:
        yield f"Valid: {orders} at {counted(len(scheduled), 'station')}, no rule broken."
    status = {each.station: each.status for each in plan.stations}
    for name in plant.station:
        if name not in status:
            yield f"{name} is not in this plan."
        elif status[name] not in _WITHIN_CYCLE:
            yield f"{name} has no schedule within its cycle: its status is {status[name]}."
    for each in plan.stations:
        if each.stale_since:
            yield f"{each.station} is stale, so it was not judged."


def team_text(result: StationPlan | CurvePoint) -> str:
    """The team, its cost, and how far it is proven."""
    stations = result.plan.stations if isinstance(result, CurvePoint) else (result,)
    profiles = ", ".join(f"{name} {size}" for name, size in result.operators.items() if size)
    size = counted(result.headcount, "operator") + (f" ({profiles})" if profiles else "")
    people = team.size_parts(*stations)[1:]
    text = ", ".join([size, *people, *_proof(result, result.headcount, stations)])
    return _with_attention(text, *stations)


def _proof(
    result: PlanResult | StationPlan | CurvePoint, headcount: int, stations: Sequence[StationPlan]
) -> Iterator[str]:
    if result.cost is not None and result.cost not in (headcount, team.people_count(*stations)):
        yield f"cost {result.cost:.10g}"
    is_finish = team.has_finish_goal(*stations)
    if result.status == "optimal":
        yield "finish proven optimal" if is_finish else "proven optimal"
        return
    yield str(result.status)
    if result.lower_bound is not None and not is_finish:
        yield f"lower bound {result.lower_bound:.10g}"


def _replan_lines(station: StationPlan, replan: Replan) -> Iterator[str]:
    if station.stale_since:
        yield f"Stale: its earlier plan, out of date since {station.stale_since:%a %d %b %Y %H:%M}."
        return
    states = Counter(each.state for each in station.work_orders)
    if states.keys() - {"planned"}:
        progress = f"{states['finished']} finished, {states['started']} started"
        basis = "Assumed" if replan.assumed else "Reported"
        yield f"{basis}: {progress}, {states['planned']} to do."
    if (before := replan.previous_operators) is not None and station.has_schedule:
        sizes = [
            f"{name} {before.get(name, 0)} to {station.operators.get(name, 0)}"
            for name in before | station.operators
            if before.get(name, 0) != station.operators.get(name, 0)
        ]
        kinds = Counter[str](each.kind for each in replan.changes)
        changes = [f"{kinds[kind]} {words}" for kind, words in _CHANGES.items() if kinds[kind]]
        yield f"Team: {', '.join(sizes) or 'the same'}. Changes: {', '.join(changes) or 'none'}."
    warnings = products.other_warnings(station)
    yield from (f"warning: {each}" for each in warnings[:_MAX_WARNINGS])
    if more := warnings[_MAX_WARNINGS:]:
        yield f"plan.json holds {counted(len(more), 'more warning')}."


def _with_attention(text: str, *stations: StationPlan) -> str:
    return "; ".join(filter(None, (text, attention(*stations))))


def _product_lines(plant: Plant | None, plan: PlanResult, station: StationPlan) -> Iterator[str]:
    yield from products.travelled_sentences(station.work_orders)
    yield from filter(None, [products.next_sentence(plant, station)])
    items = list(open_items(plant, plan, station))
    for work, designation, product, left_at, _ in items[:_MAX_OPEN]:
        name = f"{work.work_order} ({designation})" if designation else work.work_order
        rest = f"{duration_text(work.remaining)} to go" if work.remaining else "end not reported"
        yield f"Left open at {left_at}: {name} of {product}, {rest}."
    if more := items[_MAX_OPEN:]:
        yield f"The tracker's sheet Left open lists {len(more)} more."


def _station_lines(plant: Plant | None, station: StationPlan) -> Iterator[str]:
    verdict = "no plan is possible" if station.status == "infeasible" else "no plan was found"
    failure = _with_attention(f"{verdict} ({station.status})", station)
    outcome = team_text(station) if station.has_schedule else failure
    yield f"{products.title(plant, station)}: {outcome}"
    warnings = products.standstill(station), *team.shortage_sentences(station)
    yield from (f"  warning: {each}" for each in warnings if each)
    if station.has_schedule and (orders := station.work_orders):
        first, last = min(each.starts_at for each in orders), max(each.ends_at for each in orders)
        span = f"{first:%a %d %b %Y %H:%M} to {last:%a %d %b %Y %H:%M}"
        yield f"  {counted(len(orders), 'work order')}, {span}"
    yield from (f"  {each}" for each in team.sentences(station))
