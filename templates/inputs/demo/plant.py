"""The demo plant: three stations of an invented aircraft line, with every table and most rules."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, time, timedelta

from taktline.model.schema.declaration import Table
from taktline.model.schema.people import ABSENCES, OPERATORS
from taktline.model.schema.plant import (
    AREAS,
    CONSTRAINTS,
    HOLIDAYS,
    MODES,
    PROFILES,
    RESOURCES,
    SERIALS,
    SHIFTS,
    STATIONS,
    WORK_ORDERS,
)
from taktline.templates.excel.sheets import Value
from taktline.templates.inputs.blank import Row, plant_workbook
from taktline.templates.inputs.demo.work import (
    AREA_CAPACITIES,
    AVIONICS,
    CHAINS,
    ELECTRICIAN,
    FUSELAGE,
    INSPECTOR,
    MACHINES,
    MECHANIC,
    NDT,
    NEVER_TOGETHER,
    PRODUCTS,
    SYSTEMS,
    WING,
    Step,
)

_TWO_SHIFTS = "Two shifts"

_STAFF = {
    (FUSELAGE, "Day"): {MECHANIC: 7, ELECTRICIAN: 2, INSPECTOR: 1},
    (WING, "Early"): {MECHANIC: 5, ELECTRICIAN: 1, INSPECTOR: 1},
    (WING, "Late"): {MECHANIC: 5, ELECTRICIAN: 1, INSPECTOR: 1},
    (SYSTEMS, "Day"): {MECHANIC: 3, ELECTRICIAN: 2, AVIONICS: 2, INSPECTOR: 1},
}


def demo_plant(start: date) -> bytes:
    """An xlsx file whose cycles of about eight days begin on `start`, or the next working day."""
    tables = _master_data(start)
    for number, station in enumerate(CHAINS, 4):
        for table, row in _work(station, number * 10_000, start):
            tables[table].append(row)
    ids = {row["Designation"]: row["Work order"] for row in tables[WORK_ORDERS]}
    tables[CONSTRAINTS] += [
        {"Type": "non-parallel", "From": ids[one], "To": ids[other]}
        for one, other in NEVER_TOGETHER
    ]
    return plant_workbook("Demo plant: an invented aircraft assembly line", tables)


def _master_data(start: date) -> dict[Table, list[Row]]:
    areas = dict.fromkeys(
        area for each in CHAINS.values() for chain in each for area in chain.areas
    )
    places: list[Row] = [{"Area": area, "Capacity": AREA_CAPACITIES.get(area, 2)} for area in areas]
    places += [{"Area": machine, "Capacity": 1, "Counts": "work orders"} for machine in MACHINES]
    people = _people(start)
    wednesday_of_next_week = start + timedelta(days=9 - start.weekday())
    new_year = date(start.year + 1, 1, 1)
    holidays = {wednesday_of_next_week, date(start.year, 12, 25), new_year}
    if (start.month, start.day) == (1, 1):
        holidays.add(start)
    tables: dict[Table, list[Row]] = {
        STATIONS: [
            {"Station": FUSELAGE, "Cycle time": 64, "Max operators": 12},
            {"Station": WING, "Cycle time": 120, "Calendar": _TWO_SHIFTS},
            {"Station": SYSTEMS, "Cycle time": 64},
        ],
        SERIALS: [
            {
                "Serial": serial,
                "Variant": variant,
                **({"Start": start, "Station": at} if at else {}),
            }
            for serial, (variant, at) in PRODUCTS.items()
        ],
        PROFILES: [
            {"Profile": MECHANIC, "Cost": 1},
            {"Profile": ELECTRICIAN, "Cost": 1},
            {"Profile": AVIONICS, "Covers": ELECTRICIAN, "Cost": 1.25, "Max operators": 3},
            {"Profile": INSPECTOR, "Cost": 1, "Max operators": 2},
            {"Profile": NDT, "Covers": INSPECTOR, "Cost": 1.25, "Max operators": 1},
        ],
        AREAS: places,
        OPERATORS: people,
        ABSENCES: [
            {
                "Operator": people[0]["Operator"],
                "From": wednesday_of_next_week - timedelta(days=2),
                "Until": wednesday_of_next_week - timedelta(days=1),
                "Reason": "Training",
            }
        ],
        SHIFTS: [
            _shift("Day", time(7, 30), time(16, 30), "Mon-Thu", "09:45-10:00; 12:15-13:00"),
            _shift("Day", time(7, 30), time(12, 45), "Fri", "09:45-10:00"),
            _shift("Early", time(6), time(14), "Mon-Fri", "10:00-10:30", _TWO_SHIFTS),
            _shift("Late", time(14), time(22), "Mon-Fri", "18:00-18:30", _TWO_SHIFTS),
        ],
        HOLIDAYS: [{"Date": day} for day in sorted(holidays)],
        RESOURCES: [
            {"Resource": "Drill jig", "Capacity": 3},
            {"Resource": "Laser tracker", "Capacity": 1},
            {"Resource": "Test rig", "Capacity": 2, "Cost": 0.5},
            {"Resource": "Sealant kit", "Capacity": 10, "Type": "consumable"},
        ],
    }
    return defaultdict(list, tables)


def _people(start: date) -> list[Row]:
    """The first station's inspector has a second row, for a certificate that expires."""
    posts = [
        {"Profile": profile, "Station": station, "Shift": shift}
        for (station, shift), team in _STAFF.items()
        for profile, count in team.items()
        for _ in range(count)
    ]
    rows: list[Row] = []
    for number, post in enumerate(posts, 1):
        rows.append({"Operator": f"Operator {number:03}", **post})
        if (post["Station"], post["Profile"]) == (FUSELAGE, INSPECTOR):
            rows.append({**rows[-1], "Profile": NDT, "Until": date(start.year + 2, 6, 30)})
    return rows


