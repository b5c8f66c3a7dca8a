"""An invented line that assembles ride-on floor scrubbers in three models."""

from taktline.model.schema.line import TIME_OF, line_tables
from taktline.templates.excel.sheets import Value
from taktline.templates.inputs.blank import Row, line_workbook

_SHARES = {"Compact": 0.5, "Standard": 0.3, "Heavy": 0.2}
_CAPACITY_AND_COST = {"Assembler": (6, 4), "Electrician": (3, 5), "Hoist": (2, 2), "Tester": (1, 3)}
_ZONES = {"Underside": 1, "Front": 2, "Rear": 2, "Battery bay": 1, "Top": 2}
_SETTINGS: Row = {
    "Cycle time": 6,
    "Stations": 5,
    "Shape": "straight",
    "Mixed models": "mean",
    "Layout": "2,1",
    "Target cycle time": 5.2,
    "Max cycle time": 16,
    "Periods": 20,
}

_FIT, _WIRE, _LIFT = "Assembler: 1", "Electrician: 1", "Assembler: 2; Hoist: 1"
_TEST = "Electrician: 1; Tester: 1"

# Task, designation, minutes by model, predecessors, resources, zone and current station.
_WORK: tuple[tuple[int, str, tuple[float | None, ...], str, str, str, int], ...] = (
    (10, "Set the chassis on its carrier", (0.8, 0.8, 1.0), "", _LIFT, "Underside", 1),
    (20, "Fit the rear axle", (1.1, 1.2, 1.5), "10", _FIT, "Rear", 1),
    (30, "Fit the drive wheel unit", (1.3, 1.3, 1.6), "10", _FIT, "Front", 1),
    (40, "Mount the rear wheels", (0.6, 0.6, 0.8), "20", _FIT, "Rear", 1),
    (50, "Lay the main harness", (1.4, 1.6, 1.8), "10", _WIRE, "Top", 2),
    (60, "Fit the steering column", (0.9, 0.9, 0.9), "30", _FIT, "Front", 2),
    (70, "Fit the pedals", (0.5, 0.5, 0.5), "30", _FIT, "Front", 1),
    (80, "Mount the brush deck", (1.2, 1.5, 1.9), "20; 30", _FIT, "Underside", 2),
    (90, "Fit the deck actuator", (0.7, 0.7, 0.9), "80", _FIT, "Underside", 2),
    (100, "Fit the side brush", (None, 0.8, 1.2), "80", _FIT, "Front", 3),
    (110, "Mount the water pump", (0.6, 0.6, 0.7), "10", _FIT, "Rear", 2),
    (120, "Set the clean-water tank", (1.0, 1.1, 1.4), "50; 110", _LIFT, "Top", 3),
    (130, "Connect the hoses", (0.8, 0.9, 1.0), "80; 120", _FIT, "Underside", 3),
    (140, "Test for leaks", (0.7, 0.7, 0.7), "130", _FIT, "Underside", 3),
    (150, "Fit the controller", (0.9, 0.9, 1.1), "50", _WIRE, "Battery bay", 3),
    (160, "Wire the dashboard", (1.0, 1.2, 1.2), "60; 150", _WIRE, "Front", 4),
    (170, "Lower in the batteries", (0.9, 1.1, 1.6), "40; 150", _LIFT, "Battery bay", 4),
    (180, "Set the recovery tank", (0.9, 1.0, 1.2), "120", _FIT, "Top", 4),
    (190, "Fit the vacuum motor", (0.8, 0.8, 1.3), "180", _WIRE, "Rear", 4),
    (200, "Hang the squeegee", (0.6, 0.7, 0.8), "40", _FIT, "Rear", 4),
    (210, "Fit the seat", (0.5, 0.5, 0.6), "170; 180", _FIT, "Top", 5),
    (220, "Fit the overhead guard", (None, None, 1.5), "180", "Assembler: 2", "Top", 5),
    (230, "Load the software", (0.6, 0.6, 0.6), "70; 160; 170", _TEST, "Front", 5),
    (
        240,
        "Run the function test",
        (1.3, 1.4, 1.6),
        "90; 100; 140; 190; 200; 230",
        _TEST,
        "Front",
        5,
    ),
    (250, "Fit the covers and labels", (0.7, 0.8, 0.9), "210; 220; 240", _FIT, "Top", 5),
)
_RULES: dict[int, Row] = {
    10: {"Stations": "1"},
    130: {"With": "140"},
    140: {"Apart from": "170"},  # No water near open batteries.
    170: {"Closes": "Underside"},  # Nobody works under a hanging load.
}
# How many times longer the first product takes, and the learning rate.
_LEARNING = {_WIRE: (2.2, 0.7), _TEST: (2.0, 0.7)}
_OTHER_LEARNING = 1.6, 0.75


def demo_line() -> bytes:
    """An xlsx file that `balance`, `layout` and `rampup` can all work from."""
    rows: dict[str, list[Row]] = {
        "Line": [_SETTINGS],
        "Tasks": _tasks(),
        "Resources": [
            {"Resource": name, "Capacity": capacity, "Cost": cost}
            for name, (capacity, cost) in _CAPACITY_AND_COST.items()
        ],
        "Zones": [{"Zone": name, "Capacity": capacity} for name, capacity in _ZONES.items()],
        "Models": [{"Model": name, "Share": share} for name, share in _SHARES.items()],
    }
    tables = {table: rows.get(table.name, []) for table in line_tables("min", _SHARES)}
    return line_workbook("Demo line: invented ride-on floor scrubbers", tables)


def _tasks() -> list[Row]:
    rows: list[Row] = []
    for task, designation, minutes, predecessors, resources, zone, station in _WORK:
        by_model = {name: time for name, time in zip(_SHARES, minutes, strict=True) if time}
        mean = round(sum(_SHARES[name] * time for name, time in by_model.items()), 1)
        slower, rate = _LEARNING.get(resources, _OTHER_LEARNING)
        row: dict[str, Value] = {
            "Task": str(task),
            "Designation": designation,
            "Time": mean,
            "Predecessors": predecessors or None,
            "Resources": resources,
            "Zones": zone,
            "Current station": station,
            "First time": round(mean * slower, 1),
            "Learning rate": rate,
        }
        row |= {TIME_OF + name: time for name, time in by_model.items()}
        rows.append({**row, **_RULES.get(task, {})})
    return rows
