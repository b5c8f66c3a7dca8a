"""A night of a large plant through `taktline nightly --once`: seconds by stage, and memory."""

import argparse
import io
import sys
import tempfile
import threading
import time
import traceback
from collections import Counter
from contextlib import redirect_stdout, suppress
from pathlib import Path

import psutil
from openpyxl import Workbook

from benchmarks.generate import packed_station
from benchmarks.harness import Table, in_fresh_process, print_set_up
from taktline.machine import usable_cores
from taktline.model.results.plan import PlanResult

# A moment belongs to the outermost of these modules that is running.
_STAGES = {
    "read": ("taktline.service.run.inputs", "taktline.service.run.actuals"),
    "solve": ("taktline.service.execution.planning",),
    "verify": ("taktline.model.verify",),
    "render": ("taktline.templates",),
    "store": ("taktline.connector.store", "taktline.connector.runs"),
}
_HEADINGS = {
    "Stations": "Station,Cycle time (min),Start",
    "Profiles": "Profile",
    "Areas": "Area,Station,Capacity",
    "Work orders": "Work order,Station,Workload (min),Setup (min),Profiles,Min operators,"
    "Max operators,Areas",
    "Constraints": "Type,From,To,Lag (min)",
}
_SAMPLE_SECONDS, _SAMPLES_PER_WEIGHING = 0.02, 25


def _write_plant(file: Path, count: int, size: int, seed: int) -> None:
    book = Workbook(write_only=True)
    sheets = {name: book.create_sheet(name) for name in _HEADINGS}
    for name, headings in _HEADINGS.items():
        sheets[name].append(headings.split(","))
    for number in range(count):
        plant, name = packed_station(size, seed + number), f"S{number + 1}"
        sheets["Stations"].append([name, plant.stations[0].cycle_time, plant.stations[0].start])
        for area in plant.areas:
            sheets["Areas"].append([area.name, name, area.capacity])
        for o in plant.work_orders:
            crew = ["; ".join(o.profiles), o.min_operators, o.max_operators]
            row = [f"{name}-{o.name}", name, o.workload, o.setup, *crew, "; ".join(o.areas)]
            sheets["Work orders"].append(row)
        for rule in plant.constraints:
            pair = [f"{name}-{rule.first}", f"{name}-{rule.second}"]
            sheets["Constraints"].append([rule.type, *pair, rule.lag or None])
    for profile in plant.profiles:
        sheets["Profiles"].append([profile.name])
    book.save(file)


class _Sampler(threading.Thread):
    """Samples the stacks, so that the command needs no timers of its own."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.seconds: dict[str, float] = dict.fromkeys([*_STAGES, "other"], 0.0)
        self.peak_bytes = 0
        self.done = threading.Event()

    def run(self) -> None:
        last, samples = time.monotonic(), 0
        while not self.done.wait(_SAMPLE_SECONDS):
            stage, now = _stage(), time.monotonic()
            self.seconds[stage] += now - last
            last, samples = now, samples + 1
            if samples % _SAMPLES_PER_WEIGHING == 0:
                with suppress(psutil.Error):
                    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
                    self.peak_bytes = max(self.peak_bytes, sum(p.memory_info().rss for p in family))


def _stage() -> str:
    for top in sys._current_frames().values():
        for frame, _ in reversed(list(traceback.walk_stack(top))):
            if frame.f_code.co_name == "_find_and_load":  # Importing belongs to no stage.
                break
            for stage, modules in _STAGES.items():
                if frame.f_globals.get("__name__", "").startswith(modules):
                    return stage
    return "other"


def _night(config: Path) -> dict[str, float]:
    sampler = _Sampler()
    sampler.start()
    from taktline.cli import main as taktline

    sys.argv = ["taktline", "nightly", "--once", f"--config={config}", "--as-of=2027-01-01 02:00"]
    summary = io.StringIO()
    try:
        with redirect_stdout(summary):
            taktline()
    except SystemExit as ending:
        if ending.code not in (None, 0, 3):
            raise RuntimeError(f"The run failed: {summary.getvalue()}") from None
    sampler.done.set()
    sampler.join()
    seconds = sampler.seconds | {"total": sum(sampler.seconds.values())}
    row = {f"{stage} s": round(spent, 1) for stage, spent in seconds.items()}
    return row | {"MB with children": sampler.peak_bytes // 2**20}


def main() -> None:
    """Print one row. Fill the compiler's cache first, by any `taktline plan`."""
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--stations", type=int, default=100)
    options.add_argument("--size", type=int, default=200, help="200 gives about 300 work orders")
    options.add_argument("--time-limit", type=float, default=1)
    options.add_argument("--workers", type=int, default=usable_cores())
    options.add_argument("--seed", type=int, default=0)
    given = options.parse_args()
    print_set_up(given)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "inbox").mkdir()
        _write_plant(folder / "inbox" / "plant.xlsx", given.stations, given.size, given.seed)
        (folder / "taktline.toml").write_text(
            "timezone = 'UTC'\n[source]\ninbox = 'inbox'\nsettle_seconds = 0\n[solver]\n"
            f"time_limit = {given.time_limit}\nworkers = {given.workers}\nseed = {given.seed}\n"
        )
        figures, peak = in_fresh_process(_night, folder / "taktline.toml")
        plan = PlanResult.model_validate_json((folder / "out/latest/plan.json").read_bytes())
    statuses = Counter(station.status for station in plan.stations)
    result = {
        "stations": ", ".join(f"{count} {status}" for status, count in statuses.most_common()),
        "work orders": sum(len(station.work_orders) for station in plan.stations),
    }
    Table().add(result | figures | {"MB alone": peak})


if __name__ == "__main__":
    main()
