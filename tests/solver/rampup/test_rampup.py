import random
import threading
from decimal import Decimal
from functools import cache

import numpy as np
import pytest

from taktline.model.line import Line, Task
from taktline.model.results.rampup import RampUpResult
from taktline.model.verify import verify_rampup
from taktline.solver.backends import cpsat
from taktline.solver.backends.compiled import ints
from taktline.solver.budget import Budget
from taktline.solver.control import MethodRefusedError, Options
from taktline.solver.rampup import all_periods, bounds, reasons
from taktline.solver.rampup.decomposition import Decomposition
from taktline.solver.rampup.front import Front, best_cycle_plans
from taktline.solver.rampup.problem import RampUpProblem, Solution
from taktline.solver.rampup.solve import METHODS, ramp_up_line
from tests.support.brute_force import rampup as brute
from tests.support.random_cases import sweep

SEEDS = range(30)
CREW = {"resources": {"Crew": 1}}


def line_of(*tasks, stations=1, periods=3, target=4, **fields):
    """Tasks a, b, c and so on, each its times by repetition or those and its other fields."""
    pairs = (each if isinstance(each, tuple) else (each, {}) for each in tasks)
    named = [
        Task(name=chr(97 + i), times_by_repetition=times, **more)
        for i, (times, more) in enumerate(pairs)
    ]
    return Line(tasks=named, stations=stations, periods=periods, target_cycle_time=target, **fields)


def needs(r1, r2, after="", **more):
    return {"resources": {"r1": r1, "r2": r2}, "predecessors": list(after), **more}


# Example 1 of Le, Roussel and Lecoutre, with arcs that allow the schedule of their example 2.
TOY = line_of(
    ([9, 8, 7, 6, 5], needs(3, 1, zones=["z"])),
    ([10, 7, 4], needs(2, 2, zones=["z"])),
    ([4], needs(1, 1, "ad", closes=["z"])),
    ([8, 5, 3, 3, 2], needs(0, 3, "b")),
    ([7, 6, 6, 5], needs(2, 1, "c", zones=["z"])),
    ([5, 5, 4, 4, 3], needs(1, 2, "d")),
    stations=2,
    periods=6,
    target=12,
    max_cycle_time=20,
    resources={"r1": 6, "r2": 6},
)


def solved(line, method="auto", **options):
    return ramp_up_line(line, Options(method=method, **{"effort": 500} | options))


def pairs(result):
    return [(point.adjustments, point.ramp_up_time) for point in result.front]


def steps(count):
    return Budget.of(Options(effort=count))


def front_for(line):
    return Front(RampUpProblem(line, line.stations, line.periods, line.target_cycle_time))


@cache
def case(seed):
    line = brute.random_line(seed)
    return line, brute.front(line)


def possible_cases():
    return [(line, front) for line, front in map(case, SEEDS) if front]


@pytest.mark.parametrize("method", sweep(METHODS, 1))
def test_every_method_proves_the_front_of_the_papers_toy(method):
    result = solved(TOY, method, effort=5000)
    assert (result.status, pairs(result)) == ("optimal", [(0, 114), (1, 76), (2, 68), (3, 66)])
    assert result.front[2].cycle_times == (19, 19, 15, 15, 12, 12)
    assert (result.bottleneck, result.reasons) == (None, ())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", sweep(SEEDS, 3))
def test_tiny_lines_agree_with_brute_force(seed, method):
    line, front = case(seed)
    for workers in (1, 2) if method == "auto" else (1 + seed % 2,):
        result = solved(line, method, workers=workers)
        assert (result.status, pairs(result)) == ("optimal" if front else "infeasible", front)
        assert all(point.lower_bound == point.ramp_up_time for point in result.front)
        assert not verify_rampup(line, RampUpResult.model_validate_json(result.model_dump_json()))


