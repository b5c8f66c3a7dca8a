"""The least cost of a tiny station, by trying every mode at every minute.

The rules are stated here again, minute by minute. Like the solver and the verifier, it relies on
`Plant.modes`, `Plant.areas_at` and `Plant.timeline` (`earliest`, `latest` and `day_of_end`), so it
cannot find a fault in those. tests/model/test_shared_arithmetic.py checks them.
"""

from collections import Counter
from functools import cache
from itertools import combinations


def least_cost(plant):
    """The optimum of a one-station plant, or None if it has no valid schedule."""
    rules = _Rules(plant)
    options = {
        order.name: [
            (start, mode)
            for mode in plant.modes(order)
            for start in range(rules.cycle + 1)
            if rules.fits_alone(order.name, start, mode)
        ]
        for order in plant.work_orders
    }
    best = None

    def search(schedule, options):
        nonlocal best
        # More work never lowers the cost or mends a rule, so an option that fails now is out.
        open_options = {}
        for name, choices in options.items():
            priced = [(rules.price({**schedule, name: each}), each) for each in choices]
            open_options[name] = [
                (cost, each)
                for cost, each in priced
                if cost is not None and (best is None or cost < best)
            ]
            if not open_options[name]:
                return
        name = max(
            open_options, key=lambda n: (min(c for c, _ in open_options[n]), -len(open_options[n]))
        )
        for cost, choice in sorted(open_options.pop(name), key=lambda option: option[0]):
            if best is not None and cost >= best:
                break
            if not open_options:
                best = cost
                break
            rest = {
                other: [each for _, each in priced if rules.fit_together(name, choice, other, each)]
                for other, priced in open_options.items()
            }
            if all(rest.values()):
                search({**schedule, name: choice}, rest)

    if not options:
        return 0.0
    search({}, options)
    return best


def schedule_cost(plant, schedule):
    """The cost of (start, mode) by work order, or None if that breaks a rule."""
    rules = _Rules(plant)
    alone = all(rules.fits_alone(name, *choice) for name, choice in schedule.items())
    pairs = all(rules.fit_together(*a, *b) for a, b in combinations(schedule.items(), 2))
    return rules.price(schedule) if alone and pairs else None


class _Rules:
    def __init__(self, plant):
        (self.station,) = plant.stations
        self.plant, self.cycle = plant, self.station.cycle_time
        self.timeline = plant.timeline(self.station.name)
        self.day = cache(self.timeline.day_of_end)
        self.areas = plant.areas_at(self.station.name)
        self.between = {}
        for rule in plant.constraints:
            self.between.setdefault((rule.first, rule.second), []).append(rule)
        self.limit_and_price = (
            {("profile", p.name): (p.max_operators, p.cost) for p in plant.profiles}
            | {("area", a.name): (a.capacity, 0) for a in self.areas.values()}
            | {(r.type, r.name): (r.capacity, r.cost) for r in plant.resources}
        )
        self.known_loads = {}

    def fits_alone(self, name, start, mode):
        order, end = self.plant.work_order[name], start + mode.duration
        earliest = 0 if order.not_before is None else self.timeline.earliest(order.not_before)
        latest = self.cycle if order.due is None else self.timeline.latest(order.due)
        return start >= earliest and end <= min(latest, self.cycle)

    def fit_together(self, one, choice, other, other_choice):
        a, b = (range(start, start + mode.duration) for start, mode in (choice, other_choice))
        return self.allows(one, a, other, b) and self.allows(other, b, one, a)

    def allows(self, first, before, second, after):
        """The rules that `first`, running in the minutes `before`, lays on `second`."""
        at_once = not set(before).isdisjoint(after)
        orders = self.plant.work_order
        if at_once and any(area in orders[second].areas for area in orders[first].closes):
            return False
        wait = after.start - before.stop
        return all(
            {
                "precedence": wait >= rule.lag,
                "max lag": 0 <= wait <= rule.lag,
                "same day": wait >= rule.lag and self.day(before.stop) == self.day(after.stop),
                "non-parallel": not at_once,
            }[rule.type]
            for rule in self.between.get((first, second), ())
        )

    def loads(self, name, start, mode):
        """((thing, minute), amount) for all that a work order takes. Consumables have no minute."""
        key = name, start, id(mode)  # The search keeps its modes alive, so their ids stay unique.
        if key not in self.known_loads:
            held = {("profile", mode.profile): mode.operators}
            for area in self.plant.work_order[name].areas:
                held["area", area] = mode.operators if self.areas[area].counts == "operators" else 1
            held |= {(self.plant.resource[r].type, r): n for r, n in mode.resources.items()}
            self.known_loads[key] = [
                ((thing, minute), amount)
                for thing, amount in held.items()
                if amount
                for minute in (
                    [None] if thing[0] == "consumable" else range(start, start + mode.duration)
                )
            ]
        return self.known_loads[key]

    def price(self, schedule):
        """The cost of some work orders together, or None if they pass a limit."""
        load, most = {}, Counter()
        for name, choice in schedule.items():
            for slot, amount in self.loads(name, *choice):
                load[slot] = total = load.get(slot, 0) + amount
                if total > most.get(slot[0], 0):
                    most[slot[0]] = total
        cost = team = 0
        for thing, amount in most.items():
            limit, price = self.limit_and_price[thing]
            if limit is not None and amount > limit:
                return None
            cost += price * amount
            team += amount if thing[0] == "profile" else 0
        if self.station.max_operators is not None and team > self.station.max_operators:
            return None
        return round(float(cost), 9)
