"""An executed notebook as one HTML file that needs no network and runs no script."""

import base64
import re
from html import escape
from typing import Any

import mistune
import ziamath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from fishlab.io.document import document
from fishlab.language import tr

TALLEST = 400


class _Renderer(mistune.HTMLRenderer):
    def inline_math(self, text: str) -> str:
        return _equation(text, inline=True)

    def block_math(self, text: str) -> str:
        return f'<p class="equation">{_equation(text, inline=False)}</p>'

    def block_code(self, code: str, info: str | None = None) -> str:
        return _code(code) if info == "python" else super().block_code(code, info)


def _equation(latex: str, inline: bool) -> str:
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


_markdown = mistune.create_markdown(renderer=_Renderer(escape=False), plugins=["table", "math"])


def markdown_html(source: str) -> str:
    # The parser wants the $$ of a displayed equation on lines of their own.
    spaced = re.sub(r"(?ms)^\$\$\s*(.+?)\s*\$\$$", r"\n$$\n\1\n$$\n", source)
    return str(_markdown(spaced))


def _output(output: Any) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        width = output.metadata.get("image/png", {}).get("width")
        size = f' width="{int(width)}"' if width else ""
        image = escape(data["image/png"].strip())
        return f'<img class="chart" alt="{tr("Chart")}"{size} src="data:image/png;base64,{image}">'
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    if "image/svg+xml" in data:
        return data["image/svg+xml"]
    if "text/markdown" in data:
        return markdown_html(data["text/markdown"])
    text = output.get("text") or data.get("text/plain")
    return f"<pre>{escape(text)}</pre>" if text else ""


def _cell(cell: Any) -> str:
    if cell.cell_type == "markdown":
        return markdown_html(cell.source)
    return _code(cell.source) + "".join(map(_output, cell.get("outputs", [])))


def notebook_title(notebook: Any, name: str) -> str:
    heading = re.match(r"# (.+)", notebook.cells[0].source) if notebook.cells else None
    return heading[1] if heading else name


def notebook_html(notebook: Any, name: str, navigation: str = "") -> str:
    ziamath.config.precision = 2
    body = "\n".join(map(_cell, notebook.cells))
    css = HtmlFormatter().get_style_defs(".highlight")
    return document(notebook_title(notebook, name), navigation + body + navigation, css)
