import re
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from taktline.settings import load_settings

ROOT = Path(__file__).parent.parent
DEPLOY = ROOT / "deploy"
needs_systemd = pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd")


def analyze(folder, *arguments, extra=""):
    """The unit as shipped, but for a program that exists here."""
    text = (DEPLOY / "taktline.service").read_text()
    unit = folder / "taktline.service"
    unit.write_text(text.replace("/opt/taktline/bin/taktline", sys.executable) + extra)
    return subprocess.run(["systemd-analyze", *arguments, unit], capture_output=True, text=True)


@needs_systemd
def test_systemd_accepts_the_unit_and_would_notice_a_slip(tmp_path):
    verdict = analyze(tmp_path, "verify")
    assert verdict.returncode == 0
    assert "taktline.service" not in verdict.stderr
    assert "ProtectHom" in analyze(tmp_path, "verify", extra="[Service]\nProtectHom=1\n").stderr


@needs_systemd
def test_the_unit_is_hardened(tmp_path):
    verdict = analyze(tmp_path, "security", "--offline=true", "--threshold=20")
    assert verdict.returncode == 0, verdict.stdout


def test_the_example_settings_load_with_and_without_the_optional_lines(tmp_path):
    assert load_settings(DEPLOY / "taktline.toml").solver.dask is None
    file = tmp_path / "taktline.toml"
    file.write_text(re.sub(r"(?m)^#(?=\w)", "", (DEPLOY / "taktline.toml").read_text()))
    settings = load_settings(file)
    assert (settings.timezone, settings.solver.dask) == ("Europe/Paris", "tcp://scheduler:8786")


def test_compose_holds_no_password_and_names_files_that_exist(monkeypatch):
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    own, database = services["taktline"], services["database"]
    assert (DEPLOY / own["build"]["context"] / own["build"]["dockerfile"]).is_file()
    assert own["environment"]["PGPASSWORD"] == database["environment"]["POSTGRES_PASSWORD"]
    assert own["environment"]["PGPASSWORD"].startswith("${")
    for name, value in own["environment"].items():
        monkeypatch.setenv(name, value)
    store = load_settings(DEPLOY / "taktline.toml").store.url.get_secret_value()
    assert store == "postgresql://taktline@database/taktline"


def needed():
    """Every distribution that the project and its extras bring in here."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    # The checks run without the benchmarks' peer, so it is pinned, but not what it brings in.
    peers = {Requirement(text).name for text in project["optional-dependencies"].pop("benchmarks")}
    lists = [project["dependencies"], *project["optional-dependencies"].values()]
    waiting, seen = [Requirement(text) for each in lists for text in each], set()
    while waiting:
        wanted = waiting.pop()
        for extra in {"", *wanted.extras}:
            if (key := (canonicalize_name(wanted.name), extra)) not in seen:
                seen.add(key)
                more = map(Requirement, metadata.requires(wanted.name) or ())
                waiting += [r for r in more if not r.marker or r.marker.evaluate({"extra": extra})]
    return peers | {name for name, _ in seen} - {"setuptools"}


@pytest.mark.skipif(
    (sys.platform, sys.version_info[:2]) != ("linux", (3, 11)), reason="pinned for Linux and 3.11"
)
def test_what_is_used_is_pinned_and_nothing_else():
    pins = re.findall(r"(?m)^(\S+)==", (DEPLOY / "constraints.txt").read_text())
    assert set(map(canonicalize_name, pins)) == needed()
