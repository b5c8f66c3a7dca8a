"""Curves, and what a link allows from either end."""

import random

import numpy as np
import pytest

from taktline.solver.scheduling.links import FINISH, START, Curve, Link, offset
from taktline.solver.scheduling.problem import Job, Mode, Problem


@pytest.mark.parametrize("seed", range(20))
def test_a_curve_keeps_its_values_and_finds_where_it_reaches_each(seed):
    rng = random.Random(seed)
    steps = [step for _ in range(8) for step in [rng.choice((0, 1, 1, 5))] * rng.randint(1, 4)]
    values = np.cumsum([rng.randint(-3, 3), *steps])
    curve, last = Curve(values), len(values) - 1
    assert [curve.at(x) for x in range(last + 1)] == values.tolist()
    assert (curve.at(-2), curve.at(last + 2)) == (values[0] - 2, values[-1] + 2)
    for y in range(values[0] - 3, values[-1] + 4):
        assert curve.at(curve.reaching(y) - 1) < y <= curve.at(curve.reaching(y))


def test_a_link_allows_the_same_pairs_seen_from_either_job():
    floor, ceiling = Curve(np.array([1, 2, 4, 4, 4, 6])), Curve(np.array([2, 3, 4, 4, 7, 8]))
    link = Link(0, 1, floor.least_lag, ceiling.most_lag, floor=floor, ceiling=ceiling)
    pairs = [(first, second) for first in range(6) for second in range(9)]
    forward = {(a, b) for a, b in pairs if link.earliest_second(a) <= b <= link.latest_second(a)}
    back = {(a, b) for a, b in pairs if link.earliest_first(b) <= a <= link.latest_first(b)}
    assert forward == back
    assert {b for a, b in forward if a == 3} == {4}
    assert {b for a, b in forward if a == 4} == {4, 5, 6, 7}


def test_a_part_of_a_duration_rounds_up():
    assert [offset(7, at) for at in (START, FINISH // 2, FINISH, -FINISH // 2)] == [0, 4, 7, -3]


def test_gaps_tell_which_linked_jobs_may_overlap():
    jobs = Job("a", (Mode(4, 0, 20), Mode(6, 0, 20))), Job("b", (Mode(3, 0, 20),))
    links = {
        Link(0, 1, 2): 2,
        Link(0, 1, 2, first_at=START): -4,  # With the longer mode of a.
        Link(0, 1, 6, first_at=START): 0,
        Link(0, 1, 1, second_at=FINISH): -2,
    }
    for link, gap in links.items():
        assert Problem(20, jobs, links=(link,)).gaps == [Link(0, 1, gap)]
