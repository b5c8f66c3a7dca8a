import json
import threading
from pathlib import Path

import pytest

import taktline
from taktline.templates.inputs.demo.line import demo_line

# Task a fills a station, and takes 10, 8 and then 6; b, at the next, takes 10, 8 and 6 a period
# later. So the periods need 10, 10, 8, 6 and 6. With a target of 6 that is 50 in all with no
# adjustment, 30 with one (10, 10, 10, 6, 6), and 28 with two.
TASKS = "Task,Times by repetition,Predecessors\na,10; 8; 6,\nb,10; 8; 6,a\n"
SETTINGS = {"Stations": 2, "Periods": 5, "Target cycle time": 6}
FRONT = {0: 50, 1: 30, 2: 28}

pytestmark = pytest.mark.usefixtures("off_the_clock")


def line_table(settings):
    return f"Shape,{','.join(settings)}\nstraight,{','.join(map(str, settings.values()))}\n"


def write_line(settings=SETTINGS):
    Path("line").mkdir(exist_ok=True)
    Path("line/tasks.csv").write_text(TASKS)
    Path("line/line.csv").write_text(line_table(settings))
    return "line"


def without(column):
    return {name: value for name, value in SETTINGS.items() if name != column}


def written():
    return json.loads(Path("out/rampup.json").read_text())


def front():
    return {each["adjustments"]: each["ramp_up_time"] for each in written()["front"]}


@pytest.fixture
def rampup(run):
    return lambda settings, flags="": run(
        "rampup", write_line(settings), "--workers", "1", *flags.split()
    )


def test_the_summary_gives_the_picks_and_verify_judges_by_the_input(run, rampup):
    Path("settings.toml").write_text("solver.method = 'lns'")
    result = rampup(SETTINGS, "--config settings.toml")
    assert (result.exit_code, front()) == (0, FRONT)
    lines = [" ".join(each.split()) for each in result.stdout.splitlines()]
    assert "target cycle time of 6 s in period 4" in lines[0]
    assert lines[1:4] == [
        "Fewest adjustments no adjustment 50 s proven optimal ends at a cycle of 10 s",
        "Best compromise 1 adjustment 30 s proven optimal at target in period 4",
        "Shortest ramp-up 2 adjustments 28 s proven optimal at target in period 4",
    ]
    assert "Ramp-up: done, best 28, bound 28" in result.stderr
    assert (Path("out/rampup.xlsx").is_file(), "line" in written()) == (True, False)
    judged = run("verify", "line", "out/rampup.json")
    assert (judged.exit_code, "2 tasks at 3 points" in judged.stdout) == (0, True)
    assert "judged as" not in judged.stdout
    Path("line/tasks.csv").write_text(TASKS.replace("8", "9"))
    judged = run("verify", "line", "out/rampup.json")
    assert (judged.exit_code, "Task b ends at 9" in judged.stdout) == (3, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "flags"),
    [
        (without("Target cycle time") | {"Cycle time": 6}, ""),
        ({"Cycle time": 6, "Periods": 5}, "--stations 2"),
        (SETTINGS | {"Cycle time": 9}, ""),
        ({"Cycle time": 9}, "--stations 2 --periods 5 --target-cycle-time 6"),
        (SETTINGS | {"Max cycle time": 9}, "--max-cycle-time 10,0 --target-cycle-time 0.1min"),
        (SETTINGS | {"Periods": 1}, "--periods 5 --method cp-dominance"),
    ],
)
def test_flags_come_before_the_table_and_the_target_before_the_cycle(run, rampup, settings, flags):
    assert (rampup(settings, flags).exit_code, front()) == (0, FRONT)
    assert run("verify", "line", "out/rampup.json").exit_code == 0


def test_verify_says_what_was_overridden_and_fills_in_what_a_file_leaves_out(run, rampup):
    rampup({"Stations": 2, "Periods": 9, "Cycle time": 6}, "--periods 5")
    judged = run("verify", "line", "out/rampup.json")
    assert "Periods is 9 in the input, but judged as the result states it: 5." in judged.stdout
    bare = {key: written()[key] for key in ("format", "status", "front")}
    bare["status"], bare["front"][0]["lower_bound"] = "feasible", 40
    del bare["front"][1]["lower_bound"]
    Path("bare.json").write_text(json.dumps(bare))
    write_line({"Stations": 2, "Cycle time": 6})
    judged = run("verify", "line", "bare.json")
    assert (judged.exit_code, "bound 40, gap 20.0%" in judged.stdout) == (0, True)
    assert "no bound" in judged.stdout
    write_line({"Stations": 2, "Cycle time": 7})
    assert run("verify", "line", "bare.json").exit_code == 3


def test_a_missed_target_is_an_answer(run, rampup):
    result = rampup(SETTINGS, "--target-cycle-time 5")
    assert (result.exit_code, result.stdout.count("is not reached")) == (0, 1)
    assert "holds it back" in result.stdout
    assert "at target" not in result.stdout
    assert run("verify", "line", "out/rampup.json").exit_code == 0


