"""Which seat a person takes in work that is assigned to them, if they have several profiles."""

from itertools import islice, product

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder
from taktline.model.tables import Mode, WorkOrder

_MOST_PLACINGS = 64


class PlacedMode(Mode):
    """A mode, with the profile of the seat that each assigned person takes if it is free."""

    places: dict[str, str]


def placed_modes(plant: Plant, order: WorkOrder) -> tuple[Mode, ...]:
    """A work order's modes, once for each choice of seats that its assigned people have."""
    if not (order.assigned_to and order.also_needs):
        return plant.modes(order)
    own = {name: {row.profile for row in plant.rows_of[name]} for name in order.assigned_to}
    found: list[Mode] = []
    for mode in plant.modes(order):
        able = {
            name: [
                each for each in mode.seats if profiles.intersection(plant.able_profiles([each]))
            ]
            for name, profiles in own.items()
        }
        choices = {name: each for name, each in able.items() if each[1:]}
        found += [
            PlacedMode(**dict(mode), places=dict(zip(choices, each, strict=True)))
            for each in islice(product(*choices.values()), _MOST_PLACINGS)
        ]
    return tuple(found)


def places_of(mode: Mode) -> dict[str, str]:
    """The profile of the seat of each person who has a choice."""
    return mode.places if isinstance(mode, PlacedMode) else {}


def is_placed_otherwise(mode: Mode, entry: PlannedOrder) -> bool:
    """Whether an entry gives an assigned person another seat than the mode does."""
    places = places_of(mode)
    return any(places.get(s.operator or "", s.profile) != s.profile for s in entry.people)
