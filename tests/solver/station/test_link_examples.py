"""Each kind of link and clock time in a plan worked out on paper, by every method."""

from datetime import date

import pytest

from taktline.model.calendar import Holiday
from tests.support.brute_force.clock import fewest_operators
from tests.support.clock_plans import cure, link, plant_of, when, work
from tests.support.random_links import linked_station
from tests.support.replans import entries, replanned, times
from tests.support.stations import solved

METHODS = ["cp", "lns", "heuristic", "milp-start-end", "milp-on-off"]
MASK, MIX, SEAL = work("Mask", 6, 1), work("Mix", 2, 1), work("Seal", 3, 1)
SEALING = MASK, MIX, SEAL, link("Mask", "Mix")
CURING = MASK, cure("Cure", 69), SEAL, link("Mask", "Cure"), link("Cure", "Seal")

# The plant, the operators that it needs, and the dates that every such plan has.
EXAMPLES = {
    "start to start": (
        plant_of(MASK, SEAL, link("Mask", "Seal", "start-start", 4), hours=7),
        2,
        {"Mask": "Fri 8 - Fri 14", "Seal": "Fri 12 - Fri 15"},
    ),
    "finish to finish": (
        plant_of(MASK, SEAL, link("Mask", "Seal", "finish-finish", 1), hours=7),
        2,
        {"Seal": "Fri 12 - Fri 15"},
    ),
    "start to finish": (
        plant_of(MASK, SEAL, link("Mask", "Seal", "start-finish", 6), hours=6),
        2,
        {"Seal": "Fri 11 - Fri 14"},
    ),
    "lead": (
        plant_of(MASK, SEAL, link("Mask", "Seal", hours=-2), hours=7),
        2,
        {"Seal": "Fri 12 - Fri 15"},
    ),
    "percentage": (
        plant_of(MASK, SEAL, link("Mask", "Seal", percent=50), hours=12),
        1,
        {"Seal": "Mon 9 - Mon 12"},
    ),
    "cure over a weekend": (
        plant_of(MASK, cure("Cure", 30), *CURING[2:], hours=11),
        1,
        {"Cure": "Fri 14 - Sat 20", "Seal": "Mon 8 - Mon 11"},
    ),
    "cure over a clock change": (
        plant_of(*CURING, hours=15, start=date(2027, 3, 26), timezone="Europe/Berlin"),
        1,
        {"Cure": "Fri 14 - Mon 12", "Seal": "Mon 12 - Mon 15"},
    ),
    "cure over a holiday": (
        plant_of(*CURING, hours=11, holidays=[Holiday(day=date(2027, 1, 11))]),
        1,
        {"Cure": "Fri 14 - Mon 11", "Seal": "Tue 8 - Tue 11"},
    ),
    "pot life": (  # Seal must wait for Monday at 10, and Mix with it.
        plant_of(
            *(MIX, work("Seal", 3, 1, not_before=when("Mon 10"))),
            link("Mix", "Seal", "max lag", 0, clock="elapsed"),
            hours=13,
        ),
        1,
        {"Mix": "Mon 8 - Mon 10", "Seal": "Mon 10 - Mon 13"},
    ),
    "max lag over a weekend": (
        plant_of(*SEALING, link("Mix", "Seal", "max lag", 0.5), hours=11),
        1,
        {"Mix": "Fri 14 - Fri 16", "Seal": "Mon 8 - Mon 11"},
    ),
    "uninterrupted": (
        plant_of(MASK, work("Seal", 3, 1, uninterrupted=True), link("Mask", "Seal"), hours=11),
        1,
        {"Seal": "Mon 8 - Mon 11"},
    ),
    "fixed start": (  # Neither side of it has room for Mask.
        plant_of(MASK, work("Audit", 1, 1, fixed_start=when("Fri 13")), hours=11),
        2,
        {"Audit": "Fri 13 - Fri 14"},
    ),
}


def check_example(name, plan):
    plant, operators, dates = EXAMPLES[name]
    assert plan.cost == operators
    for order, period in dates.items():
        entry = entries(plan)[order]
        found = entry.starts_at.timestamp(), entry.ends_at.timestamp()
        assert found == tuple(when(each, plant).timestamp() for each in period.split("-"))


def says_it_cannot(plan):
    return plan.status == "unknown" and "Use method auto" in plan.stations[0].reasons[0]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_default_method_finds_the_plan_on_paper(name):
    plan = solved(EXAMPLES[name][0])
    assert plan.status == "optimal"
    check_example(name, plan)
    warned = [text.partition(" pass")[0] for text in plan.stations[0].warnings]
    assert warned == (["64 clock hours"] if name == "max lag over a weekend" else [])


def test_a_percentage_before_a_cure_stays_that_of_the_whole_work_once_it_has_begun():
    plant = plant_of(MASK, cure("Cure", 20), link("Mask", "Cure", percent=50))
    plan = replanned(plant, solved(plant), 300, Mask=(0, None, 120))
    assert times(plan)["Cure"][0] == 300 + 120 + 360 // 2


def test_a_pot_life_is_kept_on_the_clock_or_the_plan_is_infeasible():
    rows = *SEALING, link("Mix", "Seal", "max lag", 0.5, clock="elapsed")
    assert solved(plant_of(*rows, hours=11)).status == "infeasible"
    planned = entries(solved(plant_of(*rows, hours=12)))
    assert planned["Mix"].ends_at > when("Mon 8")
    assert 0 <= (planned["Seal"].starts_at - planned["Mix"].ends_at).total_seconds() <= 30 * 60


@pytest.mark.parametrize(
    ("fixed", "more", "station", "names"),
    [
        ("Fri 10", [link("Mask", "Audit")], {}, ["Mask"]),
        ("Sat 10", [], {}, []),
        ("Thu 10", [], {}, []),
        ("Wed 10", [], {}, []),
        ("Fri 13", [], {"max_operators": 1}, []),
        (
            "Fri 9",
            [work("Test", 2, 1, fixed_start=0), link("Test", "Audit", "non-parallel")],
            {},
            ["Test"],
        ),
    ],
)
def test_a_fixed_start_that_cannot_be_kept_is_explained_by_name(fixed, more, station, names):
    audit = work("Audit", 1, 1, fixed_start=when(fixed))
    plan = solved(plant_of(MASK, audit, *more, hours=11, station=station))
    assert plan.status == "infeasible"
    said = " ".join(plan.stations[0].reasons)
    assert [each for each in ("Fixed start", "Audit", *names) if each not in said] == []


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", EXAMPLES)
def test_a_published_method_finds_it_too_or_says_that_it_cannot(name, method):
    plan = solved(EXAMPLES[name][0], effort=500, method=method)
    if not says_it_cannot(plan):
        check_example(name, plan)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_published_method_claims_nothing_that_brute_force_refutes(method):
    for seed in range(12):
        plant = linked_station(seed)
        plan, best = solved(plant, effort=500, method=method), fewest_operators(plant)
        if not says_it_cannot(plan):
            said = " ".join(plan.stations[0].reasons)
            assert plan.status != "unknown" or "start in working time" in said, (seed, said)
            assert best is None or (plan.status != "infeasible" and plan.lower_bound <= best), seed
