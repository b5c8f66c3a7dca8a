import threading
from decimal import Decimal

import pytest

from taktline.model.line import Line, Task
from taktline.model.results.layout import LayoutResult
from taktline.model.verify import verify_layout
from taktline.solver.control import MethodRefusedError, Options
from taktline.solver.layout.folding import every_layout, refines
from taktline.solver.layout.solve import compare_layouts
from tests.support.brute_force import layout as brute
from tests.support.random_cases import sweep


def line_of(*tasks, **fields):
    """Tasks a, b, c and so on, each a time or a time and its other fields."""
    pairs = (each if isinstance(each, tuple) else (each, {}) for each in tasks)
    named = [Task(name=chr(97 + i), time=time, **more) for i, (time, more) in enumerate(pairs)]
    return Line(tasks=named, **fields)


def solved(line, layout, target=None):
    target = None if target is None else Decimal(target)
    return compare_layouts(line, [layout], Options(effort=300), target).layouts[0]


CREW = {"resources": {"Crew": 1}}
CABIN = {"zones": ["Cabin"]}


@pytest.mark.parametrize("objective", ["cycle time", "cost"])
@pytest.mark.parametrize("seed", sweep(range(21), 3))
def test_tiny_lines_agree_with_brute_force(seed, objective):
    line = brute.random_line(seed, most_tasks=4)
    layouts = [brute.LAYOUTS[(seed + skip) % len(brute.LAYOUTS)] for skip in (0, 1)]
    target = brute.random_target(line, seed) if objective == "cost" else None
    best = [
        brute.least_cost(line, each, target) if target else brute.shortest_cycle(line, each)
        for each in layouts
    ]
    for workers in (1, 2):
        result = compare_layouts(line, layouts, Options(effort=500, workers=workers), target)
        assert [(p.layout, result.value(p), p.lower_bound, p.status) for p in result.layouts] == [
            (layout, value, value, "infeasible" if value is None else "optimal")
            for layout, value in zip(layouts, best, strict=True)
        ]
        assert not verify_layout(line, LayoutResult.model_validate_json(result.model_dump_json()))


@pytest.mark.parametrize("layout", sweep([(2,), (3,), (2, 1), (1, 2)], 1))
def test_a_cycle_that_fits_makes_the_next_ones_fit_as_the_bounds_assume(layout):
    lines = (brute.random_line(seed, most_tasks=4) for seed in range(100, 125))
    cycles = [(line, cycle) for line in lines if (cycle := brute.shortest_cycle(line, layout))]
    assert len(cycles) > 15
    for line, cycle in cycles:
        assert all(brute.fits(line, layout, cycle + more * line.resolution) for more in (1, 2))


def test_a_task_that_overlaps_itself_needs_two_crews():
    one, two = (line_of((8, CREW), resources={"Crew": size}) for size in (1, 2))
    assert solved(one, (2,)).cycle_time == 8
    assert (solved(two, (2,)).cycle_time, solved(two, (2,)).capacities) == (4, {"Crew": 2})
    assert solved(one, (2,), target=7).capacities == {"Crew": 2}
    assert solved(one, (2,), target=8).capacities == {"Crew": 1}


def test_a_zone_belongs_to_one_product_and_a_resource_to_all():
    assert solved(line_of((3, CABIN), (3, CABIN)), (1, 1)).cycle_time == 3
    assert solved(line_of((3, CREW), (3, CREW), **CREW), (1, 1)).cycle_time == 6


@pytest.mark.parametrize("target", [None, Decimal(30)])
def test_a_merged_layout_is_never_worse_even_with_hardly_any_search(target):
    tasks = [
        (
            2 + n * 7 % 9,
            {"resources": {"Crew": 1 + n % 3}, "predecessors": ["abcde"[n % 5]] * (n > 4)},
        )
        for n in range(24)
    ]
    line = line_of(*tasks, resources={"Crew": 12})
    result = compare_layouts(line, every_layout(3), Options(effort=1), target)
    plans = {plan.layout: plan for plan in result.layouts}
    for fine, merged in [((1, 1, 1), (2, 1)), ((1, 1, 1), (1, 2)), ((2, 1), (3,)), ((1, 2), (3,))]:
        assert refines(fine, merged)
        assert not refines(merged, fine)
        assert result.value(plans[merged]) <= result.value(plans[fine])


def test_results_come_in_the_order_asked():
    asked = [(3,), (1,), (1, 2), (1,)]
    result = compare_layouts(line_of(6), asked, Options(effort=50), Decimal(3))
    assert [plan.layout for plan in result.layouts] == asked
    assert [plan.has_schedule for plan in result.layouts] == [True, False, True, False]


