"""A problem's numbers in the planner's words."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from taktline.model.tables import TimeLimit
from taktline.model.wording import listed
from taktline.solver.station.formulation import Formulation

_MOST_NAMED = 8


class Conflict(NamedTuple):
    """What cannot be, and what would mend it."""

    fault: str
    remedy: str


def hours(minutes: int) -> str:
    """`1,024 h`, `2 h 5 min` or `45 min`: exact, so that two lengths never look the same."""
    whole, rest = divmod(int(minutes), 60)
    if not rest:
        return f"{whole:,} h"
    return f"{whole:,} h {rest} min" if whole else f"{rest} min"


def chained(names: Sequence[str]) -> str:
    """`A → B → C`, without the middle of a long chain."""
    if len(names) > _MOST_NAMED + 1:
        ends = _MOST_NAMED // 2
        names = [*names[:ends], f"({len(names) - 2 * ends:,} more)", *names[-ends:]]
    return " → ".join(names)


def titled(kind: str, name: str) -> str:
    """`area Cockpit`, but not `area Area A`."""
    return name if name.lower().startswith(f"{kind} ") else f"{kind} {name}"


def as_given(limit: TimeLimit) -> str:
    """A Not before or a Due: a date if it was given as one."""
    if isinstance(limit, int):
        return f"{hours(limit)} into the cycle"
    return f"{limit:%a %d %b %Y %H:%M}" if isinstance(limit, datetime) else f"{limit:%a %d %b %Y}"


class Wording:
    """Names for the jobs, resources and moments of one formulation."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation, self.plant = formulation, formulation.plant
        self.problem = formulation.problem
        self.cycles = list(formulation.ends)
        self.single_station = len(self.cycles) == 1

    def names(self, jobs: Iterable[int]) -> list[str]:
        """The work orders' ids."""
        return [self.problem.jobs[job].name for job in jobs]

    def at(self, stations: Iterable[int]) -> str:
        """` at S10`, where there are several stations to tell apart."""
        names = [self.formulation.stations[station] for station in sorted(stations)]
        return "" if self.single_station else f" at {listed(names, 'and')}"

    def unit(self, resource: int) -> str:
        """What a resource's capacity counts."""
        name, kind, _, _, station = self.problem.resources[resource][:5]
        if kind == "area":
            return self.plant.areas_at(self.formulation.stations[station])[name].counts[:-1]
        return "operator" if kind == "profile" else "unit"

    def station_limit(self, station: int) -> str:
        """A station's Max operators."""
        name = self.formulation.stations[station]
        most = self.plant.station[name].max_operators
        return f"the Max operators of {titled('station', name)} ({most})"

    def limit(self, resource: int) -> str:
        """The cell that sets a resource's limit, with its value."""
        name, kind, limit, _, station = self.problem.resources[resource][:5]
        if kind != "profile":
            thing = "area" if kind == "area" else "resource"
            return f"the Capacity of {titled(thing, name)}{self.at([station])} ({limit})"
        if self.plant.profile[name].max_operators == limit:
            return f"the Max operators of {name} ({limit})"
        return self.station_limit(station)

    def period(self, opens: int, closes: int) -> str:
        """A stretch of the time axis, by its dates."""
        offsets = self.formulation.offsets
        first = max(i for i, offset in enumerate(offsets) if offset <= opens)
        last = max(i for i, offset in enumerate(offsets) if offset <= closes)
        begins, ends = (self.plant.timeline(self.formulation.stations[i]) for i in (first, last))
        since, until = begins.start_at(opens - offsets[first]), ends.end_at(closes - offsets[last])
        return f"between {as_given(since)}{self.at([first])} and {as_given(until)}{self.at([last])}"
