"""Columns of Work orders that exports have, and that a blank workbook does not offer."""

from taktline.model.schema.declaration import Column, Kind


def incidental(name: str, kind: Kind, help: str, aliases: str, unit: str | None = None) -> Column:
    """A column that an export may have for its own ends. Commas separate the aliases."""
    names = tuple(aliases.split(", "))
    choices = ("yes", "no") if kind == "choice" else ()
    return Column(name, kind, help, aliases=names, unit=unit, choices=choices, is_incidental=True)


WORK_ORDER_EXTRAS = (
    Column(
        "Status",
        "text",
        "Beside actuals, 'done' is a report. With none, such work is still planned.",
    ),
    Column("Outline level", "whole", "A row with deeper rows under it only sums them up."),
    Column("Sequence", "whole", "The operation's rank, for `operations_in_sequence`."),
    incidental(
        "Successors",
        "names",
        "The work orders that start after it ends.",
        "Successor, Immediate successors, Successor IDs, Followed by",
    ),
    incidental(
        "Link type",
        "text",
        "The type of the row's links, one for all or one for each. Only FS is planned.",
        "Relationship, Relationship type, Relation, Relation type, Dependency type, "
        "Predecessor type",
    ),
    incidental(
        "Lag",
        "text",
        "The least wait on the row's links, one for all or one for each.",
        "Lags, Lag time, Time lag, Link lag, Predecessor lag, Relationship lag",
        "h",
    ),
    incidental(
        "Summary",
        "choice",
        "Whether the row only sums up those under it.",
        "Is summary, Summary task",
    ),
    incidental(
        "Outline number",
        "text",
        "Row 1 sums up rows 1.1 and 1.2.",
        "WBS, WBS code, WBS number, Outline",
    ),
    incidental("Active", "choice", "An inactive row is not planned.", "Is active, Enabled"),
    incidental(
        "Constraint type",
        "text",
        "Such as Start No Earlier Than, or Finish On or Before.",
        "Constraint, Primary constraint, Primary constraint type, cstr_type",
    ),
    incidental(
        "Constraint date",
        "moment",
        "The date of the Constraint type.",
        "Primary constraint date, cstr_date",
    ),
    incidental(
        "Second constraint type",
        "text",
        "As Constraint type.",
        "Secondary constraint, Secondary constraint type, cstr_type2",
    ),
    incidental(
        "Second constraint date",
        "moment",
        "As Constraint date.",
        "Secondary constraint date, cstr_date2",
    ),
    incidental(
        "Quantity",
        "number",
        "The pieces to make, for a time per piece such as 'Workload (min/pc)'.",
        "Qty, Pieces, Order quantity, Order qty, Operation quantity, Operation qty, Lot size, "
        "Batch size, MGVRG",
    ),
    incidental(
        "Base quantity",
        "number",
        "The pieces that the row's time is for.",
        "Base qty, Basismenge, BMSCH",
    ),
    incidental(
        "Run time",
        "duration",
        "In place of a Workload: the work without its Setup, which is added.",
        "Run, Processing time, Process time",
        "h",
    ),
    incidental(
        "Planned start",
        "moment",
        "Binds nothing; with Planned end, it shows the unit of a bare Duration.",
        "Start, Begin, Begin date, Scheduled start",
    ),
    incidental(
        "Planned end",
        "moment",
        "See Planned start.",
        "Finish, End, Planned finish, Scheduled finish, Scheduled end",
    ),
    incidental("Actual start", "moment", "As in Actuals.", "Started, Started at, Real start"),
    incidental("Actual end", "moment", "As in Actuals.", "Actual finish, Finished at, Real end"),
    incidental(
        "Remaining",
        "duration",
        "As in Actuals.",
        "Remaining time, Remaining duration, Time left",
        "h",
    ),
    incidental(
        "Complete",
        "percent",
        "The per cent done, as in Actuals.",
        "Percent complete, Per cent complete, Completion, Progress, Activity % complete, "
        "Duration % complete",
    ),
)
