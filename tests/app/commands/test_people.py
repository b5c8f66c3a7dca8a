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


@pytest.fixture
def plan(run):
    """Plans and verifies. Returns the station, with its entries by name and the `output`."""

    def planned(*flags, status=0, as_of="2027-02-26"):
        result = run("plan", "plant", *SEARCH, "--as-of", as_of, *flags)
        assert result.exit_code == status, result.output
        [station] = json.loads(Path("out/plan.json").read_bytes())["stations"]
        verdict = run("verify", "plant", "out/plan.json")
        assert (verdict.exit_code, "Not valid" in verdict.output) == (status, False), verdict.output
        entries = {each["work_order"]: each for each in station["work_orders"]}
        return station | {"entries": entries, "output": result.output}

    return planned


def names(entry):
    return {seat["operator"] for seat in entry["people"]}


@pytest.mark.slow
def test_assigned_work_goes_to_that_person(plan):
    work = "Work order,Workload,Profiles,Assigned to\nA,3,Fitter,Cy\nB,3,Fitter,Cy\nC,3,Fitter,"
    write(stations=wing(6, "listed"), work_orders=work, operators=fitters("Al", "Bo", "Cy"))
    entries = plan()["entries"]
    assert names(entries["A"]) == names(entries["B"]) == {"Cy"} != names(entries["C"])


@pytest.mark.slow
def test_nobody_works_while_absent(plan):
    away = "Operator,From,Until\nAl,2027-03-02,2027-03-03"
    write(stations=wing(32, "listed"), work_orders=orders(6, 8), absences=away)
    write(operators=fitters("Al", "Bo"))
    days = [e["starts_at"][:10] for e in plan()["entries"].values() if "Al" in names(e)]
    assert sorted(days) == ["2027-03-01", "2027-03-04"]


@pytest.mark.slow
def test_the_one_certificate_is_kept_for_the_work_that_needs_it_until_it_expires(plan):
    people = "Operator,Profile,Until\nAl,Fitter,\nAl,Welder,2027-03-01\nBo,Fitter,"
    write(stations=wing(16, "listed"), operators=people, work_orders=orders(3, 8) + "\nX,8,Welder")
    weld = plan()["entries"]["X"]
    assert (names(weld), weld["end"]) == ({"Al"}, 480)


@pytest.mark.slow
def test_overtime_saves_a_late_plan_and_moves_no_deadline(plan):
    write(stations=wing(48, "listed"), work_orders=orders(13, 4), operators=fitters("Al"))
    late = plan(status=3)
    assert (late["status"], late["replan"]["overrun"]) == ("late", 240)
    write(shifts="Shift,Start,End,Date\nDay,08:00,16:00,\nExtra,07:00,11:00,2027-03-06")
    saved = plan("--previous", "out", as_of="2027-03-02")
    assert saved["ends_at"] == late["ends_at"] == "2027-03-08T16:00:00Z"
    assert (saved["cycle"], saved["finish"]) == (late["cycle"], 52 * 60)


@pytest.mark.slow
def test_a_shortage_is_said_aloud(plan):
    write(stations=wing(6), work_orders=orders(4, 6), operators=fitters("Al", "Bo"))
    station = plan()
    assert (station["operators"], station["people_needed"]) == ({"Fitter": 4}, 4)
    assert [(each["profile"], each["people"]) for each in station["shortages"]] == [("Fitter", 2)]
    assert "warning: Find 2 more Fitter" in station["output"]


@pytest.mark.slow
def test_sizing_by_shift_saves_a_person_and_verify_knows_the_question(plan, run):
    write(stations=wing(24), work_orders=orders(10, 6), shifts=TWO_SHIFTS)
    assert plan()["people_needed"] == 6
    assert plan("--team", "size-by-shift")["people_needed"] == 5
    verify = ("verify", "plant", "out/plan.json")
    assert 'with the team "size by shift", not "size"' in run(*verify).stdout
    assert run(*verify, "--team", "size-by-shift").exit_code == 0
    assert run(*verify, "--team", "size").exit_code == 3
    assert 'had the team "size by shift"' in plan("--previous", "out")["output"]


