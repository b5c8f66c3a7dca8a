"""Where every work order of a plant stands, from the reports, the previous plan and the time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from taktline.model.ledger import product_work
from taktline.model.ledger.attribution import Attribution
from taktline.model.ledger.begun import station_state
from taktline.model.ledger.combining import taken_back
from taktline.model.ledger.entries import Ledger
from taktline.model.ledger.night import Night, day_and_time
from taktline.model.ledger.open_work import still_listed, with_open_work
from taktline.model.ledger.previous import renamed_stations, under_new_names, with_ledger
from taktline.model.ledger.progress import StationState, reports_in_force
from taktline.model.ledger.pulse import Pulse, Turn
from taktline.model.ledger.successive import successive_cycles
from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle, LedgerExtract, OpenWork, Report
from taktline.model.results.plan import PlanResult
from taktline.model.tables import Station
from taktline.model.wording import counted, listed

_MOST_DOUBTS = 10


@dataclass(frozen=True)
class PlantState:
    """`plant` has each station's Start, and `previous` today's station names.

    `parts` are plants with no serials that hold the work to plan: the whole plant, or one for each
    station where two may have the same work order. `reports` are all, each with its cycle.
    """

    plant: Plant
    as_of: datetime
    previous: PlanResult | None
    parts: tuple[Plant, ...]
    stations: dict[str, StationState]
    cycles: tuple[Cycle, ...]
    reports: tuple[Report, ...]
    entry_count: int

    def filing(self) -> tuple[dict[str, Cycle], set[str]]:
        """Each report's cycle by its id, and the products that are still on the line."""
        by_id, last = {each.id: each for each in self.cycles}, self.plant.stations[-1].name
        delivered = {
            c.product for c in self.cycles if c.left_at and (c.station == last or not c.serial)
        }
        cycle_of = {each.id: by_id[each.cycle] for each in self.reports if each.cycle}
        return cycle_of, {each.product for each in self.cycles} - delivered

    def recorded_in(self, plan: PlanResult) -> PlanResult:
        """The plan with each station's cycle, and with what the next plan must know."""
        movable = {o.name for part in self.parts for o in part.work_orders if o.stations[1:]}
        planned = {
            each.station: {entry.work_order for entry in each.work_orders}
            for each in plan.stations
            if not each.stale_since
        }

        def as_placed(cycle: Cycle) -> Cycle:
            if not (movable and cycle.left_at is None and cycle.station in planned):
                return cycle
            work = {*cycle.work} - movable | movable & planned[cycle.station]
            return cycle.model_copy(update={"work": tuple(sorted(work))})

        cycles = tuple(map(as_placed, self.cycles))
        ledger = LedgerExtract(entries=self.entry_count, cycles=cycles, reports=self._recent())
        stations = [
            self.stations[each.station].recorded_in(each) if each.station in self.stations else each
            for each in plan.stations
        ]
        update = {"stations": tuple(stations), "as_of": self.as_of, "ledger": ledger}
        return plan.model_copy(update=update)

    def _recent(self) -> tuple[Report, ...]:
        """Without the reports on settled work, so that a plan does not grow with the history.

        One that a source still holds stays if it could be mistaken for news when it is read again.
        """
        cycles = {each.id: each for each in self.cycles}
        horizon = min(each.starts_at for each in self.cycles if not each.settled_at)
        still_open = {(c.product, work.work_order) for c in self.cycles for work in c.open}

        def subject(report: Report) -> tuple[str, str]:
            return cycles[report.cycle].product if report.cycle else "", report.actual.work_order

        def matters(report: Report) -> bool:
            row = report.actual
            if report.cycle and not cycles[report.cycle].settled_at:
                return True
            is_undated = not (row.start or row.end)
            if report.dropped_in is None and (is_undated or row.status == "withdrawn"):
                return True
            return report.time > horizon or subject(report) in still_open

        kept = {subject(each) for each in self.reports if each.cycle and matters(each)}
        return tuple(r for r in self.reports if (subject(r) in kept if r.cycle else matters(r)))


