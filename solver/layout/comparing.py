"""Several layouts, each starting from what the others found.

Merging stages keeps a schedule valid, so schedules pass to coarser layouts and bounds to finer
ones, and a merged layout is never ranked worse.
"""

import time
from collections.abc import Callable, Sequence
from typing import Literal, TypeVar

from taktline.solver.budget import Budget
from taktline.solver.control import Options, Progress
from taktline.solver.layout.folding import Folding, Layout, refines
from taktline.solver.layout.min_cost import Cheapest
from taktline.solver.layout.min_cycle import Shortest

Search = TypeVar("Search", Shortest, Cheapest)


def shortest_cycles(
    folding: Folding, layouts: Sequence[Layout], options: Options
) -> list[Shortest]:
    """Each layout's search, after its own time limit. No task may need more than there is."""
    news = _News(options, lambda ticks: float(folding.time(ticks)))

    def opened(layout: Layout) -> Shortest:
        search = Shortest(folding, layout, lambda: news.tell(layout, search.cycle, search.bound))
        return search

    searches = [opened(layout) for layout in layouts]
    # One task at a time in the first stage always fits.
    one_by_one = [sum(folding.durations[:job]) for job in range(len(folding.durations))]
    for search in searches:
        search.offer(max(1, sum(folding.durations)), one_by_one)
    for search in _finest_first(searches):
        news.begin(search.layout, search.cycle, search.bound)
        search.search(Budget.of(options), options.workers, options.seed)
        for fine, coarse in _pairs(searches):
            if fine.starts is not None:
                coarse.offer(int(fine.cycle), fine.starts)
            fine.prove_at_least(coarse.bound)
        news.end(search.cycle, search.bound)
    return searches


def cheapest_capacities(
    folding: Folding,
    layouts: Sequence[Layout],
    cycle: int,
    prices: Sequence[int],
    money: Callable[[int], float],
    options: Options,
) -> list[Cheapest]:
    """Each layout's search for the cheapest capacities at this cycle, after its own time limit."""
    news = _News(options, money)

    def figures(search: Cheapest) -> tuple[float, int]:
        return search.best.cost if search.best else float("inf"), search.bound

    def opened(layout: Layout) -> Cheapest:
        search = Cheapest(
            folding, layout, cycle, prices, lambda: news.tell(layout, *figures(search))
        )
        return search

    searches = [opened(layout) for layout in layouts]
    for search in _finest_first(searches):
        news.begin(search.layout, *figures(search))
        search.search(Budget.of(options), options.workers, options.seed)
        for fine, coarse in _pairs(searches):
            if fine.best:
                coarse.offer(fine.best.starts)
            fine.prove_at_least(coarse.bound)
            if coarse.infeasible:
                fine.prove_infeasible()
        news.end(*figures(search))
    return searches


def subject(layout: Layout) -> str:
    """A layout's name in news of progress."""
    return f"Layout {','.join(map(str, layout))}"


def _finest_first(searches: Sequence[Search]) -> list[Search]:
    return sorted(searches, key=lambda each: (sum(each.layout), -len(each.layout)))


def _pairs(searches: Sequence[Search]) -> list[tuple[Search, Search]]:
    return [
        (a, b) for a in searches for b in searches if a is not b and refines(a.layout, b.layout)
    ]


class _News:
    """Progress of the one layout that is being searched."""

    def __init__(self, options: Options, shown: Callable[[int], float]) -> None:
        self._report, self._shown = options.on_progress, shown
        self._layout: Layout = ()
        self._began = 0.0

    def begin(self, layout: Layout, best: float, bound: int) -> None:
        self._layout, self._began = layout, time.monotonic()
        self.tell(layout, best, bound)

    def tell(self, layout: Layout, best: float, bound: int, done: bool = False) -> None:
        if layout == self._layout:
            seconds = time.monotonic() - self._began
            known = self._shown(int(best)) if best < float("inf") else None
            stage: Literal["done", "searching"] = "done" if done else "searching"
            self._report(Progress(subject(layout), stage, seconds, known, self._shown(bound)))

    def end(self, best: float, bound: int) -> None:
        self.tell(self._layout, best, bound, done=True)
        self._layout = ()
