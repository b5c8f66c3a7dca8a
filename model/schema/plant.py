"""The tables of a plant, declared once for the reader, the template and the docs."""

from typing import get_args

from taktline.model.schema.actuals import ACTUALS
from taktline.model.schema.columns import (
    SERIAL_HEADINGS,
    UNIT,
    clock_column,
    duration_column,
    or_elapsed,
    order_column,
    resources_column,
    serial_column,
    station_column,
)
from taktline.model.schema.declaration import Column, Table
from taktline.model.schema.exports import LINKS, WORK_ORDER_EXTRAS, incidental
from taktline.model.schema.people import ABSENCES, ALSO_NEEDS, ASSIGNED_TO, GOAL, OPERATORS, TEAM
from taktline.model.tables import ConstraintType

_MAX_OPERATORS = ("Maximum operators", "Max crew")

STATIONS = Table(
    "Stations",
    "The stations, in line order.",
    (
        Column("Station", "name", "The station's name.", aliases=("Name", "ID"), required=True),
        duration_column(
            "Cycle time",
            "The working time in which all the station's work must end.",
            "Takt time",
            "Takt",
            required=True,
        ),
        Column(
            "Start",
            "moment",
            "When the cycle starts, unless Serials says; blank means the next working day.",
            aliases=("Start date",),
        ),
        Column(
            "Max operators",
            "whole",
            "A limit on the sum of the profiles' peaks; blank means none.",
            aliases=_MAX_OPERATORS,
        ),
        Column("Calendar", "name", "The calendar, from Shifts or Holidays, that it works by."),
        UNIT,
        TEAM,
        GOAL,
    ),
    aliases=("Station",),
    required=True,
)

WORK_ORDERS = Table(
    "Work orders",
    "The work to plan. Each row needs a Workload, a Duration or rows in Modes.",
    (
        Column(
            "Work order",
            "name",
            "The id, unique in the plant; with an Operation, the pair is.",
            aliases=("Order", "WO", "ID"),
            required=True,
        ),
        Column("Operation", "name", "A step of the order; the id is then order/operation."),
        station_column(
            "Where it is done: one, a list or 'any'; blank in a one-station plant.", "names"
        ),
        Column("Designation", "text", "What the work is.", aliases=("Description", "Name")),
        or_elapsed(duration_column("Workload", "The time that one operator needs alone.", "Work")),
        or_elapsed(
            duration_column("Duration", "The time whatever the crew, in place of a Workload.")
        ),
        Column(
            "Setup",
            "duration",
            "The part of the Workload that more hands do not shorten.",
            aliases=("Setup time",),
            unit="h",
            default="0",
        ),
        UNIT,
        Column(
            "Profiles",
            "names",
            "The profiles that may do it; blank means any.",
            aliases=("Profile", "Trade", "Trades", "Skill", "Skills"),
            refers_to="Profiles",
        ),
        Column(
            "Operators",
            "crew",
            "A fixed crew size; 0 for curing or waiting. An average such as 2.5 means 2 to 3.",
            aliases=("Crew", "Crew size"),
            default="1",
        ),
        Column(
            "Min operators",
            "whole",
            "The smallest crew, where the plan may choose.",
            aliases=("Minimum operators", "Min crew"),
            default="1",
        ),
        Column(
            "Max operators",
            "whole",
            "The largest crew; blank means the same as the smallest.",
            aliases=_MAX_OPERATORS,
        ),
        Column(
            "Areas",
            "names",
            "The areas that it takes room in.",
            aliases=("Area", "Zone", "Zones"),
            refers_to="Areas",
        ),
        Column(
            "Closes",
            "names",
            "Areas that no other work order may use while it runs.",
            aliases=("Closed areas",),
            refers_to="Areas",
        ),
        resources_column("What it needs, as in 'Rig: 1; Sealant: 2'."),
        Column(
            "Predecessors",
            "names",
            "The work orders that must end before it starts. Other links are written as 'A SS+2h', "
            "'3FF', '3FS-1d', '3FS+50%' or '3FS+2ed'.",
            aliases=("Predecessor", "Depends on"),
            refers_to="Work orders",
        ),
        Column(
            "Not before",
            "limit",
            "The earliest start: a date, a date and time, or working time from the Start.",
            aliases=("Earliest start",),
            unit="h",
        ),
        Column(
            "Due",
            "limit",
            "The latest end: a date, a date and time, or working time from the Start.",
            aliases=("Due date", "Deadline", "Finish by"),
            unit="h",
        ),
        serial_column(
            "For one-off work, such as rework: the one product in Serials that needs it."
        ),
        Column(
            "Variants",
            "names",
            "The variants, from Serials, that need it; blank means all.",
            aliases=("Variant",),
            needs="Serials",
        ),
        Column(
            "Travels",
            "choice",
            "With Serials: whether, if unfinished, it goes on with its product. If not, it holds "
            "the product at the station.",
            choices=("yes", "no"),
            default="yes",
            needs="Serials",
        ),
        ALSO_NEEDS,
        ASSIGNED_TO,
        clock_column(
            "Elapsed work, such as curing, takes nobody and runs on through nights and weekends. "
            "A time such as '24 eh' or '2 edays' says so too."
        ),
        Column(
            "Uninterrupted",
            "choice",
            "Whether it must start and end on one working day.",
            choices=("yes", "no"),
            default="no",
            is_incidental=True,
        ),
        Column(
            "Fixed start",
            "limit",
            "Just when it starts: a date, a date and time, or working time from the Start.",
            aliases=("Must start on",),
            unit="h",
            is_incidental=True,
        ),
    ),
    aliases=("Work order", "Orders"),
    required=True,
    extras=WORK_ORDER_EXTRAS,
)

