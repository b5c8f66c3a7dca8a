"""Names from the Operators table for the positions of each station and shift."""

from collections import defaultdict
from collections.abc import Sequence

import networkx as nx

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult, Position, StationPlan
from taktline.model.tables import Operator
from taktline.solver.station.crews import position_name

_Post = tuple[str, str, str]  # Station, shift, and a profile or a position.


def staff(
    plant: Plant, stations: Sequence[StationPlan], previous: PlanResult | None = None
) -> list[StationPlan]:
    """Fill as many positions as possible, one per person, keeping people where they were."""
    posts = {
        (plan.station, shift, profile): size
        for plan in stations
        for shift in plant.calendar(plan.station).shift_names
        for profile, size in plan.operators.items()
    }
    previous_holders = {
        (plan.station, shift, position.position): name
        for plan in (previous.stations if previous else ())
        for position in plan.positions or ()
        for shift, name in position.names.items()
    }
    seats: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for (station, shift, profile), names in _match(plant, posts, previous_holders).items():
        places = [position_name(profile, i) for i in range(posts[station, shift, profile])]
        staying = {
            p: previous_holders[station, shift, p]
            for p in places
            if previous_holders.get((station, shift, p)) in names
        }
        newcomers = (name for name in names if name not in staying.values())
        vacant = (place for place in places if place not in staying)
        for place, name in (*staying.items(), *zip(vacant, newcomers, strict=False)):
            seats[station, place][shift] = name
    return [
        plan.model_copy(
            update={
                "positions": tuple(
                    Position(
                        position=position_name(profile, index),
                        profile=profile,
                        names=seats[plan.station, position_name(profile, index)],
                    )
                    for profile, size in plan.operators.items()
                    for index in range(size)
                )
            }
        )
        for plan in stations
    ]


def _match(
    plant: Plant, posts: dict[_Post, int], previous_holders: dict[_Post, str]
) -> dict[_Post, list[str]]:
    """A largest matching that keeps people where they were, else in their trade and place."""
    graph = nx.DiGraph()
    previous_posts = {
        (name, station, shift, place.rpartition(" ")[0])
        for (station, shift, place), name in previous_holders.items()
    }
    graph.add_nodes_from(("people", "posts"))
    able = {profile: plant.able_profiles([profile]) for profile in plant.profile}
    for post, size in posts.items():
        station, shift, profile = post
        graph.add_edge(post, "posts", capacity=size)
        for rank, person in enumerate(plant.operators):
            fits = person.station in (None, station) and person.shift in (None, shift)
            if fits and person.profile in able[profile]:
                moves = (person.name, *post) not in previous_posts
                weight = (8 * moves + _mismatch_cost(person, profile)) * len(plant.operators) + rank
                graph.add_edge("people", ("person", person.name), capacity=1)
                graph.add_edge(("person", person.name), post, capacity=1, weight=weight)
    flow = nx.max_flow_min_cost(graph, "people", "posts")
    return {
        post: [person[1] for person in graph.predecessors(post) if flow[person][post]]
        for post in posts
    }


def _mismatch_cost(person: Operator, profile: str) -> int:
    return 4 * (person.profile != profile) + 2 * (person.station is None) + (person.shift is None)
