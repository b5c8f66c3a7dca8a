"""The tables and columns that say who works, and when.

Older workbooks may have headings such as Team or From for their own ends, so in the tables that
they know these columns are incidental.
"""

from typing import get_args

from taktline.model.schema.columns import station_column
from taktline.model.schema.declaration import Column, Table
from taktline.model.tables import Goal, Team

TEAM = Column(
    "Team",
    "choice",
    "Who works: the smallest team, the same on every shift or sized shift by shift, or only the "
    "people listed in Operators.",
    choices=get_args(Team),
    default="size",
    is_incidental=True,
)
GOAL = Column(
    "Goal",
    "choice",
    "What the plan seeks first.",
    aliases=("Objective",),
    choices=get_args(Goal),
    default="fewest operators",
    is_incidental=True,
)
ALSO_NEEDS = Column(
    "Also needs",
    "amounts",
    "Further people who are there throughout and do not shorten it, as in 'Inspector: 1'.",
    aliases=("Also requires",),
    refers_to="Profiles",
    is_incidental=True,
)
ASSIGNED_TO = Column(
    "Assigned to",
    "names",
    "The people, from Operators, who must do it; blank lets the plan choose.",
    refers_to="Operators",
    is_incidental=True,
)

OPERATORS = Table(
    "Operators",
    "The people who do the work. One may have several rows, as for a loan or a certificate.",
    (
        Column("Operator", "name", "A name or badge number.", aliases=("Name",), required=True),
        Column(
            "Profile",
            "names",
            "The person's profiles, as in 'Mechanic; NDT'.",
            required=True,
            refers_to="Profiles",
        ),
        station_column("Where the person works; blank means anywhere."),
        Column(
            "Shift",
            "name",
            "The person's shift, or overtime that they work; blank means any.",
            refers_to="Shifts",
        ),
        Column(
            "From",
            "moment",
            "When the row begins to hold; blank means that it always has.",
            aliases=("Valid from", "Available from"),
            is_incidental=True,
        ),
        Column(
            "Until",
            "moment",
            "The last day or the moment until which it holds; blank means for good.",
            aliases=("To", "Valid until", "Valid to", "Available until"),
            is_incidental=True,
        ),
    ),
    aliases=("Operator",),
)

ABSENCES = Table(
    "Absences",
    "When a person, area or resource is not to be had. Each row names one of the three.",
    (
        Column(
            "Operator",
            "name",
            "The person who is away.",
            aliases=("Name", "Employee", "Person"),
            refers_to="Operators",
        ),
        Column("Area", "name", "The area that is shut.", aliases=("Zone",), refers_to="Areas"),
        Column("Resource", "name", "The resource that is out.", refers_to="Resources"),
        Column(
            "From",
            "moment",
            "The first day, or the exact date and time.",
            aliases=("Start", "First day", "Date"),
            required=True,
        ),
        Column(
            "Until",
            "moment",
            "The last day, or the exact date and time; blank means to the end of the first day.",
            aliases=("To", "End", "Last day", "Through"),
        ),
        Column("Reason", "text", "Why. Those who read the plan may see it."),
        station_column("Where the area or resource is out; blank means at every station."),
    ),
    aliases=("Absence",),
    is_common_name=True,
    subjects=("Operator", "Area", "Resource"),
)
