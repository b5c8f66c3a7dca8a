"""One search for the cheapest schedule of a station, or of stations that share movable work."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from taktline.model.results.plan import PlannedOrder
from taktline.solver.budget import Budget
from taktline.solver.control import Options, Progress
from taktline.solver.scheduling.bounds import Bound, lower_bound
from taktline.solver.scheduling.feasibility import pushed_along
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.kernels.arrays import Arrays
from taktline.solver.scheduling.problem import Schedule
from taktline.solver.scheduling.relaxations import without_people
from taktline.solver.scheduling.windows import tighten
from taktline.solver.station.formulation import Formulation
from taktline.solver.station.methods import METHODS

_BOUND_SECONDS = 1.0


class Search:
    """After `run`, `incumbent` holds what was found and proven, in the terms of `formulation`."""

    def __init__(self, formulation: Formulation, options: Options) -> None:
        self._began, self._options = time.monotonic(), options
        self.method = options.method
        self._untightened = formulation.problem
        problem = tighten(formulation.problem)
        self.formulation = replace(formulation, problem=problem) if problem else formulation
        self.incumbent = Incumbent(self.formulation.problem, self._send_progress)
        self.bound: Bound | None = None
        if problem is None:
            self.incumbent.prove_infeasible()
        elif not problem.jobs:
            self.incumbent.offer(Schedule([], []))

    def start_from(self, entries: Mapping[str, Sequence[PlannedOrder]]) -> None:
        """Take each station's entries as the schedule to beat or, if they break a rule, a guide."""
        incumbent, problem = self.incumbent, self.formulation.problem
        if incumbent.settled() or not any(entries.values()):
            return
        incumbent.guide, _ = self.formulation.guide(entries)
        capacities = tuple(map(min, problem.required_capacities(incumbent.guide), problem.limits))
        capacities = problem.with_unsized_at_limit(capacities)
        if problem.allows(capacities) and (
            schedule := pushed_along(Arrays(problem), capacities, incumbent.guide)
        ):
            incumbent.offer(schedule)

    @property
    def is_impossible(self) -> bool:
        """Whether it is proven that no schedule exists, even one that the problem lacks."""
        if not (self.incumbent.infeasible and self.formulation.is_restricted):
            return self.incumbent.infeasible
        return self._relaxed_bound is None

    @property
    def proven_cost(self) -> int:
        """The lower bound that holds for the plant, even if the problem is restricted."""
        if self.formulation.is_restricted:
            return self._relaxed_bound or 0
        return self.incumbent.bound

    @cached_property
    def _relaxed_bound(self) -> int | None:
        problem = tighten(self.formulation.loosened(without_people(self._untightened)))
        bound = problem and lower_bound(problem, Budget(time.monotonic() + _BOUND_SECONDS))
        return bound.cost if bound else None

    def run(self, budget: Budget, enough: Callable[[], bool] = lambda: False) -> None:
        """Search until there is a proof, the budget ends, or `enough` says so."""
        incumbent, options = self.incumbent, self._options
        self._send_progress()
        if incumbent.settled():
            return
        if incumbent.best and budget.exhausted:
            return
        self.bound = self.bound or lower_bound(incumbent.problem, budget.part(0.5))
        if self.bound is None:
            incumbent.prove_infeasible()
            return
        incumbent.prove_at_least(self.bound.cost)
        budget = budget.until(incumbent.settled).until(enough)
        METHODS[self.method](incumbent, self.bound, budget, options.workers, options.seed)

    def _send_progress(self) -> None:
        money, best = self.formulation.money, self.incumbent.best
        self._options.on_progress(
            Progress(
                self.formulation.title,
                "searching",
                time.monotonic() - self._began,
                money(best.cost) if best else None,
                None if self.formulation.is_restricted else money(self.incumbent.bound),
            )
        )
