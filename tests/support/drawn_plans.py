"""Small fixed plans, and ways to read a drawn sheet."""

import io
from datetime import date
from unittest.mock import patch

import openpyxl
from openpyxl.worksheet.merge import MergedCellRange

from taktline.api.replanning import current_state
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, Position, StationPlan
from taktline.model.tables import Profile, Station, WorkOrder

MONDAY = date(2027, 1, 4)
M1, M2, E1 = "Mechanic 1", "Mechanic 2", "Electrician 1"

# Name, start, end and crew. 0020 runs over the first night; 0040 is a milestone, 0050 cures.
JOBS = (
    ("0010", 0, 120, (M1, M2)),
    ("0020", 360, 600, (M1,)),
    ("0030", 60, 63, (E1,)),
    ("0040", 480, 480, ()),
    ("0050", 600, 900, ()),
)


def planned(jobs=JOBS, cycle=2400, name="S1", shifts=(), names=None, start=MONDAY, **fields):
    """A one-station plant, and the plan that runs its jobs as given."""
    plant = Plant(
        stations=[Station(name=name, cycle_time=cycle, start=start)],
        profiles=[Profile(name="Mechanic"), Profile(name="Electrician")],
        work_orders=[
            WorkOrder(name=job, stations=[name], designation=f"Fit {job}", duration=end - begin)
            for job, begin, end, _ in jobs
        ],
        shifts=shifts,
        timezone="Europe/Paris",
    )
    timeline = plant.timeline(name)
    positions = [
        Position(position=each, profile=each.split()[0], names=(names or {}).get(each, {}))
        for each in dict.fromkeys(each for *_, crew in jobs for each in crew)
    ]
    profiles = [each.profile for each in positions]
    station = {
        "station": name,
        "status": "feasible",
        "cycle_time": cycle,
        "operators": {profile: profiles.count(profile) for profile in profiles},
        "positions": positions,
        "work_orders": [
            PlannedOrder(
                work_order=job,
                profile=crew[0].split()[0] if crew else None,
                operators=len(crew),
                start=begin,
                end=end,
                starts_at=timeline.start_at(begin) if end > begin else timeline.end_at(end),
                ends_at=timeline.end_at(end),
                crew=crew,
            )
            for job, begin, end, crew in jobs
        ],
    }
    return plant, PlanResult(stations=[StationPlan(**station | fields)])


def opened(content):
    """The workbook, with the borders of merged cells as they were written."""
    # Copying them to every cell of each merged range would take most of the time of loading.
    with patch.object(MergedCellRange, "format", lambda _: None):
        return openpyxl.load_workbook(io.BytesIO(content))


def values(sheet, row):
    return [cell.value for cell in sheet[row] if cell.value is not None]


def texts(sheet):
    return [value for row in sheet.values for value in row if isinstance(value, str)]


def records(sheet, header=1):
    """The rows under a sheet's header, by heading."""
    headings, *rows = list(sheet.values)[header - 1 :]
    return [dict(zip(headings, row, strict=True)) for row in rows]


def said(sheets, words):
    """How many cells hold the words."""
    return sum(words in text for sheet in sheets for text in texts(sheet))


def dated(nights):
    """The last night's plan, and its plant with each station's Start."""
    return current_state(nights.plant, nights.plan, None, nights.plan.as_of)[0].plant, nights.plan


def row_of(sheet, heading):
    return next(cell.row for cell in sheet["A"] if cell.value == heading)


def extent(sheet, cell):
    """The first and last column of a cell's merged range."""
    ranges = (each for each in sheet.merged_cells.ranges if cell.coordinate in each)
    return next(((each.min_col, each.max_col) for each in ranges), (cell.column, cell.column))
