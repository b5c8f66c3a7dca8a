"""Several layouts, each starting from what the others found.

Merging stages keeps a schedule valid, so schedules pass to coarser layouts and bounds to finer
ones, and a merged layout is never ranked worse.
"""

import time
from collections.abc import Callable, Sequence
from typing import Literal, TypeVar

from taktline.solver.budget import Budget
from taktline.solver.control import Options, Progress
from taktline.solver.layout.folding import CyclicLine, Layout, refines
from taktline.solver.layout.min_cost import CostSearch
from taktline.solver.layout.min_cycle import CycleSearch

Search = TypeVar("Search", CycleSearch, CostSearch)


def shortest_cycles(
    cyclic: CyclicLine, layouts: Sequence[Layout], options: Options
) -> list[CycleSearch]:
    """Search each layout for its own time limit. No demand may exceed its capacity."""
    reporter = _ProgressReporter(options, lambda ticks: float(cyclic.time(ticks)))

    def new_search(layout: Layout) -> CycleSearch:
        search = CycleSearch(
            cyclic, layout, lambda: reporter.update(layout, search.cycle, search.bound)
        )
        return search

    searches = [new_search(layout) for layout in layouts]
    # One task at a time in the first stage always fits.
    one_by_one = [sum(cyclic.durations[:job]) for job in range(len(cyclic.durations))]
    for search in searches:
        search.offer(max(1, sum(cyclic.durations)), one_by_one)
    for search in _finest_first(searches):
        reporter.begin(search.layout, search.cycle, search.bound)
        search.search(Budget.of(options), options.workers, options.seed)
        for fine, coarse in _pairs(searches):
            if fine.starts is not None:
                coarse.offer(int(fine.cycle), fine.starts)
            fine.prove_at_least(coarse.bound)
        reporter.end(search.cycle, search.bound)
    return searches


def cheapest_capacities(
    cyclic: CyclicLine,
    layouts: Sequence[Layout],
    cycle: int,
    prices: Sequence[int],
    to_cost: Callable[[int], float],
    options: Options,
) -> list[CostSearch]:
    """Each layout's search for the cheapest capacities at this cycle, after its own time limit."""
    reporter = _ProgressReporter(options, to_cost)

    def figures(search: CostSearch) -> tuple[float, int]:
        return search.best.cost if search.best else float("inf"), search.bound

    def new_search(layout: Layout) -> CostSearch:
        search = CostSearch(
            cyclic, layout, cycle, prices, lambda: reporter.update(layout, *figures(search))
        )
        return search

    searches = [new_search(layout) for layout in layouts]
    for search in _finest_first(searches):
        reporter.begin(search.layout, *figures(search))
        search.search(Budget.of(options), options.workers, options.seed)
        for fine, coarse in _pairs(searches):
            if fine.best:
                coarse.offer(fine.best.starts)
            fine.prove_at_least(coarse.bound)
            if coarse.infeasible:
                fine.prove_infeasible()
        reporter.end(*figures(search))
    return searches


def subject(layout: Layout) -> str:
    """A layout's name in progress reports."""
    return f"Layout {','.join(map(str, layout))}"


def _finest_first(searches: Sequence[Search]) -> list[Search]:
    return sorted(searches, key=lambda each: (sum(each.layout), -len(each.layout)))


def _pairs(searches: Sequence[Search]) -> list[tuple[Search, Search]]:
    return [
        (a, b) for a in searches for b in searches if a is not b and refines(a.layout, b.layout)
    ]


class _ProgressReporter:
    """Progress of the one layout that is being searched."""

    def __init__(self, options: Options, to_units: Callable[[int], float]) -> None:
        self._report, self._to_units = options.on_progress, to_units
        self._layout: Layout = ()
        self._began = 0.0

    def begin(self, layout: Layout, best: float, bound: int) -> None:
        self._layout, self._began = layout, time.monotonic()
        self.update(layout, best, bound)

    def update(self, layout: Layout, best: float, bound: int, done: bool = False) -> None:
        if layout == self._layout:
            seconds = time.monotonic() - self._began
            known = self._to_units(int(best)) if best < float("inf") else None
            stage: Literal["done", "searching"] = "done" if done else "searching"
            self._report(Progress(subject(layout), stage, seconds, known, self._to_units(bound)))

    def end(self, best: float, bound: int) -> None:
        self.update(self._layout, best, bound, done=True)
        self._layout = ()
