"""A station's team in words: how many people it is, the question asked, and whom it lacks."""

from collections import defaultdict
from collections.abc import Sequence

from taktline.model.results.plan import Shortage, StationPlan
from taktline.model.wording import counted, listed
from taktline.templates.text.wording import (
    STATUS_MEANINGS,
    datetime_text,
    duration_text,
    period_text,
)

UNDERSTAFFED = "understaffed"
SIZE_KEY = "Operators – the team of the largest shift. People – those of all shifts together."
_MAX_SHORTAGES = 10
_TEAMS = {
    "size by shift": "Each shift has a team of its own size.",
    "listed": "Planned with the listed people only.",
}
_FINISH_MEANINGS = {
    "optimal": "proven: no plan ends sooner",
    "feasible": "keeps every rule; one that ends sooner may exist",
}


def people_count(*stations: StationPlan) -> int | None:
    """The people of all shifts, if the plans say. One who is lent to another counts once."""
    planned = [each for each in stations if each.has_schedule]
    if not planned or any(each.people_needed is None for each in planned):
        return None
    names = [name for each in planned if each.team == "listed" for name in _shifts_of(each)]
    return sum(each.people_needed or 0 for each in planned) - len(names) + len(set(names))


def people_text(count: int) -> str:
    """`1 person`, `12 people`."""
    return "1 person" if count == 1 else f"{count} people"


def size_parts(*stations: StationPlan) -> list[str]:
    """The operators and, where that is another number, the people."""
    headcount, people = sum(each.headcount for each in stations), people_count(*stations)
    more = [] if people is None or people == headcount else [people_text(people)]
    return [counted(headcount, "operator"), *more]


def has_finish_goal(*stations: StationPlan) -> bool:
    """Whether any was asked for its earliest finish, which its status then refers to."""
    return any(each.goal == "earliest finish" for each in stations)


def status_meaning(status: str, *stations: StationPlan) -> str:
    """What a status says of these stations, given their goal."""
    return (STATUS_MEANINGS | (_FINISH_MEANINGS if has_finish_goal(*stations) else {}))[status]


def status_key(stations: Sequence[StationPlan]) -> list[str]:
    """A sentence on each status that occurs, and on each goal that it occurs with."""
    key = []
    for each in stations:
        refers = has_finish_goal(each) and each.status in _FINISH_MEANINGS
        name = each.status.capitalize() + (" (earliest finish)" if refers else "")
        key.append(f"{name} – {status_meaning(each.status, each)}.")
    return list(dict.fromkeys(key))


def question(station: StationPlan) -> list[str]:
    """The team and the goal that were asked for, where they are not the default."""
    goal = "Goal: earliest finish." if has_finish_goal(station) else ""
    return list(filter(None, (_TEAMS.get(station.team or ""), goal)))


def sentences(station: StationPlan) -> list[str]:
    """How many people it takes, the question, and when the work ends if that was asked."""
    parts = " ".join([*question(station), _finish(station)]).strip()
    return list(filter(None, (_people(station), parts)))


def shortage_flag(*stations: StationPlan) -> str:
    """A word to stand beside the status if work is left to unstaffed positions; or nothing."""
    return UNDERSTAFFED if any(each.shortages for each in stations) else ""


def shortage_sentences(station: StationPlan, in_full: bool = False) -> list[str]:
    """Whom to find and for when, earliest first."""
    ordered = sorted(station.shortages, key=lambda each: each.starts_at)
    found = [
        f"Find {shortage_text(each)}." for each in ordered[: None if in_full else _MAX_SHORTAGES]
    ]
    if more := len(ordered) - len(found):
        found.append(f"The bar chart's Summary lists {counted(more, 'more shortage')}.")
    return found


def shortage_text(shortage: Shortage) -> str:
    """`1 more Mechanic on the Day shift, Mon 4 Jan 08:00 to 16:00, for 30`."""
    shift = shortage.shift if "shift" in shortage.shift.casefold() else f"{shortage.shift} shift"
    when = period_text(shortage.starts_at, shortage.ends_at)
    work = listed(shortage.work_orders)
    return f"{shortage.people} more {shortage.profile} on the {shift}, {when}, for {work}"


def _shifts_of(station: StationPlan) -> dict[str, dict[str, None]]:
    """The shifts on which each person has work that is not finished."""
    found: dict[str, dict[str, None]] = defaultdict(dict)
    for order in sorted(station.work_orders, key=lambda order: order.start):
        for seat in order.people if order.state != "finished" else ():
            if seat.operator and seat.until is None:
                found[seat.operator][seat.shift] = None
    return found


def _people(station: StationPlan) -> str:
    count = people_count(station)
    if not count:
        return ""
    people = people_text(count)
    if station.team == "listed":
        shifts = [shift for each in _shifts_of(station).values() for shift in each]
        sizes = [f"{shift} {shifts.count(shift)}" for shift in dict.fromkeys(shifts)]
        text = f"{people} in all: {', '.join(sizes)}" if sizes[1:] else people
        in_turn = f", who fill the {station.headcount} positions in turn"
        return f"{text}{in_turn if 1 < count < station.headcount else ''}."
    if station.operators_by_shift and len(station.operators_by_shift) > 1:
        teams = (f"{shift} {size_text(each)}" for shift, each in station.operators_by_shift.items())
        return f"{people} in all: {', '.join(teams)}."
    if not count > station.headcount > 0:
        return f"{people}, on one shift."
    text = f"{people} in all: {station.headcount} on each of {count // station.headcount} shifts."
    busy = 0 if station.shortages else len(_shifts_of(station))
    return f"{text} The work to come needs only {busy} of them." if 0 < busy < count else text


def size_text(operators: dict[str, int]) -> str:
    """`3 (Mechanic 2, Electrician 1)`."""
    parts = ", ".join(f"{name} {size}" for name, size in operators.items() if size)
    return f"{sum(operators.values())} ({parts})" if parts else "0"


def _finish(station: StationPlan) -> str:
    """The end of the work against that of the cycle and, for that goal, against its bound."""
    is_in_time = station.team == "listed" and station.status != "late"  # Else its reasons say it.
    if not (station.work_orders and (has_finish_goal(station) or is_in_time)):
        return ""
    last = max(station.work_orders, key=lambda order: order.end)
    spare = station.cycle_end - last.end
    gap = f"{duration_text(abs(spare))} {'before' if spare > 0 else 'after'}" if spare else "as"
    cycle = f" ({datetime_text(station.ends_at)})" if spare and station.ends_at else ""
    text = f"The work ends {datetime_text(last.ends_at)}, {gap} the cycle ends{cycle}."
    if not has_finish_goal(station):
        return text
    text += f" It takes {duration_text(last.end)}"
    if station.finish_bound is None:
        return f"{text}."
    if station.finish_bound >= last.end:
        return f"{text}, and no plan can end sooner."
    return f"{text}; no plan can take less than {duration_text(station.finish_bound)}."
