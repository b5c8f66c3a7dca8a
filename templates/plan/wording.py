"""How a station plan's work orders and team are named and ordered."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import attrgetter

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, Position, StationPlan
from taktline.model.tables import Clock, Constraint, WorkOrder
from taktline.model.wording import counted
from taktline.templates.plan.products import open_count
from taktline.templates.plan.team import has_finish_goal, shortage_flag, size_parts
from taktline.templates.text.wording import crew_text, duration_text

UNSTAFFED, UNNAMED = "to be staffed", "no name recorded"
MOVABLE = "↔"
SHORT_DATE_TIME = "d mmm hh:mm"


def by_start(station: StationPlan) -> list[PlannedOrder]:
    """A station's work in order of start."""
    return sorted(station.work_orders, key=attrgetter("start", "starts_at", "end", "work_order"))


def headline(station: StationPlan) -> str:
    """The station's size and status in a line."""
    work = counted(len(station.work_orders), "work order")
    parts = work, *size_parts(station), status_text(station), attention(station)
    return " · ".join(filter(None, parts))


def status_text(station: StationPlan) -> str:
    """The status, with the goal that it refers to if that is not the default."""
    return f"earliest finish: {station.status}" if has_finish_goal(station) else station.status


def attention(*stations: StationPlan) -> str:
    """What a status does not tell, to stand beside it; or nothing."""
    return ", ".join(filter(None, (shortage_flag(*stations), open_count(*stations))))


def workers(order: PlannedOrder) -> list[str]:
    """The people who do it and, where they have no name, the positions."""
    seats = (s.operator or s.position or s.profile for s in (*order.people, *order.vacancies))
    return list(dict.fromkeys(seats)) or [*order.crew, *order.also_crew]


def names_text(names: Iterable[str]) -> str:
    """People or positions. Only those that are numbered are shortened, as `Mechanic 1, 2`."""
    runs = groupby(names, lambda name: name.rpartition(" ")[2].isdigit())
    return ", ".join(crew_text(run) if numbered else ", ".join(run) for numbered, run in runs)


def crew_label(order: PlannedOrder) -> str:
    """Its `workers`; else the profile, `milestone`, or `unattended` with any clock hours."""
    length = order.standard_length
    nobody = "unattended" + f", {length_text(length, order.clock)}" * (order.clock == "elapsed")
    return names_text(workers(order)) or order.profile or (nobody if length else "milestone")


def length_text(minutes: int, clock: Clock) -> str:
    """`2 h`, or `2 h elapsed`."""
    return duration_text(minutes) + " elapsed" * (clock == "elapsed")


def link_text(rule: Constraint) -> str:
    """Whatever a link adds to plain precedence, such as `start to start, lag 2 h`."""
    if rule.type == "max lag":
        return f"max lag {length_text(rule.lag, rule.clock)}"
    terms = ["same day"] if rule.type == "same day" else []
    if rule.events != ("finish", "start"):
        terms.append(" to ".join(rule.events))
    sizes = length_text(abs(rule.lag), rule.clock), f"{abs(rule.percent):g} %"
    for value, size in zip((rule.lag, rule.percent), sizes, strict=True):
        if value:
            terms.append(f"{'lag' if value > 0 else 'lead'} {size}")
    return ", ".join(terms)


def team(station: StationPlan) -> list[Position]:
    """Every position, also those that only the crews name."""
    named = {each.position: each for each in station.positions or ()}
    used = {(order.profile or "", name) for order in station.work_orders for name in order.crew}
    used |= {(name.rpartition(" ")[0], name) for o in station.work_orders for name in o.also_crew}
    for profile, name in sorted(used, key=lambda pair: (pair[0], len(pair[1]), pair[1])):
        named.setdefault(name, Position(position=name, profile=profile))
    return list(named.values())


def operator_names(position: Position, shifts: Sequence[str]) -> list[str]:
    """The names of the operators who fill a position, shift by shift."""
    if len(shifts) == 1 or not position.names:
        return [position.names.get(shifts[0], UNSTAFFED)]
    return [f"{shift}: {position.names.get(shift, UNSTAFFED)}" for shift in shifts]


def designation(plant: Plant, order: PlannedOrder) -> str:
    """What the work is, with where it travelled from, or a sign if the plan chose its station."""
    text = plant.work_order[order.work_order].designation
    if is_movable(plant, order):
        return f"{MOVABLE} {text}".strip()
    return with_origin(text, order.travelled_from)


def with_origin(text: str, travelled_from: str | None) -> str:
    """The origin comes first, where a narrow cell does not cut it off."""
    return f"From {travelled_from}: {text}".removesuffix(": ") if travelled_from else text


def is_movable(plant: Plant, order: PlannedOrder) -> bool:
    """Whether the plan chose its station."""
    return len(plant.work_order[order.work_order].stations) > 1 and not order.travelled_from


def allowed_stations(plant: Plant, order: WorkOrder) -> str:
    """Where a work order may be done."""
    return "any" if 1 < len(order.stations) == len(plant.stations) else ", ".join(order.stations)


def areas_text(plant: Plant, station: StationPlan, order: PlannedOrder) -> str:
    """Where a work order is done. One that came with its product is free of its old areas."""
    from_input = plant.work_order[order.work_order]
    is_elsewhere = station.serial and station.station not in from_input.stations
    return "" if order.travelled_from or is_elsewhere else ", ".join(from_input.areas)