def derive(
    plant: Plant, ledger: Ledger, previous: PlanResult | None, as_of: datetime
) -> PlantState:
    """Move the cycles on to `as_of`, and say what has been done in each. It changes nothing."""
    previous = previous and with_ledger(plant, previous)
    names = renamed_stations(plant, previous.ledger.cycles) if previous and previous.ledger else {}
    previous = previous and under_new_names(previous, names)
    recorded = previous.ledger.cycles if previous and previous.ledger else ()
    plans = {each.cycle: each for each in previous.stations if each.cycle} if previous else {}
    night = Night(plant, ledger.reports.values(), plans, as_of, (each.id for each in recorded))
    for old, new in names.items():
        night.warn(new, f"{new} is taken to be {old} under a new name, as it has its work orders.")

    placed = product_work.placement(plant, recorded)
    lanes, turns = _lanes(night, recorded, previous.as_of if previous else None, placed)
    cycles = [cycle for lane in lanes.values() for cycle in lane]
    attribution = Attribution(plant, cycles, night.reports)
    cycles = with_open_work(night, attribution, cycles)
    current = {each.station: each for each in cycles if each.station in plant.station}
    _warn_of_reports(night, attribution, current)

    dated = plant.replace(stations=[_dated(night, each) for each in current.values()])
    parts = _parts(dated, current, placed)
    left_open: dict[str, list[OpenWork]] = defaultdict(list)
    for cycle in cycles:  # A station that is gone has its open work listed at the last one.
        shown_at = cycle.station if cycle.station in current else plant.stations[-1].name
        left_open[shown_at] += still_listed(cycle, cycles)
    stations = {}
    for part in parts:
        _warn_of_assignments(night, part)
        for name in part.station:
            cycle = current[name]
            timeline, before = dated.timeline(name), night.plan_of(cycle)
            reports = reports_in_force(attribution, cycle, timeline, night.as_of, before)
            follows = len(lanes[name]) > 1
            turn = turns.get(name, Turn(cycle.ends_at))
            stations[name] = station_state(
                night, part, cycle, reports, turn, left_open[name], follows
            )
    filed = tuple(_filed(each, attribution) for each in night.reports)
    return PlantState(
        dated, as_of, previous, tuple(parts), stations, tuple(cycles), filed, ledger.entry_count
    )


def _lanes(
    night: Night, recorded: Sequence[Cycle], last_planned: datetime | None, placed: dict[str, str]
) -> tuple[dict[str, list[Cycle]], dict[str, Turn]]:
    """Each station's cycles with their work, in line order, and then those of stations now gone."""
    plant, before = night.plant, defaultdict(list)
    for cycle in recorded:
        before[cycle.station].append(cycle)
    homes = product_work.fully_placed(plant, placed)
    lanes: dict[str, list[Cycle]] = {}
    turns: dict[str, Turn] = {}
    if plant.serials:
        pulse = Pulse(night, before, last_planned, partial(product_work.own_work, plant, homes))
        lanes, turns = pulse.lanes, pulse.turns
    for name in plant.station:
        if lanes.get(name):
            continue
        lane, waiting = successive_cycles(night, name, before[name])
        work = tuple(order for order in plant.work_order if homes[order] == name)
        if plant.serials:
            work = tuple(n for n in work if plant.applies(plant.work_order[n], None))
            night.warn(name, f"No product in Serials comes to {name}. Add the next one.")
        elif lane[-1].serial:
            night.warn(name, f"There is no Serials table, so no product follows {lane[-1].serial}.")
        known = {each.id for each in before[name] if each.work or each.settled_at}
        lanes[name] = [
            each if each.left_at and each.id in known else each.model_copy(update={"work": work})
            for each in lane
        ]
        turns[name] = Turn(lane[-1].ends_at, next_starts_at=waiting)
    return lanes | {name: lane for name, lane in before.items() if name not in lanes}, turns


def _dated(night: Night, cycle: Cycle) -> Station:
    """The station with the Start of its cycle, as the planner gave it if they did."""
    station = night.plant.station[cycle.station]
    starts = (station.start, cycle.starts_at.date())
    same = (s for s in starts if s and night.first_minute(station.name, s) == cycle.starts_at)
    return station.model_copy(update={"start": next(same, cycle.starts_at)})


