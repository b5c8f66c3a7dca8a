"""What the report's script draws a station from. Bars are in working minutes.

Dates are put into words here, so that they show the plant's wall clock wherever the viewer is.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from taktline.model.calendar import Span, Timeline, clock_minutes
from taktline.model.ledger.product_work import product_plant
from taktline.model.plant import Plant
from taktline.model.results.plan import Change, PlannedOrder, PlanResult, StationPlan
from taktline.model.tables import TimeLimit
from taktline.templates.excel.drawing import bar_style
from taktline.templates.plan import absences, changes, products, progress, status, wording
from taktline.templates.plan.assignments import Assignment, Assignments, Row
from taktline.templates.plan.bars import Bar, planned_bar, profile_colour, real_bars
from taktline.templates.plan.periods import without
from taktline.templates.text.wording import datetime_text, duration_text


def chart_data(plant: Plant, plan: PlanResult, station: StationPlan) -> dict[str, object]:
    """A station that has a schedule, ready for JSON."""
    team, now = Assignments(plant, station), _now(plant, plan, station)
    timeline, length = team.timeline, team.length
    spans = timeline.spans(length)
    nobody = Row("No operator", False, ["unattended, milestones"], team.unassigned, [(0, length)])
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
        "cycle": station.cycle_end,
        "length": length,
        "now": now if now is not None and now <= length else None,
        "days": list({s.day: f"{s.on:%a} {s.on.day} {s.on:%b}" for s in spans}.values()),
        "spans": [piece for span in spans for piece in _clock_pieces(timeline, span)],
        "colours": [[name, *_colours(plant, name)] for name in profiles],
        "use": [_in_use(station, name) for name, size in station.operators.items() if size],
        "absences": list(absences.strips(team).items()),
        "rows": [_row(each, length) for each in team.rows],
        "unassigned": _row(nobody, length),
        "orders": list(_orders(team)),
    }


def _row(row: Row, length: int) -> dict[str, object]:
    """Each bar is its work order, kind, start, end and the profile that gives its colour."""
    bars = []
    for each in row.work:
        profile = each.seats[0].profile if each.seats else each.order.profile
        kinds = [*(("std", bar) for bar in each.std), *((_kind(bar), bar) for bar in each.real)]
        kinds = kinds or [("std", Bar(each.order.work_order, *p, "")) for p in each.periods]
        bars += [(bar.work_order, kind, bar.start, bar.end, profile) for kind, bar in kinds]
    return {
        "title": row.title,
        "subtitle": ", ".join(row.details),
        "bars": bars,
        "absent": row.absent,
        "off": without(without([(0, length)], row.on_duty), row.absent),
    }


def _kind(bar: Bar) -> str:
    return "rest" if bar.expected else "pause" if bar.paused else "real"


def _crew_line(row: Row, assignment: Assignment) -> str:
    """A person with their place in this work order, or a position with whoever holds it."""
    if not row.is_person:
        return row.label
    places = (f"{seat.position or seat.profile}, {seat.shift}" for seat in assignment.seats)
    return f"{row.title} ({'; '.join(dict.fromkeys(places))})"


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
                "overtime": span.is_overtime,
                "clock": begins.hour * 60 + begins.minute,
                "epoch": int(begins.timestamp()) // 60,
            }


def _in_use(station: StationPlan, profile: str) -> dict[str, object]:
    """From each of `times` on, how many of the profile are at work."""
    team, (times, levels, peak) = station.operators[profile], progress.load(station, profile)
    size = f"peak {peak}" if peak == team else f"team {team}, peak {peak}"
    return {"profile": profile, "team": team, "size": size, "times": times, "levels": levels}


def _orders(team: Assignments) -> Iterator[dict[str, object]]:
    """Each work order, without its empty keys."""
    plant, station, timeline, crews = team.plant, team.station, team.timeline, team.crews()
    actuals, predecessors = progress.actuals(station), _predecessors(plant, station)
    changed = {change.work_order: change for change, _ in changes.changes_with_orders(station)}
    for order in wording.by_start(station):
        name, from_input = order.work_order, plant.work_order[order.work_order]
        entry: dict[str, object] = {
            "name": name,
            "designation": wording.designation(plant, order),
            "travelled": order.travelled_from,
            "profile": order.profile,
            "crew": [_crew_line(*each) for each in crews.get(name, ())],
            "handovers": status.handovers(timeline, station, order),
            "crewLabel": wording.crew_label(order),
            "area": wording.areas_text(plant, station, order),
            "predecessors": predecessors.get(name),
            "incident": status.incident_text(actuals.get(name)),
            "change": _change_text(changed[name]) if name in changed else None,
            "allowed": wording.allowed_stations(plant, from_input)
            if wording.is_movable(plant, order)
            else None,
        }
        if from_input.fixed_start is not None and not order.travelled_from:
            entry["fixedStart"] = _start_text(timeline, from_input.fixed_start)
        entry["uninterrupted"] = from_input.uninterrupted
        if order.slip:
            direction = "later" if order.slip > 0 else "sooner"
            entry["slip"] = f"{duration_text(abs(order.slip))} {direction} than first planned"
        standard = progress.at_standard_times(timeline, order)
        if standard or not progress.is_reported(station, order):
            standard = standard or order
            bar = planned_bar(plant, timeline, standard) if order.clock == "elapsed" else standard
            entry |= {"std": (bar.start, bar.end), "planned": _times(standard)}
        bars = real_bars(plant, timeline, station, order)
        # Work that was interrupted is one bar from its start, with the pauses drawn over it.
        for kind in ("real", "rest"):
            if own := [bar for bar in bars if _kind(bar) == kind]:
                entry[kind] = own[0].start, own[-1].end
        entry["pauses"] = [(bar.start, bar.end) for bar in bars if bar.paused]
        if progress.is_reported(station, order):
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
    minutes = order.end - order.start
    if order.clock == "elapsed":
        minutes = clock_minutes(order.starts_at, order.ends_at)
    unbroken = wording.length_text(minutes, order.clock).replace(" ", "\N{NO-BREAK SPACE}")
    return f"{start} – {end} ({unbroken})"


def _start_text(timeline: Timeline, limit: TimeLimit) -> str:
    if isinstance(limit, datetime):
        return datetime_text(limit.astimezone(timeline.zone) if limit.tzinfo else limit)
    return datetime_text(timeline.start_at(timeline.earliest(limit)))


def _change_text(change: Change) -> str:
    kind, before = changes.kind_text(change), change.before
    return f"{kind}; was {_times(before)}, {wording.crew_label(before)}" if before else kind


def _predecessors(plant: Plant, station: StationPlan) -> dict[str, list[tuple[str, str]]]:
    """For each work order, those it follows, with whatever the rule adds to plain precedence."""
    here = {order.work_order for order in station.work_orders}
    found = defaultdict(list)
    for rule in product_plant(plant, station.serial).constraints:
        if rule.is_ordered and rule.second in here:
            found[rule.second].append((rule.first, wording.link_text(rule)))
    return found
