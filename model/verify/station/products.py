"""The verifier's rules on products in sequence, and the plant that each station is judged by."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from taktline.model.calendar import Timeline
from taktline.model.ledger.attribution import EARLY_START, Attribution
from taktline.model.ledger.entries import Ledger
from taktline.model.ledger.intake import news_in, readings_of
from taktline.model.ledger.product_work import station_plant
from taktline.model.ledger.progress import reports_in_force
from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle, LedgerExtract, OpenWork
from taktline.model.results.plan import PlanResult, StationPlan
from taktline.model.tables import Actual, Station
from taktline.model.verify.station.dates import same_moment

Breaches = Iterator[tuple[str | None, str]]  # Station and message.


def plants_to_judge_by(plant: Plant, plan: PlanResult) -> list[Plant]:
    """The whole plant or, with serials, one for each station. Their actuals are this cycle's."""
    judged = {each.station: each for each in _judged(plant, plan)}
    stations = [_dated(plant, each, judged.get(each.name)) for each in plant.stations]
    dated = plant if tuple(stations) == plant.stations else plant.replace(stations=stations)
    cycles = {name: cycle for name, each in judged.items() if (cycle := _cycle(plant, plan, each))}
    actuals = _actuals(dated, plan, cycles)
    if not (plant.serials and any(each.serial for each in judged.values())):
        if actuals is None:
            return [_without_earlier_cycles(dated, plan)]
        return [dated.replace(actuals=[each for its in actuals.values() for each in its])]
    if actuals is None:  # Another tool's plan is held to the rows that name its products.
        actuals = {
            name: [e for e in plant.actuals if e.serial == c.serial and e.work_order in c.work]
            for name, c in cycles.items()
        }
    return [station_plant(dated, c).replace(actuals=actuals[name]) for name, c in cycles.items()]


def product_work(plant: Plant, plan: PlanResult) -> Breaches:
    """A product gets the work of its variant and its own one-off work, each once."""
    for station in _judged(plant, plan) if plant.serials else ():
        cycle = _cycle(plant, plan, station)
        if cycle is None or station.serial != cycle.serial:
            if station.serial or plan.ledger:
                yield station.station, "Its serial is not that of its cycle."
            continue
        known = plan.ledger.cycles if plan.ledger else ()
        others = [c for c in known if c.product == cycle.product and c.id != cycle.id]
        elsewhere = {name for each in others for name in each.work}
        placed = {name for c in (*known, cycle) if not c.settled_at for name in c.work}
        here = set(cycle.work)
        for order in plant.work_orders if cycle.left_at is None else ():
            is_due = plant.applies(order, cycle.serial)
            if order.name in here and not is_due:
                yield station.station, f"{order.name} is not for {cycle.title}."
            elif (
                is_due and order.stations == (cycle.station,) and order.name not in here | elsewhere
            ):
                yield station.station, f"{order.name} is missing."
            elif (
                is_due
                and order.name not in placed
                and _is_last_of(plant, plan, order.stations, cycle)
            ):
                yield None, f"{order.name} is missing."
        origin = {work.work_order: work.station for work in cycle.travelled}
        for entry in station.work_orders:
            if entry.travelled_from != origin.get(entry.work_order):
                yield station.station, f"{entry.work_order} does not say truly where it is from."


def sequence(plant: Plant, plan: PlanResult) -> Breaches:
    """A product is at one station at a time, a station has one product, and Starts are kept."""
    cycles = plan.ledger.cycles if plan.ledger else ()
    lanes, journeys = defaultdict(list), defaultdict(list)
    for cycle in cycles:
        lanes[cycle.station].append(cycle)
        journeys[cycle.product].append(cycle)
    for its in (*lanes.values(), *journeys.values()):
        for first, second in pairwise(c for c in its if c.station in plant.station):
            if first.left_at and second.starts_at < first.left_at and not first.settled_at:
                yield second.station, f"{second.id} starts before {first.id} has ended."
    given = {(r.name, r.station or plant.stations[0].name): r.start for r in plant.serials}
    for station in _judged(plant, plan):
        start = given.get((station.serial or "", station.station))
        if start and station.starts_at:
            due = Timeline(plant.calendar(station.station), start).start_at(0)
            ahead = [*lanes[station.station], *journeys[f"#{station.serial}"]]
            must_wait = station.starts_at > due and any(
                (each.left_at or station.starts_at) > due
                for each in ahead
                if each.id != station.cycle and each.starts_at <= station.starts_at
            )
            if not (must_wait or same_moment(due, station.starts_at)):
                yield station.station, f"{station.serial} does not enter at its Start."


