"""A station's rules one by one, as the planner wrote them, and the plant that keeps only some."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple, TypeVar

from taktline.model.plant import Plant
from taktline.model.record import Record
from taktline.model.tables import Constraint
from taktline.model.wording import listed
from taktline.solver.station.reasons.wording import as_given, hours, titled

Kind = Literal[
    "order",
    "constraint",
    "not_before",
    "due",
    "fixed_start",
    "uninterrupted",
    "closes",
    "assigned_to",
    "absence",
    "area",
    "resource",
    "profile",
    "station",
]
_Row = TypeVar("_Row", bound=Record)


class Rule(NamedTuple):
    """A row of the table that `kind` names or, for another kind, that cell of a work order."""

    kind: Kind
    row: int


def rules_of(plant: Plant, stations: Sequence[str], orders: Collection[int]) -> list[Rule]:
    """These work orders, by their rows, and every rule that bears on them."""
    work = {row: plant.work_orders[row] for row in sorted(orders)}
    names = {order.name for order in work.values()}
    entered = {area for order in work.values() for area in order.areas}
    used = {name for order in work.values() for name in order.resources}
    used |= {name for order in work.values() for mode in order.modes for name in mode.resources}
    areas = {area for s in stations for area in plant.areas_at(s).values() if area.name in entered}
    people = {name for order in work.values() for name in order.assigned_to}
    if any(plant.station[name].team == "listed" for name in stations):
        people = set(plant.rows_of)
    needed = {"operator": people, "area": entered, "resource": used}
    rows: dict[Kind, list[int]] = {
        "order": list(work),
        "constraint": [i for i, c in enumerate(plant.constraints) if {c.first, c.second} <= names],
        "not_before": [row for row, order in work.items() if order.not_before is not None],
        "due": [row for row, order in work.items() if order.due is not None],
        "fixed_start": [row for row, order in work.items() if order.fixed_start is not None],
        "uninterrupted": [row for row, order in work.items() if order.uninterrupted],
        "closes": [row for row, order in work.items() if order.closes],
        "assigned_to": [row for row, order in work.items() if order.assigned_to],
        "absence": [i for i, row in enumerate(plant.absences) if row.name in needed[row.kind]],
        "area": [i for i, a in enumerate(plant.areas) if a in areas and a.capacity is not None],
        "resource": [
            i for i, r in enumerate(plant.resources) if r.name in used and r.capacity is not None
        ],
        "profile": [i for i, p in enumerate(plant.profiles) if p.max_operators is not None],
        "station": [
            i
            for i, station in enumerate(plant.stations)
            if station.name in stations and station.max_operators is not None
        ],
    }
    return [Rule(kind, row) for kind, each in rows.items() for row in each]


def restricted_to(plant: Plant, rules: Collection[Rule]) -> Plant:
    """The plant with these rules only. A constraint goes with either of its work orders."""
    kept = set(rules)

    def relaxed(rows: Sequence[_Row], kind: Kind, field: str) -> list[_Row]:
        return [
            each if (kind, row) in kept else each.model_copy(update={field: None})
            for row, each in enumerate(rows)
        ]

    blank: dict[str, object] = {"not_before": None, "due": None, "closes": (), "assigned_to": ()}
    blank |= {"fixed_start": None, "uninterrupted": False}
    orders = [
        order.model_copy(update={cell: v for cell, v in blank.items() if (cell, row) not in kept})
        for row, order in enumerate(plant.work_orders)
        if ("order", row) in kept
    ]
    names = {order.name for order in orders}
    return plant.replace(
        work_orders=orders,
        constraints=[
            each
            for row, each in enumerate(plant.constraints)
            if ("constraint", row) in kept and {each.first, each.second} <= names
        ],
        absences=[each for row, each in enumerate(plant.absences) if ("absence", row) in kept],
        areas=relaxed(plant.areas, "area", "capacity"),
        resources=relaxed(plant.resources, "resource", "capacity"),
        profiles=relaxed(plant.profiles, "profile", "max_operators"),
        stations=relaxed(plant.stations, "station", "max_operators"),
    )


def terms_in_words(plant: Plant, rules: Sequence[Rule]) -> list[str]:
    """All but the work orders themselves. Those that share a date are named together."""
    terms, dated = [], defaultdict(list)
    for rule in rules:
        if rule.kind in ("not_before", "due"):
            order = plant.work_orders[rule.row]
            verb = "end by" if rule.kind == "due" else "not start before"
            dated[verb, as_given(getattr(order, rule.kind))].append(order.name)
        elif rule.kind != "order":
            terms.append(in_words(plant, rule))
    dates = [f"{listed(names, 'and')} must {verb} {when}" for (verb, when), names in dated.items()]
    return dates + terms[::-1]  # Links come last, since a long list is cut short.


def in_words(plant: Plant, rule: Rule) -> str:
    """A work order, or what a rule other than a date asks."""
    kind, row = rule
    if kind == "constraint":
        return _constraint_in_words(plant.constraints[row])
    if kind == "absence":
        away = plant.absences[row]
        until = f" to {as_given(away.until)}" if away.until else ""
        state = "absent" if away.kind == "operator" else "out"
        return f"{away.name} is {state} from {as_given(away.since)}{until}"
    if kind == "area":
        area = plant.areas[row]
        return f"the Capacity of {titled('area', area.name)} is {area.capacity}"
    if kind == "resource":
        resource = plant.resources[row]
        return f"the Capacity of resource {resource.name} is {resource.capacity}"
    if kind in ("profile", "station"):
        limited = plant.profiles[row] if kind == "profile" else plant.stations[row]
        return f"the Max operators of {kind} {limited.name} is {limited.max_operators}"
    order = plant.work_orders[row]
    if kind == "fixed_start" and order.fixed_start is not None:
        return f"{order.name} has a Fixed start of {as_given(order.fixed_start)}"
    if kind == "uninterrupted":
        return f"{order.name} is Uninterrupted"
    if kind == "assigned_to":
        return f"{order.name} is assigned to {listed(order.assigned_to, 'and')}"
    if kind == "closes":
        return f"{order.name} closes {', '.join(order.closes)}"
    modes = plant.modes(order)
    needs, crew = hours(min(m.duration for m in modes)), min(m.operators for m in modes)
    if crew > 1:
        profiles = dict.fromkeys(mode.profile or "" for mode in modes)
        needs += f" and a crew of {crew}, {listed(profiles, 'or')}"
    needs += " by the clock" if order.clock == "elapsed" else ""
    varies = len({(mode.duration, mode.operators) for mode in modes}) > 1
    return f"{order.name} ({'at least ' if varies else ''}{needs})"


def _constraint_in_words(rule: Constraint) -> str:
    if rule.type == "non-parallel":
        return f"{rule.first} and {rule.second} are non-parallel"
    by_clock = " by the clock" if rule.clock == "elapsed" else ""
    if rule.type == "max lag":
        return f"{rule.second} follows {rule.first} within {hours(rule.lag)}{by_clock}"
    if rule.keeps_apart and not rule.percent:
        lag = f" after at least {hours(rule.lag)}{by_clock}" if rule.lag else ""
        day = " and ends on the same day" if rule.type == "same day" else ""
        return f"{rule.second} follows {rule.first}{lag}{day}"
    first, second = ("starts" if event == "start" else "ends" for event in rule.events)
    parts = [f"{'plus' if rule.lag > 0 else 'less'} {hours(abs(rule.lag))}{by_clock}"] * bool(
        rule.lag
    )
    if rule.percent:
        parts.append(
            f"{'plus' if rule.percent > 0 else 'less'} {abs(rule.percent):g} % of its time"
        )
    return ", ".join([f"{rule.second} {second} no sooner than {rule.first} {first}", *parts])
