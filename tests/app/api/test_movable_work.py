from openpyxl import load_workbook

STATIONS = (("S1", 8), ("S2", 8), ("S3", 8))


def texts(sheet):
    return [value for row in sheet.values for value in row if isinstance(value, str)]


def test_the_outputs_show_where_movable_work_went(run, workbook):
    source = workbook(STATIONS, [("A", "S1", 8), ("B", "S2", 4), ("M", "S1; S2", 4)])
    done = run("plan", source, "--station", "S1", "--workers", "1")
    assert "Also planning S2: work is shared with S1." in done.stdout
    assert "Total: 2 operators at 2 stations, proven optimal." in done.stdout
    chart, tracker = load_workbook("out/bar-chart.xlsx"), load_workbook("out/tracker.xlsx")
    assert [row[:4] for row in chart["Movable work"].values][1:] == [("M", None, "S1, S2", "S2")]
    assert any("All stations cost 2; that is proven" in each for each in texts(chart["Summary"]))
    for book in (chart, tracker):
        marked = [any("↔" in each for each in texts(book[name])) for name in ("S1", "S2")]
        assert marked == [False, True]
    assert texts(tracker["Actuals"]).count("M") == 1


def test_movable_work_with_no_plan_is_still_listed_once(run, workbook):
    assert run("plan", workbook(STATIONS, [("M", "any", 9)]), "--workers", "1").exit_code == 3
    actuals = list(load_workbook("out/tracker.xlsx")["Actuals"].values)
    assert [row[:3] for row in actuals[1:]] == [("M", None, "any")]
    assert "not planned" in texts(load_workbook("out/bar-chart.xlsx")["Movable work"])


def test_fixed_work_gets_no_such_sheet_or_remark(run, workbook):
    assert "Also" not in run("plan", workbook(STATIONS), "--station", "S1").stdout
    assert load_workbook("out/bar-chart.xlsx").sheetnames == ["Summary", "S1"]
