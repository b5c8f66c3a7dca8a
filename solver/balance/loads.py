"""The kernel of the station search: every worthwhile way to fill the next station of a state.

A state is the set of tasks placed so far. Only maximal loads are kept (Jackson 1956), none that
swapping in a dominant task would improve, and none whose remaining tasks cannot beat the cutoff.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.solver.backends.compiled import Floats, Ints, kernel, subroutine
from taktline.solver.balance.bounds import Scales
from taktline.solver.scheduling.kernels.arrays import Rows

Flags = NDArray[np.bool_]
USED, CUT, NODES = range(3)  # The counters of a Brood.


class Tasks(NamedTuple):
    """What does not change during a search. `dominates` is empty where the rule does not hold."""

    times: Ints
    costs: Ints
    cycle: int
    u_shaped: bool
    before: Rows
    after: Rows
    apart: Rows
    dominates: Flags
    scales: Scales
    cost_from: Ints
    last_station: Ints
    key: Ints


class Taste(NamedTuple):
    """What makes one state better than another, and how hard each is searched."""

    value: Floats
    cost_value: float
    order: Ints
    nodes_per_state: int


class States(NamedTuple):
    """Sets of placed tasks as bits, each with how it came from its parent."""

    placed: Ints
    key: Ints
    cost: Ints
    score: Floats
    parent: Ints
    equipment: Ints


class Brood(NamedTuple):
    """The next station's states. `slots` is their hash table; scores must pass `floor[0]`."""

    states: States
    slots: Ints
    floor: Floats
    tally: Ints


class Bench(NamedTuple):
    """Working space: the open tasks in a list that grows as the load frees more."""

    waits_before: Ints
    waits_after: Ints
    standing: Ints
    open: Ints
    left: Ints
    used: Ints
    chosen: Ints
    position: Ints
    length: Ints
    bits: Ints
    kept_bits: Ints
    kept_facts: Ints
    kept_score: Floats


_HIDDEN, _OPEN, _PLACED = range(3)


@subroutine
def _slot_of(brood: Brood, bits: Ints, key: int) -> int:
    """The slot that holds this set, or the empty one where it belongs."""
    mask = len(brood.slots) - 1
    slot = key & mask
    while brood.slots[slot] >= 0:
        other = brood.slots[slot]
        same = brood.states.key[other] == key
        for word in range(len(bits) if same else 0):
            same &= brood.states.placed[other, word] == bits[word]
        if same:
            break
        slot = (slot + 1) & mask
    return int(slot)


@kernel
def index(brood: Brood) -> None:
    """Rebuild the hash table, after states have been dropped."""
    brood.slots[:] = -1
    for state in range(brood.tally[USED]):
        brood.slots[_slot_of(brood, brood.states.placed[state], brood.states.key[state])] = state


@subroutine
def _add(
    brood: Brood, bits: Ints, key: int, cost: int, equipment: int, score: float, parent: int
) -> None:
    states, slot = brood.states, _slot_of(brood, bits, key)
    state = brood.slots[slot]
    if state < 0:
        if brood.tally[USED] == len(states.key):
            brood.tally[CUT] = 1
            return
        state = brood.slots[slot] = brood.tally[USED]
        brood.tally[USED] += 1
    elif states.cost[state] <= cost:
        return
    for word in range(len(bits)):
        states.placed[state, word] = bits[word]
    states.key[state], states.cost[state], states.score[state] = key, cost, score
    states.parent[state], states.equipment[state] = parent, equipment


@subroutine
def _take_up(
    tasks: Tasks, taste: Taste, bench: Bench, placed: Ints, station: int, room: int
) -> int:
    """Set the bench to a state. Returns how many tasks are open, or -1 if it is hopeless."""
    standing, weight = bench.standing, tasks.scales.weight
    for task in range(len(standing)):
        standing[task] = _PLACED * (placed[task >> 6] >> (task & 63) & 1)
        bench.waits_before[task] = bench.waits_after[task] = 0
    for scale in range(len(bench.left)):
        total = 0
        for task in range(len(standing)):
            total += 0 if standing[task] else weight[scale, task]
        bench.left[scale] = total
    for task in range(len(standing)):
        if not standing[task]:
            if tasks.cost_from[task] > room or tasks.last_station[task] < station:
                return -1
            for arc in range(tasks.after.first[task], tasks.after.first[task + 1]):
                later = tasks.after.item[arc]
                bench.waits_before[later] += 1
                bench.waits_after[task] += not standing[later]
    count = 0
    for task in taste.order:
        free = bench.waits_before[task] == 0 or (tasks.u_shaped and bench.waits_after[task] == 0)
        if free and not standing[task]:
            standing[task], bench.open[count] = _OPEN, task
            count += 1
    for word in range(len(placed)):
        bench.bits[word] = placed[word]
    return count


@subroutine
def _toggle(tasks: Tasks, bench: Bench, task: int, equipment: int, sign: int, count: int) -> int:
    """Put a task in the load (`sign` 1) or take it out (-1). Returns the open list's length."""
    bench.standing[task] = _PLACED if sign > 0 else _OPEN
    bench.bits[task >> 6] ^= 1 << (task & 63)
    for measure in range(len(bench.used)):
        bench.used[measure] += sign * tasks.times[equipment, measure, task]
    for side in range(2 if tasks.u_shaped else 1):
        others = tasks.before if side else tasks.after
        waits = bench.waits_after if side else bench.waits_before
        for arc in range(others.first[task], others.first[task + 1]):
            other = others.item[arc]
            waits[other] -= sign
            if sign > 0 and waits[other] == 0 and bench.standing[other] == _HIDDEN:
                bench.standing[other], bench.open[count] = _OPEN, other
                count += 1
    return count


