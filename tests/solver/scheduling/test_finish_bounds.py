"""Bounds on the finish, each on a case whose optimum it reaches."""

import math

from taktline.solver.budget import Budget
from taktline.solver.scheduling.finish_bounds import finish_bound, mode_relaxation
from taktline.solver.scheduling.links import START, Link
from taktline.solver.scheduling.problem import Job, Mode, Problem, Resource
from taktline.solver.scheduling.windows import tighten


def job(duration, *demands):
    return Job("", (Mode(duration, 0, 100, demands),))


def bound(jobs, resources, links=()):
    return finish_bound(tighten(Problem(100, tuple(jobs), tuple(resources), tuple(links))))


def test_an_area_for_three_holds_one_crew_of_two_at_a_time():
    assert bound([job(5, (0, 2))] * 3, [Resource("", "area", 3)]) == 15
    assert bound([job(5, (0, 2))] * 4, [Resource("", "area", 4)]) == 10


def test_the_work_on_either_side_of_a_join_adds_up():
    jobs = [*[job(5, (0, 1))] * 4, job(0), *[job(3, (1, 1))] * 4]
    links = [*(Link(n, 4) for n in range(4)), *(Link(4, n) for n in range(5, 9))]
    assert bound(jobs, [Resource("", "area", 2)] * 2, links) == 10 + 6


def test_time_in_which_a_resource_is_closed_does_no_work():
    closed = Resource("", "renewable", 1, changes=((4, -1), (10, 0)))
    assert bound([job(4, (0, 1))] * 2, [closed]) == 14


def test_work_linked_by_its_starts_is_not_taken_to_lie_apart():
    jobs, room = [job(5, (0, 2)), job(5, (1, 2))], [Resource("", "area", 3)] * 2
    assert bound(jobs, room, [Link(0, 1, 1, first_at=START)]) == 6
    assert bound(jobs, room, [Link(0, 1, 1)]) == 11


def test_a_consumable_allows_the_fast_mode_only_so_often():
    either = Job("", (Mode(2, 0, 100, ((0, 1),)), Mode(6, 0, 100, mode_id=1)))
    problem = Problem(100, (either,) * 2, (Resource("", "consumable", 1),), (Link(0, 1),))
    assert mode_relaxation(problem, Budget(math.inf, 10)).finish == 8
