"""The rows of Tasks as records, with the faults that show when their cells are read together."""

from decimal import Decimal
from itertools import pairwise

from taktline.connector.line.times import as_decimal
from taktline.connector.names import Names, NearDuplicates, id_key
from taktline.connector.tables.precedence import find_loops
from taktline.connector.tables.references import named_in
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.line import Task
from taktline.model.schema.line import TIME_OF
from taktline.model.wording import listed

_CURVE = "Times by repetition"


def task_of(row: Row, variants: list[str]) -> Task:
    """The record of a row with no error."""
    return Task(
        times=row.fields(**{name: TIME_OF + name for name in variants}),
        **row.fields(
            name="Task",
            designation="Designation",
            time="Time",
            first_time="First time",
            learning_rate="Learning rate",
            times_by_repetition=_CURVE,
            predecessors="Predecessors",
            resources="Resources",
            zones="Zones",
            closes="Closes",
            stations="Stations",
            together_with="With",
            apart_from="Apart from",
            current_station="Current station",
        ),
    )


def normalise_zones(tasks: list[Row], zones: list[str]) -> None:
    """Give each zone one spelling. It need not be listed, so a near miss is only a warning."""
    known, unlisted, similar = Names(zones), dict[str, str](), NearDuplicates()
    for row in tasks:
        for column in map(row.mapping.table.column, ("Zones", "Closes")):
            names = []
            for text, _ in named_in(row, column, known.find):
                name = known.find(text)
                is_new = not name and id_key(text) not in unlisted
                if is_new and (hint := known.hint(text)):
                    message = f'The zone "{text}" is not in Zones, so it holds one task.'
                    row.flag("warning", column.name, message, f"{hint}If not, add it to Zones.")
                elif is_new and (other := similar.add(text)):
                    message = f'"{text}" and "{other}" count as two zones.'
                    remedy = "If they are one, spell them alike; if not, list them in Zones."
                    row.flag("warning", column.name, message, remedy)
                names.append(name or unlisted.setdefault(id_key(text), text))
            row.values[column.name] = tuple(dict.fromkeys(names))


def check_times(tasks: list[Row], equipment: list[Row], models: list[Row]) -> None:
    """Flag tasks that lack a time, and equipment and models that lack a column of times."""
    if not tasks:
        return
    mapping = tasks[0].mapping
    headed = mapping.columns.keys() | mapping.unusable
    columns = []
    for row in equipment + models:
        key = row.mapping.table.columns[0].name
        columns.append(TIME_OF + row.get(key))
        if columns[-1] not in headed:
            message = f'Tasks has no column "{columns[-1]}".'
            row.error(key, message, "Add it with the tasks' times, or delete this row.")
    if not headed.issuperset(columns) or (not columns and TIME_OF in headed):
        return
    if not columns and headed.isdisjoint(("Time", _CURVE)):
        remedy = 'Add it to the headings, with its unit, as in "Time (s)".'
        mapping.flag("error", 'The column "Time" is missing.', remedy, column="Time")
        return
    for row in tasks:
        if any(map(row.has, columns or ("Time", _CURVE))):
            continue
        if equipment:
            message = "No equipment can do this task."
            row.error(columns[0], message, "Give its time with at least one equipment.")
        elif models:
            remedy = "Give its time for each model that needs it, or 0."
            row.error(columns[0], "The task has no time for any model.", remedy)
        else:
            column = "Time" if "Time" in headed else _CURVE
            row.error(column, "The task has no time.", "Fill it in; 0 will do for a milestone.")


def check_learning(row: Row) -> None:
    """Flag a learning curve that is incomplete, or that rises."""
    for earlier, later in pairwise(row.get(_CURVE, ())):
        if later > earlier:
            message = f"The time rises with repetition, from {earlier} to {later}."
            row.error(_CURVE, message, "List the times from the first product on, never rising.")
            break
    if (rate := row.get("Learning rate")) is not None:
        row.values["Learning rate"] = rate = as_decimal(rate)
        if not 0 < rate <= 1:
            message = "A learning rate is above 0 and at most 1."
            row.error("Learning rate", message, "Write it as 0.85 or 85 %.")
    first: Decimal | None = row.get("First time")
    if not (row.has("First time") or row.has("Learning rate")):
        return
    if row.has(_CURVE):
        message = f"{_CURVE} is used, and First time and Learning rate are not."
        row.flag("warning", _CURVE, message, "Keep one of the two ways to give learning.")
    elif not row.has("First time"):
        message = "The Learning rate has no effect without a First time."
        row.flag("warning", "Learning rate", message, "Give a First time, or clear the rate.")
    elif missing := [name for name in ("Time", "Learning rate") if not row.has(name)]:
        message = f"A First time needs a {' and a '.join(missing)}."
        row.error("First time", message, "Fill that in, or clear the First time.")
    if first is not None and first < row.get("Time", 0):
        message = f"The time rises with repetition, from {first} to {row.get('Time')}."
        row.error("First time", message, "Give a First time of at least the Time.")


def check_rules(tasks: list[Row]) -> None:
    """Flag loops of predecessors, and tasks that are to be apart from themselves."""
    rows = {row.get("Task"): row for row in tasks}
    links = [(first, name) for name, row in rows.items() for first in row.get("Predecessors", ())]
    for loop in find_loops(links):
        message = f"These tasks wait for each other in a loop: {' → '.join(loop)}."
        remedy = f"Remove one of the links, among the predecessors of {listed(loop[1:])}."
        rows[loop[-1]].error("Predecessors", message, remedy)
    for name, row in rows.items():
        if name in row.get("Apart from", ()):
            row.error("Apart from", "A task cannot be apart from itself.", "Name another task.")


def check_resources(tasks: list[Row], resources: list[Row]) -> None:
    """Check only the resources that tasks use: the others may be a plant's."""
    for row in resources:
        name, capacity = row.get("Resource"), row.get("Capacity")
        users = [task for task in tasks if task.get("Resources", {}).get(name)]
        if users and row.get("Type") == "consumable":
            message = f'Tasks use "{name}", but a line has no consumables.'
            row.error("Type", message, "Make it renewable, or take it out of the tasks.")
        elif users and not row.has("Capacity"):
            message = f'Tasks use "{name}", so it needs a Capacity.'
            row.error("Capacity", message, "Give the amount that the whole line has.")
        elif capacity is not None:
            greedy = [task for task in users if task.get("Resources")[name] > capacity]
            message = f'It needs more "{name}" than the {capacity} that the line has.'
            remedy = "Lower the amount or raise the Capacity, or no layout or ramp-up can exist."
            flag_once(greedy, "warning", "Resources", message, remedy)
