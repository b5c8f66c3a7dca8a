import os
import runpy
import sys
import tempfile
from pathlib import Path

import numba
import platformdirs
import pytest

from taktline.solver.backends.cache_folder import cache_folder

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses owners and modes")

MODULE = """
from taktline.solver.backends.compiled import kernel

@kernel
def ours(x):
    return x + 1

def hosts(x):
    return x
"""


@pytest.fixture(autouse=True)
def _folders(tmp_path, monkeypatch):
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "user")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    cache_folder.cache_clear()
    yield
    cache_folder.cache_clear()


@pytest.fixture
def temporary(tmp_path):
    return tmp_path / f"taktline-cache-{os.geteuid()}"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "program").mkdir()
    (tmp_path / "program" / "kernels.py").write_text(MODULE)
    return lambda: runpy.run_path(str(tmp_path / "program" / "kernels.py"))


def test_the_first_folder_that_can_be_written_is_chosen(tmp_path, temporary):
    configured = tmp_path / "configured"
    assert cache_folder(str(configured), "a") == configured
    assert list(configured.rglob("*")) == [configured / "a"]
    (configured / "b").touch()
    assert cache_folder(str(configured), "b") == cache_folder("", "b") == tmp_path / "user"
    (tmp_path / "user" / "c").touch()
    assert cache_folder("", "c") == temporary


@pytest.mark.parametrize("fault", ["open to others", "a link", "another's"])
def test_a_temporary_folder_that_is_not_private_is_not_used(
    tmp_path, temporary, monkeypatch, caplog, fault
):
    (tmp_path / "user").touch()
    if fault == "a link":
        temporary.symlink_to(tempfile.mkdtemp())
    elif fault == "another's":
        other = os.geteuid() + 1
        monkeypatch.setattr(os, "geteuid", lambda: other)
    else:
        temporary.mkdir()
        temporary.chmod(0o777)
    assert cache_folder("", "a") is None
    assert "Set NUMBA_CACHE_DIR" in caplog.text


def test_a_kernel_is_kept_in_our_folder_and_a_hosts_function_in_its_own(tmp_path, load):
    module = load()
    assert Path(module["ours"].stats.cache_path).parent == tmp_path / "user"
    assert not (tmp_path / "program" / "__pycache__").exists()
    assert numba.config.CACHE_DIR == ""
    hosts = numba.njit(cache=True)(module["hosts"])
    assert Path(hosts.stats.cache_path) == tmp_path / "program" / "__pycache__"


def test_where_every_write_is_denied_each_folder_is_tried_once(load, monkeypatch):
    tried = []

    def deny(path, *_, **__):
        tried.append(path)
        raise PermissionError

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", deny)
        ours = load()["ours"]
    assert [Path(each).name[:5] for each in tried] == ["probe"] * 2
    assert (ours(1), ours.stats.cache_path) == (2, None)
