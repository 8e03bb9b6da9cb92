"""The whole course, and the manual, as linked pages that need no network."""

import posixpath
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import nbformat

from fishlab import require
from fishlab.course.explorers.cases import explorers
from fishlab.course.explorers.grid import Outcome, outcomes
from fishlab.course.explorers.page import explorer_html
from fishlab.course.kernel import speaking
from fishlab.course.kit import kit_pages
from fishlab.course.links import embed_pictures, relink
from fishlab.course.output_folder import OutputFolder
from fishlab.course.parts import parts_of
from fishlab.course.places import lessons, notebooks_in, places
from fishlab.course.report import Link, notebook_html, notebook_title
from fishlab.course.result_files import detach
from fishlab.course.run import execute
from fishlab.course.slides import deck_names, decks
from fishlab.io.document import render
from fishlab.language import LANGUAGES, get_language, tr

RECORD = "site.json"
PREFIXES = {"lesson": "", "exercises": "exercises_", "solutions": "solutions_"}
KIT, MANUAL = "teaching_", "manual/"

Say = Callable[[str], None]


def build_site(folder: Path, only: Sequence[str] | None, say: Say) -> Path:
    """Run the lessons and solutions, write every page, and return the first.

    The pages of the present language have the plain names, and the other's start with its code.
    """
    running = {
        lessons()[require.choice("only", name, lessons())].stem for name in only or lessons()
    }
    main = get_language()
    codes = {language: "" if language == main else f"{language}_" for language in LANGUAGES}
    output = OutputFolder(folder, RECORD)
    output.check(name for language in LANGUAGES for name in _Edition(codes, language).addresses())
    files = _manual(codes, say)
    output.check(files)
    has_manual = bool(files)
    grids = {}
    for name, explorer in explorers().items():
        if lessons()[name].stem in running:
            say(f"{_explorer_page(name)}.html")
            grids[name] = outcomes(explorer)
    for language in LANGUAGES:
        with speaking(language):
            files |= _Edition(codes, language, has_manual).pages(running, grids, say)
    # A page that the manual no longer has would be left with no link to it.
    earlier = [name for name in output.earlier().get("files", ()) if name.startswith(MANUAL)]
    output.save(files, earlier if has_manual else ())
    return folder / "index.html"


def _manual(codes: dict[str, str], say: Say) -> dict[str, bytes]:
    if not all(map(find_spec, ("sphinx", "myst_parser", "furo"))):
        say(tr("The manual is left out. To add it: pip install furo myst-parser sphinx"))
        return {}
    from fishlab.course.manual import build_manual

    say(MANUAL)
    targets = {
        file: f"../{page}"
        for language in reversed(LANGUAGES)
        for file, page in _Edition(codes, language).targets.items()
    }
    files, warnings = build_manual(targets.get)
    if warnings:
        say(warnings)
    return {MANUAL + name: content for name, content in files.items()}