def _parts(plant: Plant, current: dict[str, Cycle], placed: dict[str, str]) -> list[Plant]:
    """With serials, movable work is placed once and stays, so that no product misses it."""
    if not plant.serials and not any(each.travelled for each in current.values()):
        return [plant.replace(actuals=())]
    names = [name for cycle in current.values() for name in cycle.work]
    is_plain = not any(each.travelled or each.left_at for each in current.values())
    unplaced = {
        name
        for name in names
        if name not in placed
        for order in [plant.work_order.get(name)]
        if order and all(plant.applies(order, current[s].serial) for s in order.stations)
    }
    if not (unplaced and is_plain and len(set(names)) == len(names)):
        return [product_work.station_plant(plant, cycle) for cycle in current.values()]
    orders = [
        order if order.name in unplaced else order.model_copy(update={"stations": (station,)})
        for station, cycle in current.items()
        for order in map(plant.work_order.__getitem__, cycle.work)
    ]
    return [product_work.plant_of(plant, orders)]


def _warn_of_assignments(night: Night, part: Plant) -> None:
    for order in part.work_orders:
        given = night.plant.work_order[order.name].assigned_to
        if away := [name for name in given if name not in order.assigned_to]:
            station = order.stations[0]
            text = f"{order.name} is now done at {station}, so it is no longer assigned to"
            night.warn(station, f"{text} {listed(away)}, who will not be there.")


def _filed(report: Report, attribution: Attribution) -> Report:
    cycle = attribution.cycle_of.get(report.id)
    cycle_id = cycle and cycle.id
    return report if report.cycle == cycle_id else report.model_copy(update={"cycle": cycle_id})


def _warn_of_reports(night: Night, attribution: Attribution, current: dict[str, Cycle]) -> None:
    """Doubts for as long as the cycle runs, and reports that count for nothing when first read."""
    doubts = defaultdict(list)
    for report, text in attribution.doubts:
        cycle = current.get(attribution.cycle_of[report.id].station)
        is_new = report.made_at == night.as_of
        if cycle and not report.withdrawn_at and (is_new or report.time >= cycle.starts_at):
            doubts[cycle.station].append(text)
    for station, texts in doubts.items():
        for text in texts[:_MOST_DOUBTS]:
            night.warn(station, text)
        if more := texts[_MOST_DOUBTS:]:
            night.warn(station, f"The same doubt is on {counted(len(more), 'more report')}.")
    for report in night.reports:
        row, cycle = report.actual, attribution.cycle_of.get(report.id)
        if cycle and row.status == "withdrawn" and report.made_at == night.as_of:
            reports = attribution.reports(cycle, row.work_order)
            if not (cycle.left_at or report.withdrawn_at or taken_back(reports)):
                text = f"{row.work_order} is cancelled for {cycle.title}, but no report matches."
                night.warn(cycle.station, f"{text} Give the Serial or the times of the one meant.")
    for station, text in _unfiled(night, attribution.unfiled, current):
        night.warn(station, text)


def _unfiled(
    night: Night, reports: Iterable[Report], current: dict[str, Cycle]
) -> Iterator[tuple[str, str]]:
    plant, strangers, history = night.plant, defaultdict(list), defaultdict(list)
    for report in reports:
        row, order = report.actual, plant.work_order.get(report.actual.work_order)
        if order and not report.withdrawn_at and row.shows_progress:
            cycle = current[order.stations[0]]
            if row.serial and plant.serials and report.time >= cycle.starts_at:
                strangers[cycle.station].append(row.serial)
            elif report.made_at == night.as_of and report.cycle is None:
                history[cycle.station].append(order.name)
    for station, serials in strangers.items():
        names = listed(dict.fromkeys(serials))
        yield station, f"Reports on {names} count for nothing yet: no such product is on the line."
    for station, orders in history.items():
        if current[station].first_planned_at == night.as_of or len(orders) < _MOST_DOUBTS:
            start = day_and_time(current[station].starts_at)
            yield (
                station,
                f"Reports from before the first Start are history, not progress in the cycle of "
                f"{start}: {listed(dict.fromkeys(orders))}.",
            )
