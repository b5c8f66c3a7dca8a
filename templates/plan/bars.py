"""The bars of a station plan and their colours, for the workbooks and the report."""

from typing import NamedTuple

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, StationPlan
from taktline.templates.excel.sheets import WHITE
from taktline.templates.plan import progress
from taktline.templates.plan.periods import common, without

EXPECTED, PAUSED = "»", "paused"

# Light and dark alternate, so that profiles next to each other differ in grey too.
_PROFILE_COLOURS = (
    *("A6CBEE", "D97A2B", "FBEBB0", "1F5C45", "D993B8"),
    *("44337A", "BFE5D0", "6B6B2A", "F2A65A", "245A8D"),
)
_UNATTENDED_COLOUR = "D9D9D9"
ABSENCE_COLOUR = "E3D5F0"


class Bar(NamedTuple):
    """A bar in a STD (planned) or REAL (actual) row, in working minutes. A milestone has no length.

    `expected` is the rest of started work, which has not happened yet, and `paused` the time
    for which it stands still.
    """

    work_order: str
    start: int
    end: int
    colour: str
    expected: bool = False
    paused: bool = False

    def coloured(self, colour: str) -> "Bar":
        """In this colour or, for an expected rest, a paler one."""
        pale = bytes(255 - (255 - part) // 4 for part in bytes.fromhex(colour)).hex().upper()
        return self._replace(colour=pale if self.expected else colour)


def profile_colour(plant: Plant, profile: str | None) -> str:
    """A profile has the same colour at every station."""
    if profile is None:
        return _UNATTENDED_COLOUR
    return _PROFILE_COLOURS[list(plant.profile).index(profile) % len(_PROFILE_COLOURS)]


def planned_bar(plant: Plant, timeline: Timeline, order: PlannedOrder) -> Bar:
    """The bar of a STD row."""
    colour = profile_colour(plant, order.profile)
    if order.end > order.start:
        return Bar(order.work_order, order.start, order.end, colour)
    # The minute that ends a shift also opens the next; the date says which of them is meant.
    minute = order.start - 1 if order.starts_at < timeline.start_at(order.start) else order.start
    minute = max(minute, 0)
    if order.clock == "elapsed" and order.standard_length:  # It lies in a pause, and must show.
        return Bar(order.work_order, minute, minute + 1, colour)
    return Bar(order.work_order, minute, minute, WHITE)


def real_bar(plant: Plant, timeline: Timeline, order: PlannedOrder) -> Bar:
    """The bar of a REAL row. Work done outside working hours gets a minute, so that it shows."""
    is_unseen = order.start == order.end and order.clock == "working"
    if is_unseen and progress.standard_minutes(plant, order):
        order = order.model_copy(update={"end": order.end + 1})
    return planned_bar(plant, timeline, order)


def std_bars(plant: Plant, timeline: Timeline, order: PlannedOrder) -> list[Bar]:
    """A work order's STD row: empty if it has begun and has no standard times."""
    standard = progress.at_standard_times(timeline, order)
    return [planned_bar(plant, timeline, standard)] if standard else []


def real_bars(
    plant: Plant, timeline: Timeline, station: StationPlan, order: PlannedOrder
) -> list[Bar]:
    """A work order's REAL row: what was reported, its pauses and, if it has started, the rest.

    Where the past is assumed, the rest is drawn only if the STD row does not tell it.
    """
    is_reported, pauses = progress.is_reported(station, order), progress.pauses(station, order)
    if not (is_reported or pauses):
        return []
    bar = real_bar(plant, timeline, order)
    if bar.start == bar.end:
        return [bar]
    turn = progress.now_minute(station) if order.state == "started" else bar.end
    worked = without([(bar.start, bar.end)], pauses)
    done = common([(bar.start, turn)], worked) if is_reported else []
    rest = bar._replace(expected=True).coloured(bar.colour)
    parts = (
        (bar, done),
        (bar._replace(colour=WHITE, paused=True), pauses),
        (rest, common([(turn, bar.end)], worked)),
    )
    bars = (each._replace(start=a, end=b) for each, periods in parts for a, b in periods)
    return sorted(bars, key=lambda each: each.start)


def darkened(bar: Bar) -> Bar:
    """A REAL bar that stands out from the STD bar which it touches."""
    if bar.expected or bar.paused:
        return bar
    return bar._replace(
        colour=bytes(part * 2 // 3 for part in bytes.fromhex(bar.colour)).hex().upper()
    )


def drawn_length(station: StationPlan) -> int:
    """The minutes to show: the cycle, and any overrun."""
    ends = (max(order.end, *order.standard or (0,)) for order in station.work_orders)
    return max([station.cycle_end, *ends])
