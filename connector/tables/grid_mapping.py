"""One grid as one table: its columns judged and mapped, and its rows made ready to read."""

from taktline.connector.sources.limits import MOST_TASKS, MOST_WORK_ORDERS
from taktline.connector.sources.projects.tables import ProjectGrid
from taktline.connector.tables.export_rows import normalise_rows
from taktline.connector.tables.filler_rows import drop_filler_rows
from taktline.connector.tables.headings import Headings
from taktline.connector.tables.judging.link_columns import join_links
from taktline.connector.tables.judging.sample import Sample, header_of
from taktline.connector.tables.judging.values import judge_values
from taktline.connector.tables.judging.work import judge_work
from taktline.connector.tables.mapper import ColumnMapper
from taktline.connector.tables.mapping import ColumnMapping
from taktline.model.findings import Finding, InputError
from taktline.model.schema.aliases import SHARED_COLUMNS
from taktline.model.schema.declaration import Table
from taktline.model.schema.line import TASKS
from taktline.model.schema.plant import WORK_ORDERS
from taktline.model.wording import listed


def required_columns(table: Table) -> str:
    """Their names, for a remedy."""
    return listed(each.name for each in table.columns if each.required)


def judged(mapping: ColumnMapping, headings: Headings, needs_time: bool) -> Sample:
    """The grid's columns, known by their headings or else by their contents."""
    is_work = mapping.table.name in SHARED_COLUMNS
    header = header_of(mapping.grid, headings) if is_work else headings.find(mapping.grid)
    sample = Sample(mapping, headings, header)
    if header.end and sample.rows:
        if is_work:
            judge_work(sample, needs_time)
        judge_values(sample)
    return sample


def map_grid(sample: Sample) -> None:
    """Fill in the sample's mapping. Raises InputError if it has too many rows."""
    mapping, headings, header = sample.mapping, sample.headings, sample.header
    table, grid = mapping.table, mapping.grid
    if not (header.columns or sample.flagged):
        mapping.unusable = {column.name for column in table.columns}
        if not grid.is_broken:
            mapping.flag(
                "error",
                "No row of headings was found.",
                f"Add one with: {required_columns(table)}.",
            )
        return
    mapping.rows = grid.rows[header.end :]
    if not mapping.rows:
        return
    if header.start:
        number = grid.rows[header.start].number
        mapping.flag("note", f"The rows above the headings in row {number} are not read.", "")
    mapper = ColumnMapper(sample)
    if not isinstance(grid, ProjectGrid):
        drop_filler_rows(mapping, headings, header)
    mapper.flag_unheaded()
    join_links(sample)
    normalise_rows(mapping, mapper.clocks)
    most = {WORK_ORDERS.name: MOST_WORK_ORDERS, TASKS.name: MOST_TASKS}.get(table.name)
    if most and len(mapping.rows) > most:
        message = f"It has {len(mapping.rows):,} {table.name.lower()}; the limit is {most:,}."
        remedy = "Merge small tasks, or design the line in parts."
        if table is WORK_ORDERS:
            remedy = "Leave out those of other cycles, or plan the plant in parts."
        finding = Finding(source=grid.source, table=table.name, message=message, remedy=remedy)
        raise InputError([finding])  # Reading on would take the time that the limit is to save.
