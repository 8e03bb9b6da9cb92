"""The document that a report is written into: the user's template or a blank, with our styles."""

import io
import zipfile
import zlib
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.parts.numbering import NumberingPart
from docx.shared import Mm, Pt
from lxml.etree import XMLSyntaxError

from fishlab.io.document import render
from fishlab.language import get_language, input_error, tr

LOCALES = {"en": "en-GB", "es": "es-ES"}
MARGINS = ("left_margin", "right_margin", "top_margin", "bottom_margin")
A4 = {"page_width": Mm(210), "page_height": Mm(297)} | dict.fromkeys(MARGINS, Mm(20))
# Word itself saves the English names in any language, but other programs do not.
SPANISH_NAMES = {
    "Title": ("título",),
    "Heading1": ("título 1", "encabezado 1"),
    "Heading2": ("título 2", "encabezado 2"),
    "Caption": ("descripción", "epígrafe", "leyenda"),
    "ListBullet": ("lista con viñetas",),
}
BULLET = (
    '<w:abstractNum {} w:abstractNumId="{}"><w:lvl w:ilvl="0"><w:numFmt w:val="bullet"/>'
    '<w:lvlText w:val="•"/></w:lvl></w:abstractNum>'
)


def element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def add_field(paragraph: Any, code: str, shown: int) -> None:
    """A number that Word keeps up to date."""
    paragraph.add_run()._r.append(element("fldChar", fldCharType="begin"))
    paragraph.add_run()._r.append(instruction := element("instrText"))
    instruction.text = code
    paragraph.add_run()._r.append(element("fldChar", fldCharType="separate"))
    paragraph.add_run(str(shown))
    paragraph.add_run()._r.append(element("fldChar", fldCharType="end"))


def opened(template: str | Path | bytes | None) -> tuple[Any, dict[str, str]]:
    """The document, and for each of our styles the id that it has there."""
    document = _blank() if template is None else _read(template)
    body = document.element.body
    body.get_or_add_sectPr()
    for name, size in A4.items():
        if template is None or getattr(document.sections[-1], name) is None:
            setattr(document.sections[-1], name, size)
    # Word saves an empty document with one paragraph.
    if len(body) == 2 and not body[0].xpath("*[not(self::w:pPr)] | .//w:sectPr"):
        body.remove(body[0])
    _set_language(document)
    return document, _with_styles(document)


def _blank() -> Any:
    document = docx.Document()
    for name in ("Title", "Heading 1", "Heading 2", "Caption", "List Bullet"):
        document.styles[name].delete()
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size = "Arial", Pt(10)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(5), 1.05
    footer = document.sections[0].footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    add_field(footer, "PAGE", 1)
    about = document.core_properties
    about.author = about.comments = ""
    about.created = about.modified = datetime.now(UTC)
    # Word would otherwise open it in its compatibility mode.
    (mode,) = document.settings.element.xpath(".//*[@w:name='compatibilityMode']")
    mode.set(qn("w:val"), "15")
    return document


def _read(template: str | Path | bytes) -> Any:
    if not isinstance(template, str | Path | bytes):
        raise input_error(
            "template must be the path or the bytes of a .docx file, not {kind}.",
            kind=type(template).__name__,
        )
    try:
        content = template if isinstance(template, bytes) else Path(template).read_bytes()
        return docx.Document(io.BytesIO(content))
    except OSError as error:
        raise input_error(
            "Cannot open the template {name}: {reason}. Check its name and folder.",
            name=str(template),
            reason=error.strerror,
        ) from None
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, XMLSyntaxError):
        raise input_error(
            "The template ({name}) is not a Word document in .docx format. Open it in Word or "
            "LibreOffice and save it as .docx, with no password.",
            name=tr("the file given") if isinstance(template, bytes) else str(template),
        ) from None


def _set_language(document: Any) -> None:
    """A template's own variety of the language, such as es-CL, stays."""
    parent = styles = document.styles.element
    for tag in ("docDefaults", "rPrDefault", "rPr", "lang"):
        if parent.find(qn(f"w:{tag}")) is None:
            parent.insert(len(parent) if tag == "lang" else 0, element(tag))
        parent = parent.find(qn(f"w:{tag}"))
    for mark in [parent, *styles.xpath(".//w:lang[@w:val]")]:
        if not mark.get(qn("w:val"), "").startswith(get_language()):
            mark.set(qn("w:val"), LOCALES[get_language()])
    document.core_properties.language = parent.get(qn("w:val"))


def _with_styles(document: Any) -> dict[str, str]:
    styles, ids = document.styles.element, {}
    normal = getattr(styles.default_for(WD_STYLE_TYPE.PARAGRAPH), "styleId", "Normal")
    for ours in list(parse_xml(render("report/styles.xml", normal=normal))):
        alike = [style for style in styles.style_lst if style.type == ours.type]
        named = {(style.name_val or "").lower(): style.styleId for style in alike}
        names = (ours.name_val.lower(), *SPANISH_NAMES.get(ours.styleId, ()))
        ids[ours.styleId] = next((named[n] for n in names if n in named), ours.styleId)
        if styles.get_by_id(ids[ours.styleId]) is None:
            styles.append(ours)
            if ours.styleId == "ListBullet":
                ours.pPr.get_or_add_numPr().get_or_add_numId().val = _bullets(document.part)
    return ids | {"Normal": normal}


def _bullets(part: Any) -> int:
    """Define a list with bullets, and give its number."""
    if all(link.reltype != RELATIONSHIP_TYPE.NUMBERING for link in part.rels.values()):
        empty, name = parse_xml(f"<w:numbering {nsdecls('w')}/>"), PackURI("/word/numbering.xml")
        lists = NumberingPart(name, CONTENT_TYPE.WML_NUMBERING, empty, part.package)
        part.relate_to(lists, RELATIONSHIP_TYPE.NUMBERING)
    numbering = part.numbering_part.element
    free = 1 + max(map(int, numbering.xpath("w:abstractNum/@w:abstractNumId")), default=0)
    bullet = parse_xml(BULLET.format(nsdecls("w"), free))
    numbering.insert_element_before(bullet, "w:num", "w:numIdMacAtCleanup")
    return numbering.add_num(free).numId
