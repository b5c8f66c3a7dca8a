"""The arithmetic of `links`, for kernels. All times here run forward."""

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

from taktline.solver.backends.compiled import Ints, ints, subroutine
from taktline.solver.scheduling.kernels.capacity import NEVER
from taktline.solver.scheduling.links import Link

FINISH = 10_000  # As in `links`: kernels would not notice a change in another file.
# The columns of a link's row. A curve is given by its number, or -1.
FIRST, SECOND, MIN_LAG, MAX_LAG, FIRST_AT, SECOND_AT, FLOOR, CEILING, IS_PLAIN = range(9)
_X, _Y, _SLOPE, _TOP = range(4)


class LinkTable(NamedTuple):
    """A row for each link. Curve `c` has the `pieces` from `curves[c]` to `curves[c + 1]`."""

    rows: Ints
    curves: Ints
    pieces: Ints


def link_table(links: Sequence[Link]) -> LinkTable:
    """These links, in their order."""
    curves = list(dict.fromkeys(c for link in links for c in (link.floor, link.ceiling) if c))
    number = {None: -1} | {curve: index for index, curve in enumerate(curves)}
    rows = [
        (
            *link[:3],
            NEVER if link.max_lag is None else link.max_lag,
            link.first_at,
            link.second_at,
            number[link.floor],
            number[link.ceiling],
            link.is_plain,
        )
        for link in links
    ]
    pieces = chain.from_iterable(zip(c.xs, c.ys, c.slopes, c.tops, strict=True) for c in curves)
    return LinkTable(
        ints(rows).reshape(-1, IS_PLAIN + 1),
        ints([0, *accumulate(len(curve.xs) for curve in curves)]),
        ints(list(pieces)).reshape(-1, _TOP + 1),
    )


@subroutine
def offset(duration: int, point: int) -> int:
    """How long after its start a job reaches a point."""
    if point == 0 or point == FINISH:
        return duration if point else 0
    return -(-duration * point // FINISH)


@subroutine
def _first_piece(table: LinkTable, curve: int, column: int, value: int) -> int:
    """The first piece whose column is at least a value, or else the one after the last."""
    low, high = table.curves[curve], table.curves[curve + 1]
    while low < high:
        middle = (low + high) >> 1
        if table.pieces[middle, column] < value:
            low = middle + 1
        else:
            high = middle
    return int(low)


@subroutine
def second_limit(table: LinkTable, link: int, first: int, is_latest: bool) -> int:
    """The earliest or latest time of the second job's point, given that of the first's."""
    limit: int = first + table.rows[link, MAX_LAG if is_latest else MIN_LAG]
    curve = table.rows[link, CEILING if is_latest else FLOOR]
    if curve < 0:
        return limit
    pieces, at = table.pieces, _first_piece(table, curve, _X, first + 1) - 1
    value: int = pieces[at, _Y] + pieces[at, _SLOPE] * (first - pieces[at, _X])
    return min(limit, value) if is_latest else max(limit, value)


@subroutine
def first_limit(table: LinkTable, link: int, second: int, is_latest: bool) -> int:
    """The earliest or latest time of the first job's point, given that of the second's."""
    limit: int = second - table.rows[link, MIN_LAG if is_latest else MAX_LAG]
    curve, beyond = table.rows[link, FLOOR if is_latest else CEILING], int(is_latest)
    if curve < 0:
        return limit
    pieces, at = table.pieces, _first_piece(table, curve, _TOP, second + beyond)
    value: int = pieces[at, _X] + pieces[at, _SLOPE] * max(0, second + beyond - pieces[at, _Y])
    return min(limit, value - 1) if is_latest else max(limit, value)
