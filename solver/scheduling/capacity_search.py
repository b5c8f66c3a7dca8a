"""The search over capacities: try cheaper ones, and give most time to those that nearly fit.

It keeps a feasibility search open for each of several candidate capacity vectors.
"""

import math
import random
from collections.abc import Iterator

from taktline.solver.budget import Budget
from taktline.solver.scheduling.bounds import Bound
from taktline.solver.scheduling.exact import fit_exactly
from taktline.solver.scheduling.feasibility import FeasibilitySearch, PreparedProblem
from taktline.solver.scheduling.incumbent import Best, Incumbent
from taktline.solver.scheduling.problem import Capacities, Schedule

_MOST_ATTEMPTS = 30
_NEW_CANDIDATE_EVERY = 4  # Turns.
_STEPS_BEFORE_CP = 5  # Steps on a candidate before CP-SAT is asked about it.
_CP_TIME_FACTOR = 1.5  # CP-SAT's time, as a multiple of what the candidate has had.


class CapacitySearch:
    """Improves an incumbent. It can be resumed, and can run beside other searches.

    With `ask_cp`, CP-SAT checks candidates that stay undecided, which is quick on small problems.
    """

    def __init__(
        self,
        prepared: PreparedProblem,
        bound: Bound,
        incumbent: Incumbent,
        seed: int,
        ask_cp: bool = False,
    ) -> None:
        self._ask_cp = ask_cp
        self._asked_at: dict[Capacities, float] = {}
        self._prepared, self._problem = prepared, incumbent.problem
        self._bound, self._incumbent = bound, incumbent
        self._random = random.Random(seed)
        self._known: Best | None = None
        self._attempts: dict[Capacities, FeasibilitySearch] = {}
        self._abandoned: set[Capacities] = set()
        self._untried: Iterator[Capacities] | None = self._growing_candidates()
        self._step_sizes: dict[tuple[int, ...], float] = {}
        self._turn = self._refuted = 0
        self._first_guide = incumbent.guide or Schedule(
            self._problem.latest_starts, [0] * len(self._problem.jobs)
        )

    def descend(self, budget: Budget) -> None:
        """Take the quick gains: search until no cheaper candidate fits at the first try."""
        self._sync()
        self.run(budget.until(lambda: self._untried is None))

    def run(self, budget: Budget) -> None:
        """Search until the budget ends or no candidate is left to try."""
        self._sync()
        while not budget.exhausted and (attempt := self._next_attempt()):
            budget.spend(attempt.advance())
            if attempt.distance == 0:
                del self._attempts[attempt.capacities]
                self._incumbent.offer(attempt.schedule)
            elif self._ask_cp and attempt.steps >= self._asked_at.get(
                attempt.capacities, _STEPS_BEFORE_CP
            ):
                self._check_with_cp(attempt, budget)
            self._sync()

    def _check_with_cp(self, attempt: FeasibilitySearch, budget: Budget) -> None:
        coarse, self._asked_at[attempt.capacities] = self._prepared.coarse, 3 * attempt.steps
        within = budget.part(at_most=_CP_TIME_FACTOR * attempt.steps * Budget.STEP_SECONDS)
        answer = fit_exactly(coarse.problem, attempt.capacities, within)
        if answer.solution:
            self._incumbent.offer(coarse.to_original(answer.solution))
        elif answer.status == "infeasible":
            self._incumbent.refute(attempt.capacities)

    def _sync(self) -> None:
        best, refuted = self._incumbent.best, len(self._incumbent.refuted)
        if best is self._known and refuted == self._refuted:
            return
        if best and best is not self._known:
            self._untried = self._cheaper_candidates(best.capacities)
        self._known, self._refuted = best, refuted
        self._attempts = {k: each for k, each in self._attempts.items() if self._could_improve(k)}

    def _next_attempt(self) -> FeasibilitySearch | None:
        guide = self._known.schedule if self._known else self._first_guide
        for capacities in self._untried or ():
            if capacities not in self._attempts and self._could_improve(capacities):
                return self._open(capacities, guide)
        self._untried = None
        self._turn += 1
        attempts = sorted(self._attempts.values(), key=lambda each: each.distance)
        if not attempts or self._turn % _NEW_CANDIDATE_EVERY == 0:
            # Mostly next to the candidate that comes nearest, sometimes next to any other.
            rank = int(self._random.random() ** 3 * (len(attempts) + 1))
            if rank < len(attempts):
                origin, guide = attempts[rank].capacities, attempts[rank].schedule
            else:
                origin = self._problem.with_unsized_at_limit(
                    (self._known or self._bound).capacities
                )
            if capacities_near := self._new_neighbour(origin):
                return self._open(capacities_near, guide)
        # Time spent counts against an attempt, so that none is starved; less so on a small
        # problem, where the distance is soon reliable.
        power = 0.2 if self._ask_cp else 0.5
        return min(attempts, key=lambda each: each.distance * each.steps**power, default=None)

    def _new_neighbour(self, origin: Capacities) -> Capacities | None:
        near = [self._with_spare_cost_spent(candidate) for candidate in self._neighbours(origin)]
        self._random.shuffle(near)
        near.sort(key=lambda candidate: candidate in self._abandoned)
        return next((t for t in near if t not in self._attempts and self._could_improve(t)), None)

    def _with_spare_cost_spent(self, capacities: Capacities) -> Capacities:
        """Raise the cheapest resource as far as the cost to beat allows: more never hurts."""
        resources = self._problem.resources
        priced = [index for index, resource in enumerate(resources) if resource.price]
        if not (self._known and priced):
            return capacities
        cheapest = min(
            priced, key=lambda resource: (resources[resource].price, self._random.random())
        )
        spare = (self._known.cost - 1 - self._problem.cost(capacities)) // resources[cheapest].price
        more = _changed(
            capacities,
            {cheapest: max(0, min(spare, resources[cheapest].limit - capacities[cheapest]))},
        )
        return more if self._problem.allows(more) else capacities

    def _open(self, capacities: Capacities, guide: Schedule) -> FeasibilitySearch:
        if len(self._attempts) >= min(_MOST_ATTEMPTS, self._prepared.room_for_attempts):
            farthest = max(self._attempts.values(), key=lambda each: each.distance)
            self._abandoned.add(self._attempts.pop(farthest.capacities).capacities)
        self._attempts[capacities] = FeasibilitySearch(
            self._prepared, capacities, guide, self._random.getrandbits(63)
        )
        return self._attempts[capacities]

    def _could_improve(self, capacities: Capacities) -> bool:
        cost = self._problem.cost(capacities)
        return (
            self._incumbent.bound <= cost < (self._known.cost if self._known else math.inf)
            and self._problem.allows(capacities)
            and all(each.is_met(capacities) for each in self._bound.requirements)
            and not self._incumbent.is_refuted(capacities)
        )

    def _growing_candidates(self) -> Iterator[Capacities]:
        """From a little above the bound up to the limits, for a first schedule."""
        minimum = self._bound.capacities
        for growth in (1.1, 1.5, 3, math.inf):
            capacities = [
                int(min(resource.limit, growth * (capacity + 1)))
                for resource, capacity in zip(self._problem.resources, minimum, strict=True)
            ]
            for joint in self._problem.joint_limits:
                while sum(capacities[resource] for resource in joint.resources) > joint.limit:
                    capacities[
                        max(joint.resources, key=lambda p: capacities[p] / (minimum[p] + 1e-9))
                    ] -= 1
            yield self._problem.with_unsized_at_limit(tuple(capacities))

    def _cheaper_candidates(self, capacities: Capacities) -> Iterator[Capacities]:
        """Steps towards the bound: on all resources at once, then on each, down to one unit.

        The next candidate is asked for only if the last did not fit at once, so that halves the
        step.
        """
        capacities, minimum = (
            self._problem.with_unsized_at_limit(capacities),
            self._bound.capacities,
        )
        priced = [index for index, resource in enumerate(self._problem.resources) if resource.price]
        self._random.shuffle(priced)
        for resources in (tuple(priced), *((resource,) for resource in priced)):
            while True:
                share = self._step_sizes.setdefault(resources, 0.5)
                cuts = {
                    resource: -int(max(0, capacities[resource] - minimum[resource]) * share)
                    for resource in resources
                }
                if sum(cuts.values()) > -2:
                    break
                yield _changed(capacities, cuts)
                self._step_sizes[resources] = share / 2
        yield from (_changed(capacities, {resource: -1}) for resource in priced)

    def _neighbours(self, capacities: Capacities) -> Iterator[Capacities]:
        """More of one resource, paid for by less of one or two others."""
        resources, sized = self._problem.resources, self._problem.sized_resources
        spare = self._known.cost - 1 - self._problem.cost(capacities) if self._known else math.inf
        for more in sized:
            yield _changed(capacities, {more: 1})
            owed = max(1, resources[more].price - spare)
            for less in sized:
                if less != more:
                    count = math.ceil(owed / resources[less].price) if resources[less].price else 1
                    yield _changed(capacities, {more: 1, less: -count})
                    if 0 < 2 * resources[more].price <= spare + resources[less].price < math.inf:
                        count = int(spare + resources[less].price) // resources[more].price
                        yield _changed(capacities, {more: count, less: -1})
                    if owed > resources[less].price:
                        third = self._random.choice(sized)
                        yield _changed(_changed(capacities, {more: 1, less: -1}), {third: -1})


def _changed(capacities: Capacities, changes: dict[int, int]) -> Capacities:
    return tuple(
        capacity + changes.get(resource, 0) for resource, capacity in enumerate(capacities)
    )
