import threading
from datetime import UTC, datetime, timedelta

import pytest

from taktline.api.replanning import current_state
from taktline.model.tables import Actual, Constraint
from taktline.model.verify import verify_plan
from taktline.service.execution import planning
from taktline.settings import Settings
from taktline.solver.control import Options
from taktline.solver.station.levelling import without_schedule
from taktline.solver.station.planning import groups_of
from tests.support import faults
from tests.support.replans import plan_at

NIGHT = datetime(2027, 1, 1, 2, tzinfo=UTC)
DAY = timedelta(days=1)
SETTINGS = Settings(solver={"time_limit": 20, "workers": 1})


@pytest.fixture
def plant(tiny_station):
    """The tiny station twice, with a rule from the first to the second."""
    one = tiny_station
    orders = [
        order.model_copy(update={"name": f"{order.name} 2", "stations": ("S2",)})
        for order in one.work_orders
    ]
    rules = [
        Constraint(type="precedence", first=first, second=f"{second} 2")
        for first, second in (("Drill 2", "Rivet"), ("Rivet 2", "Inspect"), ("Inspect", "Drill"))
    ]
    return one.replace(
        stations=[*one.stations, one.stations[0].model_copy(update={"name": "S2"})],
        work_orders=[*one.work_orders, *orders],
        constraints=[*one.constraints, *rules],
    )


@pytest.fixture
def good(plant):
    return plan_at(plant, Options(20), None, NIGHT)


def plan(plant, previous, as_of, stopped=False):
    stop = threading.Event()
    if stopped:
        stop.set()
    return planning.plan_in_children(current_state(plant, previous, None, as_of)[0], SETTINGS, stop)


def run_here(jobs, *_):
    return [job.function(*job.arguments) for job in jobs]


@pytest.mark.slow
def test_a_crash_costs_one_station_until_it_is_planned_again(plant, good, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(planning, "_plan", faults.plan_badly)
        first = plan(plant, good, NIGHT + DAY)
    sound, stale = first.stations
    assert (sound.status, sound.stale_since) == ("optimal", None)
    assert (stale.status, stale.stale_since) == ("feasible", NIGHT + DAY)
    assert stale.work_orders == good.stations[1].work_orders
    assert stale.reasons[0].startswith("Planning failed: its process ended with")
    assert verify_plan(plant, first) == []

    second = plan(plant, first, NIGHT + 2 * DAY, stopped=True)
    assert [each.stale_since for each in second.stations] == [NIGHT + 2 * DAY, NIGHT + DAY]

    monkeypatch.setattr(planning, "run_jobs", run_here)
    third = plan(plant, second, NIGHT + 3 * DAY)
    assert [(s.stale_since, s.reasons, s.headcount) for s in third.stations] == [(None, (), 3)] * 2
    assert verify_plan(plant, third) == []


def test_without_a_plan_of_this_cycle_a_failed_station_is_unknown(plant, good):
    next_week = [s.model_copy(update={"start": s.start + 7 * DAY}) for s in plant.stations]
    for result in (
        plan(plant, None, NIGHT, stopped=True),
        plan(plant.replace(stations=next_week), good, NIGHT, stopped=True),
    ):
        assert [(s.status, s.stale_since) for s in result.stations] == [("unknown", None)] * 2
        assert result.stations[0].reasons == ("Planning failed: the run was stopped.",)


@pytest.mark.parametrize(("status", "kept"), [("unknown", True), ("infeasible", False)])
def test_finding_nothing_keeps_the_last_plan_but_a_proof_does_not(plant, good, status, kept):
    group, _ = groups_of(current_state(plant, good, None, NIGHT)[0])
    outcome = without_schedule(group.plant, ["S1"], status, ["Why."])
    (station,) = planning._or_previous(group, outcome).stations
    assert (station.has_schedule, station.reasons) == (kept, ("Why.",))


def test_a_stale_plan_is_kept_whole_and_lists_no_change(plant, good):
    fewer = plant.replace(work_orders=[o for o in plant.work_orders if o.name != "Seal"])
    stale = plan(fewer, good, NIGHT, stopped=True)
    assert stale.stations[0].work_orders == good.stations[0].work_orders
    assert verify_plan(fewer, stale) == []
    changed = plan_at(fewer, Options(20), stale, NIGHT)
    assert "removed" in [change.kind for change in changed.stations[0].replan.changes]
    assert plan(fewer, changed, NIGHT, stopped=True).stations[0].replan.changes == ()


def test_a_plan_for_a_profile_that_is_gone_is_not_kept(plant, good):
    orders = [order.model_copy(update={"profiles": ()}) for order in plant.work_orders]
    merged = plant.replace(work_orders=orders, profiles=plant.profiles[:1])
    assert plan(merged, good, NIGHT, stopped=True).status == "unknown"


def test_a_child_gets_only_its_own_stations(plant, good):
    reports = [Actual(work_order=name, start=NIGHT + 3 * DAY) for name in ("Seal", "Seal 2")]
    _, (part, states, *_) = groups_of(current_state(plant, good, reports, NIGHT + 4 * DAY)[0])
    assert list(part.work_order) == ["Drill 2", "Seal 2", "Rivet 2", "Inspect 2"]
    assert (len(part.constraints), states["S2"].actuals) == (2, [reports[1]])
    assert [each.before for each in states.values()] == [good.stations[1]]
