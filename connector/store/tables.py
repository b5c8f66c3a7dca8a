"""The tables as they are today. Every change here needs a migration.

Keys hold numbers rather than users' text, whose length and characters have no limit.
"""

import hashlib
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import DateTime, Dialect, ForeignKeyConstraint, Text, TypeDecorator
from sqlalchemy.orm import registry
from sqlmodel import Field, SQLModel


def storable(text: str) -> str:
    """The text without NUL, which PostgreSQL refuses, or the stray bytes of a file's name."""
    return text.replace("\0", "\ufffd").encode(errors="replace").decode()


def text_key(text: str) -> str:
    """A key of fixed length for users' text."""
    return hashlib.sha256(storable(text).encode()).hexdigest()[:32]


def subject_key(work_order: str, cycle_start: datetime | None, serial: str | None = None) -> str:
    """What a row of actuals is about. It is stored, so a change here needs a migration."""
    product = f"{cycle_start.timestamp():.0f}" if cycle_start else f"#{serial or ''}"
    return text_key(f"{product}\n{work_order}")


class AnyText(TypeDecorator[str]):
    """Text that no character can make fail."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value and storable(value)


class Moment(TypeDecorator[datetime]):
    """An aware time, kept in UTC, since SQLite would drop its offset."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


# Ids sort by time only character by character, not by a language's rules.
_RUN_ID: Any = Text().with_variant(Text(collation="C"), "postgresql")


def _part_of(table: str, *keys: str) -> tuple[ForeignKeyConstraint]:
    return (ForeignKeyConstraint(keys, [f"{table}.{key}" for key in keys], ondelete="CASCADE"),)


class Row(SQLModel, registry=registry()):
    """With a registry of its own, so that a host's `create_all` does not create these tables."""


class RunRow(Row, table=True):
    """A run. `messages` is a JSON list."""

    __tablename__ = "taktline_runs"

    run_id: str = Field(primary_key=True, sa_type=_RUN_ID)
    started_at: datetime = Field(sa_type=Moment)
    finished_at: datetime = Field(sa_type=Moment)
    as_of: datetime = Field(sa_type=Moment)
    triggered_by: str = Field(sa_type=Text)
    outcome: str = Field(sa_type=Text)
    published: bool
    messages: str = Field(sa_type=Text)
    interrupted: str | None = Field(sa_type=Text)


class _OfRun(Row):
    run_id: str = Field(primary_key=True, sa_type=_RUN_ID)


class InputRow(_OfRun, table=True):
    """Where a run took a table from."""

    __tablename__ = "taktline_inputs"
    __table_args__ = _part_of("taktline_runs", "run_id")

    input_no: int = Field(primary_key=True)
    table_name: str = Field(sa_type=AnyText)
    origin: str = Field(sa_type=AnyText)
    sha256: str | None = Field(sa_type=AnyText)
    archived: str | None = Field(sa_type=AnyText)
    row_count: int | None


class PublishedRow(_OfRun, table=True):
    """At most one row: the run whose plan is current, and that plan as JSON."""

    __tablename__ = "taktline_published"
    __table_args__ = (ForeignKeyConstraint(["run_id"], ["taktline_runs.run_id"]),)

    document: str = Field(sa_type=Text)


class StationRow(_OfRun, table=True):
    """A station's plan in a run."""

    __tablename__ = "taktline_station_plans"
    __table_args__ = _part_of("taktline_runs", "run_id")

    station_no: int = Field(primary_key=True)
    station: str = Field(sa_type=AnyText)
    status: str = Field(sa_type=Text)
    cycle_minutes: int
    starts_at: datetime | None = Field(sa_type=Moment)
    ends_at: datetime | None = Field(sa_type=Moment)
    operators: int
    changes: int
    overrun_minutes: int
    stale_since: datetime | None = Field(sa_type=Moment)
    reasons: str = Field(sa_type=AnyText)
    serial: str | None = Field(sa_type=AnyText)
    cycle: str | None = Field(sa_type=AnyText)
    cycle_is_over: bool
    team: str | None = Field(sa_type=Text)
    goal: str | None = Field(sa_type=Text)
    finish_minutes: int | None
    finishes_at: datetime | None = Field(sa_type=Moment)
    people_needed: int | None
    overtime_minutes: int | None


class ShortageRow(_OfRun, table=True):
    """People whom a station's plan needs and Operators lacks. `work_orders` is a JSON list."""

    __tablename__ = "taktline_shortages"
    __table_args__ = _part_of("taktline_station_plans", "run_id", "station_no")

    station_no: int = Field(primary_key=True)
    shortage_no: int = Field(primary_key=True)
    profile: str = Field(sa_type=AnyText)
    shift: str = Field(sa_type=AnyText)
    people: int
    starts_at: datetime = Field(sa_type=Moment)
    ends_at: datetime = Field(sa_type=Moment)
    work_orders: str = Field(sa_type=AnyText)


class OpenWorkRow(_OfRun, table=True):
    """Work that is listed at a station, since a product left `left_by` without it."""

    __tablename__ = "taktline_open_work"
    __table_args__ = _part_of("taktline_station_plans", "run_id", "station_no")

    station_no: int = Field(primary_key=True)
    open_no: int = Field(primary_key=True)
    work_order: str = Field(sa_type=AnyText)
    designation: str = Field(sa_type=AnyText)
    serial: str | None = Field(sa_type=AnyText)
    cycle: str = Field(sa_type=AnyText)
    left_by: str = Field(sa_type=AnyText)
    remaining_minutes: int
    started_at: datetime | None = Field(sa_type=Moment)


