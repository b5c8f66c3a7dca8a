"""Small inputs as plain rows, written in each kind of source."""

import csv

import pandas as pd
from openpyxl import Workbook

from taktline.connector.plant.reading import read_plant


def tables(**given):
    """A two-station plant. `Work_orders=[...]` replaces or adds a table; None removes it."""
    base = {
        "Stations": [["Station", "Cycle time", "Start"], ["S1", 16, "2027-01-04"], ["S2", 16]],
        "Work orders": [["Work order", "Station", "Workload"], ["A", "S1", 1], ["B", "S1", 2]],
    }
    merged = base | {name.replace("_", " "): rows for name, rows in given.items()}
    return {name: rows for name, rows in merged.items() if rows is not None}


def orders(*rows):
    """A Work orders table from dicts. Each is an hour's work at S1 unless it says otherwise."""
    named = [
        {"Work order": chr(ord("A") + index), "Station": "S1", "Workload": 1}
        | {key.replace("_", " "): value for key, value in row.items()}
        for index, row in enumerate(rows)
    ]
    header = list(dict.fromkeys(key for row in named for key in row))
    return [header, *([row.get(key) for key in header] for row in named)]


def as_frames(content, _folder=None):
    return {
        name: pd.DataFrame(
            [row + [None] * (len(header) - len(row)) for row in rows], columns=header, dtype=object
        )
        for name, (header, *rows) in content.items()
    }


def as_workbook(content, folder, formats=()):
    book = Workbook()
    book.remove(book.active)
    for name, rows in content.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell, number_format in dict(formats).items():
        book["Work orders"][cell].number_format = number_format
    book.save(folder / "plant.xlsx")
    return folder / "plant.xlsx"


def as_csv(content, folder, encoding="utf-8", delimiter=","):
    for name, rows in content.items():
        path = folder / f"{name.lower().replace(' ', '_')}.csv"
        with path.open("w", newline="", encoding=encoding) as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
    return folder


def read(source):
    return read_plant(source, timezone="Europe/Paris")


def plant_of(**given):
    reading = read(as_frames(tables(**given)))
    assert reading.plant, reading.findings
    return reading.plant


EVERY_TABLE = {
    "Stations": [
        ["Station", "Cycle time (days)", "Start", "Max operators", "Calendar"],
        ["S1", 2, "2027-01-04", 9, "Short"],
        ["S2", "20 h", None, None, None],
    ],
    "Work orders": orders(
        {"Work order": "0010", "Workload": 2.5, "Setup": "30 min", "Max operators": 3},
        {"Work order": "10.10", "Profiles": "Mécano", "Areas": "Cabin", "Predecessors": "0010"},
        {"Work order": "NA", "Workload": None, "Resources": "Rig: 1; Sealant: 2"},
        {"Station": "any", "Closes": "Cabin", "Not before": 1, "Due": "2027-01-05 12:00"},
    ),
    "Profiles": [["Profile", "Covers", "Cost"], ["Mécano", None, None], ["Lead", "Mécano", 1.5]],
    "Areas": [["Area", "Capacity", "Station", "Counts"], ["Cabin", 2, None, "work orders"]],
    "Modes": [["Work order", "Profile", "Operators", "Duration (min)"], ["NA", "Lead", 2, 45]],
    "Constraints": [["Type", "From", "To", "Lag"], ["max lag", "10.10", "NA", "0.5 days"]],
    "Operators": [["Operator", "Profile", "Station", "Shift"], ["007", "Lead", "S1", "Early"]],
    "Shifts": [
        ["Shift", "Start", "End", "Days", "Breaks", "Calendar"],
        ["Early", "06:00", "13:30", "Mon-Sat", "10:00-10:30", "Short"],
        ["Night", "22:00", "06:00", None, None, None],
    ],
    "Holidays": [["Date", "Calendar"], ["2027-01-06", "Short"]],
    "Resources": [["Resource", "Capacity", "Type"], ["Rig", 1, None], ["Sealant", 9, "Consumable"]],
}
