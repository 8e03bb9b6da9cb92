"""Put figures in the manual: python -m benchmarks.NAME | python -m tools.record NAME"""

import re
import sys
from pathlib import Path

DOCS = Path(__file__).parent.parent / "docs"


def record(name: str, text: str) -> None:
    """Replace what lies between <!-- name --> and <!-- /name -->."""
    block = re.compile(rf"(?s)(?<=<!-- {name} -->\n).*?(?=<!-- /{name} -->)")
    (page,) = (p for p in DOCS.glob("*.md") if block.search(p.read_text(encoding="utf-8")))
    page.write_text(
        block.sub(lambda _: text.strip() + "\n", page.read_text(encoding="utf-8")), encoding="utf-8"
    )


if __name__ == "__main__":
    record(sys.argv[1], sys.stdin.read())
