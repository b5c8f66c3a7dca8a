"""Headless Chromium for the tests of the report, if it is on the PATH."""

import os
import shutil
from itertools import count

import pytest
from playwright.sync_api import sync_playwright

REQUIRED = "TAKTLINE_TEST_REQUIRE_BROWSER"
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


# Not for the whole session: Playwright holds the thread's event loop, which Dask needs as well.
@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not found:
        stop = pytest.fail if os.environ.get(REQUIRED) else pytest.skip
        stop("no chromium on the PATH: install it to test report.html in a browser")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=found, args=_QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def open_report(browser, tmp_path):
    """`open_report(content, **options of Playwright's new_context)` gives the loaded page.

    The test fails if a page logs an error, opens a dialog or asks for anything but itself.
    """
    faults, contexts, numbers = [], [], count(1)

    def load(content, now=None, **options):
        path = tmp_path / f"report-{next(numbers)}.html"
        path.write_bytes(content)
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(20_000)
        page.on("console", lambda said: said.type in ("error", "warning") and faults.append(said))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog), dialog.dismiss()))
        page.on("request", lambda asked: asked.url != path.as_uri() and faults.append(asked))
        if now:
            page.clock.set_fixed_time(now)
        page.goto(path.as_uri())
        return page

    yield load
    for context in contexts:
        context.close()
    assert not faults
