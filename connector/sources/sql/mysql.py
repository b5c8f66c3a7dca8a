"""What MySQL and MariaDB need: a guarded session, and the zone of their TIMESTAMP values.

A TIMESTAMP is an instant, but arrives as a bare clock time in the session's zone. Setting that zone
to UTC would move NOW(), DATE(stamp) and the like in users' queries and views, so it stays, and the
server is asked what each clock time means.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import Connection

from taktline.connector.sources import limits

DIALECTS = ("mysql", "mariadb")

Rows = list[list[Any]]

_TIMESTAMP = 7  # The protocol's code for the type.
_UNLIMITED = 2**32 - 1
_TIMES_AT_ONCE = 500
_DAY = 86_400
_EPOCH = datetime(1970, 1, 1)


def begin(connection: Connection, timeout: float) -> None:
    """Open the snapshot, with a time-out that the server itself keeps."""
    settings: dict[str, float] = {
        "lock_wait_timeout": math.ceil(timeout),
        "sql_select_limit": limits.MOST_ROWS + 1,  # A client cannot stop rows that are on the way.
        "group_concat_max_len": _UNLIMITED,  # Else a long list is cut, with no error.
    }
    milliseconds = math.ceil(timeout * 1000)
    if getattr(connection.dialect, "is_mariadb", False):
        settings["max_statement_time"] = milliseconds / 1000
        settings["max_recursive_iterations"] = _UNLIMITED  # Else rows are left out, with no error.
    else:
        settings["max_execution_time"] = milliseconds
    run = connection.exec_driver_sql
    run("SET SESSION " + ", ".join(f"{name} = {value}" for name, value in settings.items()))
    # For the session, since TRUNCATE and its like end the transaction before they run.
    run("SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
    run("START TRANSACTION WITH CONSISTENT SNAPSHOT")


def timestamp_columns(description: Sequence[Sequence[Any]]) -> list[int]:
    """The positions of a cursor's TIMESTAMP columns."""
    return [index for index, each in enumerate(description) if each[1] == _TIMESTAMP]


def make_instants(
    connection: Connection, rows: Rows, columns: list[int], read_again: Callable[[], Rows]
) -> list[datetime]:
    """Put the values of these columns in UTC. Returns the clock times that stay in doubt.

    In the hour that repeats when the clocks go back, a second reading in UTC tells which is meant.
    Failing that, the earlier is taken.
    """
    cells = [
        (index, column, row[column])
        for index, row in enumerate(rows)
        for column in columns
        if isinstance(row[column], datetime)
    ]
    offsets = _offsets(connection, {_quarter(clock) for _, _, clock in cells})
    in_utc: Rows = []
    if any(len(each) > 1 for each in offsets.values()):
        zone = connection.exec_driver_sql("SELECT @@session.time_zone").scalar()
        connection.exec_driver_sql("SET time_zone = '+00:00'")
        in_utc = read_again()
        connection.exec_driver_sql("SET time_zone = %s", (zone,))
    doubts = []
    for index, column, clock in cells:
        meanings = sorted(clock - offset for offset in offsets[_quarter(clock)])
        if len(in_utc) == len(rows) and in_utc[index][column] in meanings:
            meanings = [in_utc[index][column]]
        if len(meanings) > 1:
            doubts.append(clock)
        rows[index][column] = meanings[0].replace(tzinfo=UTC)
    return doubts


def _quarter(clock: datetime) -> int:
    """The start of its quarter of an hour, in seconds. Clocks change only at such a start."""
    return (clock - _EPOCH) // timedelta(minutes=15) * 900


def _offsets(connection: Connection, quarters: set[int]) -> dict[int, set[timedelta]]:
    """Of the offsets from UTC in force a day before and after, those that give each clock time."""
    days = {each: (each // _DAY - 1, each // _DAY + 2) for each in quarters}
    near = _offsets_at(connection, {day * _DAY for pair in days.values() for day in pair})
    found = {each: {near[day * _DAY] for day in pair} for each, pair in days.items()}
    changing = {each: both for each, both in found.items() if len(both) > 1}
    at = _offsets_at(connection, {each - one for each, both in changing.items() for one in both})
    for each, both in changing.items():
        found[each] = {one for one in both if at[each - one] == one} or both
    return {each: {timedelta(seconds=one) for one in some} for each, some in found.items()}


def _offsets_at(connection: Connection, instants: Iterable[int]) -> dict[int, int]:
    """The session's offset from UTC at each Unix time, in seconds."""
    waiting, offsets = sorted(instants), dict[int, int]()
    for start in range(0, len(waiting), _TIMES_AT_ONCE):
        batch = waiting[start : start + _TIMES_AT_ONCE]
        # Older servers know no time outside 31 bits.
        known = [min(max(each, _DAY), 2**31 - 1) for each in batch]
        terms = (f"TIMESTAMPDIFF(SECOND, '1970-01-01', FROM_UNIXTIME({n})) - {n}" for n in known)
        answer = connection.exec_driver_sql(f"SELECT {', '.join(terms)}").one()
        offsets.update(zip(batch, map(int, answer), strict=True))
    return offsets
