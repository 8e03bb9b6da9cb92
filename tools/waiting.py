"""Waiting for an app in a browser."""

from playwright.sync_api import Page

from fishlab.apps.page import AT_REST


def settle(page: Page) -> None:
    """Return once the app has answered all that was done to it, a change of size included."""
    page.wait_for_selector(".fishlab-page", state="attached")
    # A page learns of its new size as a frame begins, and Jupyter's frame follows in the next.
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    page.wait_for_selector(AT_REST, state="attached")
