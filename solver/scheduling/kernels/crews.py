"""Naming the people of a job that is being placed: a matching of seats to people on each shift.

The steps of free capacity end in further words: the period, and then a bit for each person who is
busy.
"""

from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints, subroutine
from taktline.solver.scheduling.kernels.capacity import FreeCapacity, merge, split, step_at

WORD_BITS = 63
_NOBODY, _UNSEEN = -1, -2


class Staffing(NamedTuple):
    """Mode `m` has the seats from `first[m]` to `first[m + 1]`, each with its `role`.

    `shift` is by period, and `able` by period, role and word. `column` is the period's word in a
    step. A crew has `width` places for each shift.
    """

    first: Ints
    role: Ints
    shift: Ints
    able: Ints
    column: int
    width: int
    people: int


class Bench(NamedTuple):
    """Working arrays. `crew` is the result; `candidates` are by place in a crew, and word."""

    crew: Ints
    candidates: Ints
    is_touched: Ints
    taken: Ints
    queue: Ints
    parent: Ints


def new_bench(staffing: Staffing, shifts: int) -> Bench:
    """Working arrays of the right size."""
    width, words = staffing.width, staffing.able.shape[2]
    shapes = (shifts * width, (shifts * width, words), shifts, words, width, width)
    return Bench(*(np.zeros(shape, np.int64) for shape in shapes))


@subroutine
def _has(words: Ints, person: int) -> bool:
    return bool(words[person // WORD_BITS] >> (person % WORD_BITS) & 1)


@subroutine
def _first_free(candidates: Ints, taken: Ints, since: int) -> int:
    """The first such person from number `since` on or, failing that, from the beginning."""
    for _ in range(2):
        for word in range(since // WORD_BITS, len(taken)):
            skipped = max(0, since - word * WORD_BITS)
            bits = (candidates[word] & ~taken[word]) >> skipped
            if bits:
                person = word * WORD_BITS + skipped
                while not bits & 1:
                    bits, person = bits >> 1, person + 1
                return person
        since = 0
    return _NOBODY


@subroutine
def _take(taken: Ints, person: int) -> None:
    if person > 0:  # Person 0 stands for any number of unlisted people.
        taken[person // WORD_BITS] |= 1 << (person % WORD_BITS)


@subroutine
def _fill(bench: Bench, offset: int, seats: int, seat: int, since: int) -> bool:
    """Fill a seat, if need be by moving others along an augmenting path."""
    crew, queue, parent = bench.crew[offset:], bench.queue, bench.parent
    for other in range(seats):
        parent[other] = _UNSEEN
    queue[0], parent[seat], head, tail = seat, _NOBODY, 0, 1
    while head < tail:
        current = queue[head]
        head += 1
        candidates = bench.candidates[offset + current]
        person = _first_free(candidates, bench.taken, since)
        if person != _NOBODY:
            _take(bench.taken, person)
            while current != _NOBODY:
                person, crew[current] = crew[current], person
                current = parent[current]
            return True
        for other in range(seats):
            if parent[other] == _UNSEEN and crew[other] > 0 and _has(candidates, crew[other]):
                parent[other], queue[tail] = current, other
                tail += 1
    return False


@subroutine
def _match(bench: Bench, offset: int, seats: int, preferred: Ints, since: int) -> bool:
    """One shift's crew. The preferred come first, and then those on its other shifts."""
    crew, taken = bench.crew, bench.taken
    for word in range(len(taken)):
        taken[word] = 0
    for seat in range(offset, offset + seats):
        for turn in range(seats + offset):
            person = (
                preferred[offset + (seat - offset + turn) % seats]
                if turn < seats
                else crew[turn - seats]
            )
            if person > 0 and _has(bench.candidates[seat], person) and not _has(taken, person):
                crew[seat] = person
                _take(taken, person)
                break
    for seat in range(seats):
        if crew[offset + seat] == _NOBODY and not _fill(bench, offset, seats, seat, since):
            return False
    return True


@subroutine
def find_crew(
    staffing: Staffing,
    capacity: FreeCapacity,
    bench: Bench,
    mode: int,
    start: int,
    end: int,
    preferred: Ints,
    since: int,
) -> int:
    """`start` if a crew is free from then to `end`, and else the next start worth trying."""
    first, column, width = staffing.first[mode], staffing.column, staffing.width
    seats = staffing.first[mode + 1] - first
    for shift in range(len(bench.is_touched)):
        bench.is_touched[shift] = 0
    for place in range(len(bench.crew)):
        bench.crew[place] = _NOBODY
    at = step_at(capacity, start)
    retry: int = capacity.time[at + 1]
    while capacity.time[at] < end:
        period = capacity.free[at, column]
        shift = staffing.shift[period]
        for seat in range(seats if shift >= 0 else 0):
            role, place, here, throughout = staffing.role[first + seat], shift * width + seat, 0, 0
            for word in range(len(bench.taken)):
                free = staffing.able[period, role, word] & ~capacity.free[at, column + 1 + word]
                here |= free
                if bench.is_touched[shift]:
                    free &= bench.candidates[place, word]
                bench.candidates[place, word] = free
                throughout |= free
            if not throughout:
                return retry if here else int(capacity.time[at + 1])
        if shift >= 0:
            bench.is_touched[shift] = 1
        at += 1
    for shift in range(len(bench.is_touched)):
        if bench.is_touched[shift] and not _match(bench, shift * width, seats, preferred, since):
            return retry
    return start


@subroutine
def toggle(staffing: Staffing, capacity: FreeCapacity, crew: Ints, start: int, end: int) -> None:
    """Mark a crew as busy, or as free again."""
    begins, ends = split(capacity, start), split(capacity, end)
    for at in range(begins, ends):
        shift = staffing.shift[capacity.free[at, staffing.column]]
        for seat in range(staffing.width if shift >= 0 else 0):
            person = crew[shift * staffing.width + seat]
            if person > 0:
                word = staffing.column + 1 + person // WORD_BITS
                capacity.free[at, word] ^= 1 << (person % WORD_BITS)
    merge(capacity, ends)
    merge(capacity, begins)
