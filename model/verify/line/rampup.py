"""Checks a ramp-up from any tool against its line, without a solver and in exact arithmetic.

Settings that the file states count before the Line table's, since flags may have overridden it.
Points of a front mostly share their stations, amounts and starts, and those are checked once.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import cache
from itertools import chain, pairwise
from operator import add
from typing import NamedTuple, cast

from taktline.model.line import Line, Task
from taktline.model.results.rampup import FrontPoint, RampUpResult, adjustments, ramp_up_time
from taktline.model.verify.line.figures import (
    differs,
    exact_arithmetic,
    is_overlong,
    missing_reasons,
)
from taktline.model.verify.line.timed import Breach, Timed, breaches, resource_peak
from taktline.model.verify.violation import Violation

_Times = tuple[Decimal, ...]


class _Settings(NamedTuple):
    line: Line
    stations: int
    periods: int
    target: Decimal
    max_cycle: Decimal | None
    times_after: Callable[[int], dict[str, Decimal]]  # Each task's, after so many repetitions.


class _ScheduleCheck(NamedTuple):
    """What a point's schedules break, and the task that ends last in each period."""

    broken: list[Breach]
    last: dict[int, Timed]


def verify_rampup(line: Line, result: RampUpResult) -> list[Violation]:
    """Every broken rule, each with its point's number; none if the whole front is valid.

    Of a station's schedules, only the first period that breaks a rule is reported.
    """
    with exact_arithmetic():
        found = _with_front(line, result) if result.has_front else _without_front(result)
        return [Violation(rule=rule, message=message) for rule, message in found]


def _without_front(result: RampUpResult) -> Iterator[Breach]:
    if result.front:
        yield "status", f"The status is {result.status}, yet there is a front."
    yield from missing_reasons(result)


def _with_front(line: Line, result: RampUpResult) -> Iterator[Breach]:
    if not result.front:
        yield "status", f"The status is {result.status}, but the front is empty."
        return
    settings = _settings(line, result)
    if not isinstance(settings, _Settings):
        yield from settings
        return
    checked: list[tuple[object, _ScheduleCheck]] = []
    for number, point in enumerate(result.front, 1):
        # Comparing is far quicker than hashing, and stops at the first difference.
        design = point.stations, point.resources, point.starts
        check = next((known for same, known in checked if same == design), None)
        if check is None:
            checked.append((design, check := _check_schedules(settings, point)))
        found = list(_numbers((point.ramp_up_time, point.lower_bound, *point.cycle_times)))
        if not found and len(point.cycle_times) != settings.periods:
            count = len(point.cycle_times)
            found = [
                ("cycle time", f"There are {count} cycle times for {settings.periods} periods.")
            ]
        found = found or [
            *_cycle_times(settings, point, check),
            *_claims(settings, point, result.status),
        ]
        for rule, message in (*check.broken, *found):
            yield rule, f"Point {number}: {message}"
    for number, (before, after) in enumerate(pairwise(result.front), 2):
        if after.adjustments <= before.adjustments or after.ramp_up_time >= before.ramp_up_time:
            yield (
                "front",
                f"Point {number} must have more adjustments and a shorter ramp-up than the one "
                "before it.",
            )


def _settings(line: Line, result: RampUpResult) -> _Settings | list[Breach]:
    """The settings in force, or why they cannot be used."""
    stations = line.stations if result.station_count is None else result.station_count
    periods = line.periods if result.periods is None else result.periods
    periods = len(result.front[0].cycle_times) if periods is None else periods
    target, max_cycle = result.target_cycle_time, result.max_cycle_time
    target = line.target_cycle_time if target is None else target
    max_cycle = line.max_cycle_time if max_cycle is None else max_cycle
    if stations is None or stations < 1:
        return [("settings", "Neither the file nor the input gives a number of stations above 0.")]
    if target is None or target <= 0:
        return [("settings", "Neither the file nor the input gives a target cycle time above 0.")]
    if periods < stations:
        return [("settings", f"{periods} periods are too few to fill {stations} stations.")]
    untimed = [
        ("duration", f"Task {task.name} has no Time in the input, which a ramp-up needs.")
        for task in line.tasks
        if task.steady_time is None
    ]
    times = cache(lambda done: {task.name: line.time_after(task, done) for task in line.tasks})
    unusable = [*_numbers((target, max_cycle)), *untimed]
    return unusable or _Settings(line, stations, periods, target, max_cycle, times)


def _numbers(numbers: Iterable[Decimal | None]) -> Iterator[Breach]:
    for number in numbers:
        if number is not None and is_overlong(number):
            yield "numbers", f"The number {number} has too many digits to be a time."


def _check_schedules(settings: _Settings, point: FrontPoint) -> _ScheduleCheck:
    starts = {id(start): start for start in chain.from_iterable(point.starts.values())}
    if unusable := list(_numbers(starts.values())) or list(_structure(settings, point)):
        return _ScheduleCheck(unusable, {})
    check = _ScheduleCheck(list(_allocation(settings.line, point)), {})
    members = defaultdict(list)
    for task in settings.line.tasks:
        members[point.stations[task.name]].append(task)
    for station in sorted(members):
        _add_station(check, settings, point, station, members[station])
    return check


