"""Random stations re-planned night after night, on honest reports and on rule-breaking ones."""

import random
from collections import Counter
from itertools import combinations

import pytest

from taktline.model.tables import Actual
from taktline.model.verify import verify_plan
from taktline.solver.control import Options
from taktline.solver.station.planning import plan_plant
from tests.support.random_cases import sweep
from tests.support.random_stations import STATION, random_station
from tests.support.replans import plan_at

OPTIONS = Options(effort=40)
MOST_OPEN, MOST_OVERRUN = 3, 6


def reports(rng, plant, entries, now, honest):
    """Times near the plan or, from a floor that ignores it, anywhere."""
    timeline = plant.timeline(STATION)
    for entry in entries:
        start = entry.start + rng.choice([0, 0, 1]) if honest else rng.randint(0, now + 2)
        start = start if entry.state == "planned" else entry.start
        end = start + max(0, entry.end - entry.start + rng.choice([-1, 0, 0, 0, 1, 3]))
        if start >= now or entry.state == "finished" or rng.random() < 0.1:
            continue
        began = timeline.start_at(start) if honest or rng.random() < 0.8 else None
        if end <= now:
            ended = max(timeline.end_at(end), timeline.start_at(start))
            yield Actual(work_order=entry.work_order, start=began, end=ended)
        else:
            left = rng.choice([None, end - now])
            yield Actual(work_order=entry.work_order, start=began, remaining=left)


def nights(seed):
    """Each night's plant, previous plan and new plan, until one has no schedule."""
    rng, plant, now = random.Random(seed), random_station(seed), 0
    previous = plan_plant(plant, OPTIONS)
    for _ in range(3):
        if not previous.stations[0].has_schedule:
            return
        now += rng.randint(1, 4)
        actuals = list(reports(rng, plant, previous.stations[0].work_orders, now, seed % 2))
        tonight, as_of = plant.replace(actuals=actuals), plant.timeline(STATION).start_at(now)
        plan = plan_at(tonight, OPTIONS, previous, as_of)
        yield tonight, previous, plan
        previous = plan


class Rest:
    """Every way to place the open work round what has begun, with every Due and lag kept."""

    def __init__(self, plant, before, plan):
        self.plant, self.now, self.timeline = plant, plan.replan.now, plant.timeline(STATION)
        self.cycle, self.before = plan.cycle_time, {e.work_order: e for e in before.work_orders}
        self.begun = {
            e.work_order: (e.start, e.end, e) for e in plan.work_orders if e.state != "planned"
        }
        self.open = [o for o in plant.work_orders if o.name not in self.begun]
        self.limits = (
            {("profile", p.name): p.max_operators for p in plant.profiles}
            | {("area", a.name): a.capacity for a in plant.areas}
            | {("resource", r.name): r.capacity for r in plant.resources}
        )
        self.forced = self.capacities(self.begun)
        self.team = Counter(before.operators) | self.of_kind(self.forced, "profile")
        for *_, entry in self.begun.values():
            self.team |= Counter({entry.profile: entry.operators})

    def loads(self, name, start, end, mode):
        for minute in range(max(start, self.now), end):
            yield ("profile", mode.profile), minute, mode.operators
            for area in self.plant.work_order[name].areas:
                yield ("area", area), minute, mode.operators if area == "Bay" else 1
            yield ("resource", "Rig"), minute, mode.resources.get("Rig", 0)
        yield ("resource", "Sealant"), None, mode.resources.get("Sealant", 0)

    def capacities(self, placed):
        """The peak of each thing, or None if open work adds to an overload."""
        load, capacities = Counter(), Counter()
        for name, place in placed.items():  # Begun work comes first.
            for thing, minute, amount in self.loads(name, *place):
                load[thing, minute] += amount
                capacities[thing] = max(capacities[thing], load[thing, minute])
                if amount and name not in self.begun and self.limits[thing] is not None:
                    staying = self.team[thing[1]] if thing[0] == "profile" else 0
                    if load[thing, minute] > max(self.limits[thing], staying):
                        return None
        return +capacities

    def of_kind(self, capacities, kind):
        return Counter({name: n for (each, name), n in capacities.items() if each == kind})

    def keeps_pairs(self, placed):
        orders, day = self.plant.work_order, self.timeline.day_of_end
        together = {
            frozenset((a, b))
            for a, b in combinations(placed, 2)
            if b not in self.begun
            and max(placed[a][0], placed[b][0]) < min(placed[a][1], placed[b][1])
        }
        for a, b in together:
            if {*orders[a].closes} & {*orders[b].areas} or {*orders[b].closes} & {*orders[a].areas}:
                return False
        for rule in self.plant.constraints:
            if rule.type == "non-parallel":
                if {rule.first, rule.second} in together:
                    return False
            elif {rule.first, rule.second} <= placed.keys() and rule.second not in self.begun:
                (_, ended, _), (start, end, _) = placed[rule.first], placed[rule.second]
                if (
                    start - ended < rule.least_gap
                    or (rule.type == "max lag" and start - ended > rule.lag)
                    or (rule.type == "same day" and day(end) != day(ended))
                ):
                    return False
        return True

    def outcomes(self, last, placed=None):
        """The team, resources and number of moves of each schedule that ends by `last`."""
        placed = placed or self.begun
        if (capacities := self.capacities(placed)) is None or not self.keeps_pairs(placed):
            return
        order = next((o for o in self.open if o.name not in placed), None)
        if order is None:
            team = self.team | self.of_kind(capacities, "profile")
            limit = self.plant.stations[0].max_operators
            if limit is None or team.total() <= max(limit, self.team.total()):
                yield team, self.of_kind(capacities, "resource"), self.moves(placed)
            return
        first = max(self.now, self.timeline.earliest(order.not_before or 0))
        due = last if order.due is None else min(last, self.timeline.latest(order.due))
        for mode in self.plant.modes(order):
            for start in range(first, due - mode.duration + 1):
                place = start, start + mode.duration, mode
                yield from self.outcomes(last, placed | {order.name: place})

    def moves(self, placed):
        def key(start, end, mode):
            return start, end, mode.profile, mode.operators, mode.resources

        was = {name: key(e.start, e.end, e) for name, e in self.before.items()}
        return sum(key(*placed[order.name]) != was[order.name] for order in self.open)