def test_an_impossible_line_is_written_with_its_reasons(run, rampup):
    result = rampup(SETTINGS, "--max-cycle-time 9")
    assert (result.exit_code, written()["status"]) == (3, "infeasible")
    assert "Task a takes 10 s the first time" in result.stdout
    judged = run("verify", "line", "out/rampup.json")
    assert (judged.exit_code, "no ramp-up to judge" in judged.stdout) == (3, True)


@pytest.mark.parametrize(
    ("settings", "flags", "named"),
    [
        (without("Stations"), "", ["(Stations)", "--stations"]),
        (without("Periods"), "", ["(Periods)", "--periods"]),
        (without("Target cycle time"), "", ["or Cycle time", "--target-cycle-time"]),
        ({"Layout": 2}, "", ["--stations", "--periods", "--target-cycle-time"]),
        (SETTINGS, "--stations 6", ["(Periods)", "--periods or --stations"]),
        (SETTINGS, "--periods 501", ["(Periods)", "limit of 500"]),
        (SETTINGS, "--max-cycle-time 5", ["(Max cycle time)", "--max-cycle-time", "target of 6 s"]),
        (SETTINGS, "--stations 0 --periods 0", ["(Stations)", "(Periods)", "greater than 0"]),
        (SETTINGS, "--target-cycle-time x", ["(Target cycle time)", "'x'"]),
        (SETTINGS, "--target-cycle-time nan", ["--target-cycle-time"]),
        (SETTINGS, "--target-cycle-time 1e-50", ["6 decimals"]),
        (SETTINGS, "--max-cycle-time 1e50", ["--max-cycle-time"]),
        (SETTINGS, "--method lns", ["cp-warm-start"]),
    ],
)
def test_an_unusable_setting_names_its_column_and_its_flag(rampup, settings, flags, named):
    result = rampup(settings, flags)
    assert (result.exit_code, [each for each in named if each not in result.stderr]) == (2, [])
    assert not Path("out/rampup.json").exists()


def test_settings_may_just_meet(rampup):
    result = rampup(
        SETTINGS, "--periods 2 --target-cycle-time 10.000001 --max-cycle-time 10.000001"
    )
    assert (result.exit_code, front()) == (0, {0: 20.000002})


@pytest.mark.parametrize(
    ("settings", "use"),
    [
        (SETTINGS, "plans 2 stations over 5 periods, down to a cycle time of 6 s."),
        ({"Cycle time": 6}, "needs --stations and --periods, or Stations and Periods in the table"),
        (SETTINGS | {"Periods": 1}, "needs other settings. It takes 2 periods just to fill"),
    ],
)
def test_check_says_what_the_command_would_do(run, settings, use):
    result = run("check", write_line(settings))
    assert (result.exit_code, f"taktline rampup {use}" in result.stdout) == (0, True)


def test_times_by_model_alone_are_refused(run, rampup):
    write_line()
    Path("line/tasks.csv").write_text("Task,Time: Big\na,8\n")
    Path("line/models.csv").write_text("Model,Share\nBig,1\n")
    result = run("rampup", "line")
    assert (result.exit_code, "column Time" in result.stderr) == (2, True)
    assert "rampup needs a plain Time" in run("check", "line").stdout


def test_from_python(workbook):
    line = taktline.read_line(write_line({"Cycle time": 6}))
    result = taktline.ramp_up(line, 5, stations=2, periods=5, workers=1)
    assert (result.line.cycle_time, result.line.stations, result.target_cycle_time) == (6, 2, 6)
    frame = result.to_frame()
    assert dict(zip(frame.adjustments, frame.ramp_up_time, strict=True)) == FRONT
    assert list(frame.target_period.fillna(0)) == [0, 4, 4]
    assert (frame["pick"][1], frame.cycle_times[1]) == ("Best compromise", (10, 10, 10, 6, 6))
    assert result.model_copy(update={"front": ()}).to_frame().empty
    assert {path.name for path in taktline.export(result)} >= {"rampup.json", "rampup.xlsx"}
    back = taktline.read_result("out/rampup.json")
    assert (back.front, taktline.verify(line, back)) == (result.front, [])
    with pytest.raises(taktline.BrokenPlanError):
        taktline.export(result.model_copy(update={"front": result.front[::-1]}))
    with pytest.raises(TypeError):
        taktline.verify(taktline.read_plant(workbook()), result)


@pytest.mark.slow
def test_stopping_keeps_the_first_front():
    Path("line.xlsx").write_bytes(demo_line())
    line, stop, found = taktline.read_line("line.xlsx"), threading.Event(), []

    def stop_at_the_first(news):
        if news.best:
            found.append(news.best)
            stop.set()

    result = taktline.ramp_up(line, 3600, workers=1, stop=stop, on_progress=stop_at_the_first)
    assert (result.status, taktline.verify(line, result)) == ("feasible", [])
    assert float(result.front[-1].ramp_up_time) == found[0]
