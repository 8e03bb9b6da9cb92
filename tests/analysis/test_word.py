"""The Word report: the same content as the page, as Word's own tables, captions and styles."""

import io
import re

import docx
import lxml.html
import pytest
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.shared import Mm, Pt

import fishlab as fl
from fishlab.analysis import pictures, report
from fishlab.analysis.report_file import report as save_report
from fishlab.analysis.subjects import as_analysis
from fishlab.analysis.word.template import add_field
from fishlab.io.writing import workbook_bytes

LENGTHS = fl.example("sole/lengths").iloc[:, -2:]
PIXEL = (
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABAQAAAAA3bvkkAAAACklEQVR4AWNgAAAAAgABc3UBGAAAAABJRU5ErkJggg=="
)


@pytest.fixture(autouse=True)
def one_pixel_for_each_chart(monkeypatch):
    monkeypatch.setattr(pictures, "pngs_apart", lambda specs: [PIXEL] * len(specs))


@pytest.fixture(scope="module")
def written():
    """From keywords to the document. The analysis is checked and drawn once."""
    analysis, drawings = as_analysis(fl.lbi(LENGTHS, linf=48.9, lmat=26)), report.Drawings()

    def write(form=report.report_docx, **keywords):
        made = form(analysis, drawings, **keywords)
        return made if isinstance(made, str) else docx.Document(io.BytesIO(made))

    return write


def saved(document):
    document.save(buffer := io.BytesIO())
    return buffer.getvalue()


def styled(document, name):
    return [each.text for each in document.paragraphs if each.style.name == name]


def letters(texts):
    return re.sub(r"\s", "", "".join(texts))


@pytest.mark.parametrize(("language", "table"), [("en", "Table"), ("es", "Tabla")])
def test_word_says_all_that_the_page_says_with_its_own_structure(written, language, table):
    fl.set_language(language)
    document, page = written(), lxml.html.fromstring(written(report.report_html))
    assert letters(document.element.xpath("//w:t/text()")) == letters(page.body.itertext())
    assert styled(document, "Heading 1") == page.xpath("//h2/text()")
    assert "Report of the Fifth Workshop" in styled(document, "List Bullet")[-2]
    assert document.styles.element.xpath("w:docDefaults//w:lang/@w:val")[0].startswith(language)
    assert set(document.element.xpath("//w:r//w:lang/@w:val")) == {"en-GB"}

    numbers = [text.split(".")[0] for text in styled(document, "Caption") if text.startswith(table)]
    assert numbers == [f"{table} {n + 1}" for n in range(len(page.xpath("//table")))]
    fields = document.element.xpath("//w:instrText/text()")
    assert fields.count(rf"SEQ {table} \* ARABIC") == len(document.tables) == len(numbers)
    repeated = [len(each._tbl.xpath(".//w:tblHeader")) for each in document.tables]
    assert repeated == [2, 1, 1, 1]
    aims, names, *_ = ([cell.text for cell in row.cells] for row in document.tables[0].rows)
    assert (aims[1], names[1:3]) == (aims[2], ["Lc/Lmat > 1", "L25/Lmat > 1"])

    (section,) = document.sections
    assert (round(section.page_width.mm), round(section.page_height.mm)) == (210, 297)
    assert [shape.width for shape in document.inline_shapes] == [Mm(110)] * 2


def test_the_users_text_stays_text(written):
    hostile = '<p class="caption">&amp; {{ 7*7 }}\t=1+1  \x00\x1b\ud800'
    shown = hostile[:-3] + "\ufffd" * 3
    own = {"title": hostile + "x" * 300, "text": {hostile: f"one\r\ntwo\x0bthree\n\n{hostile}"}}
    document = written(**own)
    texts = [each.text for each in document.paragraphs]
    place = texts.index(shown)
    assert texts[0].startswith(shown)
    assert texts[place : place + 4] == [shown, "one\ntwo\nthree", shown, "Methods"]
    assert written(report.report_html, **own).encode().count(b"&lt;p class") == 4
    assert styled(written(text="Ours."), "Heading 1")[1] == "Introduction"
    with pytest.raises(fl.InputError, match="holds list"):
        written(text=["one"])


