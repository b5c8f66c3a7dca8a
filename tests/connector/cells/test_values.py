from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest

from taktline.connector.names import Names
from taktline.connector.sources.grids import Grid, GridRow, Shown, Unreadable
from taktline.connector.sources.options import ReadOptions
from taktline.connector.tables.mapping import ColumnMapping, MappedColumn
from taktline.connector.tables.references import split_commas
from taktline.connector.tables.rows import read_rows
from taktline.model.schema.declaration import Column, Table
from tests.support.inputs import as_frames, orders, plant_of, read, tables

EVE = date(2026, 12, 31)


def sheet(kind, cells, unit="h", source="plant.xlsx", required=False, **options):
    column = Column("Value", kind, "", unit=unit, required=required)
    rows = [GridRow(number, [cell]) for number, cell in enumerate(cells, 2)]
    grid = Grid(source, "Sheet", rows)
    table, columns = Table("Sheet", "", (column,)), {"Value": MappedColumn(0)}
    return ColumnMapping(table, grid, ReadOptions(**options), [], columns=columns, rows=rows)


def values(kind, *cells, beside=(), remarks=(), **more):
    mapping = sheet(kind, cells, **more)
    rows = read_rows(mapping, beside)
    assert [each.severity for each in mapping.findings] == list(remarks), mapping.findings
    return [row.get("Value") for row in rows]


def refusal(kind, *cells, beside=(), **more):
    """The one finding, which is an error in the first cell."""
    mapping = sheet(kind, cells, **more)
    read_rows(mapping, beside)
    (finding,) = mapping.findings
    assert (finding.severity, finding.cell) == ("error", "A2")
    assert finding.remedy
    return str(finding)


@pytest.mark.parametrize(
    ("number", "cells"),
    [
        (1234.5, ["1234,5", "1.234,5", "1,234.50", "1 234,5", "1\xa0234,5", "1\u202f234.5"]),
        (1234.5, ["1'234.5", "1’234.5", "1.2345E+03", "+1234.5", "$1,234.50", "1.234,50 €"]),
        (1_500_000, ["1.500.000", "1,500,000", "1 500 000"]),
        (0.125, ["0.125", "0,125", ",125", "\uff10\uff0e125"]),
        (1.5, [1.5, Decimal("1.500"), Shown(1.5, "1.500"), "1,5000", '="1.5"']),
    ],
)
def test_numbers_that_speak_for_themselves(number, cells):
    assert [values("number", cell)[0] for cell in cells] == [number] * len(cells)


@pytest.mark.parametrize(
    ("cell", "other", "number"),
    [
        ("1.500", "2.5", 1.5),
        ("1.500", "2,5", 1500),
        ("1,500", "0,250", 1.5),
        ("1,500", "2,000,000", 1500),
        ("1,500", "1 200,5", 1.5),
    ],
)
def test_the_column_decides_the_mark_then_the_file_then_the_settings(cell, other, number):
    against = "," if values("number", cell, decimal_mark=".") == [number] else "."
    misleading = [sheet("number", [f"7{against}5"])]
    assert values("number", cell, other, beside=misleading, decimal_mark=against)[0] == number
    beside = [sheet("duration", [f"{other} min"])]
    assert values("number", cell, beside=beside, decimal_mark=against) == [number]
    assert values("number", cell, decimal_mark=against) != [number]


@pytest.mark.parametrize("cell", ["1.500", "1,500"])
def test_what_is_no_evidence_of_the_mark(cell):
    assert "thousands or decimals" in refusal("number", cell, 2.5, "3")
    assert "thousands or decimals" in refusal("number", cell, "2.5", "2,5")
    assert "thousands or decimals" in refusal("limit", cell, "31.12.2026", "0:01:30.5")
    others = [sheet("name", ["10.1"]), sheet("number", ["2.5"], source="other.csv")]
    assert "thousands or decimals" in refusal("number", cell, beside=others)


def test_lists_of_times_keep_their_exact_decimals():
    lists = values("durations", "9,5; 8", "1,250; 1", "9, 8", 0.1, unit="s")
    seconds = [[each.minutes * 60 for each in lengths] for lengths in lists]
    assert seconds == [[9.5, 8], [1.25, 1], [9, 8], [Fraction(1, 10)]]


