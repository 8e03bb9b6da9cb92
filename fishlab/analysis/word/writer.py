"""Each element of a report's HTML as its counterpart in Word."""

import base64
import io
import re
from pathlib import Path
from typing import Any

import lxml.etree
import lxml.html
import numpy as np
from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
from docx.shared import Mm, Pt

from fishlab.analysis.word.template import LOCALES, add_field, element, opened
from fishlab.language import tr

CHART_WIDTH, CAPTION_ROOM = Mm(160), Mm(35)
# A chart of fewer pixels across is set narrower, or its letters would dwarf the text.
NARROW_PIXELS, NARROW_WIDTH = 560, Mm(110)
STYLES = {"h1": "Title", "h2": "Heading1", "h3": "Heading2", "li": "ListBullet", "p": "Normal"}
CLASSES = {"verdict": "ReportFinding", "fishlab-note": "ReportNote"}
# The mean width of a letter in each style of cell, and what a cell adds to its text.
LETTERS, PADDING = {"ReportCell": Pt(5), "ReportSmallCell": Pt(4.1)}, Pt(11)
# A table of no more rows stays on one page.
SHORT_TABLE = 10


class Writer:
    """Adds a report after whatever its template holds."""

    def __init__(self, template: str | Path | bytes | None) -> None:
        self.document, self.styles = opened(template)
        page = self.document.sections[-1]
        self.width = page.page_width - page.left_margin - page.right_margin
        self.height = page.page_height - page.top_margin - page.bottom_margin
        self._after = ""

    def write(self, html: str) -> bytes:
        page = lxml.html.document_fromstring(html, lxml.html.HTMLParser(huge_tree=True))
        self.document.core_properties.title = page.findtext(".//title")[:255]
        self._block(page.body)
        self.document.save(buffer := io.BytesIO())
        return buffer.getvalue()

    def _block(self, node: Any) -> None:
        if node.tag == "table":
            self._table(node)
        elif node.tag == "img":
            self._picture(node)
        elif node.tag == "figcaption":
            self._caption(node, tr("Figure"))
        elif "caption" in node.classes:
            self._caption(node, tr("Table")).paragraph_format.keep_with_next = True
        elif node.tag in STYLES:
            kinds = (CLASSES.get(name) for name in (*node.classes, *node.getparent().classes))
            warns = "border-left" in node.get("style", "")
            style = "ReportWarning" if warns else next(filter(None, kinds), STYLES[node.tag])
            _fill(self._paragraph(style), node)
        else:
            for child in node:
                self._block(child)
            self._after = node.tag if node.tag == "section" else self._after

    def _paragraph(self, style: str) -> Any:
        paragraph = self.document.add_paragraph()
        paragraph._p.style = self.styles[style]
        if self._after == "section":
            paragraph.paragraph_format.page_break_before = True
        elif self._after == "table" and not style.startswith("Heading"):
            paragraph.paragraph_format.space_before = Pt(9)
        self._after = ""
        return paragraph

    def _caption(self, node: Any, label: str) -> Any:
        """Its number follows on from the template's own captions."""
        codes = self.document.element.xpath("//w:instrText/text() | //w:fldSimple/@w:instr")
        earlier = len(re.findall(rf"SEQ\s+{label}(?![a-z])", "".join(codes)))
        paragraph = self._paragraph("Caption")
        paragraph.add_run(f"{label} ")
        add_field(paragraph, rf"SEQ {label} \* ARABIC", earlier + 1)
        paragraph.add_run(f". {node.text_content()}")
        return paragraph

    def _picture(self, node: Any) -> None:
        image = io.BytesIO(base64.b64decode(node.get("src").partition(",")[2]))
        run = self._paragraph("ReportFigure").add_run()
        width = NARROW_WIDTH if int(node.get("width")) < NARROW_PIXELS else CHART_WIDTH
        shape = run.add_picture(image, width=min(width, self.width))
        if (share := (self.height - CAPTION_ROOM) / shape.height) < 1:
            shape.width, shape.height = int(shape.width * share), int(shape.height * share)
        shape._inline.docPr.set("descr", next(node.iterancestors("figure")).text_content())

    def _table(self, node: Any) -> None:
        rows = list(node.iter("tr"))
        heads = next((i for i, row in enumerate(rows) if row.find("td") is not None), 1)
        places = _places(rows)
        count = max(last for *_, last in places.values()) + 1
        texts: list[list[str]] = [[""] * len(rows) for _ in range(count)]
        for cell, (i, j, _, last) in places.items():
            texts[j][i] = cell.text_content() * (j == last)
        style, widths = _layout(texts, heads, self.width)
        if self._after == "table":
            # Word joins tables that touch.
            self._paragraph("ReportCell")
        table = self.document.add_table(len(rows), count)
        table._tbl.tblStyle_val, table.autofit = self.styles["ReportTable"], False
        for column, width in zip(table.columns, widths, strict=True):
            column.width = width
        cells = [row.cells for row in table.rows]
        for i, row in enumerate(table.rows):
            marks = ("cantSplit", "tblHeader") if i < heads else ("cantSplit",)
            row._tr.get_or_add_trPr().extend(map(element, marks))
            for cell, width in zip(cells[i], widths, strict=True):
                cell.width, cell.paragraphs[0]._p.style = width, self.styles[style]
        numeric = [_are_numbers(column[heads:]) for column in texts]
        for source, (i, j, bottom, last) in places.items():
            cell = (
                cells[i][j] if (i, j) == (bottom, last) else cells[i][j].merge(cells[bottom][last])
            )
            _fill(paragraph := cell.paragraphs[0], source, bold=i < heads)
            if numeric[j] or last > j:
                paragraph.alignment = Align.CENTER if last > j else Align.RIGHT
            if i <= heads or (len(rows) <= SHORT_TABLE and i < len(rows) - 1):
                paragraph.paragraph_format.keep_with_next = i < len(rows) - 1
            if shade := re.search(r"background:#(\w{6})", source.get("style", "")):
                cell._tc.get_or_add_tcPr().append(element("shd", val="clear", fill=shade[1]))
        self._after = "table"


