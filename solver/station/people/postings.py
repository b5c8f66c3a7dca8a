"""A station and a shift for each person whose rows leave them open, chosen before planning.

People stay where a cycle that is under way has them. The others go, the least flexible first, to
where a crew is lacking, and else to where there is most work for each person.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from taktline.model.plant import Plant
from taktline.model.results.plan import StationPlan
from taktline.model.roster import Roster
from taktline.model.tables import Posting

_Place = tuple[str, str]  # Station and shift.


def postings_in(plant: Plant, plans: Iterable[StationPlan]) -> dict[str, Posting]:
    """Where the unfinished work of these plans has people whose rows left it open."""
    stations: dict[str, str] = {}
    shifts: dict[str, dict[str, str]] = defaultdict(dict)
    plant = plant.model_copy(update={"postings": {}})
    for plan in plans:
        entries = [e for e in plan.work_orders if e.people and e.state != "finished"]
        if not entries or plan.station not in plant.station:
            continue
        timeline, now = plant.timeline(plan.station), plan.replan.now if plan.replan else 0
        roster = Roster(plant, plan.station, timeline, max(1, *(e.end for e in entries)))
        crew_shifts = timeline.calendar.crew_shifts
        for entry in entries:
            for seat in entry.people:
                name = seat.operator or ""
                for each in roster.presence(name) if seat.until is None else ():
                    meets = max(each.start, entry.start, now) < min(each.end, entry.end)
                    if meets and seat.shift in each.profiles:
                        if each.station_is_open:
                            stations[name] = plan.station
                        if each.shift_is_open:
                            is_regular = crew_shifts[seat.shift] == seat.shift
                            if is_regular or plan.station not in shifts[name]:
                                shifts[name][plan.station] = crew_shifts[seat.shift]
    return {
        name: Posting(station=stations.get(name), shifts=shifts[name])
        for name in (*stations, *shifts)
    }


def choose_postings(
    plant: Plant, parts: Sequence[Plant], given: dict[str, Posting]
) -> dict[str, Posting]:
    """Postings for everybody who needs one. `parts` hold the work, and those `given` are kept."""
    open_people = _Offers(plant.model_copy(update={"postings": {}}))
    if not open_people.is_open:
        return {}
    offers = _Offers(plant.model_copy(update={"postings": given})) if given else open_people
    undecided = [n for n, its in offers.places.items() if len(its) > 1 and n in open_people.is_open]
    if not undecided:
        return given
    needs = _Needs(plant, parts)
    for name in sorted(offers.places.keys() - set(undecided)):
        for place, hours in offers.places[name].items():
            needs.add(place, hours)
    postings = dict(given)
    for name in sorted(
        undecided, key=lambda each: (each not in needs.assigned, offers.range(each))
    ):
        places, known = offers.places[name], given.get(name, Posting())
        ranked = sorted(places, key=lambda p: needs.urgency(name, p, places[p]), reverse=True)
        free = [station for station, _ in ranked if station in offers.open_stations[name]]
        station = known.station if known.station in free else next(iter(free), None)
        shifts = dict(reversed(ranked))
        postings[name] = Posting(station=station, shifts=shifts)
        for place in shifts.items():
            if place[0] == station or place[0] not in free:
                needs.add(place, places[place])
    return postings


class _Offers:
    """For each person and place, the share of the cycle for which they could fill each profile."""

    def __init__(self, plant: Plant) -> None:
        self.places: dict[str, dict[_Place, dict[str, float]]] = defaultdict(dict)
        self.open_stations: dict[str, set[str]] = defaultdict(set)
        self.is_open: set[str] = set()
        for station in plant.station:
            timeline, end = plant.timeline(station), plant.cycle_end(station)
            # Twice the cycle, since late work may need somebody who comes only afterwards.
            roster, shifts = (
                Roster(plant, station, timeline, 2 * end),
                timeline.calendar.shift_names,
            )
            for name, rows in plant.rows_of.items():
                is_near = any(row.station in (None, station) for row in rows)
                for each in roster.presence(name) if is_near else ():
                    if each.station_is_open:
                        self.open_stations[name].add(station)
                    if each.station_is_open or each.shift_is_open:
                        self.is_open.add(name)
                    for shift in filter(each.profiles.__contains__, shifts):
                        hours = self.places[name].setdefault((station, shift), {})
                        for profile in each.profiles[shift]:
                            share = (min(each.end, end) - min(each.start, end)) / end
                            hours[profile] = hours.get(profile, 0) + share

    def range(self, name: str) -> int:
        """How many different things a person could do."""
        return sum(map(len, self.places[name].values()))


class _Needs:
    """What each station's work asks of each profile, and the people that it has so far."""

    def __init__(self, plant: Plant, parts: Sequence[Plant]) -> None:
        self._plant = plant
        self._load: dict[tuple[str, str], float] = defaultdict(float)
        self._crew: Counter[tuple[str, str]] = Counter()
        self._heads: Counter[tuple[str, str, str]] = Counter()
        self._supply: dict[tuple[str, str, str], float] = defaultdict(float)
        self._shifts = {name: plant.calendar(name).shift_names for name in plant.station}
        self.assigned: dict[str, set[str]] = defaultdict(set)
        ends = {name: plant.cycle_end(name) for name in plant.station}
        for part in parts:
            for order in part.work_orders:
                modes = part.modes(order)
                least = min(sum(mode.seats.values()) for mode in modes)
                smallest = [mode for mode in modes if sum(mode.seats.values()) == least]
                for name in order.assigned_to:
                    self.assigned[name].update(order.stations)
                for station in order.stations:
                    for mode in smallest:
                        for profile, count in mode.seats.items():
                            share = len(smallest) * len(order.stations) * ends[station]
                            self._load[station, profile] += count * mode.duration / share
                            self._crew[station, profile] = max(self._crew[station, profile], count)

    def add(self, place: _Place, hours: dict[str, float]) -> None:
        """Count a person in. Their time is spread over their profiles by the work for each."""
        total = sum(self._load[place[0], profile] for profile in hours)
        for profile, share in hours.items():
            self._heads[(*place, profile)] += 1
            self._supply[(*place, profile)] += share * self._load[place[0], profile] / (total or 1)

    def urgency(self, name: str, place: _Place, hours: dict[str, float]) -> tuple[float, ...]:
        """How much a place needs a person; more is greater."""
        station, shift = place
        is_listed, most = self._plant.station[station].team == "listed", (False, 0, False, 0.0)
        for profile in hours:
            crew, heads = self._crew[station, profile], self._heads[station, shift, profile]
            none_yet = all(self._heads[station, s, profile] < crew for s in self._shifts[station])
            pressure = self._load[station, profile] / (self._supply[station, shift, profile] + 0.01)
            most = max(most, (none_yet, heads * none_yet, heads < crew, pressure))
        # A sized team's shortage is a warning, but a listed one's makes it late.
        is_short = is_listed and (most[0] or most[3] > 1)
        return station in self.assigned.get(name, ()), is_listed and most[0], is_short, *most