@dataclass(frozen=True)
class _Edition:
    """One language of the site. ``codes`` are what each language's pages start with."""

    codes: dict[str, str]
    language: str
    has_manual: bool = False

    def addresses(self) -> list[str]:
        decks = [name for stem in self._lessons for name in self._decks(stem).values()]
        names = [*self._sources(), *decks, *map(_explorer_page, explorers()), "index"]
        return [self._address(name) for name in names]

    def _sources(self) -> dict[str, tuple[str, str, Path]]:
        """The kind, the folder in the course and the file of each page."""
        # As in `lessons`, an English notebook stands in for one that has no translation.
        notebooks = {
            PREFIXES[kind] + path.stem: (kind, place, path)
            for kind in PREFIXES
            for place in (places("en")[kind], places(self.language)[kind])
            for path in notebooks_in(place)
        }
        return notebooks | {
            KIT + path.stem: ("kit", place, path) for place, path in kit_pages(self.language)
        }

    @cached_property
    def _lessons(self) -> dict[str, Any]:
        return {path.stem: _read(path) for path in lessons(self.language).values()}

    def _decks(self, stem: str) -> dict[str, str]:
        return deck_names(self._lessons[stem], stem)

    def pages(
        self, running: set[str], grids: dict[str, dict[str, Outcome]], say: Say
    ) -> dict[str, bytes]:
        pages, titles = {}, {}
        for name, (kind, place, path) in self._sources().items():
            notebook = _read(path)
            if path.stem in running and kind in ("lesson", "solutions"):
                say(f"{place}/{path.name}")
                notebook = execute(notebook, {})
                detach(notebook)
            embed_pictures(notebook, path.parent)
            relink(notebook, partial(self._moved, place))
            titles[name] = notebook_title(notebook, path.stem)
            pages[name] = notebook_html(notebook, path.stem, self._navigation(path.stem, name))
            if name in self._lessons:
                pages |= decks(notebook, name)
        for name, explorer in explorers().items():
            pages[_explorer_page(name)] = (
                explorer_html(explorer, grids[name])
                if name in grids
                else self._left_out(name, explorer.title)
            )
        pages["index"] = self._index(titles)
        return {self._address(name): html.encode() for name, html in pages.items()}

    def _address(self, name: str, language: str = "") -> str:
        return f"{self.codes[language or self.language]}{name}.html"

    def _moved(self, place: str, link: str) -> str | None:
        return self.targets.get(posixpath.normpath(f"{place}/{link}"))

    @cached_property
    def targets(self) -> dict[str, str]:
        """Where each file of the course is in the site. A part is within its lesson's page."""
        targets = {
            f"{place}/{path.name}": self._address(name)
            for name, (_, place, path) in self._sources().items()
        }
        for stem, lesson in self._lessons.items():
            for part in parts_of(lesson, stem):
                file = f"{places(self.language)['parts']}/{part.stem}.ipynb"
                targets[file] = f"{self._address(stem)}#{part.name}"
        return targets

    def _links(self, pages: dict[str, str]) -> list[Link]:
        return [Link(self._address(name), text) for name, text in pages.items()]

    def _navigation(self, stem: str, name: str) -> list[Link]:
        order, pages = [path.stem for path in lessons().values()], {"index": "fishlab"}
        if stem in order:
            pages |= {stem: tr("Lesson")} | _companions(stem)
            if stem[3:] in explorers():
                pages[_explorer_page(stem[3:])] = tr("Rule explorer")
            pages |= dict.fromkeys(order[order.index(stem) + 1 :][:1], tr("Next lesson"))
        translations = [
            Link(self._address(name, language), text, language)
            for language, text in LANGUAGES.items()
            if language != self.language
        ]
        pages |= {"glossary": tr("Glossary"), f"{KIT}README": tr("For the teacher")}
        own = "" if self.language == "en" else f"{self.language}/"
        manual = [Link(f"{MANUAL}{own}index.html", tr("Manual"))] * self.has_manual
        return self._links(pages) + manual + translations

    def _left_out(self, name: str, title: str) -> str:
        hint = tr(
            "This explorer was not computed, because --only left out its lesson. Build the site "
            "again without --only, or with: --only {name}",
            name=name,
        )
        navigation = self._navigation(lessons()[name].stem, _explorer_page(name))
        return render("site_left_out.html", title=title, navigation=navigation, hint=hint)

    def _classes(self, stem: str) -> list[list[Link]]:
        """For each part that is taught: itself, its slides and its teacher's page."""
        slides = self._decks(stem)
        return [
            [
                Link(f"{self._address(stem)}#{part.name}", f"{part.title} ({part.minutes} min)"),
                *self._links({slides[part.stem]: tr("Slides"), KIT + part.stem: tr("Class plan")}),
            ]
            for part in parts_of(self._lessons[stem], stem)
            if part.minutes
        ]

    def _index(self, titles: dict[str, str]) -> str:
        hint = tr(
            "These pages are for reading. To move the sliders and do the exercises, run: fishlab "
            "lab"
        )
        offer = tr(
            "Here the sliders work with nothing installed. Each explorer is one file, which you "
            "can send by e-mail."
        )
        return render(
            "site_index.html",
            title="fishlab",
            navigation=self._navigation("", "index"),
            heading=tr("Fisheries assessment and management, hands on"),
            hint=hint,
            lessons=[
                (self._links({stem: titles[stem]} | _companions(stem)), self._classes(stem))
                for stem in self._lessons
            ],
            explorers_heading=tr("Rule explorers"),
            offer=offer,
            explorers=self._links({_explorer_page(n): e.title for n, e in explorers().items()}),
        )


def _read(path: Path) -> Any:
    """A page of Markdown becomes a notebook of one cell."""
    if path.suffix == ".ipynb":
        return nbformat.read(path, as_version=4)
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(path.read_text("utf-8"))])


def _companions(stem: str) -> dict[str, str]:
    return {f"exercises_{stem}": tr("Exercises"), f"solutions_{stem}": tr("Solutions")}


def _explorer_page(lesson: str) -> str:
    return f"explorer_{lesson}"
