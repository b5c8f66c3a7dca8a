"""Work written as other programs export it is read the same or refused, never differently."""

import random
from collections import Counter
from datetime import datetime

import pytest

from taktline.connector.line.reading import read_line
from tests.support.inputs import plant_of, read
from tests.support.random_exports import FORMS, WRITERS, random_export

CASES = [(name, False) for name in FORMS] + [(name, True) for name in FORMS if FORMS[name][2]]
# An id with no time is an empty row only if it is a running number; else a time may be missing.
MAY_BE_REFUSED = {"empty_rows"}
SECONDS = {"s": 1, "min": 60, "h": 3600}


def meaning_of_plant(plant):
    def day(when):
        return when.date() if isinstance(when, datetime) else when

    orders = plant.work_orders
    assert all(rule.type == "precedence" for rule in plant.constraints)
    assert not plant.actuals
    return (
        {each.name: [(m.operators, m.duration) for m in plant.modes(each)] for each in orders},
        {(rule.first, rule.second): rule.lag for rule in plant.constraints},
        {each.name: day(each.not_before) for each in orders if each.not_before},
        set(plant.calendar("S1").holidays),
    )


def meaning_of_line(line):
    return (
        {task.name: [(1, task.time * SECONDS[line.unit])] for task in line.tasks},
        {(first, task.name): 0 for task in line.tasks for first in task.predecessors},
        {},
        set(),
    )


def is_read(name, is_line, seed, folder):
    """Whether it was read. Fails if it was read differently, or refused without a remedy."""
    rng = random.Random(f"{name} {is_line} {seed}")
    export, names = random_export(rng, name, is_line)
    write = rng.choice(WRITERS)
    folder.mkdir()
    source = write(export.tables(), folder)
    reading = read_line(source) if is_line else read(source)
    case = (names, write.__name__, export.tables(), [str(each) for each in reading.findings])
    record = reading.line if is_line else reading.plant
    if record is None:
        errors = [each for each in reading.findings if each.severity == "error"]
        assert errors, case
        assert all(each.remedy and (each.table or each.source) for each in errors), case
        return False
    times = {key: [(1, time)] for key, time in export.times.items()}
    meaning = meaning_of_line(record) if is_line else meaning_of_plant(record)
    assert meaning == (times, export.links, export.not_before, export.holidays), case
    return True


def count_read(seeds, folder):
    return Counter(
        (name, is_line)
        for name, is_line in CASES
        for seed in seeds
        if is_read(name, is_line, seed, folder / f"{name}-{is_line}-{seed}")
    )


def test_most_forms_are_read_and_none_differently(tmp_path):
    assert count_read([0], tmp_path).total() >= 0.8 * len(CASES)


@pytest.mark.sweep
def test_every_form_is_mostly_read_and_none_differently(tmp_path):
    counts = count_read(range(1, 31), tmp_path)
    assert counts.total() >= 0.8 * 30 * len(CASES)
    assert [c for c in CASES if counts[c] < 20 and c[0] not in MAY_BE_REFUSED] == []


def test_a_first_row_under_unknown_headings_is_not_taken_for_a_part_of_them():
    rows = [["Görev", "Süre (min)", "Öncül", "Constraint Type"]]
    rows += [
        [f"X{n}", 50 + n, f"X{n - 1}" if n > 2 else None, "As Soon As Possible"]
        for n in range(1, 6)
    ]
    stations = [["Station", "Cycle time (h)"], ["S1", 16]]
    plant = plant_of(Stations=stations, Work_orders=rows)
    assert list(plant.work_order) == ["X1", "X2", "X3", "X4", "X5"]
