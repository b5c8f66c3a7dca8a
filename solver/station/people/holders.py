"""The usual holder of each position on each shift, from the Operators table."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import networkx as nx

from taktline.model.plant import Plant
from taktline.model.results.plan import StationPlan
from taktline.solver.station.people.attendance import Attendance
from taktline.solver.station.people.crews import position_name

Post = tuple[str, str, str]  # Station, shift, and a profile or a position.


def usual_holders(
    plant: Plant,
    stations: Sequence[StationPlan],
    attendances: Mapping[str, Attendance],
    before: Mapping[Post, str],
) -> dict[Post, str]:
    """Fill as many positions as possible, one per person, keeping people where they were."""
    posts = {
        (plan.station, shift, profile): size
        for plan in stations
        for shift in plant.calendar(plan.station).shift_names
        for profile, size in (plan.operators_by_shift or {}).get(shift, plan.operators).items()
    }
    holders: dict[Post, str] = {}
    for post, names in _match(plant, posts, attendances, before).items():
        station, shift, profile = post
        places = [(station, shift, position_name(profile, i)) for i in range(posts[post])]
        staying = {before[place]: place for place in places if before.get(place) in names}
        newcomers = (name for name in names if name not in staying)
        vacant = (place for place in places if place not in staying.values())
        holders |= {place: name for name, place in staying.items()}
        holders |= dict(zip(vacant, newcomers, strict=False))
    return holders


def main_holders(stations: Sequence[StationPlan]) -> dict[Post, str]:
    """Where seats have names already, who does most of each position's work."""
    minutes: Counter[tuple[Post, str]] = Counter()
    for plan in stations:
        for entry in plan.work_orders:
            places = defaultdict(list)
            for position in (*entry.crew, *entry.also_crew):
                places[position.rpartition(" ")[0]].append(position)
            for seat in entry.people if entry.state == "planned" else ():
                for position in places[seat.profile]:
                    post = plan.station, seat.shift, position
                    minutes[post, seat.operator or ""] += entry.end - entry.start
    holders: dict[Post, str] = {}
    taken = set()
    for (post, name), _ in minutes.most_common():
        if post not in holders and name not in taken:
            holders[post] = name
            taken.add(name)
    return holders


def _match(
    plant: Plant,
    posts: dict[Post, int],
    attendances: Mapping[str, Attendance],
    before: Mapping[Post, str],
) -> dict[Post, list[str]]:
    """A largest matching that prefers who is in, was there before, and has that trade and place."""
    graph = nx.DiGraph()
    previous_posts = {
        (name, station, shift, place.rpartition(" ")[0])
        for (station, shift, place), name in before.items()
    }
    graph.add_nodes_from(("people", "posts"))
    rank = {name: number for number, name in enumerate(plant.rows_of)}
    for post, size in posts.items():
        station, shift, profile = post
        graph.add_edge(post, "posts", capacity=size)
        roster = attendances[station].roster
        for name in attendances[station].pools.get((shift, profile), ()):
            able = (p for p in roster.presence(name) if profile in p.profiles.get(shift, ()))
            away = 7 - 7 * sum(p.end - p.start for p in able) // roster.until
            moves = (name, *post) not in previous_posts
            cost = 64 * moves + 8 * away + _mismatch_cost(plant, name, profile)
            graph.add_edge("people", ("person", name), capacity=1)
            graph.add_edge(("person", name), post, capacity=1, weight=cost * len(rank) + rank[name])
    flow = nx.max_flow_min_cost(graph, "people", "posts")
    return {
        post: [person[1] for person in graph.predecessors(post) if flow[person][post]]
        for post in posts
    }


def _mismatch_cost(plant: Plant, name: str, profile: str) -> int:
    return min(
        4 * (row.profile != profile) + 2 * (row.station is None) + (row.shift is None)
        for row in plant.rows_of[name]
    )
