"""Giving each work order its positions: as many per profile as the peak, and no more."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle

from taktline.model.results.plan import PlannedOrder

Crews = Mapping[tuple[str, str | None], tuple[str, ...]]  # Positions, by work order and profile.


def position_name(profile: str, index: int) -> str:
    """`Mechanic 1` is the first position of that profile."""
    return f"{profile} {index + 1}"


def by_profile(entry: PlannedOrder) -> list[PlannedOrder]:
    """An entry as one for each profile in it, from when it needs its people."""
    if not entry.also and entry.resumes is None:
        return [entry] if entry.profile else []
    positions = (*entry.crew, *entry.also_crew)
    return [
        entry.model_copy(
            update={
                "profile": profile,
                "operators": count,
                "crew": tuple(each for each in positions if each.rpartition(" ")[0] == profile),
                "start": entry.start if entry.resumes is None else entry.resumes,
                "state": entry.state if entry.resumes is None else "planned",
            }
        )
        for profile, count in entry.seats.items()
    ]


def with_crews(entries: Iterable[PlannedOrder], crews: Crews) -> list[PlannedOrder]:
    """The entries in order of start, with these positions."""
    found = []
    for entry in sorted(entries, key=lambda each: (each.start, each.end)):
        positions = [
            p for profile in entry.seats for p in crews.get((entry.work_order, profile), ())
        ]
        crew, further = positions[: entry.operators], positions[entry.operators :]
        found.append(entry.model_copy(update={"crew": tuple(crew), "also_crew": tuple(further)}))
    return found


def assign_crews(orders: Sequence[PlannedOrder], team: Mapping[str, int]) -> list[PlannedOrder]:
    """In order of start, each takes free positions: its people's last, or those used least."""
    free_from = {profile: [0] * size for profile, size in team.items()}
    worked = {profile: [0] * size for profile, size in team.items()}
    last_position: dict[tuple[str | None, str], int] = {}
    crews: dict[tuple[str, str | None], tuple[str, ...]] = {}
    for order in sorted((p for o in orders for p in by_profile(o)), key=lambda p: (p.start, p.end)):
        profile = order.profile or ""
        people = [(seat.operator, profile) for seat in order.people if seat.profile == profile]
        usual = {last_position.get(person) for person in people}
        free = [i for i, moment in enumerate(free_from[profile]) if moment <= order.start]
        free.sort(key=worked[profile].__getitem__)
        chosen = sorted(free, key=lambda index: index not in usual)[: order.operators]
        for index in chosen:
            free_from[profile][index] = order.end
            worked[profile][index] += order.end - order.start
        for person, index in zip(
            people, cycle([i for i in chosen if i not in usual]), strict=False
        ):
            last_position.setdefault(person, index)
        crews[order.work_order, profile] = tuple(position_name(profile, i) for i in sorted(chosen))
    return with_crews(orders, crews)
