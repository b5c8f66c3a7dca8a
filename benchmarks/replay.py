"""A whole cycle, night by night, with random slips: re-planning beside planning afresh.

Each day the floor follows the last plan as far as it can: a work order starts once it is due and
its links and its crew allow. Some take longer than their standard, some less. It has no clock time.
Planning afresh knows the same actuals and keeps the same team, but no earlier times.
"""

import random
from argparse import Namespace
from collections import Counter
from datetime import date

import taktline
from benchmarks import harness
from benchmarks.generate import packed_station
from taktline import Plant
from taktline.api.replanning import current_state
from taktline.model.network import links_into
from taktline.model.results.plan import PlannedOrder, PlanResult, StationPlan
from taktline.model.tables import Actual, Constraint
from taktline.solver.station import methods
from taktline.solver.station.planning import plan_from, plan_plant


class Floor:
    """The simulated floor. Each work order's delays are drawn once, for both ways of planning."""

    def __init__(self, plant: Plant, slipping: float, seed: int) -> None:
        self.plant, self.station = plant, plant.stations[0].name
        self.timeline = plant.timeline(self.station)
        rng = random.Random(seed)
        self.factor = {
            name: rng.uniform(0.7, 1.6) if rng.random() < slipping else 1.0
            for name in sorted(plant.work_order)
        }
        self.times: dict[str, tuple[int, int]] = {}
        self.waits_for = links_into(plant)
        if any(each.clock == "elapsed" for each in (*plant.work_orders, *plant.constraints)):
            raise ValueError("the simulated floor knows only working time")

    def work(self, plan: StationPlan, now: int, until: int) -> None:
        """Start what can be started before `until`."""
        free_from: Counter[str] = Counter()
        planned = {entry.work_order: entry for entry in plan.work_orders}
        in_link_order = (planned[name] for name in self.waits_for)
        for entry in sorted(in_link_order, key=lambda e: (e.work_order not in self.times, e.start)):
            name = entry.work_order
            if name not in self.times:
                start = max(now, entry.start, *(free_from[position] for position in entry.crew))
                length = round(entry.standard_length * self.factor[name])
                for rule in self.waits_for[name]:
                    ready = self._ready(rule, planned[rule.first], entry, until)
                    start = max(start, ready - length * (rule.events[1] == "finish"))
                if start < until:
                    self.times[name] = start, start + length
            for position in entry.crew:
                free_from[position] = max(free_from[position], self.times.get(name, (0, until))[1])

    def _ready(
        self, rule: Constraint, first: PlannedOrder, second: PlannedOrder, until: int
    ) -> int:
        """From when a link allows the event of its second. A first not yet begun is put off."""
        expected = first.start if first.start > second.start else until
        times = self.times.get(rule.first, (expected, expected + first.standard_length))
        lag = rule.lag_after(first.standard_length) if rule.percent else rule.least_gap
        return times[rule.events[0] == "finish"] + lag

    def reports(self, now: int) -> list[Actual]:
        """Everything begun so far; work under way has its true Remaining."""
        return [
            Actual(
                work_order=name,
                start=self.timeline.start_at(start),
                end=max(self.timeline.end_at(end), self.timeline.start_at(start))
                if end <= now
                else None,
                remaining=end - now if end > now else None,
            )
            for name, (start, end) in self.times.items()
        ]


def replay(plant: Plant, first: PlanResult, steady: bool, given: Namespace) -> dict[str, object]:
    """The totals of one way of planning."""
    floor, plan, moved, open_orders = Floor(plant, given.slipping, given.seed), first, [], []
    ends = floor.timeline.day_ends(plant.stations[0].cycle_time)
    for morning, evening in zip([0, *ends], ends[:-1], strict=False):
        before = plan.stations[0]
        floor.work(before, morning, evening)
        reported = plant.replace(actuals=floor.reports(evening))
        known = plan if steady else _without_open_work(plan, floor)
        options = harness.Trace().options(given, "auto")
        state, _ = current_state(plant, known, reported.actuals, floor.timeline.end_at(evening))
        plan = plan_from(state, options)
        if not plan.stations[0].has_schedule or taktline.verify(reported, plan):
            raise AssertionError(plan.stations[0].reasons)
        starts = {entry.work_order: entry.start for entry in before.work_orders}
        ahead = [entry for entry in plan.stations[0].work_orders if entry.state == "planned"]
        moved.append(sum(entry.start != starts[entry.work_order] for entry in ahead))
        open_orders.append(len(ahead))
    last = plan.stations[0]
    return {
        "Each night": "re-plan" if steady else "plan afresh",
        "Nights": len(moved),
        "Open per night": round(sum(open_orders) / len(moved)),
        "Moved per night": round(sum(moved) / len(moved), 1),
        "Most in a night": max(moved),
        "Operators added": last.headcount - first.stations[0].headcount,
        "Overrun (min)": last.replan.overrun if last.replan else 0,
        "By night": " ".join(map(str, moved)),
    }


def _without_open_work(plan: PlanResult, floor: Floor) -> PlanResult:
    station = plan.stations[0]
    begun: list[PlannedOrder] = [e for e in station.work_orders if e.work_order in floor.times]
    return plan.model_copy(
        update={"stations": (station.model_copy(update={"work_orders": begun}),)}
    )


def main(arguments: list[str] | None = None) -> None:
    """Print the two ways side by side, for a one-station workbook or a generated station."""
    parser = harness.parser(__doc__, time_limit=10)
    parser.add_argument(
        "--size", type=int, default=450, help="of the station made if none is given"
    )
    parser.add_argument(
        "--slipping", type=float, default=0.2, help="share of work off its standard"
    )
    parser.add_argument("--only", choices=("re-plan", "afresh"))
    given = parser.parse_args(arguments)
    if given.paths:
        plant = taktline.read_plant(given.paths[0], timezone="UTC").starting_after(date(2027, 1, 1))
    else:
        plant = packed_station(given.size, given.seed)
    options = harness.Trace().options(given, "auto")
    methods.prepare(options)
    harness.print_set_up(given)
    first, table = plan_plant(plant, options), harness.Table()
    print(f"{len(plant.work_orders)} work orders, {first.stations[0].headcount} operators\n")
    for steady in {None: (True, False), "re-plan": (True,), "afresh": (False,)}[given.only]:
        table.add(replay(plant, first, steady, given))


if __name__ == "__main__":
    main()
