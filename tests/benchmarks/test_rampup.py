from decimal import Decimal

from benchmarks import harness, rampup
from benchmarks.rampup import Outcome, Point
from tests.app.commands.test_rampup import write_line


def outcome(*points):
    return Outcome("feasible", tuple(Point(k, Decimal(t), Decimal(50)) for k, t in points), 5)


def test_each_method_gets_a_row_and_the_first_is_compared(monkeypatch, capsys, off_the_clock):
    monkeypatch.setattr(harness, "in_fresh_process", lambda work, *given: (work(*given), 99))
    folder = write_line()
    monkeypatch.setattr(harness, "files", lambda paths: paths)
    rampup.main([folder, "other", "--match", folder, "--methods", "auto,cp", "--workers", "1"])
    printed = capsys.readouterr().out
    assert "| line | cp | optimal | 3 | 50 | 0.0% | 28 | 0.0% | 28 | 0.0% | 0.0% |" in printed
    assert "| line | cp | 0 | 4 | 0 |" in printed


def test_a_point_stands_for_every_larger_number_of_adjustments():
    ours = outcome((0, 100), (2, 80), (4, 50))
    cells = ours.cells()
    assert [cells[f"Time at {k}"] for k in ("0", "3", "most")] == [100, 80, 50]
    assert (cells["Gap at 3"], cells["Mean gap"], cells["Worst gap"]) == ("37.5%", "29.2%", "50.0%")
    others = {"cp": outcome((0, 100), (1, 90)), "milp": Outcome("unknown")}
    rows = rampup.comparisons("x", {"auto": ours} | others)
    assert [(row["auto worse"], row["auto better"]) for row in rows] == [(1, 3), (0, 5)]
