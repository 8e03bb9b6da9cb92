"""Waiting for a page in a browser."""

from playwright.sync_api import Page

from fishlab.apps.page import AT_REST


def next_frame(page: Page) -> None:
    """Let a whole frame pass, since a page learns of a new size only as one begins."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def settle(page: Page) -> None:
    """Return once an app has answered all that was done to it, a change of size included."""
    page.wait_for_selector(".fishlab-page", state="attached")
    next_frame(page)
    page.wait_for_selector(AT_REST, state="attached")