def test_a_target_finer_than_the_times_is_not_rounded():
    line = line_of((5, CREW), **CREW)
    plan = solved(line, (2,), target="2.5")
    assert (plan.status, plan.cycle_time, plan.cost) == ("optimal", Decimal("2.5"), 2)
    assert solved(line, (2,), target="2.499").status == "infeasible"


def test_decimal_costs_decide_which_resource_is_doubled():
    # Of three tasks of 2 in a cycle of 4, b must run beside a or beside c, which follow each other.
    tasks = [
        (2, {"resources": {"X": 1}}),
        (2, {"resources": {"X": 1, "Y": 1}}),
        (2, {"resources": {"Y": 1}, "predecessors": ["a"]}),
    ]
    for x, y, capacities in [("0.1", "0.11", {"X": 2, "Y": 1}), ("0.11", "0.1", {"X": 1, "Y": 2})]:
        line = line_of(*tasks, resources={"X": 0, "Y": 0}, resource_costs={"X": x, "Y": y})
        plan = solved(line, (1,), target=4)
        assert (plan.capacities, plan.cost) == (capacities, Decimal("0.31"))


def test_a_need_beyond_the_capacity_is_named_unless_the_task_takes_no_time():
    need = {"resources": {"Crew": 2}}
    (reason,) = solved(line_of((1, need), **CREW), (1,)).reasons
    assert "Task a needs 2 of Crew, but the line has 1" in reason
    assert solved(line_of((0, need), 1, **CREW), (1,)).status == "optimal"


@pytest.mark.parametrize(
    ("tasks", "layout", "too_short", "words"),
    [
        ([9], (2, 1), 4, "Task a takes 9 s, but the longest stage lasts 8 s (2 cycles of 4 s)"),
        (
            [4, (3, {"predecessors": ["a"]})],
            (2,),
            3,
            "Tasks a, b follow one another and take 7 s, but a product is on the line for 6 s",
        ),
        (
            [2, (3, {"predecessors": ["a"]}), (2, {"predecessors": ["b"]})],
            (1, 1),
            4,
            "Tasks a, b, c follow one another and take 7 s. With each task within one stage",
        ),
        ([(3, CABIN), (4, CABIN)], (2,), 3, "Zone Cabin has 7 s of work (tasks b, a)"),
        ([(2, CABIN)] * 3, (1, 1), 3, "no arrangement of the tasks keeps their order, their zones"),
    ],
)
def test_a_target_out_of_reach_is_explained_and_the_next_is_met(tasks, layout, too_short, words):
    plan = solved(line_of(*tasks), layout, too_short)
    assert plan.status == "infeasible"
    assert words in plan.reasons[0]
    assert solved(line_of(*tasks), layout, too_short + 1).status == "optimal"


@pytest.mark.parametrize("target", [None, Decimal(4)])
def test_a_stop_gives_the_best_so_far(target):
    stop, news = threading.Event(), []
    stop.set()
    line = line_of(*[(2, CREW | CABIN)] * 3, resources={"Crew": 3})
    result = compare_layouts(
        line, [(1, 1), (2,)], Options(stop=stop, on_progress=news.append), target
    )
    assert all(plan.has_schedule for plan in result.layouts)
    assert [each.subject for each in news if each.stage == "done"] == ["Layout 1,1", "Layout 2"]


def test_a_note_names_the_rules_that_layouts_do_not_use():
    learning = {"first_time": 9, "learning_rate": "0.8", "apart_from": ["b"]}
    result = compare_layouts(line_of((2, learning), 2), [(1,)], Options(effort=50))
    assert result.layouts[0].cycle_time == 2
    assert result.notes == (
        "Layouts do not use these parts of the input: Apart from, learning (steady times count).",
    )
    assert compare_layouts(line_of(2, 2), [(1,)], Options(effort=50)).notes == ()


@pytest.mark.parametrize(
    ("line", "layout", "target", "words"),
    [
        (line_of((None, {"times": {"M": 1}}), models={"M": 1}), (1,), None, "only by model: a"),
        (line_of((None, {"times": {"E": 1}}), equipment={"E": 1}), (1,), 1, "only by equipment"),
        (line_of(1), (1, 0), None, "each 1 or more"),
        (line_of(1), (), None, "each 1 or more"),
        (line_of(1), (1,), 0, "above 0"),
        (line_of(1), (1,), "33.333333", "multiple of 0.001"),
        (line_of("0.333333333333333"), (1,), None, "fewer decimals"),
    ],
)
def test_what_cannot_be_searched_is_refused_with_a_remedy(line, layout, target, words):
    with pytest.raises(MethodRefusedError, match=words):
        solved(line, layout, target)