def _fill(paragraph: Any, node: Any, bold: bool = False) -> None:
    """The text within an element, with its emphasis, its language and its line breaks."""
    for part in node.xpath(".//text() | .//br"):
        if lxml.etree.iselement(part):
            paragraph.add_run().add_break()
            continue
        run = paragraph.add_run(re.sub(r" *\n *", " ", part))
        holder = part.getparent().getparent() if part.is_tail else part.getparent()
        tags = {each.tag for each in (holder, *holder.iterancestors())}
        run.bold, run.italic = bold or "b" in tags or None, "i" in tags or None
        for language in holder.xpath("ancestor-or-self::span/@lang"):
            run._r.get_or_add_rPr().append(element("lang", val=LOCALES.get(language, language)))


def _places(rows: list[Any]) -> dict[Any, tuple[int, int, int, int]]:
    """The first row and column that each cell covers, and the last."""
    places, taken = {}, set[tuple[int, int]]()
    for i, row in enumerate(rows):
        j = 0
        for cell in row:
            while (i, j) in taken:
                j += 1
            down, across = (int(cell.get(span, 1)) for span in ("rowspan", "colspan"))
            taken |= {(i + a, j + b) for a in range(down) for b in range(across)}
            places[cell] = i, j, i + down - 1, j + across - 1
    return places


def _are_numbers(texts: list[str]) -> bool:
    return not any(re.match(r"\W*[^\W\d]", text) for text in texts)


def _layout(columns: list[list[str]], heads: int, room: int) -> tuple[str, list[int]]:
    """The style of the cells and each column's width, chosen as a browser would.

    No word is broken if that can be helped, and longer texts share what room is left.
    """
    words = [max(len(w) for text in column for w in text.split(" ")) for column in columns]
    lines = [max(map(len, column[heads:]), default=0) for column in columns]
    titles = [max(map(len, column[:heads]), default=0) / 2 for column in columns]
    fitting = (s for s in LETTERS if sum(words) * LETTERS[s] + len(words) * PADDING <= room)
    style = next(fitting, "ReportSmallCell")
    letters = np.array([words, lines, titles])
    least, wanted = np.array([words, letters.max(axis=0)]) * LETTERS[style] + PADDING
    share = np.clip((room - least.sum()) / max((wanted - least).sum(), 1), 0, 1)
    widths = least + share * (wanted - least)
    total = min(room, 1.3 * widths.sum())
    return style, [int(width) for width in widths * total / widths.sum()]
