"""Names from the Operators table for the positions of each station and shift."""

from collections.abc import Sequence

import networkx as nx

from taktline.model.plan import Position, StationPlan
from taktline.model.plant import Plant
from taktline.model.tables import Operator
from taktline.solver.station.crews import position_name

_Post = tuple[str, str, str]  # Station, shift and profile.


def staff(plant: Plant, stations: Sequence[StationPlan]) -> list[StationPlan]:
    """Fill as many positions as can be filled, each person one at most."""
    posts = {
        (plan.station, shift, profile): size
        for plan in stations
        for shift in plant.calendar(plan.station).shift_names
        for profile, size in plan.operators.items()
    }
    people = _match(plant, posts)
    return [
        plan.model_copy(
            update={
                "positions": tuple(
                    Position(
                        position=position_name(profile, index),
                        profile=profile,
                        names={
                            shift: names[index]
                            for shift in plant.calendar(plan.station).shift_names
                            if index < len(names := people[plan.station, shift, profile])
                        },
                    )
                    for profile, size in plan.operators.items()
                    for index in range(size)
                )
            }
        )
        for plan in stations
    ]


def _match(plant: Plant, posts: dict[_Post, int]) -> dict[_Post, list[str]]:
    """A largest matching that prefers a person's own trade, station and shift."""
    graph = nx.DiGraph()
    graph.add_nodes_from(("people", "posts"))
    able = {profile: plant.able_profiles([profile]) for profile in plant.profile}
    for post, size in posts.items():
        station, shift, profile = post
        graph.add_edge(post, "posts", capacity=size)
        for rank, person in enumerate(plant.operators):
            fits = person.station in (None, station) and person.shift in (None, shift)
            if fits and person.profile in able[profile]:
                weight = _reluctance(person, profile) * len(plant.operators) + rank
                graph.add_edge("people", ("person", person.name), capacity=1)
                graph.add_edge(("person", person.name), post, capacity=1, weight=weight)
    flow = nx.max_flow_min_cost(graph, "people", "posts")
    return {
        post: [person[1] for person in graph.predecessors(post) if flow[person][post]]
        for post in posts
    }


def _reluctance(person: Operator, profile: str) -> int:
    return 4 * (person.profile != profile) + 2 * (person.station is None) + (person.shift is None)