PROFILES = Table(
    "Profiles",
    "The operators' trades. Without it, the profiles are those that other tables name.",
    (
        Column("Profile", "name", "The profile's name.", aliases=("Name", "ID"), required=True),
        Column("Covers", "names", "Other profiles whose work it may do.", refers_to="Profiles"),
        Column("Cost", "number", "The cost of one operator for a cycle.", default="1"),
        Column(
            "Max operators",
            "whole",
            "The most of this profile at each station; blank means no limit.",
            aliases=_MAX_OPERATORS,
        ),
    ),
    aliases=("Profile",),
)

AREAS = Table(
    "Areas",
    "Places with limited room. A machine is an area of capacity 1, counted in work orders.",
    (
        Column("Area", "name", "The area's name.", aliases=("Zone", "Name", "ID"), required=True),
        Column("Capacity", "whole", "How many it holds at once.", required=True),
        station_column("Where it is; blank means that every station has its own."),
        Column(
            "Counts",
            "choice",
            "What the Capacity counts.",
            choices=("operators", "work orders"),
            default="operators",
        ),
    ),
    aliases=("Area", "Zones"),
)

MODES = Table(
    "Modes",
    "Ways to do a work order. Where it has rows here, they are its only modes.",
    (
        order_column("Work order", "The work order that this is a way to do.", "Order", "WO"),
        Column("Operation", "name", "Its operation, where work orders have them."),
        Column(
            "Profile",
            "name",
            "The crew's profile; blank means any that the work order allows.",
            refers_to="Profiles",
        ),
        Column("Operators", "whole", "The crew size.", aliases=("Crew",), required=True),
        or_elapsed(duration_column("Duration", "The time with this crew.", required=True)),
        UNIT,
        resources_column("Amounts that replace the work order's, resource by resource."),
    ),
    aliases=("Mode",),
)

CONSTRAINTS = Table(
    "Constraints",
    "Rules between two work orders.",
    (
        Column(
            "Type",
            "choice",
            "The rule. FS, SS, FF and SF are read too.",
            choices=get_args(ConstraintType),
            required=True,
        ),
        order_column("From", "The work order that comes first.", "Predecessor"),
        order_column("To", "The work order that follows.", "Successor"),
        Column(
            "Lag",
            "lag",
            "The least wait from From to To; for max lag, the longest. That of a precedence or "
            "another link may be negative, or a percentage of the time of From.",
            unit="h",
            default="0",
        ),
        UNIT,
        clock_column("An elapsed Lag, such as a pot life, counts nights and weekends too."),
    ),
    aliases=("Constraint",),
)

SHIFTS = Table(
    "Shifts",
    "Working hours. Without it, they are Mon-Fri 08:00-16:00.",
    (
        Column(
            "Shift",
            "name",
            "The shift's name; rows may share one, as for a short Friday.",
            aliases=("Name",),
            required=True,
        ),
        Column("Start", "clock", "When it starts.", aliases=("Start time", "From"), required=True),
        Column(
            "End",
            "clock",
            "When it ends; at or before the Start means the next day.",
            aliases=("End time", "To"),
            required=True,
        ),
        Column("Days", "weekdays", "The days on which it starts.", default="Mon-Fri"),
        Column("Breaks", "clock ranges", "Pauses, as in '12:00-12:30'.", aliases=("Break",)),
        Column("Calendar", "name", "Its calendar; blank serves stations with no shifts of theirs."),
        Column(
            "Date",
            "date",
            "For overtime: the one date on which it is worked. The cycle's end does not move.",
            is_incidental=True,
        ),
    ),
    aliases=("Shift",),
)

HOLIDAYS = Table(
    "Holidays",
    "Dates on which no shift starts.",
    (
        Column("Date", "date", "The day off.", aliases=("Day",), required=True),
        Column("Calendar", "name", "The calendar that it applies to; blank means all."),
    ),
    aliases=("Holiday",),
    extras=(
        incidental(
            "Until",
            "moment",
            "The last day off, for several in a row.",
            "End, To, Finish, Through, Last day, Hasta, Fin, Au, Bis, Ende",
        ),
    ),
)

RESOURCES = Table(
    "Resources",
    "Jigs, test rigs and materials.",
    (
        Column("Resource", "name", "The resource's name.", aliases=("Name", "ID"), required=True),
        Column("Capacity", "whole", "How much each station has; blank means no limit."),
        Column("Cost", "number", "The cost of one unit.", default="0"),
        Column(
            "Type",
            "choice",
            "A renewable is paid for by its peak, a consumable by its total.",
            choices=("renewable", "consumable"),
            default="renewable",
        ),
    ),
    aliases=("Resource",),
)

SERIALS = Table(
    "Serials",
    "The products, in build order. One may have a row for each station.",
    (
        Column(
            "Serial", "name", "The product's serial number.", aliases=SERIAL_HEADINGS, required=True
        ),
        Column(
            "Start",
            "moment",
            "When it enters the station; blank means once it has had its cycle at the station "
            "before, and the product before it has had its cycle here.",
            aliases=("Start date",),
        ),
        station_column("The station that it enters; blank means the first."),
        Column("Variant", "name", "Which work it needs; blank means that of every variant."),
    ),
    is_common_name=True,
)


OFFERED_TABLES = (
    STATIONS,
    WORK_ORDERS,
    PROFILES,
    AREAS,
    MODES,
    CONSTRAINTS,
    OPERATORS,
    ABSENCES,
    SHIFTS,
    HOLIDAYS,
    RESOURCES,
    SERIALS,
    ACTUALS,
)
PLANT_TABLES = (*OFFERED_TABLES, LINKS)