class _OfOrder(_OfRun):
    station_no: int = Field(primary_key=True)
    order_no: int = Field(primary_key=True)


class OrderRow(_OfOrder, table=True):
    """A planned work order."""

    __tablename__ = "taktline_work_orders"
    __table_args__ = _part_of("taktline_station_plans", "run_id", "station_no")

    work_order: str = Field(sa_type=AnyText)
    designation: str = Field(sa_type=AnyText)
    profile: str | None = Field(sa_type=AnyText)
    operators: int
    state: str = Field(sa_type=Text)
    starts_at: datetime = Field(sa_type=Moment)
    ends_at: datetime = Field(sa_type=Moment)
    working_minutes: int
    slip_minutes: int
    travelled_from: str | None = Field(sa_type=AnyText)


class AssignmentRow(_OfOrder, table=True):
    """One seat's part in a work order."""

    __tablename__ = "taktline_assignments"
    __table_args__ = _part_of("taktline_work_orders", "run_id", "station_no", "order_no")

    assignment_no: int = Field(primary_key=True)
    position: str = Field(sa_type=AnyText)
    shift: str | None = Field(sa_type=AnyText)
    operator: str | None = Field(sa_type=AnyText)
    seat_profile: str | None = Field(sa_type=AnyText)
    starts_at: datetime = Field(sa_type=Moment)
    ends_at: datetime = Field(sa_type=Moment)


class ActualRow(Row, table=True):
    """What stood reported of a work order in a cycle, from one run to another. It outlives both."""

    __tablename__ = "taktline_actuals"

    id: int | None = Field(default=None, primary_key=True)
    first_run_id: str = Field(sa_type=_RUN_ID)
    last_run_id: str = Field(sa_type=_RUN_ID)
    as_of: datetime = Field(sa_type=Moment)
    station: str | None = Field(sa_type=AnyText)
    cycle_start: datetime | None = Field(sa_type=Moment)
    work_order: str = Field(sa_type=AnyText)
    started_at: datetime | None = Field(sa_type=Moment)
    ended_at: datetime | None = Field(sa_type=Moment)
    remaining_minutes: int | None
    note: str = Field(sa_type=AnyText)
    report: str = Field(sa_type=Text)
    subject: str | None = Field(sa_type=Text, index=True)


class EntryRow(Row, table=True):
    """An entry of the journal, as JSON. With `is_filed`, the reports' rows show what it says."""

    __tablename__ = "taktline_journal"

    entry_id: str = Field(primary_key=True, sa_type=_RUN_ID)
    is_filed: bool = Field(index=True)
    document: str = Field(sa_type=Text)


class ReportRow(Row, table=True):
    """One row from the floor, with its source, its cycle and its withdrawal."""

    __tablename__ = "taktline_reports"

    report_id: str = Field(primary_key=True, sa_type=Text)
    source: str = Field(sa_type=AnyText)
    read_at: datetime = Field(sa_type=Moment)
    work_order: str = Field(sa_type=AnyText)
    serial: str | None = Field(sa_type=AnyText)
    cycle: str | None = Field(sa_type=AnyText)
    started_at: datetime | None = Field(sa_type=Moment)
    ended_at: datetime | None = Field(sa_type=Moment)
    remaining_minutes: int | None
    status: str | None = Field(sa_type=Text)
    note: str = Field(sa_type=AnyText)
    withdrawn_at: datetime | None = Field(sa_type=Moment)
    withdrawn_by: str | None = Field(sa_type=AnyText)
    report: str = Field(sa_type=Text)


class CycleRow(Row, table=True):
    """A cycle, as the current plan knows it."""

    __tablename__ = "taktline_cycles"

    cycle_key: str = Field(primary_key=True, sa_type=Text)
    cycle: str = Field(sa_type=AnyText)
    station: str = Field(sa_type=AnyText)
    serial: str | None = Field(sa_type=AnyText)
    starts_at: datetime = Field(sa_type=Moment)
    ends_at: datetime = Field(sa_type=Moment)
    left_at: datetime | None = Field(sa_type=Moment)
    assumed: bool


class LastPlanRow(Row, table=True):
    """The last plan of a cycle, as JSON. It outlives its run."""

    __tablename__ = "taktline_last_plans"

    cycle_key: str = Field(primary_key=True, sa_type=Text)
    document: str = Field(sa_type=Text)


RUNS, INPUTS, PUBLISHED, STATIONS, ORDERS, ASSIGNMENTS, ACTUALS = (
    Row.metadata.tables[str(row.__tablename__)]
    for row in (RunRow, InputRow, PublishedRow, StationRow, OrderRow, AssignmentRow, ActualRow)
)
OPEN_WORK, SHORTAGES, JOURNAL, REPORTS, CYCLES, LAST_PLANS = (
    Row.metadata.tables[str(row.__tablename__)]
    for row in (OpenWorkRow, ShortageRow, EntryRow, ReportRow, CycleRow, LastPlanRow)
)
