"""Reading only the Actuals, from a filled-in tracker or any other source."""

from dataclasses import replace

from taktline.connector.plant.reading import is_actuals, reports_from
from taktline.connector.sources.dispatch import Source
from taktline.connector.sources.grids import Grid
from taktline.connector.sources.options import DEFAULT_OPTIONS, ReadOptions
from taktline.connector.tables.headings import Headings
from taktline.connector.tables.pipeline import Gathered, gather
from taktline.connector.tables.trackers import split_off_trackers
from taktline.model.findings import Finding
from taktline.model.ledger.intake import SourceRows
from taktline.model.plant import Plant
from taktline.model.schema.actuals import ACTUALS

_PROGRESS_COLUMNS = {"Actual start", "Actual end", "Remaining", "Complete", "Incident"}


def read_actuals(
    source: Source, plant: Plant, options: ReadOptions = DEFAULT_OPTIONS
) -> tuple[list[SourceRows], tuple[Finding, ...]]:
    """The rows of each table of actuals, and every finding. Having no such table is an error."""
    gathered = gather(source, [ACTUALS], options)
    if gathered.grids is None or any(_tables(gathered.grids, options)):
        return actuals_from(gathered, plant, options)
    message = "It holds no Actuals."
    remedy = "Give a tracker, or a table with Work order and Actual start, Actual end or Remaining."
    return [], (*gathered.findings, Finding(source=gathered.name, message=message, remedy=remedy))


def actuals_from(
    gathered: Gathered, plant: Plant, options: ReadOptions = DEFAULT_OPTIONS
) -> tuple[list[SourceRows], tuple[Finding, ...]]:
    """The rows of each table of actuals among these grids, trackers last."""
    tables, trackers = _tables(gathered.grids or [], options)
    reports, findings, _ = reports_from(tables, trackers, plant, options)
    return reports, gathered.findings + findings


def _tables(grids: list[Grid], options: ReadOptions) -> tuple[list[Grid], list[Grid]]:
    """The grids that hold Actuals by their name or else by their columns, and the trackers'."""
    others, trackers = split_off_trackers(grids)
    tables = [grid for grid in others if is_actuals(grid, options)]
    if not (tables or trackers):
        headings = Headings(ACTUALS, options)
        found = [(grid, headings.find(grid).columns) for grid in others]
        tables = [
            grid
            for grid, columns in found
            if "Work order" in columns and columns & _PROGRESS_COLUMNS
        ]
    return [replace(grid, name=ACTUALS.name) for grid in tables], trackers
