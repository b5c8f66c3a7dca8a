"""Sets of working minutes, as periods from a start up to an end, in order and apart."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from operator import itemgetter

Period = tuple[int, int]


def merged(periods: Iterable[Period]) -> list[Period]:
    """Any periods as such a set."""
    found: list[Period] = []
    for start, end in sorted(periods):
        if found and start <= found[-1][1]:
            found[-1] = found[-1][0], max(end, found[-1][1])
        elif start < end:
            found.append((start, end))
    return found


def common(few: Iterable[Period], many: Sequence[Period]) -> list[Period]:
    """The minutes that are in both."""
    found = []
    for start, end in few:
        index = bisect_right(many, start, key=itemgetter(1))
        while start < end and index < len(many) and many[index][0] < end:
            found.append((max(start, many[index][0]), min(end, many[index][1])))
            index += 1
    return found


def without(periods: Sequence[Period], others: Iterable[Period]) -> list[Period]:
    """The minutes that are not in `others`."""
    if not periods:
        return []
    edges = [periods[0][0], *(edge for each in common(others, periods) for edge in each)]
    return common(zip(edges[::2], [*edges[1::2], periods[-1][1]], strict=True), periods)


def holds(periods: Sequence[Period], minute: int) -> bool:
    """Whether the minute is one of them."""
    return bool(common([(minute, minute + 1)], periods))
