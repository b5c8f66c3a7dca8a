"""The shortest and the longest way to do a work order, before there is a plant to ask."""

from collections.abc import Sequence
from typing import NamedTuple

from taktline.model.plant import crew_minutes
from taktline.model.tables import WorkOrder


class PlainMode(NamedTuple):
    """A mode, without the cost of validating one."""

    operators: int
    duration: int
    resources: dict[str, int]


def extreme_modes(order: WorkOrder) -> Sequence[PlainMode]:
    """The order's own modes, or else those of its smallest and its largest crew."""
    if order.modes:
        return [PlainMode(mode.operators, mode.duration, mode.resources) for mode in order.modes]
    return [
        PlainMode(
            size,
            crew_minutes(order.workload or 0, order.setup, size)
            if order.duration is None
            else order.duration,
            {},
        )
        for size in {order.min_operators, order.max_operators}
    ]


def working_minutes(order: WorkOrder) -> tuple[int, int]:
    """The fewest and the most that it may take. Elapsed work may run wholly at night."""
    durations = [mode.duration for mode in extreme_modes(order)]
    return 0 if order.clock == "elapsed" else min(durations), max(durations)
