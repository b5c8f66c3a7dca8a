"""Links through work that a product does not have, and from work that has travelled."""

import random
from itertools import product

import pytest

from taktline.model.ledger.product_work import station_plant
from taktline.model.network import earliest_starts, links_into, rules_among
from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle, OpenWork
from taktline.model.tables import Constraint, Station
from tests.support.sequences import MONDAY, jan, work

FS, SS, FF, SF = TYPES = "precedence", "start-start", "finish-finish", "start-finish"


def link(kind, pair, lag=0, **more):
    return Constraint(type=kind, first=pair[0], second=pair[1], lag=lag, **more)


def plant_with(*rules, names="AXB", **of_a):
    return Plant(
        stations=[Station(name=name, cycle_time=960, start=MONDAY) for name in ("S1", "S2")],
        work_orders=[work(name, 8, **of_a if name == "A" else {}) for name in names],
        constraints=rules,
        timezone="Europe/Paris",
    )


@pytest.mark.parametrize(
    ("into", "out_of", "bridge"),
    [
        (link(FS, "AX", 60), link(FS, "XB", 30), link(FS, "AB")),
        (link(SS, "AX", 60), link(FS, "XB"), link(SS, "AB")),
        (link(FF, "AX"), link(SS, "XB"), link(FS, "AB")),
        (link(FS, "AX"), link(FF, "XB"), link(FF, "AB")),
        (link(SS, "AX"), link(SF, "XB"), link(SF, "AB")),
        (link("max lag", "AX", 60), link(FS, "XB", -20), link(FS, "AB", -20)),
        (link(FS, "AX", 60), link(FS, "XB", -20), link(FS, "AB")),
        (link(FS, "AX", percent=-50), link(FS, "XB", percent=-25), link(FS, "AB", percent=-50)),
        (link(FS, "AX", -9, clock="elapsed"), link(FS, "XB"), link(FS, "AB", -9, clock="elapsed")),
        (link(FS, "AX", 99, clock="elapsed"), link(FS, "XB", -9), link(FS, "AB", -9)),
    ],
)
def test_omitted_work_passes_on_the_outer_events_and_any_lead(into, out_of, bridge):
    assert rules_among(plant_with(into, out_of), {"A", "B"}) == [bridge]


def test_only_a_direct_link_that_keeps_the_two_apart_makes_a_bridge_needless():
    through = link(FS, "AX"), link(FS, "XB")
    direct, looser = link(FS, "AB", 5), link(SS, "AB")
    assert rules_among(plant_with(*through, direct), {"A", "B"}) == [direct]
    assert rules_among(plant_with(*through, looser), {"A", "B"}) == [looser, link(FS, "AB")]


@pytest.mark.parametrize("seed", range(20))
def test_without_waits_bridges_give_the_starts_of_work_that_takes_no_time(seed):
    rng, names = random.Random(seed), "ABCDEFG"
    pairs = [pair for pair in product(names, names) if pair[0] < pair[1] and rng.random() < 0.4]
    rules = [link(rng.choice(TYPES), pair, -rng.randrange(3)) for pair in pairs]
    plant, kept = plant_with(*rules, names=names), set(rng.sample(names, 4))
    lengths = {name: rng.randint(1, 9) * (name in kept) for name in names}
    bridged = plant.replace(constraints=rules_among(plant, kept))
    ours, whole = (earliest_starts(links_into(each), lengths) for each in (bridged, plant))
    assert [ours[name] for name in kept] == [whole[name] for name in kept]


def test_earliest_starts_follow_each_kind_of_link():
    lengths = {"A": 100, "X": 0, "B": 30}
    for rule, start in (
        (link(FS, "AB", -10), 90),
        (link(SS, "AB", percent=25), 25),
        (link(FF, "AB", 10), 80),
        (link(SF, "AB", 40), 10),
        (link(FS, "AB", 600, clock="elapsed"), 100),
    ):
        assert earliest_starts(links_into(plant_with(rule)), lengths)["B"] == start


def arrived(plant, started):
    """A has three hours of its eight to go, if it has started. B has not."""
    a = OpenWork(work_order="A", remaining=180, operators=1, started_at=jan(1) if started else None)
    times = dict.fromkeys(("starts_at", "ends_at", "first_planned_at"), jan(4, 8))
    travelled = a, OpenWork(work_order="B", remaining=480)
    return station_plant(plant, Cycle(id="c", station="S2", travelled=travelled, **times))


def test_a_link_from_a_remainder_counts_the_work_done_before_it_travelled():
    plant = plant_with(link(SS, "AB", 360), link(FS, "AB", percent=50))
    assert arrived(plant, True).constraints == (link(SS, "AB", 60), link(FS, "AB", 240))
    assert arrived(plant, False).constraints == plant.constraints


@pytest.mark.parametrize(
    ("fixed", "started", "kept"),
    [(jan(5, 9), False, True), (jan(5, 9), True, False), (jan(1, 9), False, False), (60, False, 0)],
)
def test_a_fixed_start_travels_only_if_it_is_still_to_come(fixed, started, kept):
    order = arrived(plant_with(fixed_start=fixed, uninterrupted=True), started).work_order["A"]
    assert (order.fixed_start, order.uninterrupted) == (fixed if kept else None, not started)