@pytest.mark.slow
def test_a_smaller_shift_gets_less_work_rather_than_a_vacancy(plan):
    people = "Operator,Profile,Shift\nAl,Fitter,AM\nBo,Fitter,PM\nCy,Fitter,PM"
    write(stations=wing(24), work_orders=orders(6, 6), shifts=TWO_SHIFTS, operators=people)
    station = plan()
    assert not station["shortages"]
    assert all(names(each) and not each["vacancies"] for each in station["entries"].values())


@pytest.mark.slow
def test_the_past_keeps_its_names(plan):
    write(stations=wing(16), work_orders=orders(2, 8), operators=fitters("Al"))
    first, second = sorted(plan()["entries"].values(), key=lambda each: each["start"])
    write(operators=fitters("Zoe"))
    for as_of in ("2027-03-01 18:00", "2027-03-02 02:00"):
        entries = plan("--previous", "out", as_of=as_of)["entries"]
        assert [names(entries[e["work_order"]]) for e in (first, second)] == [{"Al"}, {"Zoe"}]


def test_the_earliest_finish_is_proven(plan):
    write(stations=wing(80), work_orders=orders(7, 5), operators=fitters("Al", "Bo", "Cy"))
    station = plan("--team", "listed", "--goal", "earliest-finish")
    assert (station["status"], station["finish"], station["finish_bound"]) == ("optimal", 900, 900)


@pytest.mark.slow
def test_a_witness_is_there_throughout_and_does_not_shorten_the_work(plan):
    work = "Work order,Workload,Profiles,Also needs\nA,5,Fitter,QA: 1\nB,3,QA,"
    write(stations=wing(8), work_orders=work)
    station = plan()
    first, second = sorted(station["entries"].values(), key=lambda each: each["start"])
    assert station["operators"] == {"Fitter": 1, "QA": 1}
    assert (first["start"], first["end"], second["end"]) == (0, second["start"], 480)


@pytest.mark.slow
@pytest.mark.parametrize("is_reported", [False, True])
def test_started_work_waits_for_its_only_operator_and_then_does_what_remains(plan, is_reported):
    write(stations=wing(40, "listed"), work_orders=orders(1, 20), operators=fitters("Al"))
    assert plan()["entries"]["W0"]["start"] == 0
    write(absences="Operator,From,Until\nAl,2027-03-02,2027-03-03")
    if is_reported:
        write(actuals="Work order,Actual start\nW0,2027-03-01 08:00")
    for day in (2, 3, 4, 5):
        entry = plan("--previous", "out", as_of=f"2027-03-0{day}")["entries"]["W0"]
        assert (entry["state"], entry["ends_at"]) == ("started", "2027-03-05T12:00:00Z")


@pytest.mark.slow
def test_a_starting_solution_is_used_or_said_to_be_only_a_guide(plan, run):
    write(stations=wing(8), work_orders=orders(4, 4))
    first = plan()
    Path("out").rename("first")
    again = plan("--initial", "first", "--seed", "7")
    assert "starting solution" not in again["output"]
    assert again["cost"] == first["cost"] == 2
    write(work_orders=orders(4, 5))
    longer = plan("--initial", "first/plan.json")
    assert (longer["cost"], "serves only as a guide" in longer["output"]) == (4, True)
    with pytest.warns(taktline.InputWarning, match="only as a guide"):
        taktline.plan(
            taktline.read_plant("plant"), 3, initial=taktline.read_plan("first/plan.json")
        )
    write(work_orders="Work order,Workload\nOther,1")
    assert "so it is not used" in plan("--initial", "first")["output"]
    assert run("plan", "plant", "--initial", "nowhere").exit_code == 2
