"""The calendars of an XER file, whose hours are nested as `(0||name(fields)(children))`."""

import re
from collections import ChainMap
from datetime import date, timedelta
from typing import NamedTuple

from taktline.connector.sources.limits import Budget, check
from taktline.connector.sources.projects.project import (
    DAY,
    MOST_BASES,
    Fields,
    Hours,
    Remarks,
    WorkCalendar,
    hours,
)

_TOKEN = re.compile(r"\(\d+\|\|([^()]*)\(([^()]*)\)|[()]")
_CLOCK = re.compile(r"(?i)(\d\d?):([0-5]\d)(?::\d\d)? ?(?:([ap])m)?")
_DAY_ZERO = date(1899, 12, 30)


class _Node(NamedTuple):
    name: str
    fields: dict[str, str]
    children: list["_Node"]


class Calendars:
    """Reads each calendar when it is first asked for, as most are never used."""

    def __init__(self, rows: list[Fields], budget: Budget, remarks: Remarks) -> None:
        self._rows = {row.get("clndr_id"): row for row in rows}
        self._budget, self._remarks = budget, remarks
        self._read: dict[str, WorkCalendar] = {}

    def get(self, key: str | None, depth: int = 0) -> WorkCalendar | None:
        """The calendar with this id, if there is one."""
        if key is None or (row := self._rows.get(key)) is None:
            return None
        if key not in self._read:
            check(depth, MOST_BASES, "calendars based on one another")
            self._read[key] = self._calendar(row, self.get(row.get("base_clndr_id"), depth + 1))
        return self._read[key]

    def _calendar(self, row: Fields, base: WorkCalendar | None) -> WorkCalendar:
        name = row.get("clndr_name", "")
        row.owner = f'the calendar "{name}"'
        parts = {part.name: part.children for top in self._nodes(row) for part in top.children}
        days = {day.name: _hours(day, row) for day in parts.get("DaysOfWeek", ())}
        if not (days or base):
            message = "Calendars that give no hours work Mon-Fri 08:00-12:00 and 13:00-17:00"
            self._remarks.warn(message, name)
        base = base or WorkCalendar("")
        week = tuple(days.get(number, 0) for number in "2345671") if days else base.week
        own = {_date(each, row): _hours(each, row) for each in parts.get("Exceptions", ())}
        return WorkCalendar(name, week, ChainMap(own, base.exceptions))  # type: ignore[arg-type]

    def _nodes(self, row: Fields) -> list[_Node]:
        found: list[_Node] = []
        levels = [found]  # Where the children of each open bracket go.
        for token in _TOKEN.finditer(row.get("clndr_data", "")):
            self._budget.add_cells(1)
            if token[0] == "(":
                levels.append(levels[-1])
            elif token[0] != ")":
                parts = token[2].split("|")
                node = _Node(token[1], dict(zip(parts[::2], parts[1::2], strict=False)), [])
                levels[-1].append(node)
                levels.append(node.children)
            elif levels[1:]:
                levels.pop()
        if levels[1:] or ("clndr_data" in row and not found):
            raise row.fault("clndr_data", "whole calendar")
        return found


def _date(exception: _Node, row: Fields) -> date:
    if not re.fullmatch(r"[0-9]{1,6}", serial := exception.fields.get("d", "")):
        raise row.fault("clndr_data", "calendar with readable dates")
    return _DAY_ZERO + timedelta(int(serial))


def _hours(day: _Node, row: Fields) -> Hours:
    found = 0
    for each in day.children:
        if any(ends := [each.fields.get(key, "") for key in "sf"]):
            found |= hours(_minute(ends[0], row), _minute(ends[1], row))
    return found


def _minute(text: str, row: Fields) -> int:
    if not (parts := _CLOCK.fullmatch(text.strip())):
        raise row.fault("clndr_data", "calendar with readable times")
    hour = int(parts[1]) % 12 + 12 * (parts[3] in "pP") if parts[3] else int(parts[1])
    return (hour * 60 + int(parts[2])) % DAY
