"""The current plan, the cycles so far, and the last plan of each cycle that is no longer in it."""

from sqlalchemy import Connection, select

from taktline.connector.runs.cycles import cycle_id, station_plans
from taktline.connector.store.bulk import write_changed
from taktline.connector.store.tables import CYCLES, LAST_PLANS, PUBLISHED, text_key
from taktline.model.results.plan import PlanResult

_CYCLE_FIELDS = {"station", "serial", "starts_at", "ends_at", "left_at", "assumed"}


def current_plan(connection: Connection) -> PlanResult | None:
    """None if no run has published one."""
    document = connection.scalar(select(PUBLISHED.c.document))
    return PlanResult.model_validate_json(document) if document else None


def make_current(connection: Connection, run_id: str, plan: PlanResult) -> None:
    """Replace the current plan. Only the cycles that have changed are written."""
    before = current_plan(connection)
    going_on = set(map(cycle_id, plan.stations))
    has_moved_on = before and any(cycle_id(each) not in going_on for each in before.stations)
    replaced = [
        {"cycle_key": text_key(cycle), "document": last.model_dump_json(exclude_defaults=True)}
        for cycle, last in (station_plans(before) if before and has_moved_on else {}).items()
        if cycle not in going_on
    ]
    write_changed(connection, LAST_PLANS.c.cycle_key, replaced)

    old, new = (
        {each.id: each for each in its.ledger.cycles} if its and its.ledger else {}
        for its in (before, plan)
    )
    for undone in old.keys() - new.keys():
        connection.execute(CYCLES.delete().where(CYCLES.c.cycle_key == text_key(undone)))
    changed = [
        {"cycle_key": text_key(each.id), "cycle": each.id} | each.model_dump(include=_CYCLE_FIELDS)
        for each in new.values()
        if each != old.get(each.id)
    ]
    write_changed(connection, CYCLES.c.cycle_key, changed)

    connection.execute(PUBLISHED.delete())
    document = plan.model_dump_json(exclude_defaults=True)
    connection.execute(PUBLISHED.insert(), {"run_id": run_id, "document": document})


def last_plans(connection: Connection) -> list[PlanResult]:
    """Each is of one station."""
    documents = connection.scalars(select(LAST_PLANS.c.document))
    return [PlanResult.model_validate_json(each) for each in documents]
