"""Giving each work order its positions: as many per profile as the peak, and no more."""

from collections.abc import Mapping, Sequence

from taktline.model.results.plan import PlannedOrder


def position_name(profile: str, index: int) -> str:
    """`Mechanic 1` is the first position of that profile."""
    return f"{profile} {index + 1}"


def assign_crews(orders: Sequence[PlannedOrder], team: Mapping[str, int]) -> list[PlannedOrder]:
    """In order of start, each takes the free positions that have worked least."""
    free_from = {profile: [0] * size for profile, size in team.items()}
    worked = {profile: [0] * size for profile, size in team.items()}
    staffed = []
    for order in sorted(orders, key=lambda each: (each.start, each.end)):
        crew: list[str] = []
        if profile := order.profile:
            free = [i for i, moment in enumerate(free_from[profile]) if moment <= order.start]
            for index in sorted(sorted(free, key=worked[profile].__getitem__)[: order.operators]):
                free_from[profile][index] = order.end
                worked[profile][index] += order.end - order.start
                crew.append(position_name(profile, index))
        staffed.append(order.model_copy(update={"crew": tuple(crew)}))
    return staffed
