"""The search over levels: try to fit cheaper teams, and give time to those that come nearest."""

import math
import random
from collections.abc import Iterator

from taktline.solver.budget import Budget
from taktline.solver.scheduling.bounds import Bound
from taktline.solver.scheduling.exact import fit_exactly
from taktline.solver.scheduling.feasibility import Attempt, Fitter
from taktline.solver.scheduling.incumbent import Best, Incumbent
from taktline.solver.scheduling.problem import Levels, Schedule

_MOST_ATTEMPTS = 30
_NEW_TEAM_EVERY = 4  # Turns.
_FIRST_VERDICT = 5  # Steps on a team before CP-SAT is asked about it.
_VERDICT_SHARE = 1.5  # CP-SAT's time, as a multiple of what the team has had.


class TeamSearch:
    """Improves an incumbent. It can be run in several goes, and beside other searches.

    With `ask_cp`, CP-SAT is asked about stubborn teams, and on small problems soon settles them.
    """

    def __init__(
        self, fitter: Fitter, bound: Bound, incumbent: Incumbent, seed: int, ask_cp: bool = False
    ) -> None:
        self._ask_cp = ask_cp
        self._asked_at: dict[Levels, float] = {}
        self._fitter, self._problem = fitter, incumbent.problem
        self._bound, self._incumbent = bound, incumbent
        self._random = random.Random(seed)
        self._known: Best | None = None
        self._attempts: dict[Levels, Attempt] = {}
        self._given_up: set[Levels] = set()
        self._untried: Iterator[Levels] | None = self._growing_teams()
        self._strides: dict[tuple[int, ...], float] = {}
        self._turn = self._refuted = 0
        self._by_urgency = Schedule(self._problem.latest_starts, [0] * len(self._problem.jobs))

    def descend(self, budget: Budget) -> None:
        """Take the quick gains: search until no cheaper team fits at first sight."""
        self._catch_up()
        self.run(budget.until(lambda: self._untried is None))

    def run(self, budget: Budget) -> None:
        """Search until the budget ends or no team is left to try."""
        self._catch_up()
        while not budget.exhausted and (attempt := self._next_attempt()):
            budget.spend(attempt.advance())
            if attempt.distance == 0:
                del self._attempts[attempt.levels]
                self._incumbent.offer(attempt.schedule)
            elif self._ask_cp and attempt.steps >= self._asked_at.get(
                attempt.levels, _FIRST_VERDICT
            ):
                self._ask(attempt, budget)
            self._catch_up()

    def _ask(self, attempt: Attempt, budget: Budget) -> None:
        coarse, self._asked_at[attempt.levels] = self._fitter.coarse, 3 * attempt.steps
        within = budget.part(at_most=_VERDICT_SHARE * attempt.steps * Budget.STEP_SECONDS)
        answer = fit_exactly(coarse.problem, attempt.levels, within)
        if answer.found:
            self._incumbent.offer(coarse.to_original(answer.found))
        elif answer.verdict == "infeasible":
            self._incumbent.refute(attempt.levels)

    def _catch_up(self) -> None:
        best, refuted = self._incumbent.best, len(self._incumbent.refuted)
        if best is self._known and refuted == self._refuted:
            return
        if best and best is not self._known:
            self._untried = self._cheaper_teams(best.levels)
        self._known, self._refuted = best, refuted
        self._attempts = {k: each for k, each in self._attempts.items() if self._could_win(k)}

    def _next_attempt(self) -> Attempt | None:
        guide = self._known.schedule if self._known else self._by_urgency
        for levels in self._untried or ():
            if levels not in self._attempts and self._could_win(levels):
                return self._open(levels, guide)
        self._untried = None
        self._turn += 1
        attempts = sorted(self._attempts.values(), key=lambda each: each.distance)
        if not attempts or self._turn % _NEW_TEAM_EVERY == 0:
            # Mostly next to the team that comes nearest, sometimes next to any other.
            rank = int(self._random.random() ** 3 * (len(attempts) + 1))
            if rank < len(attempts):
                origin, guide = attempts[rank].levels, attempts[rank].schedule
            else:
                origin = self._problem.opened_up((self._known or self._bound).levels)
            if levels_near := self._fresh_team_near(origin):
                return self._open(levels_near, guide)
        # Time spent counts against an attempt, so that none is starved; less so on a small
        # problem, where the distance is soon reliable.
        power = 0.2 if self._ask_cp else 0.5
        return min(attempts, key=lambda each: each.distance * each.steps**power, default=None)

    def _fresh_team_near(self, origin: Levels) -> Levels | None:
        near = [self._topped_up(team) for team in self._traded_teams(origin)]
        self._random.shuffle(near)
        near.sort(key=lambda team: team in self._given_up)
        return next((t for t in near if t not in self._attempts and self._could_win(t)), None)

    def _topped_up(self, levels: Levels) -> Levels:
        """With what can still be spent put into the cheapest pool, since more never hurts."""
        pools = self._problem.pools
        priced = [index for index, pool in enumerate(pools) if pool.price]
        if not (self._known and priced):
            return levels
        cheapest = min(priced, key=lambda pool: (pools[pool].price, self._random.random()))
        spare = (self._known.cost - 1 - self._problem.cost(levels)) // pools[cheapest].price
        more = _changed(
            levels, {cheapest: max(0, min(spare, pools[cheapest].limit - levels[cheapest]))}
        )
        return more if self._problem.allows(more) else levels

    def _open(self, levels: Levels, guide: Schedule) -> Attempt:
        if len(self._attempts) >= min(_MOST_ATTEMPTS, self._fitter.room_for_attempts):
            farthest = max(self._attempts.values(), key=lambda each: each.distance)
            self._given_up.add(self._attempts.pop(farthest.levels).levels)
        self._attempts[levels] = Attempt(self._fitter, levels, guide, self._random.getrandbits(63))
        return self._attempts[levels]

    def _could_win(self, levels: Levels) -> bool:
        cost = self._problem.cost(levels)
        return (
            self._incumbent.bound <= cost < (self._known.cost if self._known else math.inf)
            and self._problem.allows(levels)
            and all(each.is_met(levels) for each in self._bound.requirements)
            and not self._incumbent.is_refuted(levels)
        )

    def _growing_teams(self) -> Iterator[Levels]:
        """From a little above the bound up to the limits, for a first schedule."""
        least = self._bound.levels
        for growth in (1.1, 1.5, 3, math.inf):
            levels = [
                int(min(pool.limit, growth * (level + 1)))
                for pool, level in zip(self._problem.pools, least, strict=True)
            ]
            for joint in self._problem.joint_limits:
                while sum(levels[pool] for pool in joint.pools) > joint.limit:
                    levels[max(joint.pools, key=lambda p: levels[p] / (least[p] + 1e-9))] -= 1
            yield self._problem.opened_up(tuple(levels))

    def _cheaper_teams(self, levels: Levels) -> Iterator[Levels]:
        """Strides towards the bound: of all pools at once, then of each, down to one fewer.

        The next team is asked for only if the last did not fit at once, which halves the stride.
        """
        levels, least = self._problem.opened_up(levels), self._bound.levels
        priced = [index for index, pool in enumerate(self._problem.pools) if pool.price]
        self._random.shuffle(priced)
        for pools in (tuple(priced), *((pool,) for pool in priced)):
            while True:
                share = self._strides.setdefault(pools, 0.5)
                cuts = {pool: -int(max(0, levels[pool] - least[pool]) * share) for pool in pools}
                if sum(cuts.values()) > -2:
                    break
                yield _changed(levels, cuts)
                self._strides[pools] = share / 2
        yield from (_changed(levels, {pool: -1}) for pool in priced)

    def _traded_teams(self, levels: Levels) -> Iterator[Levels]:
        """More of one pool, paid for by less of one or two others."""
        pools, sized = self._problem.pools, self._problem.sized_pools
        spare = self._known.cost - 1 - self._problem.cost(levels) if self._known else math.inf
        for more in sized:
            yield _changed(levels, {more: 1})
            owed = max(1, pools[more].price - spare)
            for less in sized:
                if less != more:
                    count = math.ceil(owed / pools[less].price) if pools[less].price else 1
                    yield _changed(levels, {more: 1, less: -count})
                    if 0 < 2 * pools[more].price <= spare + pools[less].price < math.inf:
                        count = int(spare + pools[less].price) // pools[more].price
                        yield _changed(levels, {more: count, less: -1})
                    if owed > pools[less].price:
                        third = self._random.choice(sized)
                        yield _changed(_changed(levels, {more: 1, less: -1}), {third: -1})


def _changed(levels: Levels, changes: dict[int, int]) -> Levels:
    return tuple(level + changes.get(pool, 0) for pool, level in enumerate(levels))
