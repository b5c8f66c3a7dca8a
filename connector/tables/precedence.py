"""Topological order and loops in a graph of (predecessor, successor) links."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter


def topological_order(links: Collection[tuple[str, str]]) -> Iterator[str]:
    """Each name after its predecessors. Names in a loop, or after one, are left out."""
    firsts: dict[str, None] = {}
    for first, second in links:
        firsts[first] = None
        if second in firsts:
            break
    else:  # The links are listed in order, as most are. A large graph is slow to build and walk.
        yield from firsts
        yield from dict.fromkeys(second for _, second in links if second not in firsts)
        return
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for first, second in links:
        sorter.add(second, first)
    with suppress(CycleError):  # The sorter still gives every name that no loop blocks.
        sorter.prepare()
    ready = list(sorter.get_ready())
    while ready:
        yield (name := ready.pop())
        sorter.done(name)
        ready += sorter.get_ready()


def find_loops(links: Collection[tuple[str, str]]) -> Iterator[list[str]]:
    """One loop for each strongly connected component: the shortest ending in its first link."""
    ordered = set(topological_order(links))
    blocked = [link for link in links if link[0] not in ordered]
    if not blocked:
        return
    import networkx as nx  # Slow to import, and valid input does not need it.

    graph = nx.DiGraph(blocked)
    components = nx.strongly_connected_components(graph)
    component_of = {name: index for index, component in enumerate(components) for name in component}
    seen = set()
    for first, second in blocked:
        if component_of[first] == component_of[second] and component_of[first] not in seen:
            seen.add(component_of[first])
            yield [*nx.shortest_path(graph, second, first), second]
