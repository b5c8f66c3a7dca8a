"""The columns and the table that exports have, and that a blank workbook does not offer."""

from dataclasses import replace

from taktline.model.schema.columns import UNIT, clock_column, or_elapsed
from taktline.model.schema.declaration import Column, Kind, Table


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
        aliases=("Activity status",),
    ),
    Column("Outline level", "whole", "A row with deeper rows under it only sums them up."),
    Column("Sequence", "whole", "The operation's rank, for `operations_in_sequence`."),
    incidental(
        "Successors",
        "names",
        "The work orders that start after it ends.",
        "Successor, Immediate successors, Successor IDs, Followed by",
    ),
    incidental("Predecessor details", "names", "As in 'A10: FS 2d'.", "Predecessor detail"),
    incidental("Successor details", "names", "As Predecessor details.", "Successor detail"),
    incidental(
        "Link type",
        "text",
        "The type of the row's links, FS, SS, FF or SF: one for all or one for each.",
        "Relationship, Relationship type, Relation, Relation type, Dependency type, "
        "Predecessor type, pred_type",
    ),
    incidental(
        "Lag",
        "text",
        "The least wait on the row's links, as in Constraints: one for all or one for each.",
        "Lags, Lag time, Time lag, Link lag, Predecessor lag, Relationship lag, lag_hr_cnt",
        "h",
    ),
    incidental(
        "Summary",
        "choice",
        "Whether the row only sums up those under it.",
        "Is summary, Summary task, Resumen, Récapitulative, Sammelvorgang",
    ),
    incidental(
        "Outline number",
        "text",
        "Row 1 sums up rows 1.1 and 1.2.",
        "WBS, WBS code, WBS number, Outline, EDT, Número de esquema, Numéro hiérarchique, "
        "PSP-Code, Gliederungsnummer",
    ),
    incidental("Activity type", "text", "'WBS Summary' marks a summary row.", "task_type"),
    incidental(
        "Active",
        "choice",
        "An inactive row is not planned.",
        "Is active, Enabled, Activo, Activa, Actif, Aktiv",
    ),
    incidental("Inactive", "choice", "The opposite of Active.", "Is inactive, Disabled"),
    incidental(
        "Constraint type",
        "text",
        "Such as Start No Earlier Than, Must Start On, or Finish On or Before.",
        "Constraint, Primary constraint, Primary constraint type, cstr_type, "
        "Tipo de restricción, Type de contrainte, Einschränkungsart",
    ),
    incidental(
        "Constraint date",
        "moment",
        "The date of the Constraint type.",
        "Primary constraint date, cstr_date, Fecha de restricción, Date de contrainte, "
        "Einschränkungstermin",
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
        "Batch size, Cantidad, Quantité, Menge, Stückzahl, Vorgangsmenge, MGVRG",
    ),
    incidental(
        "Base quantity",
        "number",
        "The pieces that the row's time is for.",
        "Base qty, Cantidad base, Quantité de base, Basismenge, BMSCH",
    ),
    incidental(
        "Run time",
        "duration",
        "In place of a Workload: the work without its Setup, which is added.",
        "Run, Processing time, Process time, Machining time, Tiempo de ejecución, "
        "Temps d'exécution, Bearbeitungszeit",
        "h",
    ),
    incidental(
        "Planned start",
        "moment",
        "Binds nothing; with Planned end, it shows the unit of a bare Duration.",
        "Start, Begin, Begin date, Scheduled start, Comienzo, Inicio, Début, Anfang",
    ),
    incidental(
        "Planned end",
        "moment",
        "See Planned start.",
        "Finish, End, Planned finish, Scheduled finish, Scheduled end, Fin, Ende",
    ),
    incidental("Actual start", "moment", "As in Actuals.", "Started, Started at, Real start"),
    incidental("Actual end", "moment", "As in Actuals.", "Actual finish, Finished at, Real end"),
    or_elapsed(
        incidental(
            "Remaining",
            "duration",
            "As in Actuals.",
            "Remaining time, Remaining duration, Time left",
            "h",
        )
    ),
    incidental(
        "Complete",
        "percent",
        "The per cent done, as in Actuals.",
        "Percent complete, Per cent complete, Completion, Progress, Activity % complete, "
        "Duration % complete",
    ),
)

_EXTRA = {column.name: column for column in WORK_ORDER_EXTRAS}


def _end(name: str, help: str, aliases: str) -> Column:
    return Column(name, "names", help, aliases=tuple(aliases.split(", ")))


LINKS = Table(
    "Links",
    "Links as project tools export them. It needs two of the first three columns.",
    (
        _end(
            "Predecessor",
            "The work order that comes first.",
            "Predecessors, Predecessor ID, Predecessor activity, Predecessor activity ID, "
            "Predecessor task, Pred, pred_task_id, From, From ID, From task, Depends on, "
            "Predecesora, Prédécesseur, Vorgänger",
        ),
        _end(
            "Successor",
            "The work order that follows.",
            "Successors, Successor ID, Successor activity, Successor activity ID, Successor task, "
            "Succ, To, To ID, To task, Sucesora, Successeur, Nachfolger",
        ),
        _end(
            "Work order",
            "In place of whichever of those two is missing.",
            "Order, WO, ID, Task, Activity, Task ID, Activity ID",
        ),
        replace(_EXTRA["Link type"], aliases=(*_EXTRA["Link type"].aliases, "Type", "Tipo", "Typ")),
        _EXTRA["Lag"],
        replace(UNIT, is_incidental=True),
        clock_column("As in Constraints."),
    ),
    aliases=(
        *("Relationships", "Activity relationships", "Relations", "Dependencies", "Predecessors"),
        *("Successors", "Precedences", "Precedence", "Logic", "Task links", "TASKPRED"),
        *("Dependencias", "Relaciones", "Liens", "Liaisons", "Anordnungsbeziehungen"),
    ),
    is_common_name=True,
)
