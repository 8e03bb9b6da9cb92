"""An executed notebook as one HTML file that needs no network and runs no script."""

import base64
import re
from collections.abc import Sequence
from functools import cache
from html import escape
from typing import Any, NamedTuple

import mistune
import ziamath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from fishlab.io.document import render
from fishlab.language import tr

TALLEST = 400


class Link(NamedTuple):
    """``language`` is given if it is not that of the page."""

    address: str
    text: str
    language: str = ""


class _Renderer(mistune.HTMLRenderer):
    def inline_math(self, text: str) -> str:
        return equation_html(text, inline=True)

    def block_math(self, text: str) -> str:
        return f'<p class="equation">{equation_html(text, inline=False)}</p>'

    def block_code(self, code: str, info: str | None = None) -> str:
        return _code(code) if info == "python" else super().block_code(code, info)


@cache
def equation_html(latex: str, inline: bool) -> str:
    ziamath.config.precision = 2
    try:
        drawing = ziamath.Latex(latex.replace("\n", " "), size=17, inline=inline)
        if drawing.getsize()[1] > TALLEST:  # Brackets that stretch around a sum can run away.
            drawing = ziamath.Latex(
                re.sub(r"\\(left|right)\b|\n", " ", latex), size=17, inline=inline
            )
        image = base64.b64encode(drawing.svg().encode()).decode()
    except Exception:
        # The converter knows less LaTeX than MathJax; the source is the best stand-in.
        return f"<code>{escape(latex)}</code>"
    return (
        f'<img alt="{escape(latex)}" style="vertical-align:{drawing.getyofst() - 1:.1f}px" '
        f'src="data:image/svg+xml;base64,{image}">'
    )


def _code(source: str) -> str:
    return highlight(source, PythonLexer(), HtmlFormatter())


# An SVG that is shown as an image can run no script.
_RENDERER = _Renderer(escape=False, allow_harmful_protocols=["data:image/svg+xml;"])
_markdown = mistune.create_markdown(renderer=_RENDERER, plugins=["table", "math"])


def markdown_html(source: str) -> str:
    # The parser wants the $$ of a displayed equation on lines of their own.
    spaced = re.sub(r"(?ms)^\$\$\s*(.+?)\s*\$\$$", r"\n$$\n\1\n$$\n", source)
    return str(_markdown(spaced))


def notebook_title(notebook: Any, name: str) -> str:
    heading = re.match(r"# (.+)", notebook.cells[0].source) if notebook.cells else None
    return heading[1] if heading else name


def notebook_html(notebook: Any, name: str, navigation: Sequence[Link] = ()) -> str:
    title = notebook_title(notebook, name)
    return notebook_page("notebook.html", title=title, navigation=navigation, cells=notebook.cells)


def notebook_page(template: str, **values: Any) -> str:
    """From a template that shows prose, code and results."""
    return render(
        template,
        markdown=markdown_html,
        code=_code,
        code_css=HtmlFormatter().get_style_defs(".highlight"),
        chart=tr("Chart"),
        **values,
    )
