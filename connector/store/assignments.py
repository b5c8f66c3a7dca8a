"""Who works on what, as one row for each seat, day and shift."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import groupby, pairwise
from typing import NamedTuple

from taktline.connector.store.bulk import Values
from taktline.model.calendar import Calendar, Timeline
from taktline.model.results.plan import PlannedOrder, Position, Seat, StationPlan


class _Segment(NamedTuple):
    shift: str | None
    starts_at: datetime
    ends_at: datetime


def assignment_rows(station: StationPlan, calendar: Calendar | None) -> Iterator[Values]:
    """By the people in each work order or, where it names none, by who holds its positions."""
    positions = {each.position: each for each in station.positions or ()}
    timeline = Timeline(calendar, station.starts_at) if calendar and station.starts_at else None
    now = station.replan.now if station.replan else 0
    for order_no, order in enumerate(station.work_orders, 1):
        cutter = _Cutter(order, timeline, now)
        seats = (*order.people, *order.vacancies)
        rows = _by_seat(seats, cutter) if seats else _by_position(order, positions, cutter)
        for number, row in enumerate(rows, 1):
            yield {"order_no": order_no, "assignment_no": number, **row}


class _Cutter:
    """Cuts a work order where the shift or the day changes, and leaves out when it stands still."""

    def __init__(self, order: PlannedOrder, timeline: Timeline | None, now: int) -> None:
        self._order, self._timeline = order, timeline
        if timeline and order.state == "planned":
            fits = timeline.end_at(order.end).timestamp() == order.ends_at.timestamp()
            self._timeline = timeline if fits else None  # Else it was planned on another calendar.
        waits = (*order.pauses, *([(now, order.resumes)] if order.resumes else []))
        edges = [order.start, *(at for wait in waits for at in wait), order.end]
        self._runs = list(pairwise(edges))[::2]

    def whole(self, shift: str | None) -> _Segment:
        return _Segment(shift, self._order.starts_at, self._order.ends_at)

    def segments(self, since: int | None = None, until: int | None = None) -> Iterator[_Segment]:
        order, timeline = self._order, self._timeline
        if timeline is None:
            return
        for start, end in self._runs:
            first, last = max(start, since or 0), end if until is None else min(end, until)
            spans = [span for span in timeline.spans(last) if span.end > first]
            if first >= last and order.start < order.end:
                continue
            for (_, shift), group in groupby(spans, lambda span: (span.day, span.shift)):
                its = list(group)
                begins, ends = max(first, its[0].start), min(last, its[-1].end)
                yield _Segment(
                    shift,
                    order.starts_at if begins == order.start else timeline.start_at(begins),
                    order.ends_at if ends == order.end else timeline.end_at(ends),
                )


def _by_seat(seats: tuple[Seat, ...], cutter: _Cutter) -> Iterator[Values]:
    """A seat on a shift that the work did not run on, by today's calendar, has the whole time."""
    worked = {each.shift for each in cutter.segments()}
    for seat in seats:
        own = [e for e in cutter.segments(seat.since, seat.until) if e.shift == seat.shift]
        for segment in own if seat.shift in worked else [cutter.whole(seat.shift)]:
            yield _row(seat.position or seat.profile, seat.profile, seat.operator, segment)


def _by_position(
    order: PlannedOrder, positions: Mapping[str, Position], cutter: _Cutter
) -> Iterator[Values]:
    for name in (*order.crew, *order.also_crew):
        position = positions.get(name)
        names, profile = (position.names, position.profile) if position else ({}, None)
        uncut = [cutter.whole(shift) for shift in names] or [cutter.whole(None)]
        for segment in list(cutter.segments()) or uncut:
            yield _row(name, profile, names.get(segment.shift or ""), segment)


def _row(position: str, profile: str | None, operator: str | None, segment: _Segment) -> Values:
    return {
        "position": position,
        "seat_profile": profile,
        "operator": operator,
        **segment._asdict(),
    }
