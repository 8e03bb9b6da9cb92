"""The teacher's kit: its pages, and the template of a teacher's own lesson."""

from pathlib import Path

from fishlab.course.saving import publish
from fishlab.io.bundled import bundled
from fishlab.language import get_language, input_error


def kit_folder(language: str) -> Path:
    return bundled("teaching") / ("" if language == "en" else language)


def kit_pages(language: str) -> list[tuple[str, Path]]:
    """Each with its folder, from the course's root."""
    own, root = kit_folder(language), bundled("teaching").parent
    pages = sorted([*own.glob("[!.]*.md"), *own.glob("parts/[!.]*.md")])
    return [(page.parent.relative_to(root).as_posix(), page) for page in pages]


def new_lesson(name: str) -> Path:
    path = Path(name if name.lower().endswith(".ipynb") else f"{name}.ipynb")
    if path.exists():
        raise input_error("{file} already exists. Give the lesson another name.", file=str(path))
    template = kit_folder(get_language()) / "lesson_template.ipynb"
    publish({path.name: template.read_bytes()}, path.parent)
    return path