def open_work(plant: Plant, plan: PlanResult) -> Breaches:
    """What a product left unfinished has travelled with it, or is listed."""
    if plan.ledger is None:
        return
    listed = {(work.cycle, work.work_order) for each in plan.stations for work in each.left_open}
    listed |= {(work.cycle, work.work_order) for c in plan.ledger.cycles for work in c.travelled}
    shown = {each.station for each in plan.stations}
    ended = _reported_as_ended(plan.ledger)
    for cycle in (each for each in plan.ledger.cycles if each.left_at and each.station in shown):
        names = [work.work_order for work in cycle.open]
        if not (cycle.assumed or cycle.settled_at):
            due = (*cycle.work, *(work.work_order for work in cycle.travelled))
            names += [name for name in due if (cycle.product, name) not in ended]
        for name in dict.fromkeys(names):
            if (cycle.id, name) not in listed:
                yield cycle.station, f"{name} of {cycle.title} is unfinished, and is dropped."


def _reported_as_ended(ledger: LedgerExtract) -> set[tuple[str, str]]:
    products = {each.id: each.product for each in ledger.cycles}
    return {
        (products.get(each.cycle or "", ""), each.actual.work_order)
        for each in ledger.reports
        if not each.withdrawn_at and (each.actual.end or each.actual.status)
    }


def _without_earlier_cycles(plant: Plant, plan: PlanResult) -> Plant:
    """A plan with no ledger says only from when its reports count."""
    since = {
        entry.work_order: each.replan.reports_from
        for each in plan.stations
        if each.replan and each.replan.reports_from
        for entry in each.work_orders
    }

    def is_earlier(row: Actual) -> bool:
        start = since.get(row.work_order)
        if start is None:
            return False
        return bool(
            (row.end and row.end <= start) or (row.start and row.start < start - EARLY_START)
        )

    if not (since and plant.actuals):
        return plant
    return plant.replace(actuals=[each for each in plant.actuals if not is_earlier(each)])


def _is_last_of(plant: Plant, plan: PlanResult, stations: tuple[str, ...], cycle: Cycle) -> bool:
    """Whether movable work has no station left to go to."""
    judged = [each.station for each in _judged(plant, plan) if each.station in stations]
    serials = {each.serial for each in plan.stations if each.station in stations}
    return len(judged) == len(stations) and judged[-1] == cycle.station and len(serials) == 1


def _judged(plant: Plant, plan: PlanResult) -> list[StationPlan]:
    return [
        each
        for each in plan.stations
        if each.has_schedule and each.station in plant.station and not each.stale_since
    ]


def _dated(plant: Plant, station: Station, plan: StationPlan | None) -> Station:
    """The Start in Stations is not this cycle's if there are serials, or if it waits its turn."""
    if plan is None or plan.starts_at is None:
        return station
    if not plant.serials:
        if not (station.start and plan.next_starts_at):
            return station
        if not same_moment(plant.timeline(station.name).start_at(0), plan.next_starts_at):
            return station
    return station.model_copy(update={"start": plan.starts_at})


def _cycle(plant: Plant, plan: PlanResult, station: StationPlan) -> Cycle | None:
    """From the ledger or, for another tool's plan, as its entries say."""
    if plan.ledger:
        return next((each for each in plan.ledger.cycles if each.id == station.cycle), None)
    if not (station.serial and station.starts_at):
        return None
    entries = station.work_orders
    # Only work that is reported to have begun may travel for less than its whole time.
    began = {each.work_order: each.start for each in plant.actuals if each.serial == station.serial}
    return Cycle(
        id=station.station,
        station=station.station,
        serial=station.serial,
        starts_at=station.starts_at,
        ends_at=station.ends_at or station.starts_at,
        first_planned_at=station.starts_at,
        work=tuple(each.work_order for each in entries if not each.travelled_from),
        travelled=tuple(
            OpenWork(
                work_order=e.work_order,
                remaining=e.end - e.start,
                station=e.travelled_from,
                operators=e.operators,
                started_at=began.get(e.work_order),
            )
            for e in entries
            if e.travelled_from
        ),
    )


def _actuals(
    plant: Plant, plan: PlanResult, cycles: dict[str, Cycle]
) -> dict[str, list[Actual]] | None:
    """By station: what follows from the plan's ledger, and from the input's rows that it lacks."""
    if not (plan.ledger and plan.as_of):
        return None
    ledger = Ledger(extract=plan.ledger)
    known = {each.actual for each in plan.ledger.reports}
    for reading in readings_of("the actuals to verify by", plant.actuals):
        unknown = reading._replace(rows=tuple(row for row in reading.rows if row not in known))
        ledger.add(
            news_in(unknown, ledger.blank_entry(reading.source, plan.as_of), ledger, plant, None)
        )
    attribution = Attribution(plant, plan.ledger.cycles, ledger.reports.values())
    timelines = {name: Timeline(plant.calendar(name), c.starts_at) for name, c in cycles.items()}
    plans = {each.station: each for each in plan.stations}
    return {
        name: [*reports_in_force(attribution, c, timelines[name], plan.as_of, plans[name]).values()]
        for name, c in cycles.items()
    }
