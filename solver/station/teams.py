"""The search over levels: try to fit cheaper teams, and give time to those that come nearest."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass

from taktline.solver.budget import Budget
from taktline.solver.scheduling.annealing import ListSearch
from taktline.solver.scheduling.arrays import Arrays
from taktline.solver.scheduling.problem import Levels, Schedule
from taktline.solver.station.bounds import Bound
from taktline.solver.station.incumbent import Best, Incumbent

_PROBE = 0.2  # The share of a step for a first look at a team.
_MOST_TRIALS = 40


@dataclass
class _Trial:
    levels: Levels
    search: ListSearch
    steps: float = 0

    @property
    def rank(self) -> float:
        """Lower is served first. Time spent counts against a trial, so that none is starved."""
        return self.search.overrun * math.sqrt(self.steps)


class TeamSearch:
    """Improves an incumbent. It can be run in several goes, and beside other searches."""

    def __init__(self, arrays: Arrays, bound: Bound, incumbent: Incumbent, seed: int) -> None:
        self._arrays, self._problem = arrays, arrays.problem
        self._bound, self._incumbent = bound, incumbent
        self._random = random.Random(seed)
        self._known: Best | None = None
        self._trials: dict[Levels, _Trial] = {}
        self._untried = list(self._growing_teams())
        self._turn = 0
        jobs = self._problem.jobs
        self._by_urgency = Schedule(
            [max(way.latest - way.duration for way in job.ways) for job in jobs], [0] * len(jobs)
        )

    def run(self, budget: Budget) -> None:
        """Search until the budget ends or no team is left to try."""
        while not budget.exhausted:
            self._catch_up()
            trial = self._next_trial()
            if trial is None:
                return
            share = 1.0 if trial.steps else _PROBE
            trial.search.advance(share)
            trial.steps += share
            budget.spend(share)
            if trial.search.overrun == 0:
                del self._trials[trial.levels]
                self._incumbent.offer(trial.search.schedule)

    def _catch_up(self) -> None:
        best = self._incumbent.best
        if best is not None and best is not self._known:
            self._known = best
            self._trials = {k: trial for k, trial in self._trials.items() if self._could_win(k)}
            self._untried = list(self._cheaper_teams(best.levels))

    def _next_trial(self) -> _Trial | None:
        while self._untried:
            levels = self._untried.pop(0)
            if levels not in self._trials and self._could_win(levels):
                return self._open(levels, self._known.schedule if self._known else self._by_urgency)
        self._turn += 1
        nearest = min(self._trials.values(), key=lambda t: t.search.overrun, default=None)
        if nearest is None:
            levels = self._problem_levels(self._known.levels if self._known else self._bound.levels)
            guide = self._known.schedule if self._known else self._by_urgency
        else:
            levels, guide = nearest.levels, nearest.search.schedule
        if nearest is None or self._turn % 3 == 0:
            fresh = [t for t in self._traded_teams(levels) if t not in self._trials]
            if fresh := [team for team in fresh if self._could_win(team)]:
                return self._open(self._random.choice(fresh), guide)
        return min(self._trials.values(), key=lambda trial: trial.rank, default=None)

    def _open(self, levels: Levels, guide: Schedule) -> _Trial:
        if len(self._trials) >= _MOST_TRIALS:
            del self._trials[max(self._trials.values(), key=lambda t: t.search.overrun).levels]
        search = ListSearch(self._arrays, levels, guide, self._random.getrandbits(63))
        self._trials[levels] = _Trial(levels, search)
        return self._trials[levels]

    def _could_win(self, levels: Levels) -> bool:
        cost = self._problem.cost(levels)
        return (
            self._incumbent.bound <= cost < (self._known.cost if self._known else math.inf)
            and self._problem.allows(levels)
            and all(each.is_met(levels) for each in self._bound.requirements)
        )

    def _problem_levels(self, levels: Levels) -> Levels:
        """These levels, with every pool that costs nothing opened up to its limit."""
        sized = self._problem.sized_pools
        pools = self._problem.pools
        return tuple(levels[i] if i in sized else pool.limit for i, pool in enumerate(pools))

    def _growing_teams(self) -> Iterator[Levels]:
        """From a little above the bound up to the limits, for a first schedule."""
        pools = self._problem.pools
        for growth in (1.1, 1.5, 3, math.inf):
            wanted = [
                min(p.limit, growth * (n + 1))
                for p, n in zip(pools, self._bound.levels, strict=True)
            ]
            levels = [int(level) for level in wanted]
            for joint in self._problem.joint_limits:
                while sum(levels[pool] for pool in joint.pools) > joint.limit:
                    spare = {p: levels[p] / (self._bound.levels[p] + 1e-9) for p in joint.pools}
                    levels[max(spare, key=spare.__getitem__)] -= 1
            yield self._problem_levels(tuple(levels))

    def _cheaper_teams(self, levels: Levels) -> Iterator[Levels]:
        """Long strides towards the bound first, then one fewer of each pool."""
        levels = self._problem_levels(levels)
        priced = [index for index, pool in enumerate(self._problem.pools) if pool.price]
        strides = {pool: max(0, levels[pool] - self._bound.levels[pool]) // 2 for pool in priced}
        yield _changed(levels, {pool: -stride for pool, stride in strides.items()})
        self._random.shuffle(priced)
        priced.sort(key=lambda pool: self._bound.levels[pool] - levels[pool])
        yield from (
            _changed(levels, {pool: -strides[pool]}) for pool in priced if strides[pool] > 1
        )
        yield from (_changed(levels, {pool: -1}) for pool in priced)

    def _traded_teams(self, levels: Levels) -> Iterator[Levels]:
        """More of one pool, paid for by less of one or two others."""
        pools, sized = self._problem.pools, self._problem.sized_pools
        spare = self._known.cost - 1 - self._problem.cost(levels) if self._known else math.inf
        for more in sized:
            yield _changed(levels, {more: 1})
            owed = pools[more].price - spare
            for less in sized:
                if less != more:
                    count = math.ceil(max(owed, 1) / pools[less].price) if pools[less].price else 1
                    yield _changed(levels, {more: 1, less: -count})
                    third = self._random.choice(sized)
                    yield _changed(_changed(levels, {more: 1, less: -1}), {third: -1})


def _changed(levels: Levels, changes: dict[int, int]) -> Levels:
    return tuple(level + changes.get(pool, 0) for pool, level in enumerate(levels))