def _shift(name: str, start: time, end: time, days: str, breaks: str, calendar: str = "") -> Row:
    hours: Row = {"Shift": name, "Start": start, "End": end, "Days": days, "Breaks": breaks}
    return {**hours, "Calendar": calendar}


def _work(station: str, number: int, start: date) -> Iterator[tuple[Table, Row]]:
    """A station's rows of Work orders, Modes and Constraints. Ids count up in tens."""
    last_steps: dict[str, dict[str, str]] = defaultdict(dict)
    for chain in CHAINS[station]:
        for area in chain.areas:
            before: list[str] = []
            for ends in (last_steps[name] for name in chain.after):
                before += [ends[area]] if area in ends else ends.values()
            for step in chain.steps:
                number += 10
                name = str(number)
                row = {"Work order": name, "Station": station, **_cells(step, area, start)}
                if step.link:
                    kind, lag = step.link
                    yield (
                        CONSTRAINTS,
                        {"Type": kind, "From": before[0], "To": name, "Lag": lag},
                    )
                else:
                    row["Predecessors"] = "; ".join(before)
                yield WORK_ORDERS, row
                for size, hours, needs in step.modes:
                    yield (
                        MODES,
                        {
                            "Work order": name,
                            "Operators": size,
                            "Duration": hours,
                            "Resources": needs,
                        },
                    )
                before = [name]
            last_steps[chain.name][area] = before[0]


def _cells(step: Step, area: str, start: date) -> dict[str, Value]:
    cells: dict[str, Value] = {"Designation": step.text.format(area.lower()), **step.cells}
    if step.hours or step.modes:
        cells["Areas"] = f"{area}; {cells['Areas']}" if "Areas" in cells else area
    if step.delivery_days is not None:
        cells["Not before"] = start + timedelta(days=step.delivery_days)
    if step.profile is None:
        return cells | {"Duration": step.hours, "Clock": "elapsed" if step.hours else ""}
    cells["Profiles"] = step.profile
    if step.modes:
        return cells
    fewest, maximum = step.crew
    crew = (
        {"Operators": maximum}
        if fewest == maximum
        else {"Min operators": fewest, "Max operators": maximum}
    )
    return {**cells, "Workload": step.hours, **crew}
