"""The landing page, and the page on which a visitor waits for a place."""

import base64
from collections.abc import Mapping
from pathlib import Path

import ipywidgets as widgets

from fishlab.apps.page import page, styled
from fishlab.io.document import render
from fishlab.language import LANGUAGES, tr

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
            tr("Build rules for any species, tune them to a risk, and see which are robust."),
        ),
    }


def _title() -> str:
    return tr("Fisheries assessment and management, hands on")


def landing_page(pictures: Mapping[str, str]) -> str:
    """The page as plain HTML, given the address of each picture."""
    return render(
        "landing.html",
        title=_title(),
        languages=LANGUAGES,
        cards=cards(),
        address_of=pictures.__getitem__,
    )


def waiting_page(ahead: int, seconds: int) -> str:
    """What a visitor sees while the room is full. It reloads its own address, settings and all."""
    lines = [
        tr("Thank you for waiting. The app will open here by itself as soon as a place is free."),
        tr("People ahead of you: {count}.", count=ahead) if ahead else "",
        tr("Keep this page open. Meanwhile, you could share a neighbour's screen."),
    ]
    title = tr("All the places are taken for now")
    return render("waiting.html", title=title, lines=lines, seconds=seconds)


def _embedded(picture: str) -> str:
    return f"data:image/jpeg;base64,{base64.b64encode((PICTURES / picture).read_bytes()).decode()}"


def index() -> widgets.VBox:
    """The page as a widget, for JupyterLab and for a Voila that fishlab did not start."""
    content = styled(widgets.HTML(), "fishlab-body")

    def write() -> None:
        content.value = render("cards.html", cards=cards(), address_of=_embedded)

    write()
    return page(_title(), widgets.HBox([content]), write)
