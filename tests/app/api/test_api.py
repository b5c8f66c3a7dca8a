import json
from pathlib import Path

import pytest

import taktline


@pytest.fixture
def plan(workbook):
    return taktline.plan(taktline.read_plant(workbook(), timezone="Europe/Paris"), workers=1)


@pytest.mark.parametrize("name", taktline.__all__)
def test_each_public_name_is_itself_and_in_the_manual(name):
    assert getattr(taktline, name).__name__ == name
    assert f"`{name}" in (Path(__file__).parents[3] / "docs/programmer/python-api.md").read_text(
        "utf-8"
    )


def test_an_exported_plan_reads_back_without_its_plant(plan):
    taktline.export(plan, "out")
    assert "plant" not in json.loads(Path("out/plan.json").read_bytes())
    back = taktline.read_plan("out/plan.json")
    assert back.stations == plan.stations
    assert taktline.verify(plan.plant, back) == []


def test_the_frame_has_a_row_per_work_order_with_local_dates(plan):
    frame = plan.to_frame()
    assert sorted(frame.work_order) == ["A", "B", "C"]
    assert set(frame.station) == {"S1"}
    assert frame.starts_at.min().hour == 8
    assert plan.model_copy(update={"stations": ()}).to_frame().empty


def test_a_broken_plan_is_not_exported(plan):
    station = plan.stations[0]
    short = station.model_copy(update={"work_orders": station.work_orders[1:]})
    with pytest.raises(taktline.BrokenPlanError, match="is missing"):
        taktline.export(plan.model_copy(update={"stations": (short,)}), "out")
    assert not Path("out").exists()


def test_read_plant_raises_what_check_returns(workbook):
    source = workbook(orders=[("A", "S1", -1)])
    with pytest.raises(taktline.InputError, match="C2") as raised:
        taktline.read_plant(source)
    assert list(raised.value.findings) == taktline.check(source)


def test_warnings_are_not_lost(workbook):
    source = workbook(orders=[("A", "S1", 1, 2)], extra_column="Max operatrs")
    with pytest.warns(taktline.InputWarning, match="Max operatrs"):
        taktline.read_plant(source)
