"""The whole course as linked pages that need no network."""

import json
import posixpath
import re
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any

import nbformat

from fishlab import require
from fishlab.course.report import notebook_html, notebook_title
from fishlab.course.run import detach, execute, lessons, publish
from fishlab.io.bundled import bundled
from fishlab.io.document import document
from fishlab.language import input_error, tr
from fishlab.version import __version__

RECORD, RECORD_FORMAT = "site.json", 1
# Each course folder, and what its pages' names start with.
PREFIXES = {"notebooks": "", "exercises": "exercises_", "exercises/solutions": "solutions_"}


def build_site(folder: Path, only: Sequence[str] | None, say: Callable[[str], None]) -> Path:
    """Run the lessons and solutions, write every page, and return the first."""
    running = {
        lessons()[require.choice("only", name, lessons())].stem for name in only or lessons()
    }
    if (folder / "index.html").exists() and not (folder / RECORD).exists():
        raise input_error("{folder} holds another site. Name another folder.", folder=str(folder))
    files, titles = {}, {}
    for place, prefix in PREFIXES.items():
        top, _, below = place.partition("/")
        for path in sorted((bundled(top) / below).glob("*.ipynb")):
            notebook = nbformat.read(path, as_version=4)
            if path.stem in running and place != "exercises":
                say(f"{place}/{path.name}")
                notebook = execute(notebook, {})
                detach(notebook)
            _relink(notebook, place)
            titles[prefix + path.stem] = notebook_title(notebook, path.stem)
            page = notebook_html(notebook, path.stem, _navigation(path.stem))
            files[f"{prefix}{path.stem}.html"] = page.encode()
    files["index.html"] = _index(titles).encode()
    record = {"format": RECORD_FORMAT, "fishlab": __version__, "files": list(files)}
    publish(files | {RECORD: json.dumps(record, indent=2).encode()}, folder)
    return folder / "index.html"


def _relink(notebook: Any, place: str) -> None:
    def page(link: re.Match[str]) -> str:
        folder, name = posixpath.split(posixpath.normpath(f"{place}/{link[1]}"))
        return f"]({PREFIXES[folder]}{name}.html)"

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"\]\(([\w./]+)\.ipynb\)", page, cell.source)


def _links(pages: dict[str, str]) -> list[str]:
    return [f'<a href="{name}.html">{escape(text)}</a>' for name, text in pages.items()]


def _companions(stem: str) -> dict[str, str]:
    return {f"exercises_{stem}": tr("Exercises"), f"solutions_{stem}": tr("Solutions")}


def _navigation(stem: str) -> str:
    order, pages = [path.stem for path in lessons().values()], {"index": "fishlab"}
    if stem in order:
        pages |= {stem: tr("Lesson")} | _companions(stem)
        pages |= dict.fromkeys(order[order.index(stem) + 1 :][:1], tr("Next lesson"))
    return f"<nav>{''.join(_links(pages | {'glossary': tr('Glossary')}))}</nav>"


def _index(titles: dict[str, str]) -> str:
    rows = [_links({p.stem: titles[p.stem]} | _companions(p.stem)) for p in lessons().values()]
    table = "".join(
        f"<tr><td>{i}</td><td>{'</td><td>'.join(row)}</td></tr>" for i, row in enumerate(rows)
    )
    title = tr("Fisheries assessment and management, hands on")
    hint = tr(
        "These pages are for reading. To move the sliders and do the exercises, run: fishlab lab"
    )
    body = f'<h1>fishlab: {title}</h1><p>{hint}</p><table style="font-size:16px">{table}</table>'
    return document("fishlab", f"{body}<p>{_links({'glossary': tr('Glossary')})[0]}</p>")
