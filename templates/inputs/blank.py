"""The input workbooks, blank or with rows, drawn from the declaration of their columns."""

from collections.abc import Mapping, Sequence

from openpyxl.comments import Comment
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.datavalidation import DataValidation

from taktline.model.schema.declaration import Column, Table
from taktline.model.schema.line import LINE_TABLES
from taktline.model.schema.plant import OFFERED_TABLES
from taktline.templates.excel import sheets
from taktline.templates.excel.sheets import HEADER, PLAIN, TEXT, TITLE, Book, Sheet, Value

Row = Mapping[str, Value]  # By column name.

_LAST_ROW = 1_048_576
_REQUIRED = HEADER.replace(align="left", wrap=False)
_OPTIONAL = _REQUIRED.replace(
    fill=sheets.PALE, colour=sheets.NAVY, bold=False, bottom=sheets.STRONG
)

# As text, 0010 keeps its zeros and 1-2 does not turn into a date.
_TEXT_KINDS = ("text", "name", "names", "amounts", "choice", "choices", "weekdays", "clock ranges")
_NUMBER_LISTS = ("counts", "ranges", "durations")
_FORMATS = {
    **dict.fromkeys(_TEXT_KINDS + _NUMBER_LISTS, TEXT),
    "clock": "hh:mm",
    "date": sheets.DATE,
}
_WIDTHS = {"text": 36, "names": 16, "amounts": 18, "clock ranges": 24}
_DATE_WIDTH, _MAX_WIDTH = 18, 44

_HEADINGS_STEP = (
    "Dark headings need a value in every row; pale ones are optional. Point at a heading for help."
)
_PLANT_STEPS = (
    "Fill in Stations and Work orders. Leave the other sheets empty if you do not need them.",
    _HEADINGS_STEP,
    "Give each work order a Workload, which a larger crew shortens, or a Duration, which is fixed.",
    "Times are working time, in hours unless the cell says otherwise: 1.5, 90 min, 1:30 or 2 days.",
    "Curing runs on through nights and weekends: write its Duration as 24 eh, for elapsed hours.",
    "Separate the items of a list with a semicolon: Cabin; Cargo hold.",
    "To plan with the people you have, fill in Operators and Absences, and set Team to listed.",
    "To have products move down the line by themselves, list them in Serials, in build order.",
    "To find mistakes, run: taktline check FILE. To plan, run: taktline plan FILE.",
    "To plan again, fill in Actuals in out/tracker.xlsx and run: taktline plan FILE --previous out",
)
_LINE_STEPS = (
    "Fill in Tasks, and a Cycle time or Stations on Line. Leave empty what you do not need.",
    _HEADINGS_STEP,
    "Times are in the unit of their heading, which you may change: Time (s), Time (min), Time (h).",
    "For each equipment or model, add a column to Tasks, headed as in Time: Robot (s).",
    "Separate the items of a list with a semicolon: 10; 20.",
    "To find mistakes, run: taktline check FILE. Then run: taktline balance FILE.",
)


def blank_plant() -> bytes:
    """An xlsx file with every input table, for a planner to fill in."""
    return plant_workbook("Plant input", {})


def blank_line() -> bytes:
    """An xlsx file with every table of a line, for a planner to fill in."""
    return line_workbook("Line input", dict.fromkeys(LINE_TABLES, ()))


def line_workbook(title: str, rows: Mapping[Table, Sequence[Row]]) -> bytes:
    """A line's workbook of just these tables, whose columns depend on the line."""
    return _workbook(title, _LINE_STEPS, rows)


def plant_workbook(title: str, rows: Mapping[Table, Sequence[Row]]) -> bytes:
    """The input workbook with these rows. Raises KeyError for a column that its table lacks."""
    return _workbook(title, _PLANT_STEPS, {table: rows.get(table, ()) for table in OFFERED_TABLES})


def _workbook(title: str, steps: Sequence[str], rows: Mapping[Table, Sequence[Row]]) -> bytes:
    book = Book(title)
    _read_me(book.sheet("Read me"), title, steps, list(rows))
    for table, its_rows in rows.items():
        _table(book.sheet(table.name), table, its_rows)
    return book.to_bytes()


def _read_me(sheet: Sheet, title: str, steps: Sequence[str], tables: Sequence[Table]) -> None:
    sheet.put(1, 1, title, TITLE)
    sheet.height(1, 28)
    for row, step in enumerate(steps, 2):
        sheet.put(row, 1, step, PLAIN)
        sheet.height(row, 18)
    columns = [sheets.Column("Sheet", 16), sheets.Column("Needed", 12), sheets.Column("Holds", 84)]
    contents = [(t.name, "required" if t.required else "optional", t.help) for t in tables]
    sheet.table(len(steps) + 3, columns, contents)
    sheet.print_setup(title)


def _table(sheet: Sheet, table: Table, rows: Sequence[Row]) -> None:
    places = {column.name: index for index, column in enumerate(table.columns, 1)}
    styles = {
        column.name: PLAIN.replace(number_format=_FORMATS.get(column.kind, "General"), align="left")
        for column in table.columns
    }
    for column in table.columns:
        index = places[column.name]
        letter = get_column_letter(index)
        heading = sheet.put(1, index, column.heading, _REQUIRED if column.required else _OPTIONAL)
        heading.comment = Comment(_help(column), "Taktline", height=130, width=300)
        whole_column = sheet.raw.column_dimensions[letter]
        whole_column.width = _width(column, rows)
        whole_column.number_format = styles[column.name].number_format
        if choices := _drop_down(column):
            choices.add(f"{letter}2:{letter}{_LAST_ROW}")
            sheet.raw.add_data_validation(choices)
    for number, row in enumerate(rows, 2):
        for name, value in row.items():
            sheet.put(number, places[name], value, styles[name])
    sheet.raw.sheet_view.showGridLines = sheet.raw.print_options.gridLines = True
    if table.required:
        sheet.raw.sheet_properties.tabColor = sheets.NAVY
    sheet.height(1, 22)
    sheet.freeze(1, 1)
    sheet.print_setup(table.name, title_rows=1)


def _help(column: Column) -> str:
    lines = [column.help]
    if column.choices:
        lines.append(f"One of: {', '.join(column.choices)}.")
    if column.unit:
        clock = "1:30" if column.unit == "h" else "0:01:30"
        lines.append(f"A bare number is in {column.unit}; 90 min and {clock} are read too.")
    if column.default:
        lines.append(f"Blank means {column.default}.")
    if column.required:
        lines.append("Required.")
    return "\n".join(lines)


def _width(column: Column, rows: Sequence[Row]) -> int:
    minimum = _DATE_WIDTH if column.kind in ("date", "moment", "limit") else 10
    texts = [column.heading, *(str(row.get(column.name, "")) for row in rows)]
    return min(max(_WIDTHS.get(column.kind, minimum), max(map(len, texts)) + 3), _MAX_WIDTH)


def _drop_down(column: Column) -> DataValidation | None:
    if column.choices:
        return DataValidation(
            type="list",
            formula1=f'"{",".join(column.choices)}"',
            allow_blank=True,
            showErrorMessage=column.kind == "choice",  # A list of choices is typed.
            errorTitle=column.name,
            error=f"Choose one of: {', '.join(column.choices)}.",
        )
    if column.refers_to:
        # It only suggests: a cell may hold a list, or a name that its sheet does not have yet.
        source = quote_sheetname(column.refers_to)
        names = f"OFFSET({source}!$A$1,1,0,MAX(1,COUNTA({source}!$A:$A)-1),1)"
        return DataValidation(type="list", formula1=names, allow_blank=True, showErrorMessage=False)
    return None
