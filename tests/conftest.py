import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from hypothesis import settings
from support import server

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")

BROWSERS = [
    os.environ.get("FISHLAB_BROWSER", ""),
    "chromium-headless-shell",  # It draws the same pages with no window to keep up.
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
]


@pytest.fixture
def agree(request):
    """Asserts that our values match a peer's, and records the gap for the validation page.

    The gap is relative, unless ``unit`` says what the absolute differences are measured in.
    """

    def check(quantity, ours, theirs, limit, unit=None):
        ours, theirs = (np.asarray(values, dtype=float).ravel() for values in (ours, theirs))
        known = ~np.isnan(theirs)
        assert np.array_equal(np.isnan(ours), ~known), quantity
        gaps = np.abs(ours - theirs)[known]
        if unit is None:
            gaps = np.where(gaps > 1e-12, gaps / np.maximum(np.abs(theirs[known]), 1e-300), 0)
        gap = float(gaps.max(initial=0))
        row = (*request.node.get_closest_marker("peer").args, quantity, unit, limit, len(gaps), gap)
        request.node.user_properties.append(("gap", row))
        assert gap <= limit, quantity

    return check


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import expect, sync_playwright

    path = next(filter(None, map(shutil.which, filter(None, BROWSERS))), None)
    if path is None:
        stop = pytest.fail if os.environ.get("FISHLAB_REQUIRE_BROWSER") else pytest.skip
        stop("no Chromium, Chrome or Edge found; install one or set FISHLAB_BROWSER")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield playwright.chromium.launch(executable_path=Path(path), args=quiet)


@pytest.fixture
def visit(browser):
    """Opens pages as new visitors. A request for anything but this machine fails the test."""
    contexts, outside = [], []

    def guard(route):
        address = urlsplit(route.request.url)
        if address.scheme == "file" or address.hostname in ("127.0.0.1", "localhost"):
            route.continue_()
        else:
            outside.append(route.request.url)
            route.abort()

    def open_page(url, locale="en-GB"):
        context = browser.new_context(viewport={"width": 1366, "height": 768}, locale=locale)
        contexts.append(context)
        context.route("**/*", guard)
        page = context.new_page()
        page.set_default_timeout(90_000)
        page.goto(url)
        return page

    yield open_page
    for context in contexts:
        for page in context.pages:
            page.goto("about:blank")  # Leaving tells Voila to stop the kernel.
        context.close()
    assert outside == []


@pytest.fixture(scope="session")
def apps(tmp_path_factory):
    with server("apps", "--no-preheat", cwd=tmp_path_factory.mktemp("apps")) as address:
        yield address
