"""The tables of a line, declared once for the reader, the template and the docs."""

from collections.abc import Iterable
from dataclasses import replace

from taktline.model.schema.declaration import Column, Table
from taktline.model.schema.plant import PLANT_TABLES, RESOURCES

TIME_OF = "Time: "  # Followed by the name of an equipment or a model.


def _time(name: str, help: str, *aliases: str) -> Column:
    return Column(name, "duration", help, aliases=aliases, unit="s")


def _id(name: str, help: str, *aliases: str) -> Column:
    return Column(name, "name", help, aliases=(*aliases, "Name", "ID"), required=True)


def _list(name: str, help: str, refers_to: str, *aliases: str) -> Column:
    return Column(name, "names", help, aliases=aliases, refers_to=refers_to)


LINE = Table(
    "Line",
    "The line's settings, in one row. A command's options override them.",
    (
        _time("Cycle time", "The time that each station has per product.", "Takt time", "Takt"),
        Column(
            "Stations",
            "whole",
            "The number of stations; beside a Cycle time, the most that a balance may use.",
            aliases=("Number of stations",),
        ),
        Column(
            "Shape", "choice", "The line's form.", choices=("straight", "u"), default="straight"
        ),
        Column(
            "Mixed models",
            "choice",
            "What must fit the cycle: the models' weighted mean, or every model.",
            choices=("mean", "every"),
            default="mean",
        ),
        Column("Demand", "number", "The products wanted in the Available time."),
        _time("Available time", "Divided by the Demand, it gives the cycle time."),
        Column("Layout", "counts", "The parallel workstations of each stage, as in '2,1'."),
        _time("Target cycle time", "What a ramp-up is to reach; blank means the Cycle time."),
        _time("Max cycle time", "The longest cycle that a ramp-up may have.", "Maximum cycle time"),
        Column("Periods", "whole", "The cycles that a ramp-up covers: at least one per station."),
    ),
)

TASKS = Table(
    "Tasks",
    "The work on each product. Each row needs a Time, or one of the other kinds of time.",
    (
        Column(
            "Task",
            "name",
            "The task's id.",
            aliases=("Task ID", "Task number", "Element", "ID"),
            required=True,
        ),
        Column("Designation", "text", "What the work is.", aliases=("Description", "Name")),
        _time("Time", "How long it takes, once learning is over.", "Task time", "Duration"),
        _list("Predecessors", "The tasks that must be done before it.", "Tasks", "Predecessor"),
        Column(
            "Resources",
            "amounts",
            "What it holds while it runs, as in 'Mechanic: 2; Crane: 1'.",
            aliases=("Resource",),
            refers_to="Resources",
        ),
        _list("Zones", "The places on the product that it takes room in.", "Zones", "Zone"),
        _list("Closes", "Zones that no other task may use while it runs.", "Zones", "Closed zones"),
        Column(
            "Stations",
            "ranges",
            "The stations that may do it, as in '1-3; 5'; blank means any.",
            aliases=("Allowed stations",),
        ),
        _list("With", "Tasks that must be at its station.", "Tasks", "Together with"),
        _list("Apart from", "Tasks that must be at another station.", "Tasks", "Apart"),
        Column("Current station", "whole", "Where it is done today, so that few tasks are moved."),
        _time("First time", "How long it takes on the first product; it needs a Learning rate."),
        Column(
            "Learning rate",
            "share",
            "What is left of the extra time when the count of products doubles: 0.85 or 85 %.",
        ),
        Column(
            "Times by repetition",
            "durations",
            "Its time on each product in turn, as in '9; 8; 7'. The last repeats.",
            unit="s",
        ),
    ),
    aliases=("Task", "Work elements"),
    required=True,
    extras=(
        replace(PLANT_TABLES[0].column("Unit"), choices=("s", "min", "h")),
        _list(
            "Successors",
            "The tasks that must be done after it.",
            "Tasks",
            *("Successor", "Immediate successors", "Followers", "Followed by"),
            *("Sucesoras", "Sucesores", "Successeurs", "Nachfolger"),
        ),
    ),
)

LINE_RESOURCES = replace(
    RESOURCES,
    help="Trades and tools that the stations share.",
    columns=(
        RESOURCES.column("Resource"),
        Column("Capacity", "whole", "How much the line has. Needed if a task uses the resource."),
        replace(RESOURCES.column("Cost"), default="1"),
    ),
    extras=(replace(RESOURCES.column("Type"), help="For a plant. Tasks use only renewables."),),
)

ZONES = Table(
    "Zones",
    "Places on the product with limited room. A zone that is not listed holds one task.",
    (
        _id("Zone", "The zone's name."),
        Column("Capacity", "whole", "How many tasks it holds at once.", required=True),
    ),
    aliases=("Zone",),
)

EQUIPMENT = Table(
    "Equipment",
    "What a station may be fitted with. Tasks needs a column 'Time: <equipment>' for each.",
    (
        _id("Equipment", "The equipment's name."),
        Column("Cost", "number", "The cost of fitting one station with it.", required=True),
    ),
)

MODELS = Table(
    "Models",
    "The products of a mixed line. Tasks needs a column 'Time: <model>' for each.",
    (
        _id("Model", "The model's name."),
        Column(
            "Share",
            "share",
            "Its part of the output: 0.6, 60 % or a count. Shares need not add up to 1.",
            aliases=("Mix",),
            required=True,
        ),
    ),
    aliases=("Model",),
)

# Read where a source has it, and known by its contents. A blank workbook does not offer it.
LINKS = Table(
    "Links",
    "One link in each row, given by two of From, To and Task.",
    (
        _list("From", "What comes first.", "Tasks", "Predecessor", "Predecessors", "From task"),
        _list("To", "What follows.", "Tasks", "Successor", "Successors", "To task"),
        _list("Task", "The other end of the link.", "Tasks", "Task ID", "Activity", "ID"),
        Column("Type", "text", "Only finish-to-start.", aliases=("Link type", "Relationship type")),
        Column("Lag", "text", "Only 0."),
    ),
    aliases=("Precedence", "Precedences", "Predecessors", "Dependencies", "Relationships"),
)

LINE_TABLES = (LINE, TASKS, LINE_RESOURCES, ZONES, EQUIPMENT, MODELS)

# Of every reader, with Resources once: one source may hold, and one settings file map, any of them.
ALL_TABLES = PLANT_TABLES + tuple(table for table in LINE_TABLES if table is not LINE_RESOURCES)


def line_tables(unit: str, variants: Iterable[str]) -> tuple[Table, ...]:
    """The tables with bare times in `unit`, and a column of times for each equipment or model."""
    help = "Its time with this equipment or on this model; blank means that it is not done so."
    added = tuple(_time(TIME_OF + name, help) for name in dict.fromkeys(variants))
    after = TASKS.columns.index(TASKS.column("Time")) + 1
    tasks = replace(TASKS, columns=TASKS.columns[:after] + added + TASKS.columns[after:])
    return tuple(
        replace(table, columns=tuple(replace(c, unit=c.unit and unit) for c in table.columns))
        for table in (tasks if each is TASKS else each for each in LINE_TABLES)
    )
