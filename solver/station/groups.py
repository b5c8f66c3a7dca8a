"""Which stations must be planned together."""

import networkx as nx

from taktline.model.plant import Plant


def station_groups(plant: Plant) -> list[tuple[str, ...]]:
    """Stations joined by movable work, or by a rule that its placing could break; in line order."""
    rank = {name: index for index, name in enumerate(plant.station)}
    joined = nx.utils.UnionFind(plant.station)
    for order in plant.work_orders:
        joined.union(*order.stations)
    for rule in plant.constraints:
        first, second = (plant.work_order[name].stations for name in (rule.first, rule.second))
        in_sequence = max(map(rank.__getitem__, first)) < min(map(rank.__getitem__, second))
        if rule.needs_one_station or (rule.is_ordered and not in_sequence):
            joined.union(*first, *second)
    groups: dict[str, list[str]] = {}
    for name in plant.station:
        groups.setdefault(joined[name], []).append(name)
    return [tuple(group) for group in groups.values()]
