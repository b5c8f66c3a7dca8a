"""Who and what is not to be had in a station's cycle, and its overtime.

Why a person is absent is private, so no output gives the Reason.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from taktline.model.wording import listed
from taktline.templates.plan.assignments import Assignments
from taktline.templates.plan.periods import Period, holds
from taktline.templates.text.wording import period_text

ABSENT, OUT_OF_USE, OVERTIME = "Absent", "Out of use", "Overtime"
_MAX_LISTED = 12


class Segment(NamedTuple):
    """A time throughout which the same people, or areas and resources, are missing."""

    start: int
    end: int
    names: list[str]


def out_of_use(team: Assignments) -> dict[str, list[Period]]:
    """The station's areas, and the resources that it uses, which are out at some time."""
    used = [name for name, amount in (team.station.resources or {}).items() if amount]
    kinds: dict[Literal["area", "resource"], list[str]] = {
        "area": list(team.plant.areas_at(team.station.station)),
        "resource": used,
    }
    found = {}
    for kind, names in kinds.items():
        for name in names:
            if periods := team.roster.absent(kind, name):
                found[f"{name} ({kind})" if name in found else name] = periods
    return found


def strips(team: Assignments) -> dict[str, list[Segment]]:
    """What a chart draws above the work, by heading: the people, then areas and resources."""
    return {heading: list(_segments(each)) for heading, each in _by_heading(team).items()}


def sentences(team: Assignments) -> list[str]:
    """The same with its dates, and the overtime, in a sentence each."""
    timeline, periods = team.timeline, _by_heading(team)
    overtime: dict[str, list[Period]] = {}
    extra = (span for span in timeline.spans(team.length) if span.is_overtime)
    for (_, shift), group in groupby(extra, lambda span: (span.day, span.shift)):
        spans = list(group)
        overtime.setdefault(shift, []).append((spans[0].start, spans[-1].end))
    found = []
    for heading, named in (periods | ({OVERTIME: overtime} if overtime else {})).items():
        texts = (
            f"{name}, {period_text(timeline.start_at(start), timeline.end_at(end))}"
            for (start, end), name in sorted((p, name) for name in named for p in named[name])
        )
        found.append(f"{heading}: {listed(texts, most=_MAX_LISTED, separator='; ')}.")
    return found


def _by_heading(team: Assignments) -> dict[str, dict[str, list[Period]]]:
    people = {row.title: row.absent for row in team.rows if row.absent}
    both = {ABSENT: people, OUT_OF_USE: out_of_use(team)}
    return {heading: each for heading, each in both.items() if each}


def _segments(named: Mapping[str, Sequence[Period]]) -> Iterator[Segment]:
    edges = {edge for periods in named.values() for period in periods for edge in period}
    for start, end in pairwise(sorted(edges)):
        if names := [name for name, periods in named.items() if holds(periods, start)]:
            yield Segment(start, end, names)
