"""The benchmark of the earliest finish, and the peer's model."""

from argparse import Namespace
from datetime import date, time
from importlib.util import find_spec

import pytest

from benchmarks import finish, generate, harness, peer
from taktline import Constraint, Mode, Operator, Plant, Profile, Shift, Station, WorkOrder
from taktline.model.tables import Absence, Resource

needs_peer = pytest.mark.skipif(not find_spec("pyjobshop"), reason="needs the extra `benchmarks`")
GIVEN = Namespace(time_limit=30, workers=1, seed=0)
MONDAY = date(2027, 1, 4)


def row(case, solver, end, bound=None, status="feasible"):
    return dict.fromkeys(("Gap (%)", "Wall (s)", "MB")) | {
        "Case": case,
        "Solver": solver,
        "Finish": end,
        "Bound": bound,
        "Status": status,
        "Distance (%)": end and end - 100,
    }


def test_a_family_is_summed_up_and_compared_with_the_peer():
    ends = {"a-1": (100, 101), "a-2": (104, None), "a-3": (100, 100), "a-4": (None, 120)}
    rows = [row(case, "taktline", ours, 100) for case, (ours, _) in ends.items()]
    rows += [row(case, "peer", theirs) for case, (_, theirs) in ends.items()]
    rows += [row("b-1", "taktline", 90), row("b-1", "peer", None, status="cannot state it")]
    ours, theirs, other, _ = finish.summary(rows)
    assert (ours["Cases"], ours["With a plan"], ours["Proven"], theirs["Proven"]) == (4, 3, 2, 0)
    assert (ours["Mean distance (%)"], theirs["Mean distance (%)"]) == (1.33, 7)
    assert ours["Better / equal / worse than the peer"] == "2 / 1 / 1"
    assert other["Better / equal / worse than the peer"] == "0 / 0 / 0"


def test_a_network_has_a_start_to_start_link_into_all_but_its_first_work_order():
    plant = generate.overlapping_network(100, 0)
    assert {(rule.type, rule.lag > 0) for rule in plant.constraints} == {("start-start", True)}
    assert len({rule.second for rule in plant.constraints}) == 99
    assert plant == generate.overlapping_network(100, 0) != generate.overlapping_network(100, 1)


def station(a=None, b=None, team="size", **tables):
    """A takes 60 min and B 30, so with no rule the finish is 60."""
    return Plant(
        stations=[
            Station(name="S", cycle_time=960, start=MONDAY, team=team, goal="earliest finish")
        ],
        work_orders=[
            WorkOrder(name=name, stations=["S"], **{"duration": minutes} | (more or {}))
            for name, minutes, more in (("A", 60, a), ("B", 30, b))
        ],
        **tables,
    )


def link(kind, lag=0):
    return {"constraints": [Constraint(type=kind, first="A", second="B", lag=lag)]}


def listed(*rows, **more):
    profiles = [Profile(name="Mechanic"), Profile(name="Inspector")]
    operators = [Operator(name=name, profile=profile) for name, profile in rows]
    work = {"profiles": ["Mechanic"]}
    checked = work | {"also_needs": {"Inspector": 1}}
    return station(checked, work, "listed", profiles=profiles, operators=operators, **more)


RIG, HALL = {"resources": {"Rig": 1}}, {"areas": ["Hall"]}
FAST_OR_SLOW = {
    "modes": [Mode(operators=0, duration=20, resources={"Glue": 2}), Mode(operators=0, duration=70)]
}
TEAM = [("Ann", "Mechanic"), ("Bo", "Mechanic"), ("Bo", "Inspector")]
CASES = {
    "no rule": (station(), 60),
    "lag": (station(**link("precedence", 15)), 105),
    "start-start": (station(**link("start-start", 45)), 75),
    "finish-finish": (station(**link("finish-finish", 10)), 70),
    "start-finish": (station(**link("start-finish", 80)), 80),
    "lead": (station(**link("precedence", -15)), 75),
    "non-parallel": (station(**link("non-parallel")), 90),
    "max lag": (station(b={"not_before": 200}, **link("max lag", 10)), 230),
    "renewable": (station(RIG, RIG, resources=[Resource(name="Rig", capacity=1)]), 90),
    "area": (station(HALL, HALL, areas=[{"name": "Hall", "capacity": 1}]), 90),
    "closed": (station(HALL, {"closes": ["Hall"]}, areas=[{"name": "Hall", "capacity": 9}]), 90),
    "max operators": (station(profiles=[Profile(name="Fitter", max_operators=1)]), 90),
    **{
        f"{glue} to consume": (
            station(
                FAST_OR_SLOW, resources=[Resource(name="Glue", capacity=glue, type="consumable")]
            ),
            end,
        )
        for glue, end in ((2, 30), (1, 70))
    },
    "one seat at a time": (listed(*TEAM), 90),
    "enough people": (listed(*TEAM, ("Cy", "Mechanic")), 60),
    "absence": (listed(*TEAM, absences=[Absence(name="Bo", since=MONDAY)]), 540),
}


@needs_peer
@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_peer_keeps_each_rule_and_no_more(case):
    plant, end = CASES[case]
    (plan,) = finish.peers_plan(plant, GIVEN)[0].stations
    assert (plan.status, plan.finish, plan.finish_bound) == ("optimal", end, end)


@needs_peer
@pytest.mark.slow
def test_the_peer_refuses_what_it_cannot_state():
    shifts = [Shift(name=str(at), start=time(at), end=time(at + 8)) for at in (6, 14)]
    for plant in (
        station(**link("same day")),
        station({"fixed_start": 0}),
        station({"clock": "elapsed", "min_operators": 0, "max_operators": 0}),
        listed(*TEAM, shifts=shifts),
        station({"duration": 961}),
    ):
        with pytest.raises(peer.CannotStateError):
            finish.peers_plan(plant, GIVEN)


@needs_peer
@pytest.mark.slow
def test_a_plan_that_breaks_a_rule_stops_the_benchmark():
    plan, _ = finish.peers_plan(station(), GIVEN)
    with pytest.raises(AssertionError):
        harness.verify(station(**link("precedence")), plan)
