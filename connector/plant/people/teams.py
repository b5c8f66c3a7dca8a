"""A station's Team and Goal."""

from difflib import get_close_matches

from taktline.connector.tables.headings import NEAR_MISS
from taktline.connector.tables.references import Tables
from taktline.connector.tables.rows import Row, flag_errors, flag_once
from taktline.model.schema.people import GOAL, TEAM


def check_choices(rows: list[Row]) -> None:
    """Refuse a mistyped Team or Goal. A column of other things, such as teams' names, is left."""
    for column in (TEAM, GOAL):
        name = column.name
        unread = [row for row in rows if name in row.unread]
        is_meant = any(row.get(name) for row in rows) or any(
            get_close_matches(row.text(name).casefold(), column.choices, cutoff=NEAR_MISS)
            for row in unread
        )
        if is_meant:
            for row in unread:
                row.needed(name)
        elif unread:
            fault = unread[0].unread[name]
            message = f'{fault.message} It is not read, and the {name} is "{column.default}".'
            remedy = f"{fault.remedy} If the column means something else, rename it."
            flag_once(unread, "warning", name, message, remedy)


def listed_stations(tables: Tables) -> dict[str, Row]:
    """The rows of the stations that plan with the listed people alone, by name."""
    return {row.get("Station"): row for row in tables["Stations"] if row.get("Team") == "listed"}


def require_operators(tables: Tables, present: set[str]) -> None:
    """Refuse `listed` where nobody is."""
    if "Operators" not in present:
        message = 'The Team is "listed", but the table Operators is missing or has no rows.'
        remedy = 'List the people in Operators, or use "size".'
        flag_errors(list(listed_stations(tables).values()), "Team", message, remedy)
