"""Draw the course's diagrams in each language. It needs Graphviz.

A source in tools/diagrams/ is a Graphviz graph or an SVG, with each text as {{English // Español}}.
"""

import re
import subprocess
from hashlib import sha256
from pathlib import Path

from fishlab.course.places import places

ROOT = Path(__file__).parent.parent
SOURCES = ROOT / "tools" / "diagrams"
TEXT = re.compile(r"(?s)\{\{\s*(?P<en>.*?)\s+//\s+(?P<es>.*?)\s*\}\}")


def sources() -> list[Path]:
    return sorted(SOURCES.glob("[!.]*"))


def drawn(source: Path, language: str) -> Path:
    return ROOT / places(language)["lesson"] / "diagrams" / f"{source.stem}.svg"


def _mark(source: Path) -> str:
    return f"<!-- source {sha256(source.read_text('utf-8').encode()).hexdigest()[:12]} -->\n"


def is_current(source: Path, language: str) -> bool:
    path = drawn(source, language)
    return path.exists() and path.read_text("utf-8").endswith(_mark(source))


def draw(source: Path, language: str) -> None:
    text = TEXT.sub(lambda both: both[language], source.read_text("utf-8"))
    if source.suffix == ".dot":
        text = subprocess.check_output(["dot", "-Tsvg"], input=text, encoding="utf-8")
        # Graphviz measures in points, which a browser would enlarge by a third.
        text = re.sub(r'(width|height)="(\d+)pt"', r'\1="\2"', text[text.index("<svg") :])
        text = re.sub(r"(?m)^(?:<!--.*-->|<title>.*</title>)\n", "", text)
    path = drawn(source, language)
    path.parent.mkdir(exist_ok=True)
    path.write_text(text + _mark(source), encoding="utf-8")
