"""Planning a ramp-up: the whole trade-off between its time and the number of adjustments."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import cache, partial

from taktline.model.line import Line
from taktline.model.results.rampup import FrontPoint, RampUpResult, ramp_up_time
from taktline.model.verify import verify_rampup
from taktline.model.wording import listed
from taktline.solver.budget import Budget
from taktline.solver.control import MethodRefusedError, Options, Progress
from taktline.solver.line import checks
from taktline.solver.rampup import all_periods, portfolio, reasons, time_indexed
from taktline.solver.rampup.bounds import cycle_bounds
from taktline.solver.rampup.front import Front
from taktline.solver.rampup.problem import RampUpProblem, Solution
from taktline.solver.scheduling.warm_up import compile_kernels

_SUBJECT = "Ramp-up"
_MOST_STARTS = 20_000_000  # In the result, if every number of adjustments gives a point.
_MOST_PERIODS = 1000  # Choosing when to adjust is cubic in them.
_SECONDS_PER_START = 3e-6  # To build and verify the result.

_SEARCHES: dict[str, Callable[[Front, Budget, int, int], None]] = {
    "auto": portfolio.search,
    "cp": partial(all_periods.search, dominance=False, warm_start=False),
    "cp-dominance": partial(all_periods.search, dominance=True, warm_start=False),
    "cp-warm-start": partial(all_periods.search, dominance=True, warm_start=True),
    "milp": lambda front, budget, workers, seed: time_indexed.search(front, budget, seed),
}
METHODS = tuple(_SEARCHES)


def ramp_up_line(line: Line, options: Options) -> RampUpResult:
    """The front, verified, or the reasons why there is none.

    `options` holds the method, the limits and the seed.
    `line` must give its stations, its target cycle time, and no fewer periods than stations.
    Raises MethodRefusedError if it does not, or if the method is unknown or cannot take the line.
    """
    if options.method not in _SEARCHES:
        raise MethodRefusedError(
            f"There is no method {options.method} for a ramp-up. Choose {listed(METHODS)}."
        )
    ramp_up, target = _formulate(line)
    result = partial(_result, line)
    if direct := checks.short_resources(line, learning=True) or reasons.too_long(ramp_up):
        options.on_progress(Progress(_SUBJECT, "done"))
        return result(status="infeasible", reasons=direct)
    if options.method == "auto":
        compile_kernels(lambda: options.on_progress(Progress("", "compiling")))
    began, budget = time.monotonic(), Budget.of(options)

    def progress() -> Progress:
        best = float(ramp_up.time(int(front.time(-1)))) if front.points else None
        bound = float(ramp_up.time(front.bounds[-1]))
        return Progress(_SUBJECT, "searching", time.monotonic() - began, best, bound)

    front = Front(ramp_up, lambda: options.on_progress(progress()))
    front.prove_cycles(cycle_bounds(ramp_up, ramp_up.durations))
    if not front.settled():
        searching = budget.leaving(0.25, _most_starts(ramp_up) * _SECONDS_PER_START)
        search = _SEARCHES[options.method]
        search(front, searching.until(front.settled), options.workers, options.seed)
    if front.points:
        bottleneck, why = reasons.target_missed(front, target)
        status = "feasible" if front.open_points() else "optimal"
        points = tuple(_points(front, target))
        found = result(status=status, front=points, bottleneck=bottleneck, reasons=why)
    elif front.infeasible:
        found = result(status="infeasible", reasons=[reasons.first_products_too_slow(front)])
    else:
        found = result(status="unknown", reasons=[reasons.NOTHING_FOUND])
    if broken := verify_rampup(line, found):
        raise RuntimeError(f"the ramp-up broke a rule: {broken[0]}")
    options.on_progress(replace(progress(), stage="done"))
    return found


def _formulate(line: Line) -> tuple[RampUpProblem, Decimal]:
    stations, periods, target = line.stations, line.periods, line.target_cycle_time
    if not (stations and periods and target) or periods < stations:
        raise MethodRefusedError(
            "A ramp-up needs stations, a target cycle time, and no fewer periods than stations."
        )
    if line.max_cycle_time is not None and line.max_cycle_time < target:
        raise MethodRefusedError("The max cycle time is below the target cycle time.")
    checks.refuse_untimed(line, "A ramp-up needs")
    if periods > (most := min(_MOST_PERIODS, int((_MOST_STARTS / len(line.tasks)) ** 0.5))):
        raise MethodRefusedError(
            f"A ramp-up of {len(line.tasks):,} tasks can cover at most {most:,} periods."
        )
    first_times = sum((line.time_after(task, 0) for task in line.tasks), Decimal(0))
    checks.refuse_too_fine(line, line.resolution, max(first_times, target) * periods)
    return RampUpProblem(line, stations, periods, target), target


def _most_starts(ramp_up: RampUpProblem) -> int:
    return len(ramp_up.tasks) * ramp_up.periods * ramp_up.phases


def _result(line: Line, **fields: object) -> RampUpResult:
    settings = {
        "unit": line.unit,
        "station_count": line.stations,
        "periods": line.periods,
        "target_cycle_time": line.target_cycle_time,
        "max_cycle_time": line.max_cycle_time,
        "notes": checks.unused_rules(line, "A ramp-up does", learning=True),
    }
    return RampUpResult.model_validate(settings | fields)


def _points(front: Front, target: Decimal) -> Iterator[FrontPoint]:
    ramp_up, in_units = front.ramp_up, cache(front.ramp_up.time)
    stations, starts_of = ramp_up.stations, {}
    for adjustments in front.nondominated():
        plan, solution = front.points[adjustments]
        fill, *later = (max(target, in_units(cycle)) for cycle in plan.cycles.tolist())
        cycle_times = (fill,) * stations + tuple(later)
        if id(solution) not in starts_of:
            starts_of[id(solution)] = _starts(ramp_up, solution, in_units)
        amounts = dict(zip(ramp_up.resources, map(tuple, solution.amounts.T.tolist()), strict=True))
        yield FrontPoint.model_construct(  # Validating would copy millions of starts.
            adjustments=adjustments,
            ramp_up_time=ramp_up_time(cycle_times, stations, target),
            lower_bound=max(stations * target, in_units(front.bounds[adjustments])),
            cycle_times=cycle_times,
            stations={
                t.name: w + 1 for t, w in zip(ramp_up.tasks, solution.station.tolist(), strict=True)
            },
            resources={name: amounts.get(name, (0,) * stations) for name in ramp_up.line.resources},
            starts=starts_of[id(solution)],
        )


def _starts(
    ramp_up: RampUpProblem, solution: Solution, in_units: Callable[[int], Decimal]
) -> dict[str, tuple[Decimal | None, ...]]:
    by_task = {}
    for task, station, (fill, *later) in zip(
        ramp_up.tasks, solution.station.tolist(), solution.starts.T.tolist(), strict=True
    ):
        filling = [fill] * (ramp_up.stations - station)
        by_task[task.name] = (None,) * station + tuple(map(in_units, filling + later))
    return by_task
