"""Finding and replacing the comments and texts of a cell of code."""

import ast
import io
import re
import tokenize
from collections.abc import Callable

# Pieces of this length fit on a line at any depth that a lesson has.
PIECE, LINE = 76, 100
_LITERAL = r"""[fr]?(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')"""
# Python 3.12 splits f-strings into tokens, so literals are found by their quotes.
_TOKEN = re.compile(rf"(?P<comment>#.*)|(?P<text>(?<!\w){_LITERAL}(?:\s*{_LITERAL})*)|\w+")
MARKERS = ("Solution", "noqa")


def replace_texts(code: str, new: Callable[[str], str], wanted: Callable[[str], bool]) -> str:
    """Literals that Python joins are one text, which is given as written between its quotes."""

    def replace(token: re.Match[str]) -> str:
        if comment := token["comment"]:
            text = comment.lstrip("# ")
            return comment if text.startswith(MARKERS) or not text else f"# {new(text)}"
        parts = re.findall(_LITERAL, token["text"] or "")
        formatted = any(part[0] == "f" for part in parts)
        text = "".join(part.lstrip("f")[1:-1] for part in parts)
        if not parts or any(part[0] == "r" for part in parts) or not wanted(text):
            return token[0]
        return _literal(new(text), formatted)

    return "\n".join(map(_fitted, _TOKEN.sub(replace, code).split("\n")))


def _literal(text: str, formatted: bool) -> str:
    pieces = [""]
    for word in re.findall(r"(?:\{[^{}]*\}|\S)+\s*|\s+", text):
        if pieces[-1] and len(pieces[-1] + word) > PIECE:
            pieces.append("")
        pieces[-1] += word
    quoted = (re.sub(r'(?<!\\)"', r'\\"', piece) for piece in pieces)
    return " ".join(f'{"f" * (formatted and "{" in piece)}"{piece}"' for piece in quoted)


def _fitted(line: str) -> str:
    """A comment that has outgrown the end of its line goes above it."""
    code, mark, comment = line.rpartition("  # ")
    if len(line) <= LINE or not mark or not code.strip():
        return line
    return f"{line[: len(line) - len(line.lstrip())]}# {comment}\n{code}"


def meaning(code: str) -> tuple[str, list[str]]:
    """What a cell does and says, whatever its layout."""
    tokens = tokenize.generate_tokens(io.StringIO(code).readline)
    return ast.dump(ast.parse(code)), [t.string for t in tokens if t.type == tokenize.COMMENT]
