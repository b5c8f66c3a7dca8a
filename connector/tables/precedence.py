"""Order and loops among things that wait for one another."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator


def in_order(links: Collection[tuple[str, str]]) -> Iterator[str]:
    """Each name of (first, second) pairs after those it waits for; none in or behind a loop."""
    followers = defaultdict(list)
    for first, second in links:
        followers[first].append(second)
    awaited = Counter(second for _, second in links)
    free = [name for name in followers if name not in awaited]
    while free:
        yield (done := free.pop())
        for name in followers.get(done, ()):
            awaited[name] -= 1
            if not awaited[name]:
                free.append(name)


def loops_in(links: Collection[tuple[str, str]]) -> Iterator[list[str]]:
    """One loop for each knot of (first, second) pairs. It ends with the knot's earliest link."""
    free = set(in_order(links))
    stuck = [link for link in links if link[0] not in free]
    if not stuck:
        return
    import networkx as nx  # Slow to import, and a sound input does not need it.

    graph = nx.DiGraph(stuck)
    knots = nx.strongly_connected_components(graph)
    knot_of = {name: index for index, knot in enumerate(knots) for name in knot}
    reported = set()
    for first, second in stuck:
        if knot_of[first] == knot_of[second] and knot_of[first] not in reported:
            reported.add(knot_of[first])
            yield [*nx.shortest_path(graph, second, first), second]