@pytest.mark.slow
def test_the_random_lines_hold_the_awkward_cases():
    seen = set()
    for line, front in map(case, SEEDS):
        if not front:
            seen |= {"max too short"} if brute.period_needs(line) else set()
            continue
        tasks, target = line.tasks, line.target_cycle_time
        spans = [(line.time_after(t, 0), line.time_after(t, line.periods - 2)) for t in tasks]
        traits = {
            "three in a zone of two": sum("Z" in task.zones for task in tasks) > 2,
            "closes": any({*a.closes} & {*b.zones} for a in tasks for b in tasks if a is not b),
            "milestone": any(not first for first, _ in spans),
            "shrinks to zero": line.periods > 2 and any(a and not b for a, b in spans),
            "learning rate": any(task.learning_rate for task in tasks),
            "decimals": line.resolution < 1,
            "fine target": target % line.resolution,
            "at once": front[0][1] == line.stations * target,
            "never": all(each[-1] > target for each in brute.period_needs(line)),
            "one station": line.stations == 1,
            "only filling": line.periods == line.stations,
            "no resources": not line.resources,
            "three points": len(front) > 2,
        }
        seen |= {name for name, holds in traits.items() if holds}
    assert seen == {*traits, "max too short"}


@pytest.mark.slow
def test_the_bounds_alone_never_exceed_the_truth():
    met = {"quick": 0, "raised": 0}
    for line, truth in possible_cases():
        front = front_for(line)
        ramp_up, by_period = front.ramp_up, np.array(list(brute.period_needs(line)))
        fill, later = by_period[:, : line.stations], by_period[:, line.stations :]
        least = [ramp_up.ticks(time) for time in (fill.max(axis=1).min(), *later.min(axis=0))]
        front.prove_cycles(bounds.cycle_bounds(ramp_up, ramp_up.durations))
        for stage in met:
            assert (front.min_cycles <= least).all()
            assert all(ramp_up.time(front.bounds[changes]) <= time for changes, time in truth)
            assert not front.infeasible
            met[stage] += (np.maximum(front.min_cycles, ramp_up.target) >= least).all()
            bounds.raise_cycle_bounds(front, steps(200 * (stage == "quick")))
    assert 0 < met["quick"] < met["raised"] == len(possible_cases())


@pytest.mark.slow
def test_the_list_search_alone_finds_most_fronts():
    found = 0
    for line, truth in possible_cases():
        front = front_for(line)
        target = line.target_cycle_time
        search, budget = Decomposition(front, seed=0), steps(6)
        search.begin(budget, for_fill=True)
        search.run(budget)
        times = [front.ramp_up.time(front.time(k)) for k in front.nondominated()]
        found += [max(t, line.stations * target) for t in times] == [time for _, time in truth]
    assert found >= 0.75 * len(possible_cases())


@pytest.mark.parametrize("seed", range(40))
def test_the_dynamic_programme_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    stations, phases = rng.randint(1, 3), rng.randint(1, 7)
    line = line_of([1], stations=stations, periods=stations + phases - 1, target=rng.randint(1, 12))
    needed = sorted((rng.randint(0, 30) for _ in range(phases)), reverse=True)
    every = list(brute.cycle_plans(line, needed[:1] * stations + needed[1:]))
    best = {min(time for changes, time in every if changes <= k) for k in range(phases)}
    found = list(best_cycle_plans(front_for(line).ramp_up, ints(needed)))
    assert [plan.time for plan in found] == sorted(best, reverse=True)
    for changes, (time, cycles) in enumerate(found):
        assert (cycles >= needed).all()
        assert np.count_nonzero(np.diff(cycles)) == changes
        later = cycles[1:][cycles[1:] > int(line.target_cycle_time)]
        assert time == stations * cycles[0] + later.sum()


@pytest.mark.slow
def test_every_warm_start_is_complete_and_accepted(monkeypatch):
    logs, solve = [], cpsat.solve

    def logged(model, *more, **options):
        lines = []
        answer = solve(model, *more, **options, on_log=lines.append)
        logs.append((len(model.proto.solution_hint.vars) > 0, "\n".join(lines)))
        return answer

    monkeypatch.setattr(cpsat, "solve", logged)
    for line in (TOY, *(line for line, _ in possible_cases())):
        all_periods.search(front_for(line), steps(500), 1, 0, dominance=True, warm_start=True)
    hinted = [log for has_hint, log in logs if has_hint]
    assert len(hinted) == len(logs) - 1 - len(possible_cases()) > 20  # All but each line's first.
    assert all("hint is complete and is feasible" in log for log in hinted)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "cp"])
def test_a_proof_holds_to_the_last_tick_of_long_times(method):
    tasks = [([n * 1_000_003, n * 700_001], CREW) for n in (3, 3, 2)]
    result = solved(line_of(*tasks, stations=2, resources={"Crew": 2}), method)
    assert (result.status, result.front[0].lower_bound) == ("optimal", 3 * 5 * 1_000_003)


