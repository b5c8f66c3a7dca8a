from argparse import Namespace
from pathlib import Path

from openpyxl import Workbook

from benchmarks import layouts


def test_the_totals_count_each_case_against_its_reference(capsys):
    book = Workbook()
    book.active.title = "Tasks"
    for row in [("Task", "Time", "Predecessors"), ("a", 8, None), ("b", 2, "a")]:
        book.active.append(row)
    files = [Path("known.xlsx"), Path("new.xlsx")]
    for file in files:
        book.save(file)
    # The true cycles are 10, 8, 5 and 4.
    Path("reference.csv").write_text('file,1,"1,1",2,3\nknown.xlsx,10,9,4,\n')
    layouts.run(files, Namespace(time_limit=60, workers=1, seed=0, workstations=2))
    printed = capsys.readouterr().out
    assert "| known | 1,1 | optimal | 8 | 8 | 0.0% | 9 |" in printed
    assert "6 of 6 cases with a result, 6 proven" in printed
    assert "3 published: 1 better, 1 equal, 1 worse" in printed
    assert "Single workstation: 1 of 1 match" in printed
