from pathlib import Path

import pytest

from taktline import InputError
from taktline.settings import load_settings


def load(text, encoding="utf-8"):
    file = Path("site/plant.toml")
    file.parent.mkdir()
    file.write_text(text, encoding)
    return load_settings(file)


def test_variables_win_over_the_file_key_by_key(monkeypatch):
    monkeypatch.setenv("TAKTLINE_SOLVER__SEED", "7")
    solver = load("[solver]\nseed = 1\ntime_limit = 5").solver
    assert (solver.seed, solver.time_limit) == (7, 5)


def test_paths_are_relative_to_the_file_even_as_notepad_saves_it():
    assert load("output.folder = 'plans'", "utf-8-sig").output.folder == Path("site/plans")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("solver.timelimit = 5", "Did you mean solver.time_limit"),
        ("time_zone = 'UTC'", "Did you mean timezone"),
        ("[output]\ntimezone = 'UTC'", "Put timezone above the first"),
        ("[solver]\nkeep_days = 9", r"Put keep_days under \[output\]"),
        ("[shedule]\nat = '2:00'", r"Did you mean schedule\?"),
        ("solver.workers = 'many'", "solver.workers cannot be 'many'"),
        ("timezone = 'Paris'", "unknown time zone"),
        ("timezone = 'Europe'", "unknown time zone"),
        ("timezone = UTC", "line 1"),
    ],
)
def test_a_bad_setting_is_named(text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_variables_are_suspected_only_if_there_are_any(monkeypatch):
    with pytest.raises(InputError, match=r"plant\.toml: solver\.seed"):
        load("solver.seed = -1")
    monkeypatch.setenv("TAKTLINE_SOLVER__SEED", "-2")
    with pytest.raises(InputError, match=r"plant\.toml or TAKTLINE_ variables: solver\.seed"):
        load_settings("site/plant.toml")


def test_a_variable_for_a_whole_section_is_explained(monkeypatch):
    monkeypatch.setenv("TAKTLINE_SOLVER", "fast")
    with pytest.raises(InputError, match="TAKTLINE_SOLVER__TIME_LIMIT"):
        load_settings(None)
