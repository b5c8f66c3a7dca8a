"""XML Spreadsheet 2003, web pages and web archives, under the name `.xls`."""

from datetime import datetime, time, timedelta
from email.message import EmailMessage
from html import escape

import pytest
from openpyxl.utils.datetime import to_excel

from taktline.connector.sources import limits
from taktline.connector.sources.grids import Shown, Unreadable, text_of
from tests.connector.inbox.test_inbox import STATIONS, Site
from tests.connector.sources.samples import KINDS
from tests.connector.sources.test_file_kinds import cells, refusal, written
from tests.support.inputs import EVERY_TABLE, as_csv, read, tables

ROOT = '<?xml version="1.0"?>\n<Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">'
HEADINGS = "<tr><td>Work order<td>Workload"


def as_xml(sheets):
    """The cells of `sheets` are pairs of a value and its format."""
    codes = list({code: 0 for rows in sheets.values() for row in rows for _, code in row})

    def cell(value, code):
        kind, text = "String" if isinstance(value, str) else "Number", escape(text_of(value))
        if isinstance(value, bool):
            kind, text = "Boolean", int(value)
        elif isinstance(value, datetime):
            kind, text = "DateTime", value.isoformat()
        elif isinstance(value, time | timedelta):
            when = datetime(1899, 12, 31) + timedelta(days=to_excel(value))
            kind, text = "DateTime", when.isoformat()
        return f'<Cell ss:StyleID="{codes.index(code)}"><Data ss:Type="{kind}">{text}</Data></Cell>'

    parts = [ROOT, "<Styles>"]
    for n, code in enumerate(codes):
        parts.append(f'<Style ss:ID="{n}"><NumberFormat ss:Format="{escape(code)}"/></Style>')
    parts.append("</Styles>")
    for name, rows in sheets.items():
        parts.append(f'<Worksheet ss:Name="{name}"><Table>')
        parts += [f"<Row>{''.join(cell(*each) for each in row)}</Row>" for row in rows]
        parts.append("</Table></Worksheet>")
    return "".join([*parts, "</Workbook>"]).encode()


def html_table(rows, caption=""):
    def cell(value, code):
        css = code.replace("\\", "\\\\").replace('"', "\\0022")
        style = f"style='mso-number-format:\"{css}\"'"
        if isinstance(value, bool):
            return f'<td x:bool="{value}">WAHR</td>'
        if isinstance(value, str | None):
            return f"<td {style}>{escape(value or '').replace(chr(10), '<br>')}</td>"
        number = value if isinstance(value, int | float) else to_excel(value)
        return f'<td {style} x:num="{number}">###</td>'

    lines = "".join(f"<tr>{''.join(cell(*each) for each in row)}</tr>\n" for row in rows)
    return f"<table><caption>{caption}</caption>{lines}</table>"


def as_html(sheets):
    return "".join(html_table(rows, name) for name, rows in sheets.items()).encode()


def as_mhtml(sheets):
    listed = "".join(
        f'<x:ExcelWorksheet><x:Name>{name}</x:Name><x:WorksheetSource HRef="f/{n}.htm"/>'
        for n, name in enumerate(sheets)
    )
    pages = {f"f/{n}.htm": html_table(rows) for n, rows in enumerate(sheets.values())}
    archive = EmailMessage()
    archive["MIME-Version"] = "1.0"
    tabs = {"f/tabstrip.htm": "<table><tr><td>Tab</table>"}
    for name, page in {"book.htm": f"<!--[if mso]>{listed}<![endif]-->", **pages, **tabs}.items():
        place = [f"Content-Location: file:///C:/{name}"]
        archive.add_related(page, "html", "utf-8", cte="quoted-printable", headers=place)
    return archive.as_bytes()


def general(content):
    return {name: [[(c, "General") for c in row] for row in rows] for name, rows in content.items()}


def sheets_of(folder, text, name="export.xls"):
    return cells(written(folder, text.encode(), name))[0]


every_format = pytest.mark.parametrize("save", [as_xml, as_html, as_mhtml])


