"""The manual as a site that needs no network, built by Sphinx from the Markdown and docstrings.

The pages stay plain Markdown. What Sphinx needs besides is added to a copy: the contents, which
follow the links of each index page, and the reference.
"""

import io
import posixpath
import re
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from docutils.nodes import SkipNode
from sphinx.addnodes import toctree
from sphinx.application import Sphinx
from sphinx.environment.adapters.toctree import TocTree
from sphinx.util.console import strip_escape_sequences
from sphinx.util.docutils import docutils_namespace, patch_docutils

from fishlab.course import interface
from fishlab.course.report import equation_html
from fishlab.io.bundled import bundled
from fishlab.version import __version__

SETTINGS = {
    "project": "fishlab",
    "release": __version__,
    "extensions": ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", __name__],
    "myst_enable_extensions": ["attrs_inline", "dollarmath"],
    "myst_heading_anchors": 4,
    "default_role": "py:obj",
    "add_module_names": False,
    "autodoc_typehints": "none",
    "napoleon_use_ivar": True,
    "napoleon_use_rtype": False,
    "toc_object_entries_show_parents": "hide",
    "html_theme": "furo",
    "html_title": "fishlab",
    "html_static_path": [str(Path(__file__).parent.parent / "templates" / "manual.css")],
    "html_css_files": ["manual.css"],
    "html_math_renderer": "pictures",
    "html_copy_source": False,
    "html_show_copyright": False,
    # A page that is opened from a disk may not fetch another.
    "html_show_search_summary": False,
}
_LINK = re.compile(r"(?<!!)\[([^\]]*)\]\(([^):#]+)(#[^)]*)?\)")
# The last alternative is a public name. The others are where it must be left alone.
_NAME = re.compile(
    r"(?ms)^```.*?^```|^#[^\n]*|\[[^\]\n]*\]\(|`(?:fl\.|(?=mse\.|charts\.))([\w.]+)`"
)

Address = Callable[[str], str | None]


def build_manual(address: Address) -> tuple[dict[str, bytes], str]:
    """Its files by name, and Sphinx's warnings.

    ``address`` says where a file of the course is, from the manual's folder, if it has a page.
    """
    with TemporaryDirectory() as scratch:
        source, built, warnings = Path(scratch, "source"), Path(scratch, "html"), io.StringIO()
        _prepare(source, address)
        with patch_docutils(), docutils_namespace():
            trees = Path(scratch, "trees")
            Sphinx(source, None, built, trees, "html", dict(SETTINGS), None, warnings).build()
        paths = (path for path in sorted(built.rglob("[!.]*")) if path.is_file())
        files = {path.relative_to(built).as_posix(): path.read_bytes() for path in paths}
    return files, strip_escape_sequences(warnings.getvalue())


def _prepare(source: Path, address: Address) -> None:
    shutil.copytree(bundled("docs"), source, ignore=shutil.ignore_patterns(".*"))
    # The pages show the lessons' diagrams by their paths in the repository.
    for diagrams in ("diagrams", "es/diagrams"):
        shutil.copytree(bundled("notebooks") / diagrams, source.parent / "notebooks" / diagrams)
    for page in source.rglob("*.md"):
        text, folder = page.read_text("utf-8"), page.parent.relative_to(source).as_posix()
        contents = _contents(text) if page.name == "index.md" else ""
        text = _LINK.sub(partial(_moved, folder, address), _NAME.sub(_linked, text))
        page.write_text(text + contents, "utf-8")
    reference = interface.pages()
    for name, text in reference.items():
        (source / "reference" / f"{name}.rst").write_text(text, "utf-8")
    with (source / "reference" / "interface.md").open("a", encoding="utf-8") as page_of_names:
        page_of_names.write(_tree(":maxdepth: 1", list(reference)))


def _contents(index: str) -> str:
    """A tree for each section, of the pages at or below the index's folder that it links first."""
    trees, seen = "", set()
    for section in index.split("\n## ")[1:]:
        links = dict.fromkeys(link[2] for link in _LINK.finditer(section))
        own = [to for to in links if to.endswith(".md") and to[0] != "." and to not in seen]
        seen.update(own)
        trees += _tree(f":hidden:\n:caption: {section.splitlines()[0]}", own) * bool(own)
    return trees


def _tree(options: str, pages: list[str]) -> str:
    return "\n".join(["", "```{toctree}", options, "", *pages, "```", ""])


def _linked(found: re.Match[str]) -> str:
    return f"{{py:obj}}`{found[0][1:-1]} <fishlab.{found[1]}>`" if found[1] else found[0]


def _moved(folder: str, address: Address, link: re.Match[str]) -> str:
    """A link out of the manual goes to the course's page, or else keeps only its text."""
    target = posixpath.normpath(f"docs/{folder}/{link[2]}")
    if target.startswith("docs/"):
        return link[0]
    new = address(target)
    return f"[{link[1]}]({posixpath.relpath('.', folder)}/{new}){{.external}}" if new else link[1]


def setup(app: Sphinx) -> None:
    """As an extension: equations are drawn as in the reports, since MathJax needs a network."""

    def draw(inline: bool, writer: Any, node: Any) -> None:
        picture = equation_html(node.astext(), inline)
        tag = "span" if inline else "div"
        writer.body.append(f'<{tag} class="equation">{picture}</{tag}>')
        raise SkipNode

    app.add_html_math_renderer(
        "pictures", (partial(draw, True), None), (partial(draw, False), None)
    )
    app.connect("html-page-context", _in_its_language, priority=0)  # Before the theme's own.


def _in_its_language(app: Any, page: str, _template: str, context: Any, _tree: Any) -> None:
    """A Spanish page says so, and has the Spanish contents beside it."""

    def contents(**options: Any) -> str:
        trees = app.env.get_doctree("es/index").findall(toctree)
        resolved = (TocTree(app.env).resolve(page, app.builder, t, **options) for t in trees)
        return "".join(app.builder.render_partial(tree)["fragment"] for tree in resolved)

    if page.startswith("es/"):
        context |= {"language": "es", "toctree": contents}
