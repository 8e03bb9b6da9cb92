"""Putting a generated table in its place in the manual."""

import re
from pathlib import Path
from typing import Any

DOCS = Path(__file__).parent.parent / "docs"


def record(name: str, text: str) -> None:
    """Replace what lies between <!-- name --> and <!-- /name -->."""
    block = re.compile(rf"(?s)(?<=<!-- {name} -->\n).*?(?=<!-- /{name} -->)")
    (page,) = (p for p in DOCS.rglob("*.md") if block.search(p.read_text(encoding="utf-8")))
    page.write_text(
        block.sub(lambda _: text.strip() + "\n", page.read_text(encoding="utf-8")), encoding="utf-8"
    )


def markdown(headings: list[str], rows: list[list[Any]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines).replace("nan%", "–")
