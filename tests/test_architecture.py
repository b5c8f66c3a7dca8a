"""Which package may import which, as docs/contributing.md states it."""

import ast
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def imports(folder):
    """Each import in a folder, those inside functions too, as (file, parts of the dotted name)."""
    files = list((ROOT / folder).rglob("*.py"))
    assert files
    for file in files:
        package = ["taktline", *file.parent.relative_to(ROOT).parts]
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from ((file, each.name.split(".")) for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) + 1 - node.level] if node.level else []
                module = node.module.split(".") if node.module else []
                yield from ((file, [*base, *module, each.name]) for each in node.names)


@pytest.mark.parametrize("folder", ["model", "connector", "solver", "templates"])
def test_a_package_imports_only_itself_and_the_model(folder):
    ours = [(file, name) for file, name in imports(folder) if name[0] == "taktline"]
    assert [each for each in ours if each[1][1:2] not in ([folder], ["model"])] == []


def test_the_model_needs_only_pydantic():
    libraries = {name[0] for _, name in imports("model")} - sys.stdlib_module_names
    assert libraries <= {"taktline", "pydantic"}


@pytest.mark.parametrize("folder", ["app", "connector", "templates"])
def test_solver_libraries_stay_in_the_solver(folder):
    assert not {name[0] for _, name in imports(folder)} & {"numba", "ortools"}
