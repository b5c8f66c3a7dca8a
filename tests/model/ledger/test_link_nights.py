"""Links and clock time through sequences of nights, each planned and verified."""

import pytest

from taktline.model.tables import Constraint
from tests.model.ledger.test_clock_time import cure, line, station
from tests.support.sequences import MONDAY, Nights, chain, jan, row, work

pytestmark = pytest.mark.slow


def sealing(hours=24):
    orders = work("Seal", 8), cure(hours), work("Paint", 2)
    plant = station(*orders, hours=10, constraints=chain("Seal", "Cure", "Paint"))
    return Nights(plant, jan(8))


def dates(entry):
    return entry.starts_at, entry.ends_at


def test_an_unreported_cure_begins_and_ends_over_the_weekend():
    nights = sealing()
    for day, state in ((9, "started"), (10, "finished"), (11, "finished")):
        entries = nights.run(jan(day)).entries()
        assert nights.begun() == {"Seal": "finished", "Cure": state}
        assert dates(entries["Cure"]) == (jan(8, 16), jan(9, 16))
        assert entries["Paint"].starts_at == jan(11, 8)
        assert not nights["S1"].replan.changes
        assert not nights.warnings()


def test_a_cure_that_needs_longer_puts_off_what_follows_by_the_clock():
    nights = sealing().run(jan(9), row("Seal", jan(8, 8), jan(8, 16)), row("Cure", jan(8, 17)))
    assert nights.entries()["Cure"].ends_at == jan(9, 17)
    for news in ((jan(10), row("Cure", hours=32)), (jan(11),)):
        entries = nights.run(*news).entries()
        assert entries["Cure"].ends_at == entries["Paint"].starts_at == jan(11, 10)
        assert (nights["S1"].status, nights["S1"].replan.overrun) == ("late", 120)


def test_a_cure_that_nobody_began_on_friday_starts_no_sooner_than_now():
    entries = sealing().run(jan(11), row("Seal", jan(8, 8), jan(8, 16))).entries()
    assert jan(11) <= entries["Cure"].starts_at <= jan(11, 8)
    assert entries["Paint"].starts_at == jan(12, 8)


def test_a_cure_that_travels_ends_when_it_would_have():
    plant = line(cure(72))
    nights = Nights(plant.replace(work_orders=[cure(4), plant.work_orders[1]]), jan(8))
    nights.run(jan(9), row("Cure", jan(8, 15), hours=58))
    for as_of in (jan(10), jan(11), jan(11, 10)):
        entries = nights.run(as_of).entries("S2")
        assert entries["Cure"].ends_at == entries["Paint"].starts_at == jan(11, 12)


@pytest.mark.parametrize(("as_of", "lapsed"), [(jan(8, 15), ()), (jan(9), ("Apply",))])
def test_a_pot_life_lapses_over_the_weekend(as_of, lapsed):
    life = Constraint(type="max lag", first="Mix", second="Apply", lag=120, clock="elapsed")
    nights = Nights(station(work("Mix", 1), work("Apply", 2), constraints=[life]), jan(8))
    nights.run(as_of, row("Mix", jan(8, 14), jan(8, 15)))
    assert nights["S1"].replan.lapsed == lapsed
    assert ("Apply can no longer start within" in nights.warnings()) == bool(lapsed)


def test_a_start_to_start_link_counts_from_the_actual_start():
    rule = Constraint(type="start-start", first="A", second="B", lag=240)
    plant = station(work("A", 12), work("B", 12), hours=16, start=MONDAY, constraints=[rule])
    nights = Nights(plant).run(jan(5), row("A", jan(4, 14)))
    assert nights.entries()["B"].starts_at == jan(5, 10)
    assert not nights.warnings()
    assert "B" in nights.run(jan(5, 10), row("B", jan(5, 9))).warnings()


def test_a_missed_fixed_start_makes_the_plan_late_until_the_work_has_begun():
    plant = station(work("A", 2), work("Test", 2, fixed_start=jan(4, 14)), start=MONDAY)
    nights = Nights(plant).run(jan(4, 12), row("A", jan(4, 8), jan(4, 10)))
    assert (nights["S1"].status, nights.entries()["Test"].starts_at) == ("optimal", jan(4, 14))
    nights.run(jan(5))
    assert (nights["S1"].status, nights.entries()["Test"].starts_at) == ("late", jan(5, 8))
    assert "Test" in " ".join(nights["S1"].reasons)
    assert nights.run(jan(5, 9), row("Test", jan(5, 8)))["S1"].status != "late"
