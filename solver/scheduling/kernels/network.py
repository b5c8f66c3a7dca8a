"""A problem as the arrays that the repair search reads."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, compress
from typing import NamedTuple

from taktline.solver.backends.compiled import Ints, ints
from taktline.solver.scheduling.kernels.arrays import Arrays, Rows, Ways, offsets, rows
from taktline.solver.scheduling.kernels.capacity import NEVER
from taktline.solver.scheduling.problem import Problem

# The search keeps a cell for each pool and moment, and a weight for each pair of jobs kept apart.
_MOST_CELLS = 20_000_000
_MOST_PAIRS = 300_000
MOST_LEVEL = 15_000  # Cells are 16 bits wide.


class Uses(NamedTuple):
    """The pools that way `w` occupies, in rows `first[w]` to `first[w + 1]`."""

    first: Ints
    pool: Ints
    amount: Ints


class Links(NamedTuple):
    """Every link; `of_job` lists those at either end of each job."""

    of_job: Rows
    first: Ints
    second: Ints
    least: Ints
    most: Ints
    same_day: Ints


class Pairs(NamedTuple):
    """Every pair that must not overlap, for whatever reason; `of_job` lists each job's."""

    of_job: Rows
    one: Ints
    other: Ints


class Network(NamedTuple):
    """Pool `p` has the cells from `cells[p]` to `cells[p + 1]`; time 0 would be `origin[p]`."""

    ways: Ways
    uses: Uses
    links: Links
    pairs: Pairs
    cells: Ints
    origin: Ints
    period: Ints  # By pool; 0 unless it is folded, and then its cells repeat.
    day_ends: Ints
    typical_duration: int


def network(arrays: Arrays) -> Network | None:
    """None where the problem is too large to be held moment by moment."""
    problem, ways = arrays.problem, arrays.forward.ways
    every_way = [way for job in problem.jobs for way in job.ways]
    lasting = [pool.kind != "consumable" for pool in problem.pools]
    uses = [[use for use in way.demands if lasting[use[0]]] for way in every_way]
    opens, closes = [problem.horizon] * len(lasting), [0] * len(lasting)
    for way, used in zip(every_way, uses, strict=True):
        for pool, _ in used:
            opens[pool], closes[pool] = (
                min(opens[pool], way.earliest),
                max(closes[pool], way.latest),
            )
    folded = [pool.kind == "folded" for pool in problem.pools]
    for pool in compress(range(len(folded)), folded):
        opens[pool], closes[pool] = 0, problem.horizon
    cells = offsets([range(first, last) for first, last in zip(opens, closes, strict=True)])
    pairs = _pairs(problem)
    if (
        pairs is None
        or cells[-1] + problem.horizon > _MOST_CELLS
        or any(
            p.limit > MOST_LEVEL for p in problem.pools if p.kind in ("area", "renewable", "folded")
        )
    ):
        return None
    links = [
        (
            link.first,
            link.second,
            link.least,
            NEVER if link.most is None else link.most,
            link.same_day,
        )
        for link in problem.links
    ]
    return Network(
        ways=ways,
        uses=Uses(offsets(uses), *_columns(list(chain.from_iterable(uses)), 2)),
        links=Links(_of_job(problem, links), *_columns(links, 5)),
        pairs=Pairs(_of_job(problem, pairs), *_columns(pairs, 2)),
        cells=cells,
        origin=cells[:-1] - ints(opens),
        period=ints(folded) * problem.period,
        day_ends=arrays.forward.day_ends,
        typical_duration=max(1, int(ways.duration.sum()) // max(1, int((ways.duration > 0).sum()))),
    )


def _columns(table: Sequence[Sequence[int]], width: int) -> list[Ints]:
    return [ints(column) for column in ints(table).reshape(-1, width).T]


def _of_job(problem: Problem, table: Sequence[Sequence[int]]) -> Rows:
    lists: list[list[int]] = [[] for _ in problem.jobs]
    for number, (one, other, *_) in enumerate(table):
        lists[one].append(number)
        lists[other].append(number)
    return rows(lists)


def _pairs(problem: Problem) -> list[tuple[int, int]] | None:
    """Non-parallel jobs, and each job that closes an area with each that uses it."""
    inside, closing = defaultdict(set), defaultdict(set)
    for index, job in enumerate(problem.jobs):
        for way in job.ways:
            for gate in way.enters:
                inside[gate].add(index)
            for gate in way.closes:
                closing[gate].add(index)
    pairs = set(problem.apart)
    for gate, closers in closing.items():
        for closer in closers:
            pairs.update((min(closer, user), max(closer, user)) for user in inside[gate] - {closer})
            if len(pairs) > _MOST_PAIRS:
                return None
    ancestors = [0] * len(problem.jobs)
    for link in sorted(problem.links):
        ancestors[link.second] |= ancestors[link.first] | 1 << link.first
    return sorted((one, other) for one, other in pairs if not ancestors[other] >> one & 1)
