"""Which package may import which, and what the four problems share."""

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


def solver_files(paths):
    return {path.relative_to(ROOT / "solver").as_posix() for path in paths}


def importers(*prefix):
    """The solver's files that import this name, or something inside it."""
    return solver_files(f for f, name in imports("solver") if tuple(name[: len(prefix)]) == prefix)


def callers(*names):
    """The solver's files that call a function or method of one of these names."""
    return solver_files(
        file
        for file in (ROOT / "solver").rglob("*.py")
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in names
    )


@pytest.mark.parametrize("problem", ["station", "balance", "layout", "rampup"])
def test_no_other_part_of_the_solver_imports_a_problem(problem):
    assert {file.split("/")[0] for file in importers("taktline", "solver", problem)} == {problem}


def test_each_solver_library_is_run_from_one_file():
    assert callers("CpSolver") == {"cpsat.py"}
    assert callers("CreateSolver") == {"milp.py"}
    assert importers("numba") == {"compiled.py"}


def test_capacity_over_time_has_one_cp_model():
    assert callers("add_cumulative", "add_no_overlap") == {"scheduling/cp.py"}


def test_only_balancing_which_has_no_time_axis_has_compiled_steps_of_its_own():
    folders = {file.split("/")[0] for file in importers("taktline", "solver", "compiled", "step")}
    assert folders == {"scheduling", "balance"}


@pytest.mark.parametrize("folder", ["app", "model", "connector", "solver", "templates"])
def test_no_private_name_is_imported(folder):
    last_parts = [(file, name[-1]) for file, name in imports(folder)]
    assert [each for each in last_parts if each[1].startswith("_") and each[1][1] != "_"] == []
