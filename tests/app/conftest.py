import os

import pytest
from openpyxl import Workbook
from typer.testing import CliRunner

from taktline.cli import app


@pytest.fixture(autouse=True)
def _clean_surroundings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("TAKTLINE_")]:
        monkeypatch.delenv(name)


@pytest.fixture
def workbook(tmp_path):
    """Writes plant.xlsx. By default 12 h of work in an 8 h cycle: two operators are needed."""

    def write(stations=(("S1", 8),), orders=None, extra_column=None):
        orders = orders or [(name, stations[0][0], 4) for name in "ABC"]
        book = Workbook()
        book.active.title = "Stations"
        for row in [("Station", "Cycle time"), *stations]:
            book.active.append(row)
        sheet = book.create_sheet("Work orders")
        for row in [("Work order", "Station", "Workload", extra_column), *orders]:
            sheet.append(row)
        book.save(tmp_path / "plant.xlsx")
        return "plant.xlsx"

    return write


@pytest.fixture
def run():
    return lambda *arguments: CliRunner().invoke(app, arguments, catch_exceptions=False)