def compare_with_brute_force(plant, before, plan):
    rest = Rest(plant, before, plan)
    overrun = plan.replan.overrun
    if len(rest.open) > MOST_OPEN or overrun > MOST_OVERRUN:
        return False
    if overrun > max([0, *(end - rest.cycle for _, end, _ in rest.begun.values())]):
        assert not any(rest.outcomes(rest.cycle + overrun - 1)), "a smaller overrun exists"
    outcomes = list(rest.outcomes(rest.cycle + overrun))
    eased = plan.replan.lapsed or any("after it is due" in reason for reason in plan.reasons)
    assert bool(outcomes) != bool(eased)
    if eased:
        return False
    team, used = Counter(plan.operators), Counter(plan.resources)
    published = Counter(before.resources) | Counter(
        {r.name: 99 for r in plant.resources if not r.cost}
    )
    rivals = [each for each in outcomes if each[0] == rest.team and each[1] <= published]
    if rivals:
        assert team == rest.team
    else:
        assert plan.cost == pytest.approx(min(plant.cost(*each[:2]) for each in outcomes))
        rivals = [each for each in outcomes if each[0] <= team and each[1] <= used]
    moves = rest.moves({e.work_order: (e.start, e.end, e) for e in plan.work_orders})
    assert moves <= min(each[2] for each in rivals)
    return True


def check(seed):
    compared = 0
    for plant, previous, plan in nights(seed):
        (station,) = plan.stations
        assert station.status != "unknown", (seed, station.reasons)
        assert verify_plan(plant, plan) == [], seed
        if station.has_schedule:
            assert Counter(station.operators) >= Counter(previous.stations[0].operators), seed
            again = plan_at(plant, OPTIONS, plan, plan.as_of).stations[0]
            assert (again.work_orders, again.replan.changes) == (station.work_orders, ()), seed
            compared += compare_with_brute_force(plant, previous.stations[0], station)
    return compared


@pytest.mark.parametrize("first_seed", sweep(range(0, 60, 20), 1))
def test_replans_are_valid_and_as_good_as_brute_force(first_seed):
    assert sum(check(seed) for seed in range(first_seed, first_seed + 20)) >= 10
