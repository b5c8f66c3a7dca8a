"""Each kind of conflict in the planner's words, from both sides, and what holds a headcount."""

from datetime import date

import pytest

from taktline.model.plant import Plant
from taktline.model.tables import Area, Profile, Resource, Station
from taktline.solver.budget import Budget
from taktline.solver.control import Options
from taktline.solver.station import reasons
from taktline.solver.station.formulation import formulate
from taktline.solver.station.search import Search
from tests.support.stations import MONDAY, order, rule, solved, station

H = 60


def three(hours=4, **fields):
    return [order(name, hours * H, **fields) for name in "ABC"]


def trades(spare):
    work = [order("A", H, 2, profiles=["Fitter"]), order("B", H, profiles=["Wirer"])]
    profiles = [Profile(name="Fitter"), Profile(name="Wirer")]
    return station(*work, cycle=8 * H, max_operators=2 + spare, profiles=profiles)


# Each station is impossible with nothing spare, and possible with one minute or place more.
CASES = {
    "A → B → C need 13 h, of which 1 h is lag; the cycle is 12 h 59 min.": lambda spare: station(
        *three(), cycle=13 * H - 1 + spare, constraints=[rule("A", "B", lag=H), rule("B", "C")]
    ),
    "A may not start before Tue 05 Jan 2027 (8 h into the cycle); A is due by Tue": lambda spare: (
        station(
            order("A", 8 * H + 1 - spare, not_before=date(2027, 1, 5), due=date(2027, 1, 5)),
            cycle=40 * H,
        )
    ),
    "faster crews are ruled out by the Capacity of area Bay (1)": lambda spare: station(
        order("A", workload=8 * H, max_operators=2, areas=["Bay"]),
        cycle=4 * H,
        areas=[Area(name="Bay", capacity=1 + spare)],
    ),
    "at least 3 operators, above the Capacity of area Bay (2)": lambda spare: station(
        order("A", H, 3, areas=["Bay"]), cycle=H, areas=[Area(name="Bay", capacity=2 + spare)]
    ),
    "Work in area Bay comes to at least 12 h (A, B and C) that dates": lambda spare: station(
        *three(areas=["Bay"], due=5 * H), cycle=40 * H, areas=[Area(name="Bay", capacity=2 + spare)]
    ),
    "use up at least 6 units, above the Capacity of resource Glue (5)": lambda spare: station(
        *three(resources={"Glue": 2}),
        cycle=40 * H,
        resources=[Resource(name="Glue", capacity=5 + spare, type="consumable")],
    ),
    "C starts at least 4 h after A ends, but the max lag from A to C": lambda spare: station(
        *three(),
        cycle=40 * H,
        constraints=[rule("A", "B"), rule("B", "C"), rule("A", "C", "max lag", 4 * H - 1 + spare)],
    ),
    "the same-day rule from A to B allows 8 h": lambda spare: station(
        *three(), cycle=40 * H, constraints=[rule("A", "B", "same day", (5 - 2 * spare) * H)]
    ),
    "because of the closing of area Bay and non-parallel rules": lambda spare: station(
        order("A", H, closes=["Bay"]),
        order("B", H, areas=["Bay"]),
        order("C", H, areas=["Bay"]),
        cycle=3 * H - 1 + spare,
        areas=[Area(name="Bay", capacity=None)],
        constraints=[rule("B", "C", "non-parallel")],
    ),
    "the Max operators of Fitter (1) allows 8 h": lambda spare: station(
        *three(), cycle=8 * H, profiles=[Profile(name="Fitter", max_operators=1 + spare)]
    ),
    "That makes 3 operators, above the Max operators of station S (2)": trades,
}


@pytest.mark.parametrize("text", CASES)
def test_a_plain_conflict_is_named_and_goes_with_its_cause(text):
    assert text in reasons.direct_conflict(formulate(CASES[text](0), ["S"]))[0]
    assert reasons.direct_conflict(formulate(CASES[text](1), ["S"])) == []
    assert solved(CASES[text](1)).stations[0].has_schedule


def test_a_long_chain_is_shortened_and_gets_its_cycle_time():
    names = [f"{n:03}" for n in range(20)]
    links = list(map(rule, names, names[1:]))
    seen = []
    plant = station(*(order(name, H) for name in names), cycle=10 * H, constraints=links)
    (plan,) = solved(plant, 200, on_progress=seen.append).stations
    assert "003 → (12 more) → 016" in plan.reasons[0]
    assert plan.reasons[-1] == "The shortest cycle time that works is 20 h."
    assert plan.shortest_cycle_time == 20 * H
    assert all(progress.best is None for progress in seen)


def test_no_cycle_mends_a_crew_that_fits_nowhere():
    (plan,) = solved(station(order("A", H, 3), cycle=H, max_operators=2)).stations
    assert (plan.reasons[-1], plan.shortest_cycle_time) == ("No cycle time can mend this.", None)


def test_a_small_conflict_is_found_among_much_other_work():
    plant = station(
        *(order(f"W{n}", H) for n in range(60)),
        *three(areas=["Bay"], due=7 * H),
        cycle=40 * H,
        areas=[Area(name="Bay", capacity=2)],
    )
    fault = solved(plant, 300).stations[0].reasons[0]
    assert fault.startswith("No schedule fits A (4 h), B (4 h) and C (4 h) under these rules")
    assert "the Capacity of area Bay is 2" in fault


def test_a_station_with_no_verdict_gets_a_longer_cycle():
    formulation = formulate(station(*three(), cycle=7 * H, max_operators=2), ["S"])
    options = Options(effort=200)
    why = reasons.why_none_found(formulation, options, Budget.of(options))
    assert why.cycle_time == 8 * H
    assert "by method auto" in why.reasons[0]


def line(cycle):
    stations = [Station(name=s, cycle_time=cycle, start=MONDAY, max_operators=1) for s in "ST"]
    return Plant(stations=stations, work_orders=three(stations=("S", "T")))


def test_movable_work_is_judged_over_all_its_stations():
    first, second = solved(line(5 * H), 200).stations
    assert "station S (1) and the Max operators of station T (1) allow 10 h" in first.reasons[0]
    assert first.shortest_cycle_time == second.shortest_cycle_time == 8 * H
    assert "at S and T of 12 h needs 2 operators" in solved(line(8 * H)).stations[0].notes[0]


@pytest.mark.parametrize(
    ("plant", "text"),
    [
        (
            station(*three(), cycle=8 * H),
            "Operator work of 12 h needs 2 operators in a cycle of 8 h",
        ),
        (trades(1), "A cannot be done with fewer than 2 operators (Fitter); Wirer work"),
        (station(*three(due=4 * H), cycle=40 * H), "must fit into the 4 h between Mon 04 Jan"),
        (station(*three(), cycle=7 * H), "No smaller team exists: proven by"),
    ],
)
def test_the_notes_say_what_holds_the_headcount(plant, text):
    assert text in " ".join(solved(plant, 100).stations[0].notes)


def test_an_unproven_plan_admits_its_gap():
    plant = station(*three(), cycle=7 * H)
    search = Search(formulate(plant, ["S"]), Options())
    search.start_from({"S": solved(plant).stations[0].work_orders})
    search.incumbent.prove_at_least(2)
    _, gap, peak = reasons.binding_constraints(search)
    assert "fewer than 2 operators; one below 3 was neither found nor ruled out" in gap
    assert "peak of 3" in peak
