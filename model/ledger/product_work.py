"""Which work orders a cycle holds, and the plant of that work alone."""

from collections.abc import Iterable, Mapping, Sequence

from taktline.model.ledger.crews import travelled_time
from taktline.model.network import links_into, rules_among
from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle, OpenWork
from taktline.model.roster import Roster
from taktline.model.tables import Constraint, Mode, WorkOrder


def placement(plant: Plant, cycles: Iterable[Cycle]) -> dict[str, str]:
    """The station of each work order that has only one, or was last planned at one it may have."""
    placed = {
        order.name: order.stations[0] for order in plant.work_orders if not order.stations[1:]
    }
    for cycle in sorted(cycles, key=lambda each: (each.left_at is None, each.first_planned_at)):
        for order in filter(None, map(plant.work_order.get, cycle.work)):
            if cycle.station in order.stations:
                placed[order.name] = cycle.station
    return placed


def fully_placed(plant: Plant, placed: Mapping[str, str]) -> dict[str, str]:
    """With each other work order at its first station that is not before its predecessors'."""
    if len(placed) == len(plant.work_orders):
        return dict(placed)
    rank = {name: index for index, name in enumerate(plant.station)}
    found = dict(placed)
    for name, links in links_into(plant).items():
        least = max((rank[found[rule.first]] for rule in links), default=0)
        allowed = sorted(plant.work_order[name].stations, key=rank.__getitem__)
        found.setdefault(name, next((s for s in allowed if rank[s] >= least), allowed[-1]))
    return found


def own_work(
    plant: Plant, placed: Mapping[str, str], cycle: Cycle, lanes: Mapping[str, list[Cycle]]
) -> tuple[str, ...]:
    """The work orders that a product is due at a station, without those that travel with it.

    Each is due once, even if it is given to another station while the product is on the line.
    """
    upstream = list(plant.station)[: list(plant.station).index(cycle.station)]
    earlier = [c for s in upstream for c in lanes[s] if cycle.serial and c.serial == cycle.serial]
    had = {name for each in earlier for name in each.work}
    ahead = lanes[cycle.station][-1].work if lanes.get(cycle.station) else ()
    was_here = {*cycle.work, *ahead} if earlier else set()
    return tuple(
        order.name
        for order in plant.work_orders
        if plant.applies(order, cycle.serial) and order.name not in had
        if placed[order.name] == cycle.station
        or (placed[order.name] in upstream and (order.serial or order.name in was_here))
    )


def work_to_plan(cycle: Cycle) -> list[str]:
    """All its work while the product is there; afterwards, what was finished there."""
    gone = {each.work_order for each in cycle.open} if cycle.left_at else set()
    names = (*cycle.work, *(each.work_order for each in cycle.travelled))
    return [name for name in dict.fromkeys(names) if name not in gone]


def station_plant(plant: Plant, cycle: Cycle) -> Plant:
    """One station with the work of its product, as a plant with no serials."""
    station, travelled = cycle.station, {each.work_order: each for each in cycle.travelled}
    orders = [
        _remainder(plant, order, travelled[order.name], cycle)
        if order.name in travelled
        else _at(plant, order, station)
        for order in filter(None, map(plant.work_order.get, work_to_plan(cycle)))
    ]
    orders = [_assigned_here(plant, order, station) for order in orders]
    started = {name: work for name, work in travelled.items() if work.started_at}
    rules = [
        _after_started(plant, rule, started)
        for rule in rules_among(plant, {order.name for order in orders})
        if not (rule.second in started and rule.events == ("start", "start"))
    ]
    return plant.part([station], work_orders=orders, constraints=rules, serials=(), actuals=())


def plant_of(plant: Plant, orders: Sequence[WorkOrder]) -> Plant:
    """The whole line with only this work, as a plant with no serials."""
    rules = rules_among(plant, {order.name for order in orders})
    return plant.replace(work_orders=orders, constraints=rules, serials=(), actuals=())


def product_plant(plant: Plant, serial: str | None) -> Plant:
    """The whole line with one product's work and no Start, or the plant itself if none is named."""
    if serial is None or not plant.serials:
        return plant
    undated = plant.replace(stations=[s.model_copy(update={"start": None}) for s in plant.stations])
    return plant_of(undated, [each for each in plant.work_orders if plant.applies(each, serial)])


def _at(plant: Plant, order: WorkOrder, station: str) -> WorkOrder:
    """Work that is another station's is free of that station's areas."""
    if station in order.stations:
        return order.model_copy(update={"stations": (station,)})
    return order.model_copy(update={"stations": (station,), "areas": (), "closes": ()})


def _assigned_here(plant: Plant, order: WorkOrder, station: str) -> WorkOrder:
    """Work from another station is no longer tied to people who stay behind."""
    if not order.assigned_to or station in plant.work_order[order.name].stations:
        return order
    here = Roster(plant, station, plant.timeline(station), plant.cycle_end(station)).people
    kept = tuple(name for name in order.assigned_to if name in here)
    return order.model_copy(update={"assigned_to": kept})


def _remainder(plant: Plant, order: WorkOrder, work: OpenWork, cycle: Cycle) -> WorkOrder:
    """Started work goes on with its crew size for what remains. A limit that is past is void."""
    update: dict[str, object] = {"stations": (cycle.station,), "areas": (), "closes": ()}
    if isinstance(order.not_before, int):
        update["not_before"] = None
    for field, limit, least in (("due", order.due, 1), ("fixed_start", order.fixed_start, 0)):
        if isinstance(limit, int) or (
            limit and plant.timeline(cycle.station).latest(limit) < least
        ):
            update[field] = None
    if work.started_at:
        update |= {"fixed_start": None, "uninterrupted": False}
        modes = plant.modes(order)
        used_up = {k: 0 for k, each in plant.resource.items() if each.type == "consumable"}
        update["modes"] = tuple(
            Mode(
                profile=mode.profile,
                operators=mode.operators,
                duration=work.remaining,
                resources=mode.resources | used_up,
            )
            for mode in [each for each in modes if each.operators == work.operators] or modes
        )
    return order.model_copy(update=update)


def _after_started(plant: Plant, rule: Constraint, started: Mapping[str, OpenWork]) -> Constraint:
    """A link from a remainder: a percentage is of the whole, and a start lies in the past."""
    work = started.get(rule.first)
    if not (work and rule.is_ordered):
        return rule
    whole, rule = travelled_time(plant, work), plant.in_minutes(rule)
    lag = rule.lag_after(whole)
    if rule.events[0] == "start" and plant.work_order[rule.first].clock in ("working", rule.clock):
        lag -= max(0, whole - work.remaining)
    return rule.model_copy(update={"lag": lag, "percent": 0})
