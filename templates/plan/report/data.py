"""What the report's script draws a station from. Bars are in working minutes.

Dates are put into words here, so that they show the plant's wall clock wherever the viewer is.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate

from taktline.model.calendar import Span, Timeline
from taktline.model.ledger.product_work import product_plant
from taktline.model.plant import Plant
from taktline.model.results.plan import Change, PlannedOrder, PlanResult, StationPlan
from taktline.templates.excel.drawing import bar_style
from taktline.templates.plan import changes, products, progress, status, wording
from taktline.templates.plan.bars import drawn_length, profile_colour, real_bar, split_at_now
from taktline.templates.text.wording import datetime_text


def chart_data(plant: Plant, plan: PlanResult, station: StationPlan) -> dict[str, object]:
    """A station that has a schedule, ready for JSON."""
    timeline, now = plant.timeline(station.station), _now(plant, plan, station)
    length = drawn_length(station)
    spans, shifts = timeline.spans(length), timeline.calendar.shift_names
    profiles = [None, *dict.fromkeys((*station.operators, *plant.profile))]
    return {
        "name": station.station,
        "serial": station.serial,
        "leftOpen": [
            work.work_order
            for each in plan.stations
            for work in each.left_open
            if work.serial and work.serial == station.serial
        ],
        "title": status.flagged_title(products.title(plant, station), station),
        "headline": wording.headline(station),
        "cycle": station.cycle_time,
        "length": length,
        "now": now if now is not None and now <= length else None,
        "days": list({s.day: f"{s.on:%a} {s.on.day} {s.on:%b}" for s in spans}.values()),
        "spans": [piece for span in spans for piece in _clock_pieces(timeline, span)],
        "colours": [[name, *_colours(plant, name)] for name in profiles],
        "use": [_in_use(station, name) for name, size in station.operators.items() if size],
        "positions": [
            {
                "name": each.position,
                "operatorNames": ", ".join(wording.operator_names(each, shifts)),
            }
            for each in wording.team(station)
        ],
        "orders": list(_orders(plant, station, timeline)),
    }


def _now(plant: Plant, plan: PlanResult, station: StationPlan) -> int | None:
    """The minute of planning, unless that was before the cycle."""
    if now := progress.now_minute(station):
        return now
    timeline = plant.timeline(station.station)
    if plan.as_of and not station.stale_since and plan.as_of >= timeline.start_at(0):
        return timeline.minute_at(plan.as_of)
    return None


def _colours(plant: Plant, profile: str | None) -> tuple[str, str]:
    """The colours of a bar and of the text on it."""
    fill = profile_colour(plant, profile)
    return f"#{fill}", f"#{bar_style(fill).colour}"


def _clock_pieces(timeline: Timeline, span: Span) -> Iterator[dict[str, object]]:
    """A span, cut in two if the clock changes within it."""
    minutes, offset = range(span.start, span.end), timeline.start_at(span.start).utcoffset()
    cut = span.start + bisect_left(
        minutes, True, key=lambda minute: timeline.start_at(minute).utcoffset() != offset
    )
    for start, end in ((span.start, cut), (cut, span.end)):
        if start < end:
            begins = timeline.start_at(start)
            yield {
                "start": start,
                "end": end,
                "day": span.day,
                "shift": span.shift,
                "clock": begins.hour * 60 + begins.minute,
                "epoch": int(begins.timestamp()) // 60,
            }


def _in_use(station: StationPlan, profile: str) -> dict[str, object]:
    """From each of `times` on, how many of the profile are at work."""
    now, team = progress.now_minute(station), station.operators[profile]
    steps = Counter({0: 0, now: 0})
    for order in station.work_orders:
        if order.profile == profile:
            steps[order.start] += order.operators
            steps[order.end] -= order.operators
    times = sorted(steps)
    # Actuals may overlap for one operator, so the count is capped at the team's size.
    levels = [min(team, level) for level in accumulate(steps[time] for time in times)]
    peak = max(levels[times.index(now) :])
    size = f"peak {peak}" if peak == team else f"team {team}, peak {peak}"
    return {"profile": profile, "team": team, "size": size, "times": times, "levels": levels}


def _orders(plant: Plant, station: StationPlan, timeline: Timeline) -> Iterator[dict[str, object]]:
    """Each work order, without its empty keys."""
    actuals, predecessors = progress.actuals(station), _predecessors(plant, station)
    changed = {change.work_order: change for change, _ in changes.changes_with_orders(station)}
    for order in wording.by_start(station):
        name, from_input = order.work_order, plant.work_order[order.work_order]
        entry: dict[str, object] = {
            "name": name,
            "designation": wording.designation(plant, order),
            "travelled": order.travelled_from,
            "profile": order.profile,
            "crew": order.crew,
            "crewLabel": wording.crew_label(order),
            "area": wording.areas_text(plant, station, order),
            "predecessors": predecessors.get(name),
            "incident": status.incident_text(actuals.get(name)),
            "change": _change_text(changed[name]) if name in changed else None,
            "allowed": wording.allowed_stations(plant, from_input)
            if wording.is_movable(plant, order)
            else None,
        }
        if order.slip:
            direction = "later" if order.slip > 0 else "sooner"
            entry["slip"] = (
                f"{status.duration_text(abs(order.slip))} {direction} than first planned"
            )
        standard = progress.at_standard_times(timeline, order)
        if standard or not progress.is_reported(station, order):
            standard = standard or order
            entry |= {"std": (standard.start, standard.end), "planned": _times(standard)}
        if progress.is_reported(station, order):
            bar = real_bar(plant, timeline, order)
            bars = (
                split_at_now(bar, progress.now_minute(station))
                if order.state == "started"
                else [bar]
            )
            entry |= {"rest" if each.expected else "real": (each.start, each.end) for each in bars}
            entry |= {"state": status.state_text(station, order), "actual": _times(order)}
            if order.state == "started":
                entry["actual"] = f"since {datetime_text(order.starts_at)}"
                entry["expected"] = datetime_text(order.ends_at) if "rest" in entry else None
        yield {key: value for key, value in entry.items() if value}


def _times(order: PlannedOrder) -> str:
    start, end = datetime_text(order.starts_at), datetime_text(order.ends_at)
    if start == end:
        return start
    if order.starts_at.date() == order.ends_at.date():
        end = f"{order.ends_at:%H:%M}"
    unbroken = status.duration_text(order.end - order.start).replace(" ", "\N{NO-BREAK SPACE}")
    return f"{start} – {end} ({unbroken})"


def _change_text(change: Change) -> str:
    kind, before = changes.kind_text(change), change.before
    return f"{kind}; was {_times(before)}, {wording.crew_label(before)}" if before else kind


def _predecessors(plant: Plant, station: StationPlan) -> dict[str, list[tuple[str, str]]]:
    """For each work order, those it follows, with whatever the rule adds to plain precedence."""
    here = {order.work_order for order in station.work_orders}
    found = defaultdict(list)
    for rule in product_plant(plant, station.serial).constraints:
        if rule.is_ordered and rule.second in here:
            terms = ["same day"] if rule.type == "same day" else []
            if rule.type == "max lag":
                terms.append(f"max lag {status.duration_text(rule.lag)}")
            elif rule.lag:
                terms.append(f"lag {status.duration_text(rule.lag)}")
            found[rule.second].append((rule.first, ", ".join(terms)))
    return found
