"""The bars of a station plan and their colours, for the workbooks and the report."""

from typing import NamedTuple

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, StationPlan
from taktline.templates.excel.sheets import WHITE
from taktline.templates.plan import progress

EXPECTED = "»"

# Light and dark alternate, so that profiles next to each other differ in grey too.
_PROFILE_COLOURS = (
    *("A6CBEE", "D97A2B", "FBEBB0", "1F5C45", "D993B8"),
    *("44337A", "BFE5D0", "6B6B2A", "F2A65A", "245A8D"),
)
_UNATTENDED_COLOUR = "D9D9D9"


class Bar(NamedTuple):
    """A bar in a STD (planned) or REAL (actual) row, in working minutes. A milestone has no length.

    `expected` is the rest of started work, which has not happened yet.
    """

    work_order: str
    start: int
    end: int
    colour: str
    expected: bool = False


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
    return Bar(order.work_order, max(minute, 0), max(minute, 0), WHITE)


def real_bar(plant: Plant, timeline: Timeline, order: PlannedOrder) -> Bar:
    """The bar of a REAL row. Work done outside working hours gets a minute, so that it shows."""
    if order.start == order.end and progress.standard_minutes(plant, order):
        order = order.model_copy(update={"end": order.end + 1})
    return planned_bar(plant, timeline, order)


def split_at_now(bar: Bar, now: int) -> list[Bar]:
    """The bar of started work: what has happened, and the expected rest in a paler colour."""
    if bar.end <= now or bar.start == bar.end:
        return [bar]
    pale = bytes(255 - (255 - part) // 4 for part in bytes.fromhex(bar.colour)).hex().upper()
    rest = Bar(bar.work_order, max(now, bar.start), bar.end, pale, expected=True)
    return [bar._replace(end=now), rest] if bar.start < now else [rest]


def darkened(bar: Bar) -> Bar:
    """A REAL bar that stands out from the STD bar which it touches."""
    if bar.expected:
        return bar
    return bar._replace(
        colour=bytes(part * 2 // 3 for part in bytes.fromhex(bar.colour)).hex().upper()
    )


def drawn_length(station: StationPlan) -> int:
    """The minutes to show: the cycle, and any overrun."""
    ends = (max(order.end, *order.standard or (0,)) for order in station.work_orders)
    return max([station.cycle_time, *ends])
