"""Runs, inputs, actuals and plans, with the views of the current plan."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_ID = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_TEXT, _NUMBER, _MOMENT = sa.Text(), sa.Integer(), sa.DateTime(timezone=True)

_CURRENT = "FROM taktline_published p JOIN taktline_station_plans s ON s.run_id = p.run_id"
_ORDERS = "JOIN taktline_work_orders w ON w.run_id = s.run_id AND w.station_no = s.station_no"
_VIEWS = {
    "taktline_current_stations": f"""
        SELECT s.run_id, r.as_of, s.station_no, s.station, s.status, s.cycle_minutes, s.starts_at,
            s.ends_at, s.operators, s.changes, s.overrun_minutes, s.stale_since, s.reasons
        {_CURRENT} JOIN taktline_runs r ON r.run_id = p.run_id""",
    "taktline_current_work_orders": f"""
        SELECT s.run_id, s.station, w.work_order, w.designation, w.profile, w.operators, w.state,
            w.starts_at, w.ends_at, w.working_minutes, w.slip_minutes
        {_CURRENT} {_ORDERS}""",
    "taktline_current_assignments": f"""
        SELECT s.run_id, s.station, w.work_order, w.designation, w.profile, w.state, a.position,
            a.shift, a.operator, a.starts_at, a.ends_at
        {_CURRENT} {_ORDERS} JOIN taktline_assignments a
            ON a.run_id = w.run_id AND a.station_no = w.station_no AND a.order_no = w.order_no""",
}


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def _keys(parent: str, *numbers: str) -> list[sa.schema.SchemaItem]:
    """The parent's key, and one more number."""
    inherited = ["run_id", *numbers[:-1]]
    targets = [f"{parent}.{name}" for name in inherited]
    return [
        *_required(_ID, "run_id"),
        *_required(_NUMBER, *numbers),
        sa.PrimaryKeyConstraint("run_id", *numbers),
        sa.ForeignKeyConstraint(inherited, targets, ondelete="CASCADE"),
    ]


def upgrade() -> None:
    """Create everything."""
    op.create_table(
        "taktline_runs",
        sa.Column("run_id", _ID, primary_key=True),
        *_required(_MOMENT, "started_at", "finished_at", "as_of"),
        *_required(_TEXT, "triggered_by", "outcome", "messages"),
        *_required(sa.Boolean(), "published"),
    )
    op.create_table(
        "taktline_inputs",
        *_keys("taktline_runs", "input_no"),
        *_required(_TEXT, "table_name", "origin"),
        *_optional(_TEXT, "sha256", "archived"),
        *_optional(_NUMBER, "row_count"),
    )
    op.create_table(
        "taktline_published",
        sa.Column("run_id", _ID, sa.ForeignKey("taktline_runs.run_id"), primary_key=True),
        *_required(_TEXT, "document"),
    )
    op.create_table(
        "taktline_station_plans",
        *_keys("taktline_runs", "station_no"),
        *_required(_TEXT, "station", "status", "reasons"),
        *_required(_NUMBER, "cycle_minutes", "operators", "changes", "overrun_minutes"),
        *_optional(_MOMENT, "starts_at", "ends_at", "stale_since"),
    )
    op.create_table(
        "taktline_work_orders",
        *_keys("taktline_station_plans", "station_no", "order_no"),
        *_required(_TEXT, "work_order", "designation", "state"),
        *_optional(_TEXT, "profile"),
        *_required(_MOMENT, "starts_at", "ends_at"),
        *_required(_NUMBER, "operators", "working_minutes", "slip_minutes"),
    )
    op.create_table(
        "taktline_assignments",
        *_keys("taktline_work_orders", "station_no", "order_no", "assignment_no"),
        *_required(_TEXT, "position"),
        *_optional(_TEXT, "shift", "operator"),
        *_required(_MOMENT, "starts_at", "ends_at"),
    )
    op.create_table(
        "taktline_actuals",
        sa.Column("id", _NUMBER, primary_key=True),
        *_required(_ID, "first_run_id", "last_run_id"),
        *_required(_MOMENT, "as_of"),
        *_required(_TEXT, "work_order", "note", "report"),
        *_optional(_TEXT, "station"),
        *_optional(_MOMENT, "cycle_start", "started_at", "ended_at"),
        *_optional(_NUMBER, "remaining_minutes"),
    )
    for name, query in _VIEWS.items():
        op.execute(f"CREATE VIEW {name} AS {query}")
