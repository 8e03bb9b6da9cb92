"""Where the notebooks of each language are."""

from pathlib import Path

from fishlab.io.bundled import bundled
from fishlab.language import get_language


def places(language: str) -> dict[str, str]:
    """The folders of the lessons, their parts, exercises and solutions, from the course's root."""
    own = "" if language == "en" else f"/{language}"
    return {
        "lesson": f"notebooks{own}",
        "parts": f"notebooks{own}/parts",
        "exercises": f"exercises{own}",
        "solutions": f"exercises{own}/solutions",
    }


def notebooks_in(place: str) -> list[Path]:
    top, _, below = place.partition("/")
    return sorted((bundled(top) / below).glob("[!.]*.ipynb"))


def lessons(language: str | None = None) -> dict[str, Path]:
    """The course in order, by default in the present language: "pulpo" is 01_pulpo.ipynb."""
    paths = notebooks_in("notebooks") + notebooks_in(places(language or get_language())["lesson"])
    return {path.stem[3:]: path for path in paths if path.stem[:2].isdecimal()}
