"""Planning with people, through the command line. Each answer can be worked out by hand."""

import json
from pathlib import Path

import pytest

import taktline

SEARCH = ("--workers", "1", "--time-limit", "3")
TWO_SHIFTS = "Shift,Start,End\nAM,05:00,11:00\nPM,11:00,17:00"


@pytest.fixture(autouse=True)
def _in_utc(_clean_surroundings, monkeypatch):
    monkeypatch.setenv("TAKTLINE_TIMEZONE", "UTC")


def write(**tables):
    Path("plant").mkdir(exist_ok=True)
    for name, text in tables.items():
        Path(f"plant/{name}.csv").write_text(f"{text}\n")


def wing(hours, team=""):
    """A station that starts on Monday 1 March."""
    return f"Station,Cycle time,Start,Team\nWing,{hours} h,2027-03-01,{team}"


def orders(count, hours):
    return "\n".join(
        ["Work order,Workload,Profiles", *(f"W{n},{hours},Fitter" for n in range(count))]
    )


def fitters(*names):
    return "\n".join(["Operator,Profile", *(f"{name},Fitter" for name in names)])


@pytest.mark.parametrize("command", ["plan", "tradeoff", "check"])
@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--team", "lsited"], "Choose from: size, size-by-shift, listed."),
        (["--goal", "soon"], "Choose from: fewest-operators, earliest-finish."),
        (["--team", "listed"], "List the people in Operators"),
    ],
)
def test_a_question_that_cannot_be_asked_is_bad_input(run, command, flags, words):
    write(stations=wing(8), work_orders=orders(1, 4))
    result = run(command, "plant", *flags)
    assert (result.exit_code, words in result.output, Path("out").exists()) == (2, True, False)


def test_a_flag_overrides_the_settings_and_python_takes_both_spellings(run, monkeypatch):
    write(stations=wing(8), work_orders=orders(1, 4))
    monkeypatch.setenv("TAKTLINE_SOLVER__TEAM", "listed")
    assert run("check", "plant").exit_code == 2
    assert run("check", "plant", "--team", "size-by-shift").exit_code == 0
    for team, is_refused in {
        "size by shift": False,
        "Size-by-shift": False,
        "listed": True,
    }.items():
        assert any(e.severity == "error" for e in taktline.check("plant", team=team)) == is_refused
    with pytest.raises(taktline.InputError, match="no goal"):
        taktline.plan(taktline.read_plant("plant"), goal="soon")
