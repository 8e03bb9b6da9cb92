"""From upload to download, in Chromium."""

import nbformat
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect
from support import fishlab

import fishlab as fl
from fishlab.charts.rendering import SCALE

pytestmark = pytest.mark.browser


def upload(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator(".control-upload input").set_input_files(file)


def download(page, label, folder):
    with page.expect_download() as event:
        page.locator(".fishlab-results").get_by_text(label, exact=True).click()
    event.value.save_as(path := folder / event.value.suggested_filename)
    return path


def test_one_visitor_assesses_three_stocks(visit, apps, tmp_path):
    page = visit(f"{apps}voila/render/my_stock.ipynb?language=es")
    take_a_spanish_csv_to_its_report_and_catch_options(page, tmp_path)
    page.get_by_role("tab", name="Evaluación").click()
    fit_lengths_twice_and_compare(page, visit, tmp_path)
    answer_the_reader_and_join_files_on_a_phone(page)


def take_a_spanish_csv_to_its_report_and_catch_options(page, tmp_path):
    expect(page.locator(".control-upload")).to_contain_text("Subir")
    upload(page, "roto.xlsx", b"PK\x03\x04 broken")
    expect(page.get_by_role("alert")).to_contain_text("roto.xlsx está dañado")
    (tmp_path / "enorme.csv").write_bytes(b"1" * 60_000_000)
    page.locator(".control-upload input").set_input_files(tmp_path / "enorme.csv")
    expect(page.get_by_role("alert")).to_contain_text("20 MB")

    series = fl.example("pulpo/iquique")
    headings = ["Año", "Desembarques (t)", "Rendimiento (kg/hora)"]
    text = series.to_csv(sep=";", decimal=",", index=False, header=headings, lineterminator="\r\n")
    upload(page, "<b>pulpo.csv", f"Pulpo de Iquique;;\r\n{text}".encode("cp1252"))
    expect(page.locator(".part-data")).to_contain_text("<b>pulpo.csv se leyó como: Serie anual")
    assert page.get_by_role("alert").count() == 0
    page.get_by_role("button", name="Ajustar y comprobar").click()
    expect(page.locator(".part-result")).to_contain_text("Según el historial")

    assert "rho de Mohn" in download(page, "Informe", tmp_path).read_text(encoding="utf-8")
    # The rest of the test shows that the kernel outlives a reload that was called off.
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.reload())")
    asked.value.dismiss()
    book, names = download(page, "Libro de Excel", tmp_path), ["bsm estimates", "bsm settings"]
    sheets = pd.read_excel(book, names, index_col=0, skiprows=[1], engine="calamine")
    expected = fl.bsm(series, "medium", seed=1)
    estimates = sheets["bsm estimates"][["estimate", "lower", "upper"]]
    assert estimates.to_numpy() == pytest.approx(expected.summary().to_numpy())
    assert sheets["bsm settings"].value["seed"] == "1"

    notebook = download(page, "Cuaderno", tmp_path)
    assert fishlab("run", notebook, cwd=tmp_path).returncode == 0
    cells = nbformat.read(tmp_path / "out" / notebook.name, 4).cells
    (rerun,) = (cell for cell in cells if cell.source.startswith("bsm_fit ="))
    fl.set_language("es")
    assert rerun.outputs[0].data["text/plain"] == repr(fl.bsm(series, "medium", seed=1))

    page.get_by_role("tab", name="Plan y recomendación").click()
    catches = page.locator(".control-catches input")
    catches.fill("17,25")
    catches.press("Enter")
    expect(page.locator(".part-advice")).to_contain_text("17.25")
    assert download(page, "Word", tmp_path).read_bytes().startswith(b"PK")


def fit_lengths_twice_and_compare(page, visit, tmp_path):
    book, lengths = openpyxl.Workbook(), fl.example("sole/lengths").iloc[:, -2:]
    book.active.append(["Read me"])
    sheet = book.create_sheet("Muestreo")
    for row in [["Talla (cm)", *lengths.columns], *lengths.itertuples()]:
        sheet.append(list(row))
    book.save(tmp_path / "tallas.xlsx")
    upload(page, "tallas.xlsx", (tmp_path / "tallas.xlsx").read_bytes())
    page.get_by_role("button", name="English").click()
    page.get_by_role("button", name="Another stock").click()
    expect(page.locator(".part-data")).to_contain_text("[Muestreo] was read as: Lengths")
    fit = page.get_by_role("button", name="Fit and check")
    fit.click()
    expect(page.get_by_role("alert")).to_contain_text("Fill in these boxes: Linf")
    for name, text in {"linf": "48,9", "mk": "1.41", "l50": "26", "l95": "27,5"}.items():
        page.locator(f".control-{name} input").fill(text)
    fit.click()
    spr = fl.lbspr(lengths, 48.9, 1.41, 26, 27.5).summary().spr.iloc[-1]
    expect(page.locator(".part-result")).to_contain_text(f") is {spr:.2f}")
    page.locator(".control-method select").select_option("LBI")
    fit.click()
    expect(page.locator(".part-result")).to_contain_text("LBI: ")
    page.get_by_role("tab", name="Compare").click()
    expect(page.locator(".part-comparison thead")).to_have_text("LBSPR LBI", use_inner_text=True)
    report = visit(download(page, "Report", tmp_path).as_uri())
    assert report.locator("h2").all_inner_texts() == [
        "Summary",
        "Methods",
        "The methods compared",
        "LBSPR",
        "LBI",
        "Data",
    ]


def answer_the_reader_and_join_files_on_a_phone(page):
    upload(page, "stocks.csv", b"Stock,yr,ct\n<b>uno,2001,10\n<b>uno,2002,12\ndos,2001,900\n")
    page.get_by_role("button", name="Another stock").click()
    page.set_viewport_size({"width": 390, "height": 700})
    page.locator(".control-upload").scroll_into_view_if_needed()
    expect(page.get_by_role("alert")).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("alert")).to_contain_text("holds 2 groups: <b>uno, dos.")
    assert "select=" not in page.get_by_role("alert").inner_text()
    page.locator(".fishlab-questions select").select_option("<b>uno")
    expect(page.locator(".part-data")).to_contain_text("the catch adds up to 22.")
    expect(page.locator(".fishlab-receipt").get_by_text("was read as")).to_be_in_viewport()
    shrunk = "chart => chart.decode().then(() => chart.width / chart.naturalWidth)"
    assert SCALE * page.locator(".part-data picture img").evaluate(shrunk) > 0.9
    page.locator(".control-stock_name input").fill("Uno")
    page.locator(".control-stock_name input").press("Enter")
    page.wait_for_url("**stock_name=Uno")
    page.locator(".fishlab-questions select").select_option("dos")
    expect(page.locator(".fishlab-which")).to_contain_text("dos: is this more data for “Uno”")
    page.get_by_role("button", name="Another stock").click()
    expect(page.locator(".part-data")).to_contain_text("the catch adds up to 900.")
    expect(page.locator(".control-stock_name input")).to_have_value("")
    files = {"cpue.csv": b"Yr,JPN\n2002,1.5\n", "catch.csv": b"Yr,A,B\n2001,1,2\n2002,3,4\n"}
    page.locator(".control-upload input").set_input_files(
        [{"name": name, "mimeType": "text/csv", "buffer": text} for name, text in files.items()]
    )
    page.get_by_role("button", name="More data for this stock").click()
    expect(page.locator(".part-data")).to_contain_text("A + B → catch; JPN → index")
    expect(page.locator(".fishlab-questions select")).to_have_count(0)
