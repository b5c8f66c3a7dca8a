"""Errors that do not stand on their own: those of unused lists, and those that follow another."""

from collections.abc import Mapping, Sequence

from taktline.connector.tables.mapping import ColumnMapping
from taktline.model.findings import Finding
from taktline.model.schema.declaration import Table

LISTS = ("Resources", "Areas", "Zones")  # They do nothing unless another table names their rows.


def faulty_unused(
    mappings: Mapping[str, ColumnMapping], findings: Sequence[Finding]
) -> dict[str, Finding]:
    """Each list that has an error and that nothing uses, with the warning to give for it."""
    used = {
        mapping.table.column(name).refers_to
        for mapping in mappings.values()
        for name, mapped in mapping.columns.items()
        if mapping.table.column(name).refers_to in LISTS
        and any(row.at(mapped.position) is not None for row in mapping.rows)
    }
    warnings: dict[str, Finding] = {}
    for each in findings:
        is_unused = each.table in LISTS and each.table in mappings and each.table not in used
        if is_unused and each.table and each.severity == "error":
            message = f"{each.message} Nothing uses {each.table}, so the table is not read."
            update = {"severity": "warning", "message": message}
            warnings.setdefault(each.table, each.model_copy(update=update))
    return warnings


def without_follow_on(
    findings: Sequence[Finding], mappings: Mapping[str, ColumnMapping], declared: Sequence[Table]
) -> list[Finding]:
    """The findings, less the errors on references to a table that could not be read."""
    refused = {
        table.name
        for table in declared
        if (
            table.columns[0].name in mappings[table.name].unusable
            if table.name in mappings
            else table.required
        )
    }
    referring = {
        (table.name, column.name)
        for table in declared
        for column in table.columns + table.extras
        if column.refers_to in refused
    }
    return [
        each
        for each in findings
        if not ((each.table, each.column) in referring and each.message.startswith("There is no "))
    ]
