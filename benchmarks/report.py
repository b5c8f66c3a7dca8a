"""How large report.html is for one big station, and how quickly Chromium answers its reader."""

import argparse
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

import taktline
from benchmarks.generate import packed_station
from benchmarks.harness import Table
from taktline.templates.html.page import report_page
from taktline.templates.plan.report.section import plan_section

_SIZE = 8900  # The generator falls a tenth short: this gives just over 8,000 work orders.
_REPEATS = 7
_OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
# A timer that is set in a frame's callback fires once that frame has been painted.
_PAINTED = "await new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
_ACTIONS = {
    "Zoom": "$(turn % 2 ? '[data-do=out]' : '[data-do=in]').click()",
    "Scroll": "$('.viewport').scrollBy(200, 600)",
    "Whole cycle": "$('[data-do=fit]').click()",
    "Search": "$('input').value = '0' + turn; $('input').dispatchEvent(new Event('input'))",
}


def _milliseconds(page: Page, action: str) -> int:
    """The median time from an action to its picture. The script counts its repeats in `turn`."""
    script = f"""async (turn) => {{
        const $ = (selector) => document.querySelector(selector);
        const began = performance.now();
        {action}; {_PAINTED};
        return performance.now() - began;
    }}"""
    return round(statistics.median(page.evaluate(script, turn) for turn in range(_REPEATS)))


def _in_browser(browser: Browser, file: Path, view: str, slowdown: float) -> dict[str, int]:
    page = browser.new_page(offline=True, viewport={"width": 1920, "height": 1080})
    devtools = page.context.new_cdp_session(page)
    devtools.send("Emulation.setCPUThrottlingRate", {"rate": slowdown})
    page.goto(file.as_uri())
    load = page.evaluate(f"async () => {{ {_PAINTED}; return performance.now(); }}")
    page.click(f"[data-view={view}]")
    times = {f"{name} ms": _milliseconds(page, action) for name, action in _ACTIONS.items()}
    page.close()
    return {"Load ms": round(load), **times}


def _write(size: int, time_limit: float, file: Path) -> dict[str, float]:
    plan = taktline.plan(packed_station(size, 0), time_limit=time_limit)
    (station,) = plan.stations
    if not station.has_schedule or plan.plant is None:
        raise SystemExit(f"No plan for {size} work orders was found. Raise --time-limit.")
    began = time.perf_counter()
    written = file.write_bytes(report_page([plan_section(plan.plant, plan)]))
    return {
        "Work orders": len(station.work_orders),
        "MB": round(written / 1e6, 2),
        "Write s": round(time.perf_counter() - began, 2),
    }


def main() -> None:
    """Print a row for each size and each view of the bar chart."""
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("sizes", nargs="*", type=int, default=[_SIZE])
    options.add_argument("--time-limit", type=float, default=30, help="to find each plan")
    options.add_argument("--slowdown", type=float, default=1, help="4 stands in for a phone")
    given, table = options.parse_args(), Table()
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        raise SystemExit("There is no chromium on the PATH.")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_OFFLINE)
        print(f"Chromium {browser.version}, 1920 × 1080, no GPU, slowdown {given.slowdown:g}\n")
        for size in given.sizes:
            file = Path(folder, f"report-{size}.html")
            written = _write(size, given.time_limit, file)
            for view in ("orders", "operators"):
                times = _in_browser(browser, file, view, given.slowdown)
                table.add({**written, "Rows": view, **times})


if __name__ == "__main__":
    main()
