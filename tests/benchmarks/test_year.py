"""Short runs of the simulated year: on real files, and in memory for many more seeds."""

import copy
import os
import shutil
from datetime import date

import pytest

from benchmarks.year import history
from benchmarks.year.audit import disagreements
from benchmarks.year.simulation import Scenario, Simulation
from benchmarks.year.site import ACTUALS, Site, cells
from taktline.connector.plant import actual_rows, reading
from taktline.connector.runs.journal import Journal
from tests.benchmarks.in_memory import InMemory

SPRING, AUTUMN = date(2027, 3, 22), date(2027, 10, 25)  # The clocks change on the Sunday.
MODES = pytest.mark.parametrize("has_serials", [True, False], ids=["serials", "no serials"])


def scenario(seed, has_serials, nights, kills=0):
    return Scenario(seed, has_serials, nights, 2 + seed % 3, (SPRING, AUTUMN)[seed % 2], kills)


@pytest.mark.slow
def test_the_service_agrees_with_the_floor_across_a_changeover(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda handle: None)
    outcome = Simulation(scenario(0, True, 4), Site(tmp_path)).run()
    assert outcome.disagreements == []
    assert outcome.events["travelled work"]
    assert outcome.events["reports by database"]


@MODES
@pytest.mark.slow
def test_it_agrees_through_a_kill_a_renamed_station_and_a_clock_change(tmp_path, has_serials):
    site = Site(tmp_path)
    outcome = Simulation(scenario(3, has_serials, 10, kills=1), site).run()
    assert outcome.disagreements == []
    kinds = "kills", "renamed stations", "clock changes", "reports by tracker", "reports by inbox"
    assert all(outcome.events[kind] for kind in kinds)


@pytest.mark.slow
@MODES
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.sweep) for seed in range(1, 30))]
)
def test_the_ledger_agrees_with_the_floor_for_forty_nights(seed, has_serials):
    outcome = Simulation(scenario(seed, has_serials, 40), InMemory()).run()
    assert outcome.disagreements == []
    assert outcome.nights > 30


@pytest.fixture(scope="module")
def eventful():
    """A night whose plan has finished, started and travelled work, and work left open."""
    for nights in range(10, 40):
        simulation = Simulation(scenario(0, True, nights), InMemory())
        simulation.run()
        stations = simulation.plan["stations"]
        entries = [entry for each in stations for entry in each["work_orders"]]
        has_all_states = len({each["state"] for each in entries}) == 3
        has_travelled = any(each["travelled_from"] for each in entries)
        is_tonights = not disagreements(simulation.record, simulation.plan, simulation.now)
        if has_all_states and has_travelled and stations[2]["left_open"] and is_tonights:
            return simulation
    raise AssertionError("no night has it all")


def entry_with(plan, key, value=None):
    entries = (entry for each in plan["stations"] for entry in each["work_orders"])
    return next(each for each in entries if (each[key] == value if value else each[key]))


FALSIFICATIONS = {
    "product": lambda plan: plan["stations"][0].update(serial="999"),
    "arrival": lambda plan: plan["stations"][0].update(starts_at="2027-03-22T07:00:00+01:00"),
    "dropped": lambda plan: plan["stations"][1]["work_orders"].pop(),
    "twice": lambda plan: (work := plan["stations"][1]["work_orders"]).append(work[0]),
    "state": lambda plan: entry_with(plan, "state", "planned").update(state="finished"),
    "actual end": lambda plan: entry_with(plan, "state", "finished").update(ends_at=plan["as_of"]),
    "remaining": lambda plan: entry_with(plan, "state", "started").update(end=9999),
    "origin": lambda plan: entry_with(plan, "travelled_from").update(travelled_from=None),
    "left open": lambda plan: plan["stations"][2]["left_open"].pop(),
}


@pytest.mark.parametrize("fault", FALSIFICATIONS)
def test_the_audit_notices_a_falsified_plan(eventful, fault):
    plan = copy.deepcopy(eventful.plan)
    FALSIFICATIONS[fault](plan)
    assert disagreements(eventful.record, plan, eventful.now)


def test_a_service_that_ignores_the_inbox_and_the_trackers_is_found_out():
    service = InMemory()
    service.drop = service.type_in = lambda *arguments: None
    assert Simulation(scenario(0, True, 10), service).run().disagreements


@pytest.mark.parametrize("change", ["none", "journal lost", "index damaged"])
def test_a_night_parses_only_new_bookings_while_its_index_holds(tmp_path, monkeypatch, change):
    monkeypatch.setattr(os, "fsync", lambda handle: None)
    site, factory, plan = Site(tmp_path), history.aircraft_line(10, 2), None
    out, parsed = site.settings.output.folder, []
    site.write_tables(factory)

    def counting(rows, plant):
        parsed.append(len(rows))
        return actual_rows.reports_in(rows, plant)

    for now in (2 * factory.cycle, 2 * factory.cycle + 1440):
        rows = list(history.bookings(factory, now))
        site.write("actuals", ACTUALS, map(cells, rows))
        plan, _ = history.night(site, factory.clock.end(now), plan)
        monkeypatch.setattr(reading, "reports_in", counting)
        if now == 2 * factory.cycle and change == "journal lost":
            shutil.rmtree(out / "actuals")
        elif now == 2 * factory.cycle and change == "index damaged":
            (out / ".bookings.json").write_text("{")
    kept = [each.actual for each in Journal(out).ledger.reports.values()]
    assert sorted((e.start, e.work_order) for e in kept) == sorted(
        (e.start, e.work_order) for e in rows
    )
    assert (max(parsed) == len(rows)) == (change != "none")
