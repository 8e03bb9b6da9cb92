"""Assess my stock never shows or offers one stock's results under another's name or settings."""

import base64
import io
import random
import re
from functools import partial

import altair as alt
import nbformat
import pandas as pd
import pytest
from support import ROOT

import fishlab as fl
from fishlab.analysis import exports, figures, pictures, report
from fishlab.analysis.methods import Analysis, analyse
from fishlab.apps.my_stock import source
from fishlab.notebook import MyStockApp, StrategyApp

SERIES, SOLE = fl.example("pulpo/iquique"), fl.example("sole/lengths").iloc[:, -2:]
LANDINGS = SERIES[["year", "catch"]]
FILES = {
    "a.csv": LANDINGS.to_csv(index=False, header=["year", "catch (t)"]),
    "b.csv": (LANDINGS * [1, 700]).to_csv(index=False, header=["year", "catch (kg)"]),
    "sole.csv": SOLE.to_csv(),
    "small.csv": SOLE.loc[:42].to_csv(),
    "broken.csv": "%PDF-1.4\n",
    "index.csv": SERIES.to_csv(index=False),
    "sheet.csv": fl.example("reineta/synthetic_fish").to_csv(index=False),
    "species.csv": pd.concat(
        [LANDINGS.assign(stock="uno"), (LANDINGS * [1, 700]).assign(stock="dos")]
    ).to_csv(index=False),
}
SOLES_LIFE = {"linf": "48.9", "mk": "1.41", "l50": "26", "l95": "27.5"}


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr(pictures, "_pictures", lambda charts: [""] * len(charts))
    monkeypatch.setattr(report, "report_docx", lambda *about: b"")
    for name in ("data_figures", "step_figures", "result_figures", "check_figures"):
        monkeypatch.setattr(figures, name, lambda subject: [])
    monkeypatch.setattr(source, "template", lambda kind: b"")


CATCH_OPTIONS = {}


@pytest.fixture(autouse=True)
def cheap(monkeypatch):
    """Equal fits share their catch options, and a life history's errors take few draws."""

    def options(analysis, catches=(), simulated=Analysis.options):
        key = analysis.fit.summary().to_csv(), tuple(catches), fl.language.get_language()
        if key not in CATCH_OPTIONS:
            CATCH_OPTIONS[key] = simulated(analysis, catches)
        return CATCH_OPTIONS[key]

    monkeypatch.setattr(Analysis, "options", options)
    monkeypatch.setattr(fl, "propagate", partial(fl.propagate, draws=20))
    monkeypatch.setattr(StrategyApp, "chart", lambda app: alt.Chart().mark_point())


def press(app, name):
    panels = app.controls, app.inputs.controls, app.which.controls
    next(panel.widgets[name] for panel in panels if name in panel.widgets).click()


def enter(app, **values):
    panels = app.controls, app.stock.controls, app.inputs.controls
    for name, value in values.items():
        next(panel.widgets[name] for panel in panels if name in panel.widgets).value = value


def asks(app):
    return "or another stock?" in app.which.text.value


def upload(app, name, answer=None):
    app.source.main.widgets["upload"]._handle_custom_msg({"names": [name]}, [FILES[name].encode()])
    if answer:
        assert asks(app)
        press(app, answer)


def downloads(app):
    links = re.findall(r'download="(.*?)" href="[^"]*base64,(.*?)"', app.links.value)
    return {name: base64.b64decode(content) for name, content in links}


def fitted(name="a.csv", **boxes):
    app = MyStockApp()
    upload(app, name)
    enter(app, **{"stock_name": "A"} | boxes)
    press(app, "fit")
    assert app.status.value == ""
    return app


def estimated():
    app = MyStockApp()
    upload(app, "sheet.csv")
    enter(app, sex="F", mature_from="3", longevity="15")
    press(app, "estimate")
    return app


def test_another_species_does_not_inherit_a_life_history():
    app = estimated()
    press(app, "fit")
    upload(app, "sole.csv", "another")
    assert (app.inputs.steps, app.inputs.controls["longevity"], downloads(app)) == ([], "", {})
    press(app, "fit")
    assert "Fill in these boxes: Linf" in app.status.value
    enter(app, **SOLES_LIFE)
    press(app, "fit")
    assert app.analyses["lbspr"].fit.summary().equals(analyse_sole(app).fit.summary())
    assert not any(b"sheet.csv" in content for content in downloads(app).values())


def analyse_sole(app):
    return analyse(app.data, "lbspr", **{name: float(text) for name, text in SOLES_LIFE.items()})


def test_more_data_keep_the_life_history_until_its_options_or_its_sheet_change():
    app = estimated()
    upload(app, "sole.csv", "same")
    press(app, "fit")
    assert "life" in app.analyses["lbspr"].settings
    enter(app, sex="M")
    assert "Out of date" in app.parts["inputs"].value
    assert "Out of date" in app.parts["result"].value
    assert downloads(app) == {}
    press(app, "fit")
    assert "Press “Estimate the inputs” first" in app.status.value
    upload(app, "sheet.csv", "same")
    assert (app.controls["linf"], app.record.fits) == ("", {})


