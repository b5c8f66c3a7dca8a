import json
from pathlib import Path

import pytest
from openpyxl import load_workbook

import taktline

POINTS = ("--cycle-time", "3", "--cycle-time", "8", "--cycle-time", "12.5", "--workers", "1")


def test_the_curve_is_printed_drawn_and_verified(run, workbook):
    done = run("tradeoff", workbook(), *POINTS)
    assert done.exit_code == 0
    assert "3 h  no plan is possible" in done.stdout
    assert "8 h  2 operators (Operator 2), proven optimal  <- today" in done.stdout
    book = load_workbook("out/tradeoff.xlsx")
    rows = {row[0]: row for row in book.active.values}
    assert (*rows[8][2:4], *rows[8][5:]) == ("optimal", 2, 2, 2, 2, 0.75, "Today's cycle.")
    assert rows[12.5][3] == 1
    today, steps, _ = book["S1"]._charts[0].series
    assert today.tx.v == "Today's cycle"
    cells = book["Chart data"][steps.yVal.numRef.f.split("!")[1].replace("$", "")]
    assert [cell.value for (cell,) in cells] == [2, 2, 1]
    assert "2 plans on 1 curve" in run("verify", "plant.xlsx", "out/tradeoff.json").stdout

    file = Path("out/tradeoff.json")
    content = json.loads(file.read_bytes())
    content["curves"][0]["points"][1]["plan"]["stations"][0]["work_orders"].pop()
    file.write_text(json.dumps(content))
    judged = run("verify", "plant.xlsx", str(file))
    assert judged.exit_code == 3
    assert "work orders: At 8 h:" in judged.stdout


def test_a_curve_with_no_plan_is_written_but_is_no_success(run, workbook):
    assert run("tradeoff", workbook(), "--cycle-time", "1").exit_code == 3
    assert not load_workbook("out/tradeoff.xlsx")["S1"]._charts


@pytest.mark.parametrize("hours", ["0", "-1", "nan", "inf", "1e9"])
def test_an_unusable_cycle_time_is_refused(run, workbook, hours):
    refused = run("tradeoff", workbook(), "--cycle-time", hours)
    assert refused.exit_code == 2
    assert "--cycle-time" in refused.stderr


def test_the_function_takes_minutes_and_gives_a_frame(workbook):
    plant = taktline.read_plant(workbook())
    result = taktline.tradeoff(plant, cycle_times=[240, 720], workers=1)
    assert list(result.to_frame().operators) == [3, 1]
    _workbook, saved, _report = taktline.export(result)
    assert taktline.read_result(saved).curves == result.curves
    with pytest.raises(taktline.InputError, match="whole minutes"):
        taktline.tradeoff(plant, cycle_times=[7.5])
