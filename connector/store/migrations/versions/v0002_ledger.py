"""The journal, its reports, the cycles and the open work; and products in the views."""

import json
from typing import Any

import sqlalchemy as sa
from alembic import op

from taktline.connector.store.migrations.views import replace_views
from taktline.connector.store.tables import Moment, subject_key

revision = "0002"
down_revision = "0001"

_ID = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_TEXT, _NUMBER, _MOMENT = sa.Text(), sa.Integer(), sa.DateTime(timezone=True)

_CURRENT = "FROM taktline_published p JOIN taktline_station_plans s ON s.run_id = p.run_id"
_ORDERS = "JOIN taktline_work_orders w ON w.run_id = s.run_id AND w.station_no = s.station_no"
_VIEWS = {
    "taktline_current_stations": f"""
        SELECT s.run_id, r.as_of, s.station_no, s.station, s.status, s.cycle_minutes, s.starts_at,
            s.ends_at, s.operators, s.changes, s.overrun_minutes, s.stale_since, s.reasons,
            s.serial, s.cycle, s.cycle_is_over
        {_CURRENT} JOIN taktline_runs r ON r.run_id = p.run_id""",
    "taktline_current_work_orders": f"""
        SELECT s.run_id, s.station, w.work_order, w.designation, w.profile, w.operators, w.state,
            w.starts_at, w.ends_at, w.working_minutes, w.slip_minutes,
            s.serial, s.cycle, w.travelled_from
        {_CURRENT} {_ORDERS}""",
    "taktline_current_assignments": f"""
        SELECT s.run_id, s.station, w.work_order, w.designation, w.profile, w.state, a.position,
            a.shift, a.operator, a.starts_at, a.ends_at, s.serial, s.cycle, w.travelled_from
        {_CURRENT} {_ORDERS} JOIN taktline_assignments a
            ON a.run_id = w.run_id AND a.station_no = w.station_no AND a.order_no = w.order_no""",
    "taktline_current_open_work": f"""
        SELECT s.run_id, s.station, o.work_order, o.designation, o.serial, o.cycle, o.left_by,
            o.remaining_minutes, o.started_at
        {_CURRENT} JOIN taktline_open_work o
            ON o.run_id = s.run_id AND o.station_no = s.station_no""",
    "taktline_current_cycles": """
        SELECT p.run_id, c.cycle, c.station, c.serial, c.starts_at, c.ends_at, c.left_at, c.assumed
        FROM taktline_published p CROSS JOIN taktline_cycles c""",
}
_INTERRUPTIONS = {
    "killed": "The run was cut off before its end: killed, or the machine went down.",
    "stopped": "The run was stopped before its end.",
}


def upgrade() -> None:
    """Only add, so that a query written for the first tables reads what it read."""
    _add_columns()
    _add_tables()
    _fill_columns()
    replace_views(_VIEWS)


def _add_columns() -> None:
    texts = {
        "taktline_runs": ["interrupted"],
        "taktline_station_plans": ["serial", "cycle"],
        "taktline_work_orders": ["travelled_from"],
        "taktline_actuals": ["subject"],
    }
    for table, names in texts.items():
        for name in names:
            op.add_column(table, sa.Column(name, _TEXT))
    is_over: sa.Column[Any] = sa.Column(
        "cycle_is_over", sa.Boolean(), nullable=False, server_default=sa.false()
    )
    op.add_column("taktline_station_plans", is_over)
    op.create_index("ix_taktline_actuals_subject", "taktline_actuals", ["subject"])


def _add_tables() -> None:
    op.create_table(
        "taktline_journal",
        sa.Column("entry_id", _ID, primary_key=True),
        sa.Column("is_filed", sa.Boolean(), nullable=False, index=True),
        sa.Column("document", _TEXT, nullable=False),
    )
    op.create_table(
        "taktline_reports",
        sa.Column("report_id", _TEXT, primary_key=True),
        *(sa.Column(name, _TEXT, nullable=False) for name in ("source", "work_order", "note")),
        sa.Column("read_at", _MOMENT, nullable=False),
        *(sa.Column(name, _TEXT) for name in ("serial", "cycle", "status", "withdrawn_by")),
        *(sa.Column(name, _MOMENT) for name in ("started_at", "ended_at", "withdrawn_at")),
        sa.Column("remaining_minutes", _NUMBER),
        sa.Column("report", _TEXT, nullable=False),
    )
    op.create_table(
        "taktline_cycles",
        sa.Column("cycle_key", _TEXT, primary_key=True),
        *(sa.Column(name, _TEXT, nullable=False) for name in ("cycle", "station")),
        sa.Column("serial", _TEXT),
        *(sa.Column(name, _MOMENT, nullable=False) for name in ("starts_at", "ends_at")),
        sa.Column("left_at", _MOMENT),
        sa.Column("assumed", sa.Boolean(), nullable=False),
    )
    op.create_table(
        "taktline_last_plans",
        sa.Column("cycle_key", _TEXT, primary_key=True),
        sa.Column("document", _TEXT, nullable=False),
    )
    station = ["run_id", "station_no"]
    op.create_table(
        "taktline_open_work",
        sa.Column("run_id", _ID, primary_key=True),
        *(sa.Column(name, _NUMBER, primary_key=True) for name in ("station_no", "open_no")),
        *(
            sa.Column(name, _TEXT, nullable=False)
            for name in ("work_order", "designation", "cycle", "left_by")
        ),
        sa.Column("serial", _TEXT),
        sa.Column("remaining_minutes", _NUMBER, nullable=False),
        sa.Column("started_at", _MOMENT),
        sa.ForeignKeyConstraint(
            station, [f"taktline_station_plans.{name}" for name in station], ondelete="CASCADE"
        ),
    )


def _fill_columns() -> None:
    connection = op.get_bind()
    mark = sa.text("UPDATE taktline_runs SET interrupted = :how WHERE messages LIKE :message")
    for how, message in _INTERRUPTIONS.items():
        connection.execute(mark, {"how": how, "message": f"%{json.dumps(message)}%"})
    query = sa.text("SELECT id, work_order, cycle_start FROM taktline_actuals")
    keys = [
        {"id": row.id, "key": subject_key(row.work_order, row.cycle_start)}
        for row in connection.execute(query.columns(cycle_start=Moment))
    ]
    if keys:
        update = sa.text("UPDATE taktline_actuals SET subject = :key WHERE id = :id")
        connection.execute(update, keys)
