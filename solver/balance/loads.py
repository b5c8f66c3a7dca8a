"""The kernel of the station search: it enumerates the loads of each state's next station.

A state is the set of tasks placed so far. Only maximal loads are kept (Jackson 1956), none that
swapping in a dominant task would improve, and none whose remaining tasks cannot beat the cutoff.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.solver.backends.compiled import Floats, Ints, kernel, subroutine
from taktline.solver.balance.bounds import BoundFunctions
from taktline.solver.scheduling.kernels.arrays import Rows

Flags = NDArray[np.bool_]
USED, TRUNCATED, NODES = range(3)  # The counters of a Layer.


class Tasks(NamedTuple):
    """The data that is constant during a search.

    `dominates` is empty where the dominance rule does not hold. `cost_from` bounds the cost of a
    task with its followers. `key` is a random number for each task, and the hash of a set is their
    XOR.
    """

    times: Ints
    costs: Ints
    cycle: int
    u_shaped: bool
    before: Rows
    after: Rows
    apart: Rows
    dominates: Flags
    bound_functions: BoundFunctions
    cost_from: Ints
    last_station: Ints
    key: Ints


class Scoring(NamedTuple):
    """How states are ranked: the `value` of their tasks, less `cost_value` for each unit of cost.

    Tasks are tried in `order`, for at most `nodes_per_state` nodes of the enumeration.
    """

    value: Floats
    cost_value: float
    order: Ints
    nodes_per_state: int


class States(NamedTuple):
    """Sets of placed tasks as bits, each with its parent state and its last equipment."""

    placed: Ints
    key: Ints
    cost: Ints
    score: Floats
    parent: Ints
    equipment: Ints


class Layer(NamedTuple):
    """The beam layer being built: the states after one more station.

    `slots` is their hash table, and a new state must score above `min_score[0]`. `counters` holds
    the number of states, whether anything was dropped unexplored, and the nodes visited.
    """

    states: States
    slots: Ints
    min_score: Floats
    counters: Ints


class Workspace(NamedTuple):
    """Scratch arrays for the depth-first enumeration of one state's loads.

    `available` lists the tasks that precedence allows, and grows as the load releases more.
    `chosen`, `position` and `length` are the stack: by depth, the task taken, the next place to try
    in that list, and its length. `used` is the load by measure, and `weight_left` the unplaced work
    by bound function. The `kept_` arrays hold the best loads; their fields are key, cost and
    equipment.
    """

    predecessors_left: Ints
    successors_left: Ints
    status: Ints
    available: Ints
    weight_left: Ints
    used: Ints
    chosen: Ints
    position: Ints
    length: Ints
    bits: Ints
    kept_bits: Ints
    kept_fields: Ints
    kept_score: Floats


_BLOCKED, _AVAILABLE, _PLACED = range(3)


@subroutine
def _slot_of(layer: Layer, bits: Ints, key: int) -> int:
    """The slot that holds this set, or the empty one where it belongs."""
    mask = len(layer.slots) - 1
    slot = key & mask
    while layer.slots[slot] >= 0:
        other = layer.slots[slot]
        same = layer.states.key[other] == key
        for word in range(len(bits) if same else 0):
            same &= layer.states.placed[other, word] == bits[word]
        if same:
            break
        slot = (slot + 1) & mask
    return int(slot)


@kernel
def rehash(layer: Layer) -> None:
    """Rebuild the hash table, after states have been dropped."""
    layer.slots[:] = -1
    for state in range(layer.counters[USED]):
        layer.slots[_slot_of(layer, layer.states.placed[state], layer.states.key[state])] = state


@subroutine
def _add(
    layer: Layer, bits: Ints, key: int, cost: int, equipment: int, score: float, parent: int
) -> None:
    states, slot = layer.states, _slot_of(layer, bits, key)
    state = layer.slots[slot]
    if state < 0:
        if layer.counters[USED] == len(states.key):
            layer.counters[TRUNCATED] = 1
            return
        state = layer.slots[slot] = layer.counters[USED]
        layer.counters[USED] += 1
    elif states.cost[state] <= cost:
        return
    for word in range(len(bits)):
        states.placed[state, word] = bits[word]
    states.key[state], states.cost[state], states.score[state] = key, cost, score
    states.parent[state], states.equipment[state] = parent, equipment


@subroutine
def _load_state(
    tasks: Tasks, scoring: Scoring, workspace: Workspace, placed: Ints, station: int, cost_left: int
) -> int:
    """Set up the workspace. Returns the number of available tasks, or -1 to prune the state."""
    status, weight = workspace.status, tasks.bound_functions.weight
    for task in range(len(status)):
        status[task] = _PLACED * (placed[task >> 6] >> (task & 63) & 1)
        workspace.predecessors_left[task] = workspace.successors_left[task] = 0
    for function in range(len(workspace.weight_left)):
        total = 0
        for task in range(len(status)):
            total += 0 if status[task] else weight[function, task]
        workspace.weight_left[function] = total
    for task in range(len(status)):
        if not status[task]:
            if tasks.cost_from[task] > cost_left or tasks.last_station[task] < station:
                return -1
            for arc in range(tasks.after.first[task], tasks.after.first[task + 1]):
                later = tasks.after.item[arc]
                workspace.predecessors_left[later] += 1
                workspace.successors_left[task] += not status[later]
    count = 0
    for task in scoring.order:
        free = workspace.predecessors_left[task] == 0 or (
            tasks.u_shaped and workspace.successors_left[task] == 0
        )
        if free and not status[task]:
            status[task], workspace.available[count] = _AVAILABLE, task
            count += 1
    for word in range(len(placed)):
        workspace.bits[word] = placed[word]
    return count


@subroutine
def _toggle(
    tasks: Tasks, workspace: Workspace, task: int, equipment: int, sign: int, count: int
) -> int:
    """Add a task to the load (`sign` 1) or remove it (-1). Returns the length of `available`."""
    workspace.status[task] = _PLACED if sign > 0 else _AVAILABLE
    workspace.bits[task >> 6] ^= 1 << (task & 63)
    for measure in range(len(workspace.used)):
        workspace.used[measure] += sign * tasks.times[equipment, measure, task]
    for side in range(2 if tasks.u_shaped else 1):
        others = tasks.before if side else tasks.after
        pending = workspace.successors_left if side else workspace.predecessors_left
        for arc in range(others.first[task], others.first[task + 1]):
            other = others.item[arc]
            pending[other] -= sign
            if sign > 0 and pending[other] == 0 and workspace.status[other] == _BLOCKED:
                workspace.status[other], workspace.available[count] = _AVAILABLE, other
                count += 1
    return count


@subroutine
def _next_fit(
    tasks: Tasks,
    workspace: Workspace,
    parent: Ints,
    banned: Flags,
    equipment: int,
    first: int,
    last: int,
) -> int:
    """The first position in this part of `available` whose task fits the load, or `last`."""
    time, slack = tasks.times[equipment, 0], tasks.cycle - workspace.used[0]
    for position in range(first, last):
        task = workspace.available[np.uint64(position)]
        if time[np.uint64(task)] > slack or workspace.status[task] != _AVAILABLE or banned[task]:
            continue
        fits = True
        for measure in range(1, len(workspace.used)):
            fits &= workspace.used[measure] + tasks.times[equipment, measure, task] <= tasks.cycle
        for row in range(tasks.apart.first[task], tasks.apart.first[task + 1]):
            other = tasks.apart.item[row]
            fits &= not (workspace.bits[other >> 6] ^ parent[other >> 6]) >> (other & 63) & 1
        if fits:
            return position
    return last


@subroutine
def _is_promising(tasks: Tasks, workspace: Workspace, size: int, cost_left: int) -> bool:
    """Whether the other tasks may fit `cost_left` and no swap dominates the load."""
    bound_functions = tasks.bound_functions
    for function in range(len(workspace.weight_left)):
        weight_left = workspace.weight_left[function]
        for member in range(size):
            weight_left -= bound_functions.weight[function, workspace.chosen[member]]
        if (
            bound_functions.price[function]
            and weight_left
            > cost_left // bound_functions.price[function] * bound_functions.divisor[function]
        ):
            return False
    time, idle = tasks.times[0, 0], tasks.cycle - workspace.used[0]
    for position in range(workspace.length[size] if len(tasks.dominates) else 0):
        other = workspace.available[position]
        if workspace.status[other] == _AVAILABLE:
            for member in range(size):
                task = workspace.chosen[member]
                if 0 <= time[other] - time[task] <= idle and tasks.dominates[other, task]:
                    return False
    return cost_left >= 0


@subroutine
def _lowest(scores: Floats) -> int:
    lowest = 0
    for place in range(len(scores)):
        lowest = place if scores[place] < scores[lowest] else lowest
    return lowest


@subroutine
def _keep(
    workspace: Workspace, kept: int, key: int, cost: int, equipment: int, score: float
) -> float:
    """Hold a load among the best of its state. Returns the score that the next must beat."""
    places = len(workspace.kept_score)
    place = kept if kept < places else _lowest(workspace.kept_score)
    for word in range(len(workspace.bits)):
        workspace.kept_bits[place, word] = workspace.bits[word]
    workspace.kept_fields[place, 0], workspace.kept_fields[place, 1] = key, cost
    workspace.kept_fields[place, 2], workspace.kept_score[place] = equipment, score
    return (
        -1e300 if kept + 1 < places else float(workspace.kept_score[_lowest(workspace.kept_score)])
    )


@kernel
def expand(
    tasks: Tasks,
    scoring: Scoring,
    workspace: Workspace,
    states: States,
    first: int,
    layer: Layer,
    banned: Flags,
    station: int,
    cutoff: int,
    nodes: int,
) -> int:
    """Add the children of the states from `first` on, until `nodes` run out or the layer is half
    full.

    Returns the next state to expand. `banned` marks the tasks not allowed at this station.
    """
    for state in range(first, len(states.key)):
        if nodes <= 0 or 2 * layer.counters[USED] > len(layer.states.key):
            return state
        parent = states.placed[state]
        count = _load_state(tasks, scoring, workspace, parent, station, cutoff - states.cost[state])
        spent, kept, to_beat = len(banned) // 8, 0, layer.min_score[0]
        for equipment in range(len(tasks.costs) if count >= 0 else 0):
            cost = states.cost[state] + tasks.costs[equipment]
            score = states.score[state] - scoring.cost_value * tasks.costs[equipment]
            key, size, is_new_load, limit = (
                states.key[state],
                0,
                True,
                spent + scoring.nodes_per_state,
            )
            workspace.position[0], workspace.length[0] = 0, count
            while size >= 0:
                length = workspace.length[size]
                at = length
                if spent < limit:
                    at = _next_fit(
                        tasks,
                        workspace,
                        parent,
                        banned,
                        equipment,
                        workspace.position[size],
                        length,
                    )
                else:
                    layer.counters[TRUNCATED], is_new_load = 1, False
                if at < length:
                    task = workspace.chosen[size] = workspace.available[at]
                    workspace.position[size] = workspace.position[size + 1] = at + 1
                    workspace.length[size + 1] = _toggle(
                        tasks, workspace, task, equipment, 1, length
                    )
                    key, score = key ^ tasks.key[task], score + scoring.value[task]
                    size, spent, is_new_load = size + 1, spent + 1, True
                    continue
                if is_new_load and score <= to_beat:
                    layer.counters[TRUNCATED] = 1
                elif (
                    is_new_load
                    and _next_fit(tasks, workspace, parent, banned, equipment, 0, length) == length
                    and _is_promising(tasks, workspace, size, cutoff - cost)
                ):
                    if len(workspace.kept_score):
                        layer.counters[TRUNCATED] |= kept >= len(workspace.kept_score)
                        to_beat = max(to_beat, _keep(workspace, kept, key, cost, equipment, score))
                        kept += 1
                    else:
                        _add(layer, workspace.bits, key, cost, equipment, score, state)
                size, is_new_load = size - 1, False
                if size >= 0:
                    task = workspace.chosen[size]
                    for freed in range(workspace.length[size], length):
                        workspace.status[workspace.available[freed]] = _BLOCKED
                    _toggle(tasks, workspace, task, equipment, -1, length)
                    key, score = key ^ tasks.key[task], score - scoring.value[task]
        for place in range(min(kept, len(workspace.kept_score))):
            fields = workspace.kept_fields[place]
            _add(
                layer,
                workspace.kept_bits[place],
                fields[0],
                fields[1],
                fields[2],
                workspace.kept_score[place],
                state,
            )
        nodes -= spent
        layer.counters[NODES] += spent
    return len(states.key)
