"""The Spanish course, made from the English one by `tools.course`.

translations/es/ has a catalogue for each lesson and its solutions. Only prose cells, comments and
texts in the code are replaced, so the code has one source. A text that is new or has changed is
added to its catalogue with an empty translation, to be filled in before the notebook is written.

python -m tools.spanish [LESSON…] runs the lessons in both languages, and compares every number in
their tables.
"""

import json
import posixpath
import re
import sys
import tomllib
from collections.abc import Callable
from copy import deepcopy
from io import StringIO
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd

from fishlab.apps.display import TABLE_TYPE
from fishlab.course.answers import spoken
from fishlab.course.kernel import speaking
from fishlab.course.places import places
from fishlab.course.run import execute, outputs
from tools.cell_texts import replace_texts
from tools.parts import without_contents

ROOT = Path(__file__).parent.parent
ENGLISH, SPANISH = places("en"), places("es")


def stems() -> list[str]:
    return sorted(path.stem for path in (ROOT / ENGLISH["lesson"]).glob("[!.]*.ipynb"))


def originals(stem: str) -> dict[str, Any]:
    paths = {kind: ROOT / ENGLISH[kind] / f"{stem}.ipynb" for kind in ("lesson", "solutions")}
    found = {kind: path for kind, path in paths.items() if path.exists()}
    return {kind: without_contents(nbformat.read(path, 4)) for kind, path in found.items()}


def translations(stem: str) -> dict[str, str]:
    path = ROOT / "translations" / "es" / f"{stem}.toml"
    entries = tomllib.loads(path.read_text(encoding="utf-8"))["text"] if path.exists() else []
    return {entry["en"]: entry["es"] for entry in entries}


def texts(stem: str) -> list[str]:
    """All that needs translating, in order."""
    found: dict[str, str] = {}
    for kind, notebook in originals(stem).items():
        translated(notebook, kind, lambda text: found.setdefault(text, text))
    return list(found)


def translated(notebook: Any, kind: str, spanish: Callable[[str], str]) -> Any:
    notebook = deepcopy(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _relinked(spanish(cell.source), kind)
            continue
        code = replace_texts(cell.source, spanish, _is_prose)
        # The checks know a prediction's words from the package's own catalogue.
        code = re.sub(
            r'(?m)^prediction = "(.*)"',
            lambda word: f'prediction = "{spoken(word[1], "es")}"',
            re.sub(r'(?m)^language = ""', 'language = "es"', code),
        )
        if kind == "solutions":
            last_import = r"(?ms)\A(.*^(?:from|import) [^\n]*)(?<!\()$"
            code = re.sub("(?m)# Solution$", "# Solución", code)
            code = re.sub(last_import, r'\1\n\nfl.set_language("es")', code)
            if "fl.set_language" in code and "import fishlab as fl" not in code:
                code = code.replace("from fishlab", "import fishlab as fl\nfrom fishlab", 1)
        cell.source = code
    return notebook


def _is_prose(text: str) -> bool:
    """Keys and codes are in lower case, and have no spaces."""
    bare = re.sub(r"\{[^{}]*\}", "", text)
    return bool(re.search(r"[^\W\d_]{2}", bare)) and (" " in bare or bare[0].isupper())


def _relinked(markdown: str, kind: str) -> str:
    """Catalogues keep the English links."""
    moved = {folder: SPANISH[name] for name, folder in ENGLISH.items()}
    moved[f"{ENGLISH['lesson']}/diagrams"] = f"{SPANISH['lesson']}/diagrams"

    def link(found: re.Match[str]) -> str:
        folder, name = posixpath.split(posixpath.normpath(f"{ENGLISH[kind]}/{found[1]}"))
        return f"]({posixpath.relpath(f'{moved.get(folder, folder)}/{name}', SPANISH[kind])})"

    return re.sub(r"\]\(([\w./-]+)\)", link, markdown)


def lacking(stem: str) -> list[str]:
    known = translations(stem)
    return [text for text in texts(stem) if not known.get(text)]


def edition(stem: str) -> dict[str, Any]:
    """The lesson and its solutions in Spanish."""
    known = translations(stem)
    return {kind: translated(own, kind, known.__getitem__) for kind, own in originals(stem).items()}


def save(stem: str, known: dict[str, str]) -> list[str]:
    """Write the catalogue, with just the texts that are in use. Those still lacking are given."""

    def literal(text: str) -> str:
        plain = "'''" not in text and re.search(r'[\n\\"]', text)
        return f"'''{text}'''" if plain else json.dumps(text, ensure_ascii=False)

    entries = {text: known.get(text, "") for text in texts(stem)}
    path = ROOT / "translations" / "es" / f"{stem}.toml"
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = (f"[[text]]\nen = {literal(en)}\nes = {literal(es)}\n" for en, es in entries.items())
    path.write_text("\n".join(rows), encoding="utf-8")
    return [en for en, es in entries.items() if not es]


def numbers(path: Path, language: str) -> dict[str, list[float]]:
    """Those of each table of a lesson, once it has run."""
    with speaking(language):
        run = execute(nbformat.read(path, 4), {})
    tables = {
        output.metadata[TABLE_TYPE]["name"]: pd.read_csv(StringIO(output.data[TABLE_TYPE]))
        for output in outputs(run)
        if TABLE_TYPE in output.get("data", {})
    }
    return {n: t.select_dtypes("number").fillna(0).to_numpy().tolist() for n, t in tables.items()}


def differences(stem: str) -> list[str]:
    """The tables whose numbers depend on the language."""
    english, spanish = (
        numbers(ROOT / places(language)["lesson"] / f"{stem}.ipynb", language)
        for language in ("en", "es")
    )
    return [name for name in english | spanish if english.get(name) != spanish.get(name)]


if __name__ == "__main__":
    for stem in (s for s in stems() if not sys.argv[1:] or any(w in s for w in sys.argv[1:])):
        print(stem, "differs in", differences(stem) or "nothing")