@subroutine
def _next_fit(
    tasks: Tasks, bench: Bench, parent: Ints, banned: Flags, equipment: int, first: int, last: int
) -> int:
    """The first position in this part of the open list whose task can join the load, or `last`."""
    time, room = tasks.times[equipment, 0], tasks.cycle - bench.used[0]
    for position in range(first, last):
        task = bench.open[np.uint64(position)]
        if time[np.uint64(task)] > room or bench.standing[task] != _OPEN or banned[task]:
            continue
        fits = True
        for measure in range(1, len(bench.used)):
            fits &= bench.used[measure] + tasks.times[equipment, measure, task] <= tasks.cycle
        for row in range(tasks.apart.first[task], tasks.apart.first[task + 1]):
            other = tasks.apart.item[row]
            fits &= not (bench.bits[other >> 6] ^ parent[other >> 6]) >> (other & 63) & 1
        if fits:
            return position
    return last


@subroutine
def _can_win(tasks: Tasks, bench: Bench, size: int, room: int) -> bool:
    """Whether the tasks left after this load may cost `room` or less, and no swap improves it."""
    scales = tasks.scales
    for scale in range(len(bench.left)):
        left = bench.left[scale]
        for member in range(size):
            left -= scales.weight[scale, bench.chosen[member]]
        if scales.price[scale] and left > room // scales.price[scale] * scales.per[scale]:
            return False
    time, idle = tasks.times[0, 0], tasks.cycle - bench.used[0]
    for position in range(bench.length[size] if len(tasks.dominates) else 0):
        other = bench.open[position]
        if bench.standing[other] == _OPEN:
            for member in range(size):
                task = bench.chosen[member]
                if 0 <= time[other] - time[task] <= idle and tasks.dominates[other, task]:
                    return False
    return room >= 0


@subroutine
def _lowest(scores: Floats) -> int:
    lowest = 0
    for place in range(len(scores)):
        lowest = place if scores[place] < scores[lowest] else lowest
    return lowest


@subroutine
def _keep(bench: Bench, kept: int, key: int, cost: int, equipment: int, score: float) -> float:
    """Hold a load among the best of its state. Returns the score that the next must beat."""
    places = len(bench.kept_score)
    place = kept if kept < places else _lowest(bench.kept_score)
    for word in range(len(bench.bits)):
        bench.kept_bits[place, word] = bench.bits[word]
    bench.kept_facts[place, 0], bench.kept_facts[place, 1] = key, cost
    bench.kept_facts[place, 2], bench.kept_score[place] = equipment, score
    return -1e300 if kept + 1 < places else float(bench.kept_score[_lowest(bench.kept_score)])


@kernel
def fill(
    tasks: Tasks,
    taste: Taste,
    bench: Bench,
    states: States,
    first: int,
    brood: Brood,
    banned: Flags,
    station: int,
    cutoff: int,
    nodes: int,
) -> int:
    """Breed from state `first` on, until so many nodes are spent or the brood is half full.

    Returns the next state to do. `banned` marks the tasks not allowed at this station.
    """
    for state in range(first, len(states.key)):
        if nodes <= 0 or 2 * brood.tally[USED] > len(brood.states.key):
            return state
        parent = states.placed[state]
        count = _take_up(tasks, taste, bench, parent, station, cutoff - states.cost[state])
        spent, kept, to_beat = len(banned) // 8, 0, brood.floor[0]
        for equipment in range(len(tasks.costs) if count >= 0 else 0):
            cost = states.cost[state] + tasks.costs[equipment]
            score = states.score[state] - taste.cost_value * tasks.costs[equipment]
            key, size, fresh, limit = states.key[state], 0, True, spent + taste.nodes_per_state
            bench.position[0], bench.length[0] = 0, count
            while size >= 0:
                length = bench.length[size]
                at = length
                if spent < limit:
                    at = _next_fit(
                        tasks, bench, parent, banned, equipment, bench.position[size], length
                    )
                else:
                    brood.tally[CUT], fresh = 1, False
                if at < length:
                    task = bench.chosen[size] = bench.open[at]
                    bench.position[size] = bench.position[size + 1] = at + 1
                    bench.length[size + 1] = _toggle(tasks, bench, task, equipment, 1, length)
                    key, score = key ^ tasks.key[task], score + taste.value[task]
                    size, spent, fresh = size + 1, spent + 1, True
                    continue
                if fresh and score <= to_beat:
                    brood.tally[CUT] = 1
                elif (
                    fresh
                    and _next_fit(tasks, bench, parent, banned, equipment, 0, length) == length
                    and _can_win(tasks, bench, size, cutoff - cost)
                ):
                    if len(bench.kept_score):
                        brood.tally[CUT] |= kept >= len(bench.kept_score)
                        to_beat = max(to_beat, _keep(bench, kept, key, cost, equipment, score))
                        kept += 1
                    else:
                        _add(brood, bench.bits, key, cost, equipment, score, state)
                size, fresh = size - 1, False
                if size >= 0:
                    task = bench.chosen[size]
                    for freed in range(bench.length[size], length):
                        bench.standing[bench.open[freed]] = _HIDDEN
                    _toggle(tasks, bench, task, equipment, -1, length)
                    key, score = key ^ tasks.key[task], score - taste.value[task]
        for place in range(min(kept, len(bench.kept_score))):
            facts = bench.kept_facts[place]
            _add(
                brood,
                bench.kept_bits[place],
                facts[0],
                facts[1],
                facts[2],
                bench.kept_score[place],
                state,
            )
        nodes -= spent
        brood.tally[NODES] += spent
    return len(states.key)
