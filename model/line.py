"""A line to be designed. Times are exact decimals in the line's `unit`; stations count from 1."""

import math
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from taktline.model.input_record import InputRecord
from taktline.model.record import Record

Shape = Literal["straight", "u"]
Unit = Literal["s", "min", "h"]
MixedModels = Literal["mean", "every"]
LineStatus = Literal["optimal", "feasible", "infeasible", "unknown"]  # Of any result for a line.
Time = Annotated[Decimal, Field(ge=0)]
PositiveTime = Annotated[Decimal, Field(gt=0)]


class Task(Record):
    """A piece of work on each product.

    `times` are by equipment (left out: it cannot do the task) or by model (left out: the model
    skips it). Learning is given by `times_by_repetition`, of which the last repeats, or by
    `first_time` and `learning_rate`, with `time` as the steady time. No `stations` means any.
    """

    name: str
    designation: str = ""
    time: Time | None = None
    times: dict[str, Time] = Field(default_factory=dict)
    first_time: Time | None = None
    learning_rate: Annotated[Decimal, Field(gt=0, le=1)] | None = None
    times_by_repetition: tuple[Time, ...] = ()
    predecessors: tuple[str, ...] = ()
    resources: dict[str, NonNegativeInt] = Field(default_factory=dict)
    zones: tuple[str, ...] = ()
    closes: tuple[str, ...] = ()
    stations: tuple[PositiveInt, ...] = ()
    together_with: tuple[str, ...] = ()
    apart_from: tuple[str, ...] = ()
    current_station: PositiveInt | None = None

    @property
    def steady_time(self) -> Decimal | None:
        """Its one time once learning is over; None if it has only times by equipment or model."""
        if self.time is None and self.times_by_repetition:
            return self.times_by_repetition[-1]
        return self.time


class Line(InputRecord):
    """Everything that `balance`, `layout` and `rampup` work from; each asks for its own settings.

    `resources` and `zones` give capacities; a zone that is not listed has 1. `equipment` gives
    costs, and `models` shares, which need not add up to 1.

    Raises pydantic's ValidationError for a repeated name, an unknown one, or a precedence loop.
    """

    tasks: tuple[Task, ...] = Field(min_length=1)
    unit: Unit = "s"
    cycle_time: PositiveTime | None = None
    stations: PositiveInt | None = None
    shape: Shape = "straight"
    mixed_models: MixedModels = "mean"
    layout: tuple[PositiveInt, ...] = ()
    target_cycle_time: PositiveTime | None = None
    max_cycle_time: PositiveTime | None = None
    periods: PositiveInt | None = None
    resources: dict[str, NonNegativeInt] = Field(default_factory=dict)
    resource_costs: dict[str, Time] = Field(default_factory=dict)  # 1 where left out.
    zones: dict[str, PositiveInt] = Field(default_factory=dict)
    equipment: dict[str, Time] = Field(default_factory=dict)
    models: dict[str, Time] = Field(default_factory=dict)

    @cached_property
    def task(self) -> dict[str, Task]:
        """Tasks by name."""
        return {each.name: each for each in self.tasks}

    @cached_property
    def in_sequence(self) -> tuple[Task, ...]:
        """The tasks, each after its predecessors."""
        sorter = TopologicalSorter({each.name: each.predecessors for each in self.tasks})
        return tuple(self.task[name] for name in sorter.static_order())

    @cached_property
    def resolution(self) -> Decimal:
        """The finest decimal place in any task's time, and at most 1."""
        given = (
            time
            for each in self.tasks
            for time in (
                each.time,
                each.first_time,
                *each.times.values(),
                *each.times_by_repetition,
            )
            if time is not None
        )
        places = (int(time.normalize().as_tuple().exponent) for time in given)
        return Decimal(1).scaleb(min(0, min(places, default=0)))

    def time_after(self, task: Task, repetitions: int) -> Decimal:
        """A task's time once it has been done so often, rounded up to the resolution."""
        if task.times_by_repetition:
            return task.times_by_repetition[min(repetitions, len(task.times_by_repetition) - 1)]
        steady = task.time or Decimal(0)
        if task.first_time is None or task.learning_rate is None:
            return steady
        extra = float((task.first_time - steady) / self.resolution)
        left = extra * (repetitions + 1) ** math.log2(task.learning_rate)
        return steady + Decimal(math.ceil(round(left, 9))) * self.resolution

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for fault in self._faults():
            raise ValueError(fault)
        try:
            _ = self.in_sequence
        except CycleError as error:
            raise ValueError(f"precedence loop: {' → '.join(error.args[1])}") from error
        return self

    def _faults(self) -> Iterator[str]:
        names = Counter(each.name for each in self.tasks)
        yield from (f"task {name} is repeated" for name, count in names.items() if count > 1)
        if self.equipment and self.models:
            yield "a line has equipment or models, not both"
        if self.models and not any(self.models.values()):
            yield "no model has a share"
        for each in self.tasks:
            if each.steady_time is None and not (self.equipment or self.models):
                yield f"task {each.name} has no time"
            curve = [each.first_time or each.time or 0, each.time or 0]
            for times in (curve, list(each.times_by_repetition)):
                if times != sorted(times, reverse=True):
                    yield f"the time of task {each.name} rises with repetition"
            for kind, used, known in (
                ("task", (*each.predecessors, *each.together_with, *each.apart_from), names),
                ("resource", each.resources, self.resources),
                ("equipment or model", each.times, self.equipment | self.models),
            ):
                yield from (f"unknown {kind} {name}" for name in used if name not in known)