def test_a_missed_target_names_the_station_its_tasks_and_what_is_busy():
    line = line_of(
        [4],
        ([5, 2], {"predecessors": ["a"], **CREW}),
        ([5, 4], {"predecessors": ["b"], **CREW}),
        stations=2,
        resources={"Crew": 1},
    )
    result = solved(line)
    assert result.bottleneck.model_dump() == {"station": 2, "time": 6, "tasks": ("b", "c")}
    missed, held, busy, outlook = result.reasons
    assert "4 s is not reached within 3 periods: the shortest at the end is 6 s" in missed
    assert held.startswith("Station 2 holds it back. In the last period it takes 6 s")
    assert held.endswith("longest first: c, b.")
    assert "Crew (1 there) 100%" in busy
    assert outlook.startswith("More periods would not help")
    assert "at least 6 s" in outlook
    assert not solved(line.replace(target_cycle_time=6)).reasons


def test_the_advice_says_whether_more_periods_could_help():
    slow_learner = line_of([9, 7, 5, 4])
    assert solved(slow_learner).reasons[1].endswith("it takes 5 s, for task a.")
    assert "More periods may reach the target" in solved(slow_learner).reasons[-1]
    assert not solved(slow_learner.replace(periods=4)).reasons
    assert "task a would still take longer" in solved(line_of([9, 5], [3])).reasons[-1]


def test_no_station_is_blamed_where_only_an_adjustment_is_lacking():
    front = front_for(line_of([9, 8, 0], target=1))
    solution = Solution(ints([0]), ints([[]]), ints([[0]] * 3))
    front.offer(solution)
    front.points[1:] = front.points[:1] * 2  # As if another allocation had won those.
    bottleneck, (_, advice) = reasons.target_missed(front, Decimal(1))
    assert (bottleneck, "with one more adjustment" in advice) == (None, True)


@pytest.mark.parametrize(
    ("line", "enough", "words"),
    [
        (line_of([9, 3], max_cycle_time=8), {"max_cycle_time": 9}, "Task a takes 9 s the first"),
        (line_of(([3, 0], CREW), resources={"Crew": 0}), {"resources": {"Crew": 1}}, "a needs 1"),
        (
            line_of(*[([3], {"zones": ["Z"]})] * 3, stations=2, max_cycle_time=5),
            {"max_cycle_time": 6},
            "The max cycle time is 5 s, but however",
        ),
    ],
)
@pytest.mark.parametrize("method", ["auto", "cp", "milp"])
def test_an_impossible_line_says_why(line, enough, words, method):
    result = solved(line, method)
    assert (result.status, words in result.reasons[0]) == ("infeasible", True)
    assert solved(line.replace(**enough), method).status == "optimal"


@pytest.mark.parametrize(
    ("line", "method", "words"),
    [
        (TOY, "guess", "Choose auto, cp"),
        (TOY.replace(periods=1), "auto", "no fewer periods than stations"),
        (TOY.replace(target_cycle_time=None), "auto", "a target cycle time"),
        (TOY.replace(max_cycle_time=11), "auto", "below the target"),
        (TOY.replace(periods=1001), "auto", "at most 1,000 periods"),
        (line_of([10**10]), "auto", "too long to search"),
        (line_of([9000], [9000], [1]), "milp", "would need 108,015 variables"),
        (line_of([900], [900]), "milp", "would need 4,865,400 coefficients"),
        (line_of(*[[1]] * 26, stations=63, periods=124), "cp", "there are 101,556 here"),
    ],
)
def test_refusals(line, method, words):
    with pytest.raises(MethodRefusedError, match=words):
        solved(line, method)


@pytest.mark.parametrize("method", METHODS)
def test_a_stop_gives_the_best_so_far(method):
    stop, news = threading.Event(), []

    def hear(progress):
        news.append(progress)
        if progress.best is not None:
            stop.set()

    line = TOY.replace(max_cycle_time=None) if method == "auto" else TOY
    result = solved(line, method, effort=10**9, stop=stop, on_progress=hear)
    assert result.status == "feasible"
    assert (news[-1].stage, news[-1].best) == ("done", result.front[-1].ramp_up_time)


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_stop_before_any_result_claims_nothing(method):
    (stop := threading.Event()).set()
    result = solved(TOY, method, stop=stop)
    assert (result.status, result.reasons) == ("unknown", (reasons.NOTHING_FOUND,))
