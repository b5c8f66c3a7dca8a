import re
import traceback
from pathlib import Path

import pytest

import taktline
from taktline.settings import load_settings
from tests.support.postgres import execute

PAGE = (Path(__file__).parents[3] / "docs/it/sql.md").read_text("utf-8")
EXAMPLE = dict(re.findall(r"```(\w+)\n(.*?)```", PAGE, re.S))
CONFIG = "site 100%/taktline.toml"


@pytest.fixture
def example():
    Path(CONFIG).parent.mkdir()
    Path(CONFIG).write_text(EXAMPLE["toml"])
    execute("sqlite:///plant.db", EXAMPLE["sql"])
    Path("plant.db").rename(Path(CONFIG).with_name("plant.db"))


@pytest.fixture
def files():
    Path("stations.csv").write_text("Station,Cycle time\nS1,8\n")
    Path("work_orders.csv").write_text("Work order,Effort X,Colour\nA,90,red\n")
    Path("t.toml").write_text(
        "[source.columns.work_orders]\nworkload = { from = 'Effort X', unit = 'min' }"
    )
    return ["stations.csv", "work_orders.csv"]


@pytest.mark.usefixtures("example")
def test_the_documented_example_is_checked_planned_and_verified(run):
    assert run("check", "--config", CONFIG).stdout.endswith(EXAMPLE["text"])
    assert run("plan", "--config", CONFIG, "--method", "cp", "--workers", "1").exit_code == 0
    assert run("verify", "site 100%/out/plan.json", "--config", CONFIG).exit_code == 0


@pytest.mark.usefixtures("example")
def test_the_variable_overrides_the_url_and_keeps_the_queries(postgres_url, monkeypatch):
    execute(postgres_url, EXAMPLE["sql"] + "UPDATE operations SET std_time = 7")
    monkeypatch.setenv("TAKTLINE_SOURCE__URL", postgres_url)
    assert [each.workload for each in taktline.read_plant(config=CONFIG).work_orders] == [7] * 3
    assert "nothing to read" in taktline.check()[0].message


def test_check_shows_each_column_of_several_files(run, files):
    shown = run("check", *files, "--config", "t.toml").stdout
    assert re.search("Effort X +→ Workload, in min", shown)
    assert re.search("Colour +→ not read", shown)
    assert "→" not in run("check", *files, "--config", "t.toml", "--quiet").stdout


def test_keywords_override_the_settings(files):
    assert taktline.read_plant(files, config="t.toml").work_orders[0].workload == 90
    columns = {"work_orders": {"workload": {"from": "Effort X", "unit": "s"}}}
    assert taktline.read_plant(files, config="t.toml", columns=columns).work_orders[0].workload < 3
    assert "decimal_mark" in taktline.check(files, decimal_marks=",")[0].message


@pytest.mark.parametrize("arguments", [["check"], ["plan"], ["verify", "plan.json"]])
def test_no_source_is_bad_usage(run, arguments):
    result = run(*arguments)
    assert result.exit_code == 2
    assert "source" in result.output


@pytest.mark.parametrize("arguments", [["check", "a.csv"], ["verify"], ["check", "--config"]])
def test_a_misplaced_url_keeps_its_password(run, arguments):
    result = run(*arguments, "nosuch://me:hunter2@erp/plant")
    assert result.exit_code == 2
    assert "hunter2" not in result.output


@pytest.mark.parametrize(
    "text",
    [
        "source.url = 'me:hunter2'",
        "source = 'nosuch://me:hunter2@erp'",
        "source.uri = 'nosuch://me:hunter2@erp'",
    ],
)
def test_refused_settings_keep_their_password(text):
    Path("t.toml").write_text(text)
    with pytest.raises(taktline.InputError) as caught:
        load_settings("t.toml")
    assert "hunter2" not in "".join(traceback.format_exception(caught.value))