@pytest.mark.parametrize(
    ("minutes", "days", "cells"),
    [
        (90, 0, ["1:30", "01:30:00", "1:30 h", "1h30", "1 h 30", "1 h 30 min", "1h30m", "90 MIN"]),
        (90, 0, ["PT1H30M", "P0DT1H30M0S", "pt1,5h", "1,5 Std.", "1.5 STD", "1 hora y 30 minutos"]),
        (90, 0, ["1 heure 30", "1 hour, 30 minutes", "90\xa0mn", time(1, 30), "5 400 s"]),
        (90, 0, [datetime(1899, 12, 30, 1, 30), "0 days 01:30:00", Decimal("1.500")]),
        (1.5, 0, ["1:30 min", "0:01:30", "90 Sek"]),
        (1560, 0, ["26:00", timedelta(hours=26), "1 day, 2:00:00", "P1DT2H"]),
        (10800, 0, ["180 hrs"]),
        (0, 3, ["3 days?", "3d", "3 Tage", "3 jours", "3 días", "3 DI\u0301AS"]),
        (120, 1, ["1 day 2 h"]),
    ],
)
def test_lengths_of_time(minutes, days, cells):
    assert values("duration", *cells) == [(minutes, days)] * len(cells)


def test_a_date_in_1900_is_a_length_of_time_with_a_warning():
    cells = datetime(1900, 1, 1, 12), "1900-01-02 00:00:00", datetime(1900, 3, 1)
    lengths = values("duration", *cells, remarks=["warning"])
    assert [each.minutes / 60 for each in lengths] == [36, 48, 61 * 24]


@pytest.mark.parametrize("kind", ["date", "moment", "limit"])
def test_dates(kind):
    cells = [
        *(EVE, datetime(2026, 12, 31), "2026-12-31", "2026/12/31", "2026-12-31T00:00:00+01:00"),
        *("31.12.2026", "31. 12. 2026", "31.12.26", "31/12/26", "12/31/2026", "31-12-2026"),
        *("20261231", 20261231, "31-Dec-26", "31DEC2026", "December 31st, 2026", "31 déc. 2026"),
        *("31 de diciembre de 2026", "Donnerstag, 31. Dezember 2026", "Thu 12/31/26"),
        *("jeu. 31/12/26", "Do 31.12.26", "12/31/2026 12:00:00 AM"),
    ]
    assert [values(kind, cell)[0] for cell in cells] == [EVE] * len(cells)
    assert values(kind, "00000000", "00.00.0000", Shown(0, "00000000")) == [None] * 3


def test_times_of_day_in_dates():
    cells = ["2026-12-31 14:30", "12/31/26 2:30 PM", "31.12.2026, 14.30 Uhr", "20261231143000"]
    cells += ["31 décembre 2026 à 14h30", 46387 + 14.5 / 24, "2026-12-31T14:30:00.000"]
    assert values("moment", *cells) == [datetime(2026, 12, 31, 14, 30)] * len(cells)
    zoned = ["2026-12-31T14:30Z", "2026-12-31 15:30:00+01", "2026-12-31T09:00:00-05:30"]
    assert values("moment", *zoned) == [datetime(2026, 12, 31, 14, 30, tzinfo=UTC)] * 3
    assert values("moment", "31.12.2026 24:00")[0].date() == EVE


def test_serials():
    assert values("date", 46387, "46387") == [EVE, EVE]
    assert values("limit", 46387, 16, remarks=["note"]) == [EVE, (960, 0)]
    assert "lost its format" in refusal("limit", 46387, unit="min")


def test_the_column_decides_day_and_month_then_the_settings():
    april, march = date(2027, 4, 3), date(2027, 3, 4)
    assert values("date", "03/04/2027", "13/04/2027", date_order="month first")[0] == april
    assert values("date", "03/04/2027", "4/13/2027")[0] == march
    assert values("date", "03/04/2027", date_order="day first") == [april]
    assert values("date", "03/04/2027", date_order="month first") == [march]
    assert values("date", "03.04.2027") == values("date", "Sat 3/4/27") == [april]
    assert values("date", "Thu 3/4/27") == values("date", "mar 4, 2027") == [march]
    assert "could be either" in refusal("date", "03/04/2027", "13/04/2027", "4/13/2027")


def test_a_column_that_a_spreadsheet_has_half_converted_is_a_warning():
    values("date", date(2027, 3, 4), "13/04/2027", remarks=["warning"])
    values("date", date(2027, 3, 14), "13/04/2027")


def test_clock_times_and_breaks():
    cells = ["14:30", "14h30", "14 h 30", "14.30 Uhr", "2:30 p. m.", "1430", "143000", 14.5 / 24]
    cells += [datetime(1900, 1, 1, 14, 30), timedelta(hours=14.5), time(14, 29, 59)]
    assert values("clock", *cells) == [time(14, 30)] * len(cells)
    assert values("clock", "24:00", "12 AM", "minuit", 0) == [time()] * 4
    breaks = ["15:00–15:15", "de 15h à 15h15", "15:00 bis 15:15 Uhr", "3:00 to 3:15 p.m."]
    assert values("clock ranges", *breaks) == [((time(15), time(15, 15)),)] * 4
    assert values("clock ranges", "11:30-12:15 pm") == [((time(11, 30), time(12, 15)),)]