def _structure(settings: _Settings, point: FrontPoint) -> Iterator[Breach]:
    """What the other checks rely on."""
    for name in point.stations | point.starts:
        if name not in settings.line.task:
            yield "tasks", f"Task {name} is not in the input."
    for name in settings.line.task:
        station, starts = point.stations.get(name), point.starts.get(name, ())
        if station is None:
            yield "tasks", f"Task {name} has no station."
        elif not 1 <= station <= settings.stations:
            yield "station", f"Task {name} is at station {station}, which does not exist."
        elif len(starts) != settings.periods:
            yield "starts", f"Task {name} has {len(starts)} starts for {settings.periods} periods."
        elif any(start is not None for start in starts[: station - 1]):
            yield "starts", f"Task {name} starts before a product has reached station {station}."
        elif any(start is None for start in starts[station - 1 :]):
            yield "starts", f"Task {name} lacks a start in a period from {station} on."
        elif (first := min(cast(_Times, starts[station - 1 :]))) < 0:
            yield "starts", f"Task {name} starts at {first:f}, before its period does."
    for name, amounts in point.resources.items():
        if name not in settings.line.resources:
            yield "resources", f"Resource {name} is not in the input."
        elif len(amounts) != settings.stations or min(amounts) < 0:
            yield "resources", f"Resource {name} needs an amount of 0 or more for each station."


def _allocation(line: Line, point: FrontPoint) -> Iterator[Breach]:
    for task in line.tasks:
        for earlier in dict.fromkeys(task.predecessors):
            if point.stations[earlier] > point.stations[task.name]:
                yield (
                    "precedence",
                    f"Task {task.name} is at station {point.stations[task.name]}, before its "
                    f"predecessor {earlier} at station {point.stations[earlier]}.",
                )
    for name, amounts in point.resources.items():
        if sum(amounts) > line.resources[name]:
            yield (
                "resources",
                f"Resource {name} has a capacity of {line.resources[name]}, but the stations "
                f"get {' + '.join(map(str, amounts))}.",
            )


def _add_station(
    check: _ScheduleCheck, settings: _Settings, point: FrontPoint, station: int, tasks: list[Task]
) -> None:
    used = dict.fromkeys(name for task in tasks for name in task.resources)
    amounts = {r: point.resources[r][station - 1] if r in point.resources else 0 for r in used}
    names = [task.name for task in tasks]
    by_period = zip(*(cast(_Times, point.starts[n][station - 1 :]) for n in names), strict=True)
    broken: list[Breach] = []
    previous: _Times = ()
    for period, starts in enumerate(by_period, station):
        durations = settings.times_after(period - station)
        ends: list[Decimal] = list(map(add, starts, map(durations.__getitem__, names)))
        last = ends.index(max(ends))
        if period not in check.last or ends[last] > check.last[period].end:
            check.last[period] = Timed(tasks[last], starts[last], ends[last])
        # Times never rise, so starts that held in one period hold in the next.
        if not broken and starts != previous:
            timed = list(map(Timed, tasks, starts, ends))
            broken = [
                (rule, f"Period {period}, station {station}: {message}")
                for rule, message in (*breaches(settings.line, timed), *_resources(timed, amounts))
            ]
        previous = starts
    check.broken.extend(broken)


def _resources(timed: list[Timed], amounts: dict[str, int]) -> Iterator[Breach]:
    users = defaultdict(list)
    for each in timed:
        for name in each.task.resources:
            users[name].append(each)
    for name, amount in amounts.items():
        if (most := resource_peak(users[name], name)).amount > amount:
            yield "resources", f"The station has {amount} of {name}, but uses {most}."


def _cycle_times(settings: _Settings, point: FrontPoint, check: _ScheduleCheck) -> Iterator[Breach]:
    cycles = point.cycle_times
    if min(cycles) < settings.target:
        yield (
            "cycle time",
            f"A cycle time of {min(cycles):f} is below the target {settings.target:f}.",
        )
    if settings.max_cycle is not None and max(cycles) > settings.max_cycle:
        yield (
            "cycle time",
            f"A cycle time of {max(cycles):f} is above the max {settings.max_cycle:f}.",
        )
    for period, (before, after) in enumerate(pairwise(cycles), 2):
        if period <= settings.stations and after != before:
            yield "cycle time", f"The cycle time changes in period {period}, while the line fills."
        elif after > before:
            yield "cycle time", f"The cycle time rises to {after:f} in period {period}."
    for period, (task, _, end) in sorted(check.last.items()):
        if end > cycles[period - 1]:
            yield (
                "cycle time",
                f"Period {period}, station {point.stations[task.name]}: Task {task.name} ends at "
                f"{end:f}, after the cycle time of {cycles[period - 1]:f}.",
            )


def _claims(settings: _Settings, point: FrontPoint, status: str) -> Iterator[Breach]:
    stated, bound = point.ramp_up_time, point.lower_bound
    time = ramp_up_time(point.cycle_times, settings.stations, settings.target)
    if differs(stated, time):
        yield "ramp-up time", f"The ramp-up takes {time:f}, not {stated:f}."
    if point.adjustments != (changes := adjustments(point.cycle_times)):
        yield "adjustments", f"The cycle times make {changes} adjustments, not {point.adjustments}."
    if bound is not None and bound > stated:
        yield "bound", f"The lower bound {bound:f} is above the {stated:f} reached."
    elif bound is not None and bound < stated and status == "optimal":
        yield "status", f"It is called optimal at {stated:f}, with a bound of {bound:f}."
