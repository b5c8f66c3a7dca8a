"""The team, the goal, the finish and the people needed; each seat's profile; the shortages."""

import sqlalchemy as sa
from alembic import op

from taktline.connector.store.migrations.views import replace_views

revision = "0003"
down_revision = "0002"

_ID = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_TEXT, _NUMBER, _MOMENT = sa.Text(), sa.Integer(), sa.DateTime(timezone=True)

_CURRENT = "FROM taktline_published p JOIN taktline_station_plans s ON s.run_id = p.run_id"
_VIEWS = {
    "taktline_current_stations": f"""
        SELECT s.run_id, r.as_of, s.station_no, s.station, s.status, s.cycle_minutes, s.starts_at,
            s.ends_at, s.operators, s.changes, s.overrun_minutes, s.stale_since, s.reasons,
            s.serial, s.cycle, s.cycle_is_over, s.team, s.goal, s.finish_minutes, s.finishes_at,
            s.people_needed, s.overtime_minutes
        {_CURRENT} JOIN taktline_runs r ON r.run_id = p.run_id""",
    "taktline_current_assignments": f"""
        SELECT s.run_id, s.station, w.work_order, w.designation, w.profile, w.state, a.position,
            a.shift, a.operator, a.starts_at, a.ends_at, s.serial, s.cycle, w.travelled_from,
            COALESCE(a.seat_profile, w.profile) AS seat_profile
        {_CURRENT}
        JOIN taktline_work_orders w ON w.run_id = s.run_id AND w.station_no = s.station_no
        JOIN taktline_assignments a
            ON a.run_id = w.run_id AND a.station_no = w.station_no AND a.order_no = w.order_no""",
    "taktline_current_shortages": f"""
        SELECT s.run_id, s.station, h.profile, h.shift, h.people, h.starts_at, h.ends_at,
            h.work_orders
        {_CURRENT} JOIN taktline_shortages h
            ON h.run_id = s.run_id AND h.station_no = s.station_no""",
}


def upgrade() -> None:
    """Only add. The new columns of earlier runs stay NULL."""
    for name in ("team", "goal"):
        op.add_column("taktline_station_plans", sa.Column(name, _TEXT))
    for name in ("finish_minutes", "people_needed", "overtime_minutes"):
        op.add_column("taktline_station_plans", sa.Column(name, _NUMBER))
    op.add_column("taktline_station_plans", sa.Column("finishes_at", _MOMENT))
    op.add_column("taktline_assignments", sa.Column("seat_profile", _TEXT))
    station = ["run_id", "station_no"]
    op.create_table(
        "taktline_shortages",
        sa.Column("run_id", _ID, primary_key=True),
        *(sa.Column(name, _NUMBER, primary_key=True) for name in ("station_no", "shortage_no")),
        *(sa.Column(name, _TEXT, nullable=False) for name in ("profile", "shift", "work_orders")),
        sa.Column("people", _NUMBER, nullable=False),
        *(sa.Column(name, _MOMENT, nullable=False) for name in ("starts_at", "ends_at")),
        sa.ForeignKeyConstraint(
            station, [f"taktline_station_plans.{name}" for name in station], ondelete="CASCADE"
        ),
    )
    replace_views(_VIEWS)
