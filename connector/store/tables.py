"""The tables as they are today. Every change here needs a migration.

Keys hold numbers rather than users' text, whose length and characters have no limit.
"""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import DateTime, Dialect, ForeignKeyConstraint, Text, TypeDecorator
from sqlalchemy.orm import registry
from sqlmodel import Field, SQLModel


def storable(text: str) -> str:
    """The text without NUL, which PostgreSQL refuses, or the stray bytes of a file's name."""
    return text.replace("\0", "\ufffd").encode(errors="replace").decode()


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


class AssignmentRow(_OfOrder, table=True):
    """One position's part in a work order."""

    __tablename__ = "taktline_assignments"
    __table_args__ = _part_of("taktline_work_orders", "run_id", "station_no", "order_no")

    assignment_no: int = Field(primary_key=True)
    position: str = Field(sa_type=AnyText)
    shift: str | None = Field(sa_type=AnyText)
    operator: str | None = Field(sa_type=AnyText)
    starts_at: datetime = Field(sa_type=Moment)
    ends_at: datetime = Field(sa_type=Moment)


class ActualRow(Row, table=True):
    """A report, from the first run that read it to the last. It outlives both."""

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


RUNS, INPUTS, PUBLISHED, STATIONS, ORDERS, ASSIGNMENTS, ACTUALS = (
    Row.metadata.tables[str(row.__tablename__)]
    for row in (RunRow, InputRow, PublishedRow, StationRow, OrderRow, AssignmentRow, ActualRow)
)