def test_a_template_keeps_its_page_styles_header_and_content(written, tmp_path):
    template = docx.Document()
    page = template.sections[0]
    page.header.paragraphs[0].text, page.footer.paragraphs[0].text = "Instituto", "Borrador"
    page.left_margin = page.right_margin = Mm(60)
    template.styles["Heading 1"].font.size = Pt(21)
    template.styles["Heading 1"].name = "Título 1"
    template.styles["Título 1"].style_id = "Ttulo1"
    template.styles.element.xpath("w:docDefaults//w:lang")[0].attrib.clear()
    add_field(template.add_paragraph("Tabla ", "Caption"), r" SEQ Tabla \* ARABIC ", 1)
    template.save(path := tmp_path / "plantilla.docx")

    fl.set_language("es")
    document = written(template=path)
    page = document.sections[0]
    assert [part.paragraphs[0].text for part in (page.header, page.footer)] == [
        "Instituto",
        "Borrador",
    ]
    assert document.paragraphs[0].text == "Tabla 1"
    assert styled(document, "Caption")[1].startswith("Tabla 2. ")
    assert styled(document, "Título 1")[0] == "Resumen"
    assert document.styles["Título 1"].font.size == Pt(21)
    room = page.page_width - page.left_margin - page.right_margin
    assert {shape.width for shape in document.inline_shapes} == {room}
    assert all(sum(c.width for c in each.columns) < 1.01 * room for each in document.tables)


def test_a_template_with_no_styles_lists_or_page_gets_ours(written):
    template = docx.Document()
    template.styles.element.clear()
    template.element.body.clear()
    links = template.part.rels
    del links[next(n for n in links if links[n].reltype == RELATIONSHIP_TYPE.NUMBERING)]
    document = written(template=saved(template))
    assert styled(document, "Heading 1")[0] == "Summary"
    assert document.part.numbering_part.element.xpath("//w:numFmt/@w:val") == ["bullet"]
    assert round(document.sections[0].page_width.mm) == 210


@pytest.mark.parametrize(
    ("template", "words"),
    [
        (b"", "not a Word document"),
        (saved(docx.Document())[:9000], "not a Word document"),
        (workbook_bytes({"sheet": LENGTHS}), "not a Word document"),
        (__file__, r"test_word\.py\) is not a Word document"),
        ("no-such.docx", "Cannot open the template no-such.docx"),
        (3, "not int"),
    ],
    ids=["empty", "cut", "workbook", "text", "missing", "number"],
)
def test_a_template_that_is_no_docx_is_refused(written, template, words):
    with pytest.raises(fl.InputError, match=words):
        written(template=template)


def test_plain_fits_are_told_apart_and_share_their_data():
    series = fl.example("reineta/landings")
    fits = [fl.dcac(series, m=m, seed=1) for m in (0.1, 0.2)]
    page = lxml.html.fromstring(report.report_html(fits, units={"catch": "t"}))
    assert page.xpath("//h2/text()")[3:] == ["DCAC (1)", "DCAC (2)", "Data"]
    estimates = page.xpath("//tr[th='Estimate']/td/text()")
    assert [float(each) for each in estimates] == pytest.approx(
        [fit.stock_status().estimate for fit in fits], abs=0.001
    )
    assert page.text_content().count("was read as") == 1
    assert re.search(r"The catch was [\d\s]+ t in", page.text_content())
    assert "stated_units" not in fits[0].data.attrs


@pytest.mark.parametrize("given", [[], None, LENGTHS, "fit", [3]], ids=lambda v: type(v).__name__)
def test_what_is_no_result_is_refused(given):
    with pytest.raises(fl.InputError, match="A report needs an assessment or a plan"):
        report.report_html(given)


def test_a_report_is_saved_in_the_format_of_its_name(tmp_path):
    fit, word = fl.dcac(fl.example("reineta/landings"), m=0.2, seed=1), tmp_path / "new/a.DOCX"
    assert save_report(fit, word, title="Reineta") == word
    assert docx.Document(word).paragraphs[0].text == "Reineta"
    assert "<h1>Stock assessment</h1>" in save_report(fit, tmp_path / "a.html").read_text("utf-8")
    before = word.read_bytes()
    for name, words in {word: "overwrite", "a.pdf": "end in", "a.html": "only to Word"}.items():
        with pytest.raises(fl.InputError, match=words):
            save_report(fit, tmp_path / name, template=word)
    assert word.read_bytes() == before
