"""A problem as the arrays that the repair search reads."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, compress
from typing import NamedTuple

from taktline.solver.backends.compiled import Ints, ints
from taktline.solver.scheduling.kernels.arrays import Arrays, Modes, Rows, offsets, rows
from taktline.solver.scheduling.kernels.lags import LinkTable
from taktline.solver.scheduling.problem import Problem

# Memory: a cell for each resource and time unit, and a weight for each non-parallel pair.
_MOST_CELLS = 20_000_000
_MOST_PAIRS = 300_000
MAX_CAPACITY = 15_000  # Cells are 16 bits wide.


class Uses(NamedTuple):
    """The resources that mode `w` occupies, in rows `first[w]` to `first[w + 1]`."""

    first: Ints
    resource: Ints
    amount: Ints


class Pairs(NamedTuple):
    """Every pair that must not overlap, by rule or by a closed area; `of_job` lists each job's."""

    of_job: Rows
    one: Ints
    other: Ints


class Network(NamedTuple):
    """Resource `p` has the cells from `cells[p]` to `cells[p + 1]`; time 0 would be `origin[p]`."""

    modes: Modes
    uses: Uses
    links: LinkTable
    links_of_job: Rows  # At either end.
    pairs: Pairs
    cells: Ints
    origin: Ints
    period: Ints  # By resource; 0 unless it is folded, and then its cells repeat.
    typical_duration: int


def network(arrays: Arrays) -> Network | None:
    """None where the problem is too large for one cell per resource and time unit."""
    problem, modes = arrays.problem, arrays.forward.modes
    every_mode = [mode for job in problem.jobs for mode in job.modes]
    renewable = [resource.kind != "consumable" for resource in problem.resources]
    uses = [[use for use in mode.demands if renewable[use[0]]] for mode in every_mode]
    opens, closes = [problem.horizon] * len(renewable), [0] * len(renewable)
    for mode, used in zip(every_mode, uses, strict=True):
        for resource, _ in used:
            opens[resource], closes[resource] = (
                min(opens[resource], mode.earliest),
                max(closes[resource], mode.latest),
            )
    folded = [resource.kind == "folded" for resource in problem.resources]
    for resource in compress(range(len(folded)), folded):
        opens[resource], closes[resource] = 0, problem.horizon
    cells = offsets([range(first, last) for first, last in zip(opens, closes, strict=True)])
    pairs = _pairs(problem)
    if (
        pairs is None
        or cells[-1] + problem.horizon > _MOST_CELLS
        or any(
            p.limit > MAX_CAPACITY
            for p in problem.resources
            if p.kind in ("area", "renewable", "folded")
        )
    ):
        return None
    return Network(
        modes=modes,
        uses=Uses(offsets(uses), *_columns(list(chain.from_iterable(uses)), 2)),
        links=arrays.forward.links,
        links_of_job=_of_job(problem, [link[:2] for link in problem.links]),
        pairs=Pairs(_of_job(problem, pairs), *_columns(pairs, 2)),
        cells=cells,
        origin=cells[:-1] - ints(opens),
        period=ints(folded) * problem.period,
        typical_duration=max(
            1, int(modes.duration.sum()) // max(1, int((modes.duration > 0).sum()))
        ),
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
        for mode in job.modes:
            for area in mode.enters:
                inside[area].add(index)
            for area in mode.closes:
                closing[area].add(index)
    pairs = set(problem.non_parallel)
    for area, closers in closing.items():
        for closer in closers:
            pairs.update((min(closer, user), max(closer, user)) for user in inside[area] - {closer})
            if len(pairs) > _MOST_PAIRS:
                return None
    ancestors = [0] * len(problem.jobs)
    for link in (each for each in problem.gaps if each.min_lag >= 0):  # Others may overlap.
        ancestors[link.second] |= ancestors[link.first] | 1 << link.first
    return sorted((one, other) for one, other in pairs if not ancestors[other] >> one & 1)
