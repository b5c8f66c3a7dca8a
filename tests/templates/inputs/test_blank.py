import io

import pytest
from openpyxl import load_workbook

from taktline.connector.plant.reading import read_plant
from taktline.model.schema.plant import OFFERED_TABLES, STATIONS, WORK_ORDERS
from taktline.templates.inputs.blank import blank_plant, plant_workbook


@pytest.fixture(scope="module")
def book():
    return load_workbook(io.BytesIO(blank_plant()))


def test_every_declared_column_has_its_heading_and_help(book):
    assert book.sheetnames == ["Read me", *(table.name for table in OFFERED_TABLES)]
    for table in OFFERED_TABLES:
        (headings,) = book[table.name].rows
        for cell, column in zip(headings, table.columns, strict=True):
            assert cell.value == column.heading
            assert column.help in cell.comment.text
            assert cell.font.bold == column.required


def test_ids_are_typed_as_text(book):
    assert book["Work orders"].column_dimensions["A"].number_format == "@"


def test_choices_are_enforced_but_names_only_suggested(book):
    kind, first, *_ = book["Constraints"].data_validations.dataValidation
    assert (kind.showErrorMessage, first.showErrorMessage) == (True, False)
    assert "max lag" in kind.formula1
    assert "'Work orders'!" in first.formula1
    assert "B500" in first.sqref


def test_a_template_with_only_the_required_sheets_filled_in_is_read(tmp_path):
    book = load_workbook(io.BytesIO(blank_plant()))
    book["Stations"].append(["S1", 8])
    book["Work orders"].append(["0010", None, None, None, 1.5])
    book.save(tmp_path / "plant.xlsx")
    plant = read_plant(tmp_path / "plant.xlsx", timezone="UTC").plant
    assert plant.station["S1"].cycle_time == 480
    assert plant.work_order["0010"].workload == 90


def test_rows_keep_their_text():
    rows = {WORK_ORDERS: [{"Work order": "0010", "Designation": "=1+1"}]}
    sheet = load_workbook(io.BytesIO(plant_workbook("Plant", rows)))["Work orders"]
    assert (sheet["A2"].value, sheet["D2"].value, sheet["D2"].data_type) == ("0010", "=1+1", "s")


def test_a_value_for_an_unknown_column_is_not_dropped():
    with pytest.raises(KeyError, match="Colour"):
        plant_workbook("Plant", {STATIONS: [{"Colour": "red"}]})
