"""One search for the cheapest schedule of a station, or of stations that share movable work."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from taktline.model.results.plan import StationPlan
from taktline.solver.budget import Budget
from taktline.solver.control import Options, Progress
from taktline.solver.scheduling.bounds import Bound, lower_bound
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.problem import Schedule
from taktline.solver.scheduling.windows import tighten
from taktline.solver.station.formulation import Formulation
from taktline.solver.station.methods import METHODS


class Search:
    """After `run`, `incumbent` holds what was found and proven, in the terms of `formulation`."""

    def __init__(self, formulation: Formulation, options: Options) -> None:
        self._began, self._options = time.monotonic(), options
        problem = tighten(formulation.problem)
        self.formulation = replace(formulation, problem=problem) if problem else formulation
        self.incumbent = Incumbent(self.formulation.problem, self._send_progress)
        self.bound: Bound | None = None
        if problem is None:
            self.incumbent.prove_infeasible()
        elif not problem.jobs:
            self.incumbent.offer(Schedule([], []))

    def start_from(self, plans: Sequence[StationPlan]) -> None:
        """Take these plans, which must keep every rule here too, as the schedule to beat."""
        if schedule := self.formulation.schedule_of(plans):
            self.incumbent.offer(schedule)

    def run(self, budget: Budget, enough: Callable[[], bool] = lambda: False) -> None:
        """Search until there is a proof, the budget ends, or `enough` says so."""
        incumbent, options = self.incumbent, self._options
        self._send_progress()
        if incumbent.settled():
            return
        self.bound = self.bound or lower_bound(incumbent.problem, budget.part(0.5))
        if self.bound is None:
            incumbent.prove_infeasible()
            return
        incumbent.prove_at_least(self.bound.cost)
        budget = budget.until(incumbent.settled).until(enough)
        METHODS[options.method](incumbent, self.bound, budget, options.workers, options.seed)

    def _send_progress(self) -> None:
        money, best = self.formulation.money, self.incumbent.best
        self._options.on_progress(
            Progress(
                self.formulation.title,
                "searching",
                time.monotonic() - self._began,
                money(best.cost) if best else None,
                money(self.incumbent.bound),
            )
        )