@every_format
def test_every_kind_of_cell_reads_as_in_the_other_formats(save, tmp_path):
    kinds = [each for each in KINDS if not str(each[0]).startswith("=")]
    content = save({"Kinds": [[("x", "@"), (value, code)] for value, code, _ in kinds]})
    sheets, findings = cells(written(tmp_path, content, "plant.xls"))
    assert [[*row, None][1] for row in sheets["Kinds"].values()] == [each[2] for each in kinds]
    assert not findings
    assert "cut short" in refusal(written(tmp_path, content[: len(content) // 2]))


@every_format
def test_a_whole_plant(save, tmp_path):
    plant = read(written(tmp_path, save(general(EVERY_TABLE)), "plant.xls")).plant
    (tmp_path / "plant.xls").unlink()
    assert plant is not None
    assert plant == read(as_csv(EVERY_TABLE, tmp_path)).plant


@pytest.mark.parametrize(
    ("save", "name"),
    [(as_xml, "a.xls"), (as_xml, "a.xml"), (as_html, "a.xls"), (as_mhtml, "a.mht")],
)
def test_the_inbox_takes_them(save, name, tmp_path):
    site = Site(tmp_path)
    site.drop("stations.csv", STATIONS)
    content = save(general({"Sheet1": tables()["Work orders"]}))
    assert site.drop(name, content.decode())[name] == "taken"
    assert list(site.plant().work_order) == ["A", "B"]


def test_in_a_folder_a_page_needs_the_name_of_a_table(tmp_path):
    written(tmp_path, b"<table><tr><td>S1</table>", "stations.html")
    written(tmp_path, b"<table><tr><td>S2</table>", "report.html")
    sheets, (note,) = cells(tmp_path)
    assert (sheets, note.source) == ({"stations": {1: ["S1"]}}, "report.html")


def test_places_merges_and_comments_in_xml(tmp_path):
    data = '<Data ss:Type="String">{}</Data>'.format
    rows = (
        f'<Row ss:Index="2"><Cell ss:MergeDown="1" ss:MergeAcross="1">{data("a")}</Cell>'
        f"<Cell>{data('<B>b</B>&#10;c')}<Comment><ss:Data>no</ss:Data></Comment></Cell></Row>"
        f'<Row><Cell ss:Index="3">{data("d")}</Cell></Row>'
        '<Row><Cell ss:Formula="=1"/><Cell><Data ss:Type="Error">#N/A</Data></Cell></Row>'
    )
    book = f'{ROOT}<Worksheet ss:Name="S"><Table>{rows}</Table></Worksheet></Workbook>'
    found = sheets_of(tmp_path, book)["S"]
    assert [type(each) for each in found.pop(4)] == [Unreadable] * 2
    assert found == {2: ["a", None, "b\nc"], 3: ["a", None, "d"]}


def test_spans_breaks_and_classes_in_a_page(tmp_path):
    page = """<html><style><!-- .id {mso-number-format:0000;} --></style><TABLE>
        <tr><td rowspan=2>S1<td colspan="2">a &amp;\n b<br>c&nbsp;<td class=id>10
        <tr><td>1.500<td x:num>2<td x:num="46391">04/01/2027<script>x = "<td>"</script>
        <tr><td/><td><p>A</p><p>B</p><td x:err="#N/A">#NV</html>"""
    rows = sheets_of(tmp_path, page)["export"]
    assert isinstance(rows[3].pop(), Unreadable)
    assert rows == {
        1: ["S1", "a & b\nc", None, Shown(10, "0010")],
        2: ["S1", "1.500", 2, "04/01/2027"],
        3: [None, "A\nB"],
    }


def test_tables_that_only_lay_out_a_page(tmp_path):
    inner = "<table><tr><td x:num=1.5>1,5</table>"
    listed = "<table><tr><td>A<tr><td>B</table>"
    data = f"<table>{HEADINGS}<td>Predecessors<tr><td>C<td>{inner}<td>{listed}</table>"
    page = f"<table><tr><td>Report<tr><td><table><tr><td>{data}</table></table>"
    assert sheets_of(tmp_path, page, "work_orders.xls") == {
        "work_orders": {1: ["Work order", "Workload", "Predecessors"], 2: ["C", 1.5, "A\nB"]},
        "Table 2": {1: ["Report"]},
    }


def test_a_list_broken_over_pages_loses_no_row(tmp_path):
    parts = [HEADINGS, "<tr><td>A<td>1", "<tr><td>Page 2", f"{HEADINGS}<tr><td>B<td>2"]
    parts.append("<tr><td>Station<td>Cycle time<tr><td>S1<td>16")
    page = "".join(f"<table>{each}</table>" for each in parts)
    plant = read(written(tmp_path, page.encode(), "plant.xls")).plant
    assert [(each.name, each.workload) for each in plant.work_orders] == [("A", 60), ("B", 120)]


@pytest.mark.parametrize(
    ("more", "rows", "warnings"),
    [
        ("<h2>Page 2</h2><table><tr><td>B<td>2", 3, 0),
        ("<table><tr><td>B<td>2<td>urgent", 2, 1),
        (f"<h2>Hall B</h2><table>{HEADINGS}<tr><td>B<td>2", 2, 1),
        ("<h2>Notes</h2><table><tr><td>Ask<td>stores", 2, 0),
    ],
)
def test_a_table_that_may_continue_a_list_does_so_or_gets_a_warning(more, rows, warnings, tmp_path):
    page = f"Report<br><h2>Work orders</h2><table>{HEADINGS}<tr><td>A<td>1</table>{more}</table>"
    sheets, findings = cells(written(tmp_path, page.encode(), "plant.xls"))
    assert (len(sheets["Work orders"]), len(findings)) == (rows, warnings)


def test_only_records_continue_a_list_with_unknown_headings(tmp_path):
    parts = ["Tehtävä<td>Kesto<td>Edeltäjä", "A<td>1<td>", "Asema<td>Tahti<td>Alku"]
    sheets = sheets_of(tmp_path, "".join(f"<table><tr><td>{each}</table>" for each in parts))
    assert [len(rows) for rows in sheets.values()] == [2, 1]


@pytest.mark.parametrize(
    ("label", "encoding", "word", "warnings"),
    [
        ("Shift_JIS", "cp932", "①", 0),
        ("iso-8859-1", "cp1252", "€", 0),
        ("windows-1253", "cp1253", "Φτερό", 0),
        ("windows-1252", "utf-8", "é", 0),
        ("unicode", "utf-16", "é", 0),
        ("utf-8", "cp1252", "é", 1),
    ],
)
def test_a_declared_encoding(label, encoding, word, warnings, tmp_path):
    page = f'<meta content="text/html; charset={label}"><table><tr><td>{word}</table>'
    book = as_xml(general({"export": [[word]]})).decode().replace("?>", f' encoding="{label}"?>')
    for text in (page, book):
        sheets, findings = cells(written(tmp_path, text.encode(encoding), "export.xls"))
        assert (sheets, len(findings)) == ({"export": {1: [word]}}, warnings)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE Workbook [<!ENTITY b "c">]><Workbook>&b;</Workbook>', "XML|damaged"),
        (ROOT + "<a>" * 20_000, "levels"),
        (ROOT + '<Worksheet><Row ss:Index="1048577">', "rows"),
        (ROOT + "<Worksheet><Row><Cell><Data>" + "x" * 40_000 + "</Data>", "characters"),
        ("<table><tr><td>" * 10_002, "levels"),
        ("<table><tr><td>" + "x" * 40_000 + "</table>", "characters"),
        ("<table><tr>" + "<td colspan=1000>a" * 20 + "</table>", "columns"),
        ('<html><x:ExcelWorksheet><x:Name>S</x:Name><x:WorksheetSource HRef="s.htm"/>', "another"),
    ],
    ids=range(8),
)
def test_beyond_the_limits(text, words, tmp_path):
    message = refusal(written(tmp_path, text.encode()))
    assert any(word in message for word in words.split("|"))


@every_format
def test_cells_count_towards_the_limit(save, monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MOST_CELLS", 20)
    assert len(cells(written(tmp_path, save(general({"S": [["a"]] * 15}))))[0]["work_orders"]) == 15
    assert "20 cells" in refusal(written(tmp_path, save(general({"S": [["a"]] * 21}))))