@pytest.mark.parametrize("way", ["file", "species", "example"])
def test_another_stock_starts_clean(way):
    app = MyStockApp()
    upload(app, "species.csv")
    app.source.questions.children[0].value = "uno"
    enter(app, stock_name="A", stock_catch="t", method="ocom", r="0.3 - 0.9", resilience="low")
    press(app, "fit")
    assert "MSY (t)" in app.parts["result"].value
    if way == "file":
        upload(app, "b.csv")
    elif way == "species":
        app.source.questions.children[0].value = "dos"
    else:
        app.source.main.widgets["example"].value = "yucatan/maya_2000"
    assert asks(app)
    press(app, "another")
    boxes = [app.controls["r"], app.controls["resilience"], *app.stock.texts().values()]
    assert boxes == ["", "medium", "", "", "", ""]
    assert (len(app.held), app.record.fits, app.links.value) == (1, {}, "")


def test_more_data_in_another_unit_are_not_relabelled():
    app = fitted(stock_catch="t", method="ocom", r="0.3 - 0.9")
    upload(app, "b.csv", "same")
    assert "This table is in kg" in app.parts["data"].value
    press(app, "fit")
    assert "MSY (kg)" in app.parts["result"].value


@pytest.mark.parametrize(
    "last", [("small.csv", "same"), ("small.csv", "another"), ("broken.csv", "another")]
)
def test_a_result_never_takes_the_next_stocks_name(last):
    app = fitted("sole.csv", **SOLES_LIFE)
    before = downloads(app)["assessment-A.html"]
    cancelled = [("small.csv", None), ("broken.csv", None), ("broken.csv", "same")]
    for arrival in [*cancelled * (last[1] == "same"), last]:
        upload(app, *arrival)
        enter(app, stock_name="B")
        assert downloads(app) == {}
        assert "LBSPR" not in app.parts["result"].value + app.parts["comparison"].value
        if arrival in cancelled:
            press(app, "cancel")
            assert downloads(app)["assessment-A.html"] == before


def test_a_change_of_language_says_so_and_withdraws_the_old_downloads_at_once():
    app, said = fitted("sole.csv", **SOLES_LIFE), []
    app.status.observe(lambda change: said.append(change.new), "value")
    app.controls.on_language(lambda: said.append(list(downloads(app))))
    said.clear()
    fl.set_language("es")
    app._change_language()
    assert ("Cambiando el idioma" in said[0], said[1:]) == (True, [[], ""])
    assert "evaluacion-A.xlsx" in downloads(app)


def test_a_changed_setting_or_a_failed_fit_marks_the_result_and_withdraws_its_downloads():
    app = fitted("sole.csv", **SOLES_LIFE)
    before = app.parts["result"].value, app.links.value
    enter(app, mk="0")
    for _ in ("changed", "failed"):
        assert all("Out of date" in app.parts[p].value for p in ("result", "checks", "comparison"))
        assert downloads(app) == {}
        press(app, "fit")
        assert "“M/K” is 0" in app.status.value
    enter(app, mk="1,41")
    assert (app.parts["result"].value, app.links.value) == before


def test_a_workbooks_rule_follows_its_sliders_its_fit_and_its_stock():
    analysis = analyse(SERIES, "bsm", resilience="high")
    (saved := StrategyApp(analysis)).controls.widgets["target"].value = 0.65
    book, app = exports.workbook([analysis], saved.tried()), MyStockApp()
    app.source.main.widgets["upload"]._handle_custom_msg({"names": ["a.xlsx"]}, [book])
    press(app, "fit")
    page = downloads(app)["assessment.html"].decode()
    assert all(words in page for words in ("<td>0.65<", "s effort</th>", "Effort at MSY</th>"))

    app.steps.selected_index = 2
    app.strategy.controls.widgets["limit"].value = 1
    assert "Closure CPUE" in app.strategy.status.value
    app.steps.selected_index = 0
    assert b"The rule tested" not in downloads(app)["assessment.html"]
    assert "The rule is left out" in app.links.value

    enter(app, resilience="low")
    assert "out of date" in app.steps.children[2].children[0].value
    upload(app, "index.csv", "another")
    assert (app.strategy, len(app.steps.children)) == (None, 2)


def test_todays_effort_continues_the_last_year():
    analysis = analyse(fl.example("pulpo/taltal"), "bsm", resilience="high")
    rows = StrategyApp(analysis).view(None).data["effort"]
    effort = rows.pivot(index="time", columns="rule", values="median")
    today, at_msy = effort["Today's effort"], effort["Effort at MSY"]
    assert today.loc[2024:].to_numpy() == pytest.approx(today.loc[2023], rel=0.05)
    assert at_msy.loc[2024] == pytest.approx(analysis.fit["fmsy"] / analysis.fit["q"], rel=0.05)
    assert at_msy.loc[2024] > 1.5 * today.loc[2024]


