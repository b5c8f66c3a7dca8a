import gc
import os
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

from taktline.model.plant import Plant
from taktline.model.tables import Area, Constraint, Profile, Station, WorkOrder

pytest_plugins = [f"tests.support.{name}" for name in ("browser", "postgres", "mariadb", "mpxj")]

# Numba reads both when it is imported. Its cache ignores the bounds flag, so tests keep their own.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parents[1] / "build" / "numba-tests"))

# The two sets of kernels share no code, so they compile side by side.
_WARM_UPS = (
    "from taktline.service.execution.planning import _prepare; _prepare('heuristic')",
    "from taktline.api.balance import prepare; prepare()",
)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Fill numba's cache before the workers start, or each would compile every kernel."""
    for process in [subprocess.Popen([sys.executable, "-c", code]) for code in _WARM_UPS]:
        process.wait()  # A failure is left for the tests to report.


def pytest_collection_finish():
    """The libraries and the collected tests are millions of objects that never become garbage."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def off_the_clock(monkeypatch):
    """Turns each time limit into as many counted steps, so that a busy machine finds the same."""
    # Imported here, after the variables for numba are set.
    from taktline.api import solving
    from taktline.solver.budget import Budget
    from taktline.solver.control import Options

    class Counted(Options):
        def __init__(self, **fields):
            steps = round(fields["time_limit"] / Budget.STEP_SECONDS)
            super().__init__(**{"effort": steps} | fields)

    monkeypatch.setattr(solving, "Options", Counted)


@pytest.fixture
def tiny_station():
    """Four work orders in a cycle of 4 h, from Monday 08:00. The optimum is 3 operators.

    The mechanics have 2 + 2 + 1 = 5 h of work, so one is too few. Two are enough: Drill and Seal
    side by side until 10:00, then Rivet. One inspector then does Inspect from 11:00 to 12:00.
    """

    def order(name, minutes, profile, **more):
        return WorkOrder(name=name, stations=["S1"], workload=minutes, profiles=[profile], **more)

    return Plant(
        stations=[Station(name="S1", cycle_time=240, start=date(2027, 1, 4))],
        profiles=[Profile(name="Mechanic"), Profile(name="Inspector")],
        areas=[Area(name="Cabin", capacity=2)],
        work_orders=[
            order("Drill", 120, "Mechanic", max_operators=2, areas=["Cabin"]),
            order("Seal", 120, "Mechanic", areas=["Cabin"]),
            order("Rivet", 60, "Mechanic"),
            order("Inspect", 60, "Inspector"),
        ],
        constraints=[
            Constraint(type="precedence", first="Drill", second="Rivet"),
            Constraint(type="precedence", first="Rivet", second="Inspect"),
        ],
    )
