from datetime import date, datetime, time, timedelta
from functools import cache, partial
from typing import get_args

import pytest

from taktline.connector.plant.reading import read_plant
from taktline.model.ledger.entries import Ledger
from taktline.model.ledger.state import derive
from taktline.model.tables import ConstraintType
from taktline.solver.control import Options
from taktline.solver.station.planning import plan_from
from taktline.templates.inputs.demo.plant import demo_plant

MONDAY = date(2027, 1, 4)


def read_afresh(folder, start):
    path = folder / "demo.xlsx"
    path.write_bytes(demo_plant(start))
    return read_plant(path, timezone="Europe/Paris")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """`read(start)` writes and reads the demo, once for each start."""
    return cache(partial(read_afresh, tmp_path_factory.mktemp("demo")))


@pytest.mark.parametrize("start", [MONDAY, MONDAY + timedelta(days=5), date(2028, 2, 29)])
def test_it_reads_with_no_warning(read, start):
    result = read(start)
    assert [each for each in result.findings if each.severity != "note"] == []
    entering = {each.station: each.start for each in result.plant.serials if each.start}
    assert entering == dict.fromkeys(result.plant.station, start)


def test_nobody_works_at_christmas_or_new_year(read):
    plant = read(date(2028, 12, 18)).plant
    for calendar in map(plant.calendar, plant.station):
        assert not calendar.works_on(date(2028, 12, 25))
        assert not calendar.works_on(date(2029, 1, 1))
        assert calendar.works_on(date(2029, 1, 2))


def test_it_uses_every_table_and_most_rules(read):
    plant = read(MONDAY).plant
    orders = plant.work_orders
    tables = plant.model_dump()
    assert [name for name, value in tables.items() if not value and "actuals" not in name] == []
    assert any(row.until for row in plant.operators)
    assert len(set(plant.variant.values())) == 2
    assert not all(order.travels for order in orders)
    for station in plant.station:
        assert 40 <= sum(station in order.stations for order in orders) <= 90
    for field in (
        "setup",
        "modes",
        "closes",
        "resources",
        "not_before",
        "due",
        "serial",
        "variants",
        "also_needs",
        "uninterrupted",
    ):
        assert any(getattr(order, field) for order in orders), field
    unused = set(get_args(ConstraintType)) - {rule.type for rule in plant.constraints}
    assert unused == {"start-start", "start-finish"}
    assert {rule.clock for rule in plant.constraints if rule.type == "max lag"} == {"elapsed"}
    assert {order.clock for order in orders if order.designation.startswith("Cure")} == {"elapsed"}
    assert {area.counts for area in plant.areas} == {"operators", "work orders"}
    assert {each.type for each in plant.resources} == {"renewable", "consumable"}
    assert any(profile.covers for profile in plant.profiles)
    unmanned = [mode for order in orders for mode in plant.modes(order) if not mode.operators]
    assert {mode.duration > 0 for mode in unmanned} == {True, False}
    assert {len(plant.calendar(station).shift_names) for station in plant.station} == {1, 2}


def test_a_start_gives_one_plant(read, tmp_path):
    assert read_afresh(tmp_path, MONDAY).plant == read(MONDAY).plant


@pytest.mark.parametrize("weekday", [0, 4])
@pytest.mark.slow
def test_it_plans_with_every_seat_staffed(read, weekday):
    plant = read(MONDAY + timedelta(days=weekday)).plant
    state = derive(plant, Ledger(), None, datetime.combine(MONDAY, time(), plant.zone))
    plan = plan_from(state, Options(workers=1, effort=3000))
    assert [station.serial for station in plan.stations] == ["103", "102", "101"]
    assert [(s.status, s.headcount) for s in plan.stations] == [("optimal", n) for n in (9, 6, 7)]
    entries = [entry for station in plan.stations for entry in station.work_orders]
    assert any(entry.people for entry in entries)
    assert [entry for entry in entries if entry.vacancies] == []
