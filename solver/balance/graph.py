"""A problem's precedence graph, with the tasks that must be together merged into one."""

from dataclasses import replace
from functools import cached_property

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from taktline.solver.backends.compiled import Ints, ints
from taktline.solver.balance.problem import INCOMPATIBLE, Assignment, Problem


class Graph:
    """`follows[a, b]` says that `b` must come after `a`, directly or not."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.before: list[list[int]] = [[] for _ in range(problem.tasks)]
        self.after: list[list[int]] = [[] for _ in range(problem.tasks)]
        for first, second in sorted(set(problem.arcs)):
            self.after[first].append(second)
            self.before[second].append(first)
        self.apart: list[list[int]] = [[] for _ in range(problem.tasks)]
        for one, other in problem.apart:
            self.apart[one].append(other)
            self.apart[other].append(one)

    @cached_property
    def follows(self) -> NDArray[np.bool_]:
        """The transitive closure."""
        closure = np.zeros((self.problem.tasks,) * 2, np.bool_)
        for task in reversed(range(self.problem.tasks)):
            for later in self.after[task]:
                closure[task] |= closure[later]
                closure[task, later] = True
        return closure

    def returning(self, station: Ints) -> Ints:
        """On a U-line, the tasks that cannot be done on the way out."""
        back = np.zeros(len(station), np.int64)
        for task, earlier in enumerate(self.before):
            back[task] = any(back[each] or station[each] > station[task] for each in earlier)
        return back


def reversed_problem(problem: Problem) -> Problem:
    """The line walked from its end. Task `t` becomes `tasks - 1 - t`."""
    last = problem.tasks - 1
    return replace(
        problem,
        times=ints(problem.times[:, :, ::-1]),
        arcs=tuple((last - second, last - first) for first, second in problem.arcs),
        apart=tuple((last - one, last - other) for one, other in problem.apart),
    )


class MergedProblem:
    """A problem in which tasks that must be together, and all between them, are one task.

    On a straight line nothing is lost. A U-line could also meet them on its two sides.
    """

    def __init__(self, whole: Problem) -> None:
        graph = nx.DiGraph(list(whole.arcs))
        graph.add_nodes_from(range(whole.tasks))
        graph.add_edges_from(arc for a, b in whole.together for arc in ((a, b), (b, a)))
        blocks = nx.condensation(graph)
        in_order = nx.lexicographical_topological_sort(
            blocks, lambda b: min(blocks.nodes[b]["members"])
        )
        rank = {block: number for number, block in enumerate(in_order)}
        self._block = block = ints([rank[blocks.graph["mapping"][t]] for t in range(whole.tasks)])
        times = np.zeros((*whole.times.shape[:2], len(rank)), np.int64)
        for task in range(whole.tasks):
            times[:, :, block[task]] = np.minimum(
                INCOMPATIBLE, times[:, :, block[task]] + whole.times[:, :, task]
            )
        allowed: dict[int, frozenset[int]] = {}
        for task, stations in whole.allowed.items():
            allowed[int(block[task])] = allowed.get(int(block[task]), stations) & stations
        apart = {(int(block[one]), int(block[other])) for one, other in whole.apart}
        arcs = {(int(block[a]), int(block[b])) for a, b in whole.arcs if block[a] != block[b]}
        self.is_exact = not (whole.u_shaped and whole.together)
        self.is_possible = all(allowed.values()) and all(one != other for one, other in apart)
        self.problem = replace(
            whole,
            times=times,
            arcs=tuple(sorted(arcs)),
            allowed=allowed,
            together=(),
            apart=tuple(sorted(apart)),
            current={},
        )

    def expanded(self, assignment: Assignment) -> Assignment:
        """An assignment of the merged problem as one of the whole."""
        station, returning, equipment = assignment
        return Assignment(station[self._block], returning[self._block], equipment)