def test_weekdays():
    cells = ["Mon-Fri", "M-F", "L-V", "lunes a viernes", "du lundi au vendredi", "Mo. bis Fr."]
    cells += ["Mo Di Mi Do Fr", "L, Ma, X, J y V", "lun.–mié.; jue/vie", "weekdays"]
    assert [values("weekdays", cell)[0] for cell in cells] == [set(range(5))] * len(cells)
    assert values("weekdays", "Do", "Mo-Mi")[0] == {3}
    assert values("weekdays", "Do", "lunes")[0] == {6}


def test_crews():
    assert values("crew", 2, "2,0", "2-3", "2 à 4", 0) == [(2, 2), (2, 2), (2, 3), (2, 4), (0, 0)]
    assert values("crew", "2,5", 3.2, 0.5, remarks=["note"]) == [(2, 3), (3, 4), (1, 1)]


@pytest.mark.parametrize(
    ("kind", "cell", "words"),
    [
        ("whole", "2,5", "not a whole number"),
        ("number", "1,23,4", "not a number"),
        ("number", "1 5", "not a number"),
        ("number", "tbd", "not a number"),
        ("number", "5-", "negative"),
        ("number", Decimal("NaN"), "not a number"),
        ("crew", "3-2", "backwards"),
        ("crew", date(2026, 3, 2), "into a date"),
        ("duration", "−1:30", "negative"),
        ("duration", timedelta(hours=-1), "negative"),
        ("duration", "?", "not a length"),
        ("duration", "1-2 h", "not a length"),
        ("duration", "2 days 30", "not a length"),
        ("duration", "2 edays", "not a length"),
        ("duration", "P1M", "not a length"),
        ("duration", EVE, "is a date"),
        ("duration", "#¡REF!", "shows the error"),
        ("name", "#BEZUG!", "shows the error"),
        ("name", "#NV", "shows the error"),
        ("name", "1,23457E+11", "rounded"),
        ("text", Unreadable("=A1", "No saved value.", "Save it."), "No saved value"),
        ("date", "Mon 31/12/2026", "on that weekday"),
        ("date", "27-01-05", "first or last"),
        ("date", "31/12", "not a date"),
        ("date", "2026-12-31 14:00", "whole day"),
        ("moment", "2026-12-31 25:00", "time of day"),
        ("limit", "20261331", "not a date"),
        ("clock", 8.5, "not a time of day"),
        ("clock", "8.50", "not a time of day"),
        ("weekdays", "Do", "other languages"),
    ],
)
def test_findings(kind, cell, words):
    assert words in refusal(kind, cell)


def test_a_clock_among_minutes_is_ambiguous():
    assert "minutes and seconds" in refusal("duration", "1:30", unit="min")


def test_a_placeholder_is_a_blank_with_a_note_unless_a_value_is_required():
    assert values("limit", "-", "n/a", "NULL", remarks=["note"]) == [None] * 3
    assert "not a number" in refusal("whole", "-", required=True)
    assert values("name", "NA", "nan") == ["NA", "nan"]


def test_a_placeholder_among_references_is_a_blank_unless_it_is_an_id():
    given = orders({"Predecessors": "-", "Areas": "n/a"}, {"Predecessors": "n/a", "Areas": "NA"})
    reading = read(as_frames(tables(Work_orders=given)))
    assert [each.areas for each in reading.plant.work_orders] == [(), ("NA",)]
    assert not reading.plant.constraints
    noted = {each.column for each in reading.findings if "as a blank" in each.message}
    assert noted == {"Predecessors", "Areas"}
    plant = plant_of(
        Work_orders=orders({"Work order": "N/A"}, {"Predecessors": "n/a", "Areas": "None"}),
        Areas=[["Area", "Capacity"], ["None", 1]],
    )
    assert (plant.constraints[0].first, plant.work_orders[1].areas) == ("N/A", ("None",))


def test_ids_stay_text():
    cells = ["0010", "10.10", Shown(10, "0010"), 10.0, '="0010"', "\u200bMe\u0301cano\xa0A"]
    assert values("name", *cells) == ["0010", "10.10", "0010", "10", "0010", "Mécano A"]


def test_references_match_where_only_one_id_fits():
    names = Names(["0010", "Mécano A", "7/0020", "1.10", "100"])
    texts = ["10.0", "ME\u0301CANO\xa0a\u200b", "7/20", "1.1", "1", "100.0"]
    assert list(map(names.find, texts)) == ["0010", "Mécano A", "7/0020", None, None, "100"]
    assert Names(["010", "10"]).find("10.0") is None


def test_a_comma_divides_unless_it_is_part_of_a_name():
    known = Names(["Wing, left", "Tail"]).find
    assert list(split_commas(("Tail,Wing, left, Nose",), known)) == ["Tail", "Wing, left", "Nose"]
    assert values("amounts", "Rig: 1, Jig: 2,0") == [(("Rig", 1), ("Jig", 2))]
