"""The landing page."""

import base64
from html import escape
from pathlib import Path

import ipywidgets as widgets

from fishlab.apps.page import page, styled
from fishlab.language import get_language, tr

PICTURES = Path(__file__).parent / "pictures"


def cards() -> dict[str, tuple[str, str]]:
    """Each app's notebook, title and one sentence."""
    return {
        "game": (
            tr("Be the manager"),
            tr(
                "Set the catch year by year on a stock that you cannot see, and try to beat the "
                "rules."
            ),
        ),
        "pulpo": (
            tr("Octopus: design an effort rule"),
            tr("Shape a rule that sets effort from catch rates, and test it in two Chilean ports."),
        ),
        "yucatan": (
            tr("Yucatán octopus: depletion and production"),
            tr(
                "Match a season's catches by hand, let the computer fit them, and make a stock "
                "cycle."
            ),
        ),
        "sole": (
            tr("Sole: what lengths can tell"),
            tr(
                "Fish a simulated stock, measure a sample, and compare LBI and LBSPR with the "
                "truth."
            ),
        ),
        "reineta": (
            tr("Reineta: managing from catches alone"),
            tr(
                "Set quotas with a catch-only method, and see what happens when the loop is closed."
            ),
        ),
        "camaron": (
            tr("Pomada shrimp: agree on a rule"),
            tr(
                "Weigh your objectives, watch the rules change places, and work out the fishing "
                "days."
            ),
        ),
        "my_stock": (
            tr("Assess my stock"),
            tr("Upload your own spreadsheet, fit a method, check it, and take home a report."),
        ),
        "design": (
            tr("Design a management procedure"),
            tr(
                "Build rules for sole, save the best as candidates, and see which survive bad luck."
            ),
        ),
    }


def _picture(name: str) -> str:
    image = (PICTURES / f"{name}-{get_language()}.jpg").read_bytes()
    return f"data:image/jpeg;base64,{base64.b64encode(image).decode()}"


def index() -> widgets.VBox:
    content = styled(widgets.HTML(), "fishlab-body")

    def write() -> None:
        links = "".join(
            f'<a class="fishlab-card" href="{name}.ipynb?language={get_language()}">'
            f'<img alt="" src="{_picture(name)}">'
            f"<h2>{escape(title)}</h2>{escape(sentence)}</a>"
            for name, (title, sentence) in cards().items()
        )
        content.value = f'<div class="fishlab-cards">{links}</div>'

    write()
    return page(tr("Fisheries assessment and management, hands on"), widgets.HBox([content]), write)
