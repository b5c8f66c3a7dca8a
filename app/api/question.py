"""The Team and the Goal that a caller asks for, in place of the stations' own."""

from collections.abc import Iterator
from typing import get_args

from taktline.model.findings import Finding, InputError
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.model.tables import Goal, Team

_CHOICES = {"team": get_args(Team), "goal": get_args(Goal)}


def chosen(team: str | None, goal: str | None) -> dict[str, str]:
    """The station fields that are given, spelled as in Stations. Raises InputError."""
    fields, faults = {}, []
    for name, given in (("team", team), ("goal", goal)):
        if given is not None:
            fields[name] = " ".join(str(given).lower().replace("-", " ").replace("_", " ").split())
            if fields[name] not in _CHOICES[name]:
                known = ", ".join(each.replace(" ", "-") for each in _CHOICES[name])
                message = f'There is no {name} "{given}".'
                faults.append(Finding(message=message, remedy=f"Choose from: {known}."))
    if faults:
        raise InputError(faults)
    return fields


def with_question(plant: Plant, team: str | None, goal: str | None) -> Plant:
    """The plant with this Team and Goal at every station, where given. Raises InputError."""
    if not (fields := chosen(team, goal)):
        return plant
    if fields.get("team") == "listed" and not plant.operators:
        message = 'The team is to be "listed", but the table Operators is missing or has no rows.'
        remedy = 'List the people in Operators, or use the team "size".'
        raise InputError([Finding(message=message, remedy=remedy)])
    return plant.replace(stations=[each.model_copy(update=fields) for each in plant.stations])


def other_questions(plant: Plant, plan: PlanResult) -> Iterator[tuple[str, str, str, str]]:
    """Where a plan answers another question: station, field, the plan's value and the plant's."""
    for each in plan.stations:
        for name in _CHOICES if each.station in plant.station else ():
            answered, asked = getattr(each, name), getattr(plant.station[each.station], name)
            if answered not in (None, asked):
                yield each.station, name, answered, asked
