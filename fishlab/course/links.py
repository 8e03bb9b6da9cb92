"""A notebook's links and pictures, once it is away from the folder of the course."""

import base64
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import unquote

PICTURE = re.compile(r"(!\[[^\]]*\])\(([^):]+\.(?:svg|png|jpe?g|gif))\)")
LINK = re.compile(r"\[([^\]]*)\]\(([^):#]+\.(?:ipynb|md))(#[^)]*)?\)")


def embed_pictures(notebook: Any, folder: Path) -> None:
    """Put into it the pictures that it shows from ``folder``."""

    def embedded(found: re.Match[str]) -> str:
        if not (path := folder / unquote(found[2])).is_file():
            return found[0]
        content = base64.b64encode(path.read_bytes()).decode()
        # Not from `mimetypes`, which on Windows follows the registry.
        kind = {".svg": "svg+xml", ".jpg": "jpeg"}.get(path.suffix, path.suffix[1:])
        return f"{found[1]}(data:image/{kind};base64,{content})"

    _replace(notebook, PICTURE, embedded)


def relink(notebook: Any, address: Callable[[str], str | None] = lambda target: None) -> None:
    """Send each link to a notebook or page to its new address. With none, it keeps its text."""

    def moved(found: re.Match[str]) -> str:
        new = address(found[2])
        return f"[{found[1]}]({new})" if new else found[1]

    _replace(notebook, LINK, moved)


def _replace(notebook: Any, pattern: re.Pattern[str], new: Callable[[re.Match[str]], str]) -> None:
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = pattern.sub(new, cell.source)
