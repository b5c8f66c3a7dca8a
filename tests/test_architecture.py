"""Which package may import which, and what the four problems share."""

import ast
import sys
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from taktline.model import verify

ROOT = Path(__file__).parent.parent
PACKAGES = ("app", "connector", "model", "solver", "templates")

# The sub-folders of a folder, lowest first; "." stands for its own modules. Each may import only
# those before it, and those that share a step may not import each other.
LAYERS = {
    "app": [".", "api", "service", "commands", "cli", "__main__"],
    "app/service": ["execution", "run", "."],
    "connector": [".", "sources output", "cells runs", "tables", "plant line", "inbox store"],
    "model": [".", "schema results", "ledger", "verify"],
    "model/verify": [".", "station", "line"],
    "solver": [".", "backends", "scheduling", "line", "station balance layout rampup"],
    "solver/scheduling": ["links", "problem", "kernels", "."],
    "templates": ["text", "excel", "html", "plan balance layout rampup inputs", "tradeoff"],
    "templates/plan": [".", "workbooks report msproject"],
}
MOST_MODULES = 18


def dotted(path):
    """The parts of the name under which a file or folder is imported."""
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ["taktline", *parts[parts[0] == "app" :]]


def sources():
    return [file for package in PACKAGES for file in (ROOT / package).rglob("*.py")]


@cache
def nodes(file):
    """The imports and calls in a file."""
    found = ast.walk(ast.parse(file.read_bytes()))
    return [each for each in found if isinstance(each, ast.Import | ast.ImportFrom | ast.Call)]


def imports(folder):
    """Each import in a folder, those inside functions too, as (file, parts of the dotted name)."""
    files = list((ROOT / folder).rglob("*.py"))
    assert files
    for file in files:
        package = dotted(file.parent)
        for node in nodes(file):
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


@pytest.mark.parametrize("folder", LAYERS)
def test_no_import_runs_back_up_the_sub_folders(folder):
    steps = {name: step for step, names in enumerate(LAYERS[folder]) for name in names.split()}
    assert {each.parent.name for each in (ROOT / folder).glob("*/__init__.py")} <= steps.keys()
    prefix = dotted(ROOT / folder)

    def layer(name):
        return next((each for each in name[len(prefix) :][:1] if each in steps), ".")

    upward = [
        (file, name)
        for file, name in imports(folder)
        if name[: len(prefix)] == prefix and file != ROOT / folder / "__init__.py"
        if (theirs := layer(name)) != (ours := layer(dotted(file))) and steps[theirs] >= steps[ours]
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_cycle():
    modules = {tuple(dotted(file)): file for file in sources()}
    graph = TopologicalSorter()
    for package in PACKAGES:
        for file, name in imports(package):
            graph.add(file, *filter(None, (modules.get(tuple(each)) for each in (name, name[:-1]))))
    assert set(graph.static_order()) <= set(modules.values())


@pytest.mark.parametrize("folder", ["app", "connector", "solver", "templates"])
def test_only_the_verifiers_public_names_are_imported(folder):
    used = {name[3] for _, name in imports(folder) if name[1:3] == ["model", "verify"]}
    assert used <= set(verify.__all__)


def test_each_folder_is_small_and_says_what_belongs_there():
    folders = Counter(file.parent for file in sources())
    assert {folder: count for folder, count in folders.items() if count > MOST_MODULES + 1} == {}
    for folder in folders:
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_bytes())), folder


def test_the_tests_mirror_the_tree():
    folders = {file.parent.relative_to(ROOT / "tests") for file in ROOT.glob("tests/**/test_*.py")}
    assert [each for each in folders if not (ROOT / each).is_dir()] == []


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
        for node in nodes(file)
        if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in names
    )


@pytest.mark.parametrize("problem", ["station", "balance", "layout", "rampup"])
def test_no_other_part_of_the_solver_imports_a_problem(problem):
    assert {file.split("/")[0] for file in importers("taktline", "solver", problem)} == {problem}


def test_each_solver_library_is_run_from_one_file():
    assert callers("CpSolver") == {"backends/cpsat.py"}
    assert callers("CreateSolver") == {"backends/milp.py", "backends/lp.py"}
    assert importers("numba") == {"backends/compiled.py"}


def test_capacity_over_time_has_one_cp_model():
    model = {"scheduling/cp.py", "scheduling/cp_crews.py"}
    assert callers("add_cumulative", "add_no_overlap") == model


def test_only_balancing_which_has_no_time_axis_has_compiled_subroutines_of_its_own():
    folders = {
        file.split("/")[0]
        for file in importers("taktline", "solver", "backends", "compiled", "subroutine")
    }
    assert folders == {"scheduling", "balance"}


@pytest.mark.parametrize("folder", ["app", "model", "connector", "solver", "templates"])
def test_no_private_name_is_imported(folder):
    last_parts = [(file, name[-1]) for file, name in imports(folder)]
    assert [each for each in last_parts if each[1].startswith("_") and each[1][1] != "_"] == []
