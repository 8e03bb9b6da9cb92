"""Chromium, pointed at a running ``fishlab apps``."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, ViewportSize, sync_playwright

ADDRESS = "http://127.0.0.1:8866/voila/render"
SCREEN: ViewportSize = {"width": 1366, "height": 768}


@contextmanager
def chromium() -> Iterator[Browser]:
    path = shutil.which(os.environ.get("FISHLAB_BROWSER", "chromium"))
    quiet = ["--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)
