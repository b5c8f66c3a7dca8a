"""The benchmark runs, on stations that can be solved."""

import pytest

from benchmarks import stations
from benchmarks.generate import packed_station, phased_station
from tests.support.stations import solved


@pytest.mark.parametrize("generate", [packed_station, phased_station])
def test_a_generated_station_is_of_about_the_size_asked(generate):
    assert 320 < len(generate(400, seed=1).work_orders) < 500


@pytest.mark.parametrize("size", [100, pytest.param(400, marks=pytest.mark.sweep)])
@pytest.mark.parametrize("generate", [packed_station, phased_station])
def test_a_generated_station_has_a_plan(generate, size):
    plant = generate(size, seed=1)
    assert solved(plant, effort=8).stations[0].has_schedule


@pytest.mark.slow
def test_the_table_has_a_row_for_the_case_and_a_total(capsys):
    stations.main(["--sizes", "20", "--time-limit", "1", "--workers", "1"])
    rows = [line.split(" | ") for line in capsys.readouterr().out.splitlines() if "|" in line]
    heading, _, case, total = rows
    assert float(case[heading.index("Cost")]) == float(total[heading.index("Cost")]) > 0