CHOICES = {
    "stock_name": ["A", "B", ""],
    "stock_catch": ["t", "kg", ""],
    "r": ["0.3 - 0.9", "0.2 - 0.6", "9 - 1"],
    "linf": ["48.9", "52", "x"],
    "l50": ["26", "25"],
}
METHODS = {"series": ["ocom"], "lengths": ["lbi", "lbspr"]}
KINDS = {"a.csv": "series", "b.csv": "series", "sole.csv": "lengths", "small.csv": "lengths"}


class Visitor:
    """Acts at random, and keeps its own account of the files and boxes of the present stock."""

    def __init__(self, seed):
        self.app, self.random, self.files, self.boxes = MyStockApp(), random.Random(seed), {}, {}

    def enter(self, **boxes):
        enter(self.app, **boxes)
        self.boxes |= boxes

    def change(self):
        name = self.random.choice(list(CHOICES))
        self.enter(**{name: self.random.choice(CHOICES[name])})

    def fit(self):
        if self.files:
            needed = SOLES_LIFE | {"r": "0.3 - 0.9"}
            self.enter(**{name: text for name, text in needed.items() if name not in self.boxes})
            enter(self.app, method=self.random.choice(METHODS[self.random.choice([*self.files])]))
            press(self.app, "fit")

    def upload(self):
        name = self.random.choice([*KINDS, "broken.csv"])
        answer = self.random.choice(["same", "same", "another", "cancel"]) if self.files else None
        upload(self.app, name, answer)
        if answer == "another":
            self.files, self.boxes = {}, {}
        if name == "broken.csv" and answer == "same":
            assert downloads(self.app) == {}
            press(self.app, "cancel")
        elif name != "broken.csv" and answer != "cancel":
            self.files[KINDS[name]] = name
            unit = {"a.csv": "t", "b.csv": "kg"}.get(name)
            if answer == "same" and unit and self.boxes.get("stock_catch") != unit:
                self.boxes.pop("stock_catch", None)

    def afresh(self):
        app = MyStockApp()
        for place, name in enumerate(self.files.values()):
            upload(app, name, "same" if place else None)
        enter(app, **self.boxes)
        for method in self.app.analyses:
            enter(app, method=method)
            press(app, "fit")
        enter(app, method=self.app.controls["method"])
        return app


def contents(app):
    """The downloads, less the notes of how a table arrived and the notebook's random cell ids."""
    found = {}
    for name, content in downloads(app).items():
        if name.endswith("xlsx"):
            sheets = pd.read_excel(io.BytesIO(content), None, engine="calamine")
            found[name] = {title: sheet.to_csv() for title, sheet in sheets.items()}
        else:
            found[name] = re.sub(r'"id": "\w+"|<li>This table is in.*?</li>', "", content.decode())
    return found


@pytest.mark.parametrize("seed", range(4))
def test_any_sequence_of_actions_ends_as_a_fresh_page_would(seed):
    visitor = Visitor(seed)
    app, actions = visitor.app, [visitor.upload, visitor.change, visitor.fit]
    compared = 0
    while compared < 2:
        for action in visitor.random.choices(actions, k=7):
            action()
        fresh = visitor.afresh()
        assert app._boxes() == fresh._boxes()
        assert contents(app) == contents(fresh)
        result, expected = app.parts["result"].value, fresh.parts["result"].value
        assert result == expected or (result.count("Out of date") and "Fit a method" in expected)
        assert app.parts["comparison"].value.endswith(fresh.parts["comparison"].value) or (
            not app.analyses
        )
        compared += bool(app.analyses)


@pytest.mark.parametrize("second", [{"data": "broken.csv"}, {"data": "small.csv", "mk": 0}])
def test_the_lesson_shows_nothing_of_the_first_stock_once_a_second_fails(
    second, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for name in ("sole.csv", second["data"]):
        (tmp_path / name).write_text(FILES[name], encoding="utf-8")
    cells = nbformat.read(ROOT / "notebooks/06_your_data.ipynb", 4).cells
    parameters, imports, *rest = (c.source for c in cells if c.cell_type == "code")
    read, *later = (code for code in rest if "analysis" in code or "with_the_hake" in code)
    names, said = {}, []
    exec(f"{parameters}\n{imports}", names)
    names |= {name: float(text) for name, text in SOLES_LIFE.items()}
    names |= {"data": "sole.csv", "say": said.append, "display": lambda *shown: None}
    exec(read, names)
    for cell in later:
        said.clear()
        exec(cell, names)
        assert "`sole.csv`" in said[0]

    names |= second
    for cell in later if "mk" in second else (read, *later):
        with pytest.raises(fl.InputError):
            exec(cell, names)
