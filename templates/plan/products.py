"""A station's product in words: which it is, which is next, and the work that others left."""

from collections import defaultdict
from collections.abc import Iterable

from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle
from taktline.model.results.plan import PlannedOrder, PlanResult, StationPlan
from taktline.model.wording import counted, listed
from taktline.templates.text.wording import datetime_text, serial_text, with_serial

_MAX_NAMED = 12


def has_serials(plan: PlanResult) -> bool:
    """Whether products are named, so that a work order's name may be at two stations."""
    cycles = current_cycles(plan).values()
    return any(each.serial for each in plan.stations) or any(each.serial for each in cycles)


def current_cycles(plan: PlanResult) -> dict[str, Cycle]:
    """Each station's latest cycle. A stale plan may be that of an earlier one."""
    cycles = plan.ledger.cycles if plan.ledger else ()
    names = {each.station for each in plan.stations}
    return {each.station: each for each in cycles if each.station in names}


def product(plant: Plant | None, serial: str | None) -> str:
    """The serial with its variant, or nothing."""
    return serial_text(serial, plant.variant.get(serial) if plant else None) if serial else ""


def title(plant: Plant | None, station: StationPlan) -> str:
    """The station's name, with its product if that has a serial."""
    return with_serial(station.station, product(plant, station.serial))


def next_product(plant: Plant | None, station: StationPlan) -> str:
    """Who is next and when, as far as that is known."""
    when = datetime_text(station.next_starts_at) if station.next_starts_at else ""
    when = when and (f"not before {when}" if station.held_by else when)
    return ", ".join(filter(None, (product(plant, station.next_serial), when)))


def next_sentence(plant: Plant | None, station: StationPlan) -> str:
    """`next_product` as a sentence, or nothing."""
    text = next_product(plant, station)
    return text and f"Next{'' if station.next_serial else ' cycle'}: {text}."


def standstill_flag(station: StationPlan) -> str:
    """Why the line does not move on here, in a word or two; or nothing."""
    return "cycle over" if station.cycle_is_over else "held" if station.held_by else ""


def standstill(station: StationPlan) -> str:
    """The same as a sentence. It is the plan's own warning if there is one, for its remedy."""
    if station.cycle_is_over:
        words, text = "cycle is over", "The cycle is over, and none follows."
    elif station.held_by:
        words = f"is held at {station.station} by"
        text = f"{station.serial or 'The product'} {words} {listed(station.held_by)}."
    else:
        return ""
    warnings = station.replan.warnings if station.replan else ()
    return next((each for each in warnings if words in each), text)


def other_warnings(station: StationPlan) -> list[str]:
    """The plan's warnings, without the one that `standstill` gives."""
    said = standstill(station)
    of_replan = station.replan.warnings if station.replan else ()
    return [each for each in (*station.warnings, *of_replan) if each != said]


def open_count(*stations: StationPlan) -> str:
    """How much work was left open at these stations, to stand beside a status; or nothing."""
    count = sum(len(each.left_open) for each in stations)
    return f"{counted(count, 'work order')} left open" if count else ""


def travelled_sentences(orders: Iterable[PlannedOrder]) -> list[str]:
    """The travelled work among these, in a sentence for each station that it comes from."""
    names = defaultdict(list)
    for order in orders:
        if order.travelled_from:
            names[order.travelled_from].append(order.work_order)
    return [f"Travelled from {at}: {listed(each, most=_MAX_NAMED)}." for at, each in names.items()]
