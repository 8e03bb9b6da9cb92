"""Take the tutorial's pictures, by running its cells: python -m tools.tutorial_pictures

Each picture shows the output of the block of code before it, or the report that the block writes.
"""

import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from playwright.sync_api import Locator, Page

from benchmarks.browser import chromium
from fishlab.io.bundled import bundled

DOCS = Path(__file__).parent.parent / "docs"
STEP = re.compile(r"(?ms)^```python\n(.*?)^```.*?^!\[[^\]]*\]\(([^)]+)\)")
WIDTH, MOST_HEIGHT = 960, 640
# Without a frame, a picture of text would pass for the tutorial's own.
FRAME = ".jp-OutputArea, body:not(.jp-Notebook) { padding: 12px; border: 2px solid #bbb }"


def run(cells: list[str], folder: Path) -> Path:
    """The cells' outputs as a page, in JupyterLab's style."""
    shutil.copytree(bundled("data"), folder / "data")
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    exporter = HTMLExporter(exclude_input=True, exclude_output_prompt=True)
    (path := folder / "outputs.html").write_text(exporter.from_notebook_node(notebook)[0], "utf-8")
    return path


def take(page: Page, part: Locator, path: Path) -> None:
    page.add_style_tag(content=FRAME)
    box = part.bounding_box()
    assert box is not None
    box["height"] = min(box["height"], MOST_HEIGHT)
    page.screenshot(path=path, clip=box, full_page=True)


def main() -> None:
    for tutorial in (DOCS / "tutorial.md", DOCS / "es" / "tutorial.md"):
        cells, pictures = zip(*STEP.findall(tutorial.read_text("utf-8")), strict=True)
        with TemporaryDirectory() as work:
            outputs = run(list(cells), Path(work))
            with chromium() as browser:
                page = browser.new_page(viewport={"width": WIDTH, "height": 800}, offline=True)
                page.goto(outputs.as_uri())
                for step, picture in enumerate(pictures[:-1]):
                    take(page, page.locator(".jp-OutputArea").nth(step), tutorial.parent / picture)
                page.goto(Path(work, "corvina.html").as_uri())
                take(page, page.locator("body"), tutorial.parent / pictures[-1])


if __name__ == "__main__":
    main()
