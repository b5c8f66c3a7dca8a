"""A work order's Also needs and Assigned to, and whether the people listed can do it."""

from collections import defaultdict
from collections.abc import Mapping

from taktline.connector.names import Names
from taktline.connector.tables.references import named_in
from taktline.connector.tables.rows import Row, flag_errors, flag_once
from taktline.model.plant import Plant
from taktline.model.schema.people import ALSO_NEEDS, ASSIGNED_TO
from taktline.model.tables import WorkOrder
from taktline.model.wording import listed

_OTHER_USE = "If the column means something else, rename it."


def check_also_needs(rows: list[Row], profiles: Names | None) -> None:
    """Refuse faulty cells, unless the column is one of remarks. With no `profiles`, any name is."""
    name = ALSO_NEEDS.name
    filled = [row for row in rows if row.get(name) or name in row.unread]
    if profiles and not any(_names_a_profile(row, profiles) for row in filled):
        message = "No cell of this column names a profile, so it is not read."
        remedy = f'Write a name from Profiles and a number, as in "Inspector: 1". {_OTHER_USE}'
        flag_once(filled, "warning", name, message, remedy)
        for row in filled:
            row.values.pop(name, None)
        return
    for row in filled:
        row.needed(name)


def _names_a_profile(row: Row, profiles: Names) -> bool:
    """Or tries to: by a near match, or by giving a number."""
    first, colon, amount = row.text(ALSO_NEEDS.name).partition(":")
    texts = [first, *(text for text, _ in named_in(row, ALSO_NEEDS, profiles.find))]
    is_counted = bool(colon) and amount.strip()[:1].isdigit()
    return is_counted or any(profiles.find(text) or profiles.guess(text) for text in texts)


def with_assignments(plant: Plant, rows: Mapping[str, Row]) -> Plant:
    """The plant with the people in Assigned to, from the rows by work order.

    A name that cannot be honoured is an error under `listed`. Elsewhere it is left out with a
    warning, since an export may name a supervisor or a team there.
    """
    column, people = ASSIGNED_TO.name, Names(plant.rows_of)
    faults: dict[tuple[bool, str, str], list[Row]] = defaultdict(list)
    assigned: dict[str, dict[str, None]] = defaultdict(dict)
    strangers: list[Row] = []
    for order in plant.work_orders:
        row = rows[order.name]
        is_listed = any(plant.station[each].team == "listed" for each in order.stations)
        if fault := row.unread.get(column):
            faults[is_listed, fault.message, fault.remedy].append(row)
        for text, _ in named_in(row, ASSIGNED_TO, people.find):
            if (name := people.find(text)) is None:
                remedy = f"{people.list_hint(text)}Correct it, or add the person to Operators."
                faults[is_listed, f'There is no operator "{text}".', remedy].append(row)
                strangers.append(row)
            elif obstacle := _obstacle(plant, order, name):
                faults[is_listed, *obstacle].append(row)
            else:
                assigned[order.name][name] = None
    is_all_strange = len(strangers) == sum(map(len, faults.values())) and not assigned
    if len(faults) > 1 and is_all_strange and not any(is_listed for is_listed, *_ in faults):
        message = "No cell of this column names anybody in Operators, so it is not read."
        remedy = f"List these people in Operators. {_OTHER_USE}"
        flag_once(list(dict.fromkeys(strangers)), "warning", column, message, remedy)
        return plant
    for (is_listed, message, remedy), its_rows in faults.items():
        if is_listed:
            flag_errors(its_rows, column, message, remedy)
        else:
            flag_once(its_rows, "warning", column, f"{message} The name is not read.", remedy)
    if not assigned:
        return plant
    return plant.replace(
        work_orders=[
            order.model_copy(update={"assigned_to": tuple(assigned.get(order.name, ()))})
            for order in plant.work_orders
        ]
    )


def _obstacle(plant: Plant, order: WorkOrder, person: str) -> tuple[str, str] | None:
    """Why a person can never have a seat of a work order, and the remedy."""
    own = plant.rows_of[person]
    here = [row for row in own if row.station in (None, *order.stations)]
    seats = dict.fromkeys(profile for mode in plant.modes(order) for profile in mode.seats)
    if not seats:
        return f'The work takes nobody\'s time, so "{person}" cannot do it.', "Clear the cell."
    if not here:
        elsewhere = listed(dict.fromkeys(str(row.station) for row in own))
        message = f'"{person}" works at {elsewhere}, and this work is at {listed(order.stations)}.'
        return message, "Name somebody else, or add a row for a loan to Operators."
    if not any(row.profile in seats for row in here):
        message = f'"{person}" lacks the profile for this work: {listed(seats, "or")}.'
        return message, "Name somebody else, or add the profile to their row in Operators."
    return None


def flag_undoable(plant: Plant, rows: Mapping[str, Row]) -> None:
    """Under `listed`, warn of work for which Operators has too few people, whatever the date."""
    stations = {each.name for each in plant.stations if each.team == "listed"}
    holders: dict[tuple[str, str], set[str]] = defaultdict(set)
    fills = {profile: plant.able_profiles([profile]) for profile in plant.profile}
    for row in plant.operators:
        for station in stations & {row.station} if row.station else stations:
            for profile in (each for each, able in fills.items() if row.profile in able):
                holders[station, profile].add(row.name)
    lacking: dict[str, list[Row]] = defaultdict(list)
    for order in plant.work_orders:
        if not stations.issuperset(order.stations):
            continue
        shortfalls = [
            _shortfall(mode.seats, station, holders)
            for mode in plant.modes(order)
            for station in order.stations
        ]
        if all(shortfalls):
            lacking[shortfalls[0]].append(rows[order.name])
    for message, its_rows in lacking.items():
        remedy = 'Add people or profiles to Operators, or use the Team "size".'
        flag_once(its_rows, "warning", "Work order", message, remedy)


def _shortfall(
    seats: Mapping[str, int], station: str, holders: Mapping[tuple[str, str], set[str]]
) -> str:
    for profiles in (*([each] for each in seats), list(seats)):
        needed = sum(seats[each] for each in profiles)
        there = len(set[str]().union(*(holders[station, each] for each in profiles)))
        if there < needed:
            return (
                f"It needs {needed} of {listed(profiles, 'and')} at once, and Operators has "
                f"{there} for {station}, so the listed people cannot do it."
            )
    return ""
