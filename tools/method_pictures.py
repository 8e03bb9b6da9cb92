"""Draw the results that docs/methods shows: python -m tools.method_pictures [PAGE...]

A page's picture is the chart on the last line of its last example, so the two cannot disagree.
"""

import re
import shutil
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import vl_convert

ROOT = Path(__file__).resolve().parent.parent
PICTURES = ROOT / "docs" / "images" / "methods"


def picture(page: str) -> str:
    *steps, chart = "".join(re.findall(r"(?ms)^```python\n(.*?)^```", page)).splitlines()
    names: dict[str, Any] = {}
    exec("\n".join(steps), names)
    svg = vl_convert.vegalite_to_svg(eval(chart, names).to_dict(), allowed_base_urls=[])
    # The marks' labels and spare digits are most of the file, and an image shows neither.
    svg = re.sub(r' (aria-[a-z]+|role|class)="[^"]*"', "", svg)
    return re.sub(r"<[^>]+>", lambda tag: re.sub(r"(\.\d\d)\d+", r"\1", tag[0]), svg)


def main(wanted: list[str]) -> None:
    PICTURES.mkdir(exist_ok=True)
    # An example may write files.
    with TemporaryDirectory() as scratch, chdir(scratch):
        shutil.copytree(ROOT / "data", "data")
        for path in sorted((ROOT / "docs" / "methods").glob("*.md")):
            page, name = path.read_text("utf-8"), f"{path.stem}.svg"
            if f"images/methods/{name}" in page and (not wanted or path.stem in wanted):
                (PICTURES / name).write_text(picture(page), "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
