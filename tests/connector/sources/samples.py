"""One small workbook with every kind of cell.

Run it with a folder to save `kinds.xlsx` there. The files in `files/` are that workbook as
LibreOffice saves it: `soffice --headless --convert-to xls kinds.xlsx`, and likewise ods and xlsx.
"""

import sys
from datetime import datetime, time, timedelta
from pathlib import Path

from openpyxl import Workbook

from taktline.connector.sources.grids import Shown

# What is typed, its format, and what should be read.
KINDS = [
    ("  Mécano ", "General", "Mécano"),
    ("two\nlines", "General", "two\nlines"),
    ("0010", "@", "0010"),
    (10, "0000", Shown(10, "0010")),
    (10.1, "0.00", Shown(10.1, "10.10")),
    (7, '"WO-"000', Shown(7, "WO-007")),
    (1.26, "0.0", 1.26),
    (-3, "General", -3),
    (0.85, "0%", Shown(0.85, "85%")),
    (90, '0 "min"', "90 min"),
    (90, '0 "Minuten"', "90 minuten"),
    (90, '0 "Min."', "90 min"),
    (1.26, '#,##0.0" días";-0', "1.26 días"),
    (1.125, 'General" h"', "1.1250 h"),
    (3, '0 "MH"', Shown(3, "3 MH")),
    (1234.5, "#,##0.00", 1234.5),
    (1, '"S"0', Shown(1, "S1")),
    (30, '"S1-"000', Shown(30, "S1-030")),
    (40, '"Op."000', Shown(40, "Op.040")),
    (10020, "000\\-000", Shown(10020, "010-020")),
    (10, '000"-A"', Shown(10, "010-A")),
    (12, '"WO-"#', Shown(12, "WO-12")),
    (0, "dd/mm/yyyy", None),
    (0, "h:mm", time(0)),
    (46391.416666, "yyyy-mm-dd hh:mm", datetime(2027, 1, 4, 10)),
    (timedelta(minutes=90), "[h]:mm", timedelta(minutes=90)),
    (datetime(2027, 1, 4, 6, 30), "yyyy-mm-dd hh:mm", datetime(2027, 1, 4, 6, 30)),
    (time(6, 30), "h:mm", time(6, 30)),
    (timedelta(hours=30), "[h]:mm", timedelta(hours=30)),
    (1.5, "h:mm", timedelta(hours=36)),
    (True, "General", "TRUE"),
    ("=1+1", "General", 2),
    ('=""', "General", None),
]


def save(folder):
    book = Workbook()
    book.active.title = "Kinds"
    for number, (value, code, _) in enumerate(KINDS, 1):
        book.active.append([number, value])
        book.active.cell(number, 2).number_format = code
    book.create_sheet("Errors").append(["=1/0"])
    merged = book.create_sheet("Merged")
    for row in (["Title"], ["S1", "A"], [None, "B"], [], [None, "C"]):
        merged.append(row)
    merged.merge_cells("A1:B1")
    merged.merge_cells("A2:A4")
    merged.row_dimensions[3].hidden = merged.column_dimensions["B"].hidden = True
    book.create_sheet("Old").append(["x"])
    book["Old"].sheet_state = "hidden"
    book.save(folder / "kinds.xlsx")


if __name__ == "__main__":
    save(Path(sys.argv[1]))
