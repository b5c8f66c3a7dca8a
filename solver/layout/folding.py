"""A layout at one cycle time as a scheduling problem (Pucel and Roussel 2024).

Resources serve every product on the line, so their use is folded onto one cycle. Wherever it
starts, a task uses a resource `time // cycle` times over at every moment. That constant use is
taken off the capacity, and only the rest of its time is scheduled.
"""

from collections.abc import Sequence
from decimal import Decimal

from taktline.model.line import Line
from taktline.solver.line.jobs import LineJobs
from taktline.solver.scheduling.problem import Problem, Resource
from taktline.solver.scheduling.windows import tighten

Layout = tuple[int, ...]  # The workstations of each stage.

_MOST_TASKS_FOR_CP = 130


class CyclicLine(LineJobs):
    """`durations` are the tasks' steady times, and `capacities` those of the resources in use."""

    def __init__(self, line: Line, resolution: Decimal | None = None) -> None:
        super().__init__(line, resolution)
        self.durations = [self.ticks(task.steady_time or Decimal(0)) for task in self.tasks]
        self.capacities = [line.resources[name] for name in self.resources]
        self.work = self._totals(self.durations)

    @property
    def is_small(self) -> bool:
        """Whether CP-SAT is worth asking about the whole line."""
        return len(self.tasks) <= _MOST_TASKS_FOR_CP

    def whole_cycle_use(self, cycle: int) -> list[int]:
        """What tasks of a cycle or more take of each resource at all times."""
        return self._totals([duration // cycle for duration in self.durations])

    def folded(
        self, layout: Layout, cycle: int, capacities: Sequence[int], prices: Sequence[int] = ()
    ) -> Problem | None:
        """The tightened problem, or None if that alone shows it impossible."""
        constant_use = self.whole_cycle_use(cycle)
        if any(work > cycle * most for work, most in zip(self.work, capacities, strict=True)):
            return None
        # One workstation holds one product, so there is nothing to fold.
        single_workstation = layout == (1,)
        resources = [
            Resource(
                name,
                "renewable" if single_workstation else "folded",
                most - (0 if single_workstation else constant),
                price,
            )
            for name, most, constant, price in zip(
                self.resources,
                capacities,
                constant_use,
                prices or [0] * len(constant_use),
                strict=True,
            )
        ]
        problem = self.problem(
            [width * cycle for width in layout],
            lambda job, stage: self.durations[job],
            resources,
            lambda job, stage, resource: (
                resource if single_workstation or self.durations[job] % cycle else None
            ),
            period=0 if single_workstation else cycle,
        )
        return tighten(problem)

    def one_product(self, layout: Layout, cycle: int) -> Problem | None:
        """The relaxation in which a product has all resources to itself."""
        resources = [
            Resource(name, "renewable", most)
            for name, most in zip(self.resources, self.capacities, strict=True)
        ]
        lengths = [width * cycle for width in layout]
        return tighten(
            self.problem(lengths, lambda job, _: self.durations[job], resources, lambda _, __, r: r)
        )

    def without_resources(self, layout: Layout, cycle: int) -> Problem | None:
        """The relaxation with only precedence, zones and stages, as if resources were unlimited."""
        lengths = [width * cycle for width in layout]
        return tighten(
            self.problem(lengths, lambda job, _: self.durations[job], [], lambda *_: None)
        )

    def _totals(self, per_job: Sequence[int]) -> list[int]:
        return [
            sum(needs[resource] * count for needs, count in zip(self.needs, per_job, strict=True))
            for resource in range(len(self.resources))
        ]


def refines(fine: Layout, coarse: Layout) -> bool:
    """Whether merging neighbouring stages, and adding workstations at the end, gives `coarse`.

    A schedule for `fine` then holds for `coarse` too.
    """
    borders = {sum(fine[: stage + 1]) for stage in range(len(fine))}
    inner = (sum(coarse[: stage + 1]) for stage in range(len(coarse)))
    return sum(fine) <= sum(coarse) and all(b in borders or b > sum(fine) for b in inner)


def every_layout(workstations: int) -> list[Layout]:
    """All ways to cut so many workstations into stages, the most stages first."""
    if not workstations:
        return [()]
    found = [
        (first, *rest)
        for first in range(1, workstations + 1)
        for rest in every_layout(workstations - first)
    ]
    return sorted(found, key=lambda layout: -len(layout))
