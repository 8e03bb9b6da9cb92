"""Write all that is generated from the lessons: python -m tools.course [LESSON…]

That is the exercises, the Spanish, the parts, the diagrams and the timetables. It prints the
measures of each part, and its faults.
"""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat

from fishlab.course.kit import kit_folder
from fishlab.course.parts import parts_of
from fishlab.course.places import places
from fishlab.language import LANGUAGES
from tools import drawing, lesson_faults, parts, spanish, timetables
from tools.exercises import without_solutions

ROOT = Path(__file__).parent.parent


def generated(stem: str) -> dict[Path, Any]:
    """Every notebook that is made from a lesson and its solutions, by path."""
    sources = spanish.originals(stem)
    editions = {"en": sources} | ({} if spanish.lacking(stem) else {"es": spanish.edition(stem)})
    made: dict[Path, Any] = {}
    for language, own in editions.items():
        folders = {kind: ROOT / place for kind, place in places(language).items()}
        own["lesson"] = parts.with_contents(own["lesson"], stem, language)
        if "solutions" in own:
            own["exercises"] = without_solutions(own["solutions"], language)
        made |= {folders[kind] / f"{stem}.ipynb": notebook for kind, notebook in own.items()}
        for name, notebook in parts.separate(own["lesson"], stem, language).items():
            made[folders["parts"] / f"{name}.ipynb"] = notebook
    return made


def faults(stem: str) -> Iterator[str]:
    if stem == "glossary":
        return
    sources = spanish.originals(stem)
    yield from lesson_faults.faults(sources["lesson"], stem)
    editions = {"en": sources} | ({} if spanish.lacking(stem) else {"es": spanish.edition(stem)})
    for language, own in editions.items():
        for kind, notebook in own.items():
            if words := lesson_faults.wrong_words(notebook, language):
                yield f"{stem} ({kind}, {language}) says: {', '.join(words)}."


def write(stem: str) -> None:
    if lacking := spanish.save(stem, spanish.translations(stem)):
        print(f"translations/es/{stem}.toml lacks the Spanish of {len(lacking)} texts.")
    made = generated(stem)
    for folder in {path.parent for path in made}:
        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.glob(f"{stem[:2]}[a-z]{stem[2:]}_*.ipynb"):
            old.unlink()
    for path, notebook in made.items():
        nbformat.write(notebook, path)
    ruff = [sys.executable, "-m", "ruff"]
    subprocess.run([*ruff, "check", "-q", "--select=I", "--fix", *made], check=True)
    subprocess.run([*ruff, "format", "-q", *made], check=True)


def main(chosen: list[str]) -> int:
    for source in drawing.sources():
        for language in (code for code in LANGUAGES if not drawing.is_current(source, code)):
            drawing.draw(source, language)
    found: list[str] = []
    for stem in (s for s in spanish.stems() if not chosen or any(word in s for word in chosen)):
        lesson = spanish.originals(stem)["lesson"]
        for part in parts_of(lesson, stem):
            size = lesson_faults.measures(lesson_faults.taught_cells(lesson, part))
            print(f"{part.stem}: {part.minutes} minutes, {size}")
        write(stem)
        found += faults(stem)
    for language in LANGUAGES:
        (kit_folder(language) / "timetables.md").write_text(timetables.page(language), "utf-8")
    print(*found, sep="\n")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
