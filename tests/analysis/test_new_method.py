"""A method is one folder with its card and its Spanish, and shared code names none."""

import ast
import base64
import html
import io
import re
import tomllib
from pathlib import Path
from unittest.mock import patch

import nbformat
import pandas as pd
import pytest
from support import ROOT

import fishlab as fl
from fishlab import language, quantities
from fishlab.analysis import cards
from fishlab.analysis.cards import CARDS, example_boxes
from fishlab.analysis.methods import allowed_methods
from fishlab.apps.my_stock.source import EXAMPLES
from fishlab.notebook import MyStockApp
from fishlab.results import Result

NEW_CARDS = Path(__file__).with_name("new_cards")
SPANISH = tomllib.loads((NEW_CARDS / "toy/es/toy.toml").read_text("utf-8"))
# What is written for particular methods. Everything else, new files included, is shared.
PARTICULAR = (
    *("__init__.py", "compatibility.py", "analysis/cards/", "kernels/", "charts/", "studies/"),
    *("mse/__init__.py", "mse/estimators/", "mse/models/", "mse/rules/", "advice/families/"),
    *("course/answers/", "course/explorers/cases.py", "apps/index.py", "apps/design"),
    *("apps/camaron.py", "apps/reineta.py", "apps/sole.py", "apps/yucatan.py"),
    "advice/many.py",  # A file of stocks names their methods, and the engine cannot see the cards.
)
# The engine cannot see the cards, and its refusal of a wrong result lists functions that work.
REMEDY = re.compile(r"^This needs the result of [a-z, ]+, not \{kind\}\.$")


@pytest.fixture
def toy(monkeypatch):
    """As if its folder had been copied among the cards."""
    monkeypatch.setattr(cards, "__path__", [*cards.__path__, str(NEW_CARDS)])
    monkeypatch.setattr(language, "_folders", [*language._folders])
    with patch.dict(CARDS):
        cards.discover()
        yield
    language.catalogue.cache_clear()


@pytest.mark.parametrize("code", ["en", "es"])
def test_a_new_folder_goes_from_upload_to_report(toy, code):
    fl.set_language(code)
    said, unsaid = ({text: text for text in SPANISH}, SPANISH)[:: 1 if code == "en" else -1]
    assert "toy" not in allowed_methods(fl.example("reineta/landings"))
    series, app = fl.example("pulpo/iquique"), MyStockApp()
    text = series.to_csv(index=False, header=["Año", "Captura (t)", "CPUE (kg/h)"])
    upload = app.source.main.widgets["upload"]
    upload._handle_custom_msg({"names": ["mine.csv"]}, [text.encode()])

    inputs = app.controls.widgets
    assert inputs["method"].value == "bsm"
    inputs["method"].label = said["Toy"]
    assert said["Compares the last years of the index with the first."] in app.form.help.value
    assert said["More smooth more."] in app.controls._marks["window"].value
    assert [n for n in app.form.fields if inputs[n].layout.display != "none"] == ["window"]
    inputs["fit"].click()
    assert said["Years to average"] in app.status.value
    inputs["window"].value = "3"
    inputs["fit"].click()

    ratio = series["index"][-3:].mean() / series["index"][:3].mean()
    page, _, book, notebook = map(base64.b64decode, re.findall('base64,(.*?)"', app.links.value))
    assert page.count(b'<img class="chart"') == 3  # Its own, the sensitivity and the data.
    words = html.unescape(re.sub('base64,.*?"', "", page.decode()))
    assert re.search(rf"{said['Toy']}: {said['Now/then']} \(2023\) \w+ {ratio:.2f}", words)
    assert f"{said['Index at first']} (kg/h)" in words
    assert "Nadie (2020). Un juguete." in words
    elsewhere = {"More smooth more.", "Window of {years}", "Report each."}
    assert {text for text in SPANISH if said[text].rstrip(".") not in words} <= elsewhere
    assert [text for text in unsaid.values() if text in words] == []

    sheets = pd.read_excel(io.BytesIO(book), None, index_col=0, engine="openpyxl")
    last_over_first = series["index"].iloc[-1] / series["index"].iloc[0]
    one_year = said["Window of {years}"].format(years=1)
    assert sheets["toy sensitivity"].status[one_year] == pytest.approx(last_over_first)
    names = {}
    for cell in nbformat.reads(notebook.decode(), 4).cells:
        exec(cell.source if cell.cell_type == "code" else "", names)
    assert names["toy_fit"]["ratio"] == pytest.approx(ratio)


def test_an_example_fills_the_boxes_of_a_new_card(toy):
    app = MyStockApp()
    app.source.main.widgets["example"].value = "pulpo/iquique"
    assert (app.controls["window"], app.controls["resilience"]) == ("4", "high")


def test_cards_agree_on_the_boxes_that_they_share():
    boxes = {field.name: field for card in CARDS.values() for field in card.fields}
    for card in CARDS.values():
        assert [field.name for field in card.fields if field != boxes[field.name]] == []
        for example, own in card.examples.items():
            assert example in EXAMPLES
            assert own.keys() <= {field.name for field in card.fields}
            assert own.items() <= example_boxes(example).items()


def descendants(base):
    return {each for child in base.__subclasses__() for each in (child, *descendants(child))}


def mentions(source):
    """The lines that name a method or its result: in an import, a name, an attribute or a text."""
    methods = set(CARDS)
    results = {c.__name__ for c in descendants(Result) if methods & {*c.__module__.split(".")}}
    titles = re.compile(rf"\b({'|'.join(card.name for card in CARDS.values())})\b", re.IGNORECASE)
    # "depletion" is a quantity too, so it counts only where a method is being spoken of.
    plain = methods - quantities.SURPLUS.keys()
    tree = ast.parse(source)
    parents = {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}

    def chooses_a_method(node):
        while isinstance(node := parents[node], ast.Tuple | ast.List | ast.Set):
            pass
        asks = isinstance(node, ast.Compare | ast.Subscript | ast.Call | ast.keyword | ast.Assign)
        return asks and re.search(r"(?i)\b_?(methods?|cards?|analyse)\b", ast.unparse(node))

    def names_one(node):
        match node:
            case ast.ImportFrom(module=module, names=names):
                path = {*(module or "").split("."), *(alias.name for alias in names)}
                return "kernels" not in path and path & (methods | results)
            case ast.Import(names=names):
                return any(methods & {*alias.name.split(".")} for alias in names)
            case ast.Attribute(value=ast.Name(id="fl" | "fishlab"), attr=name):
                return name in methods | results
            case ast.Name(id=name) | ast.Attribute(attr=name):
                return name in plain | results
            case ast.Constant(value=str(text)) if not isinstance(parents[node], ast.Expr):
                named = text in plain | results or titles.search(REMEDY.sub("", text))
                return named or (text in methods and chooses_a_method(node))
        return False

    return sorted({node.lineno for node in ast.walk(tree) if names_one(node)})


@pytest.mark.parametrize(
    "line",
    [
        'if "production" in self._methods(): pass',
        'self.controls.set(method="depletion")',
        'if self.method in ("depletion", "other"): pass',
        'HELP = {"pella_tomlinson": 1}',
        "isinstance(fit, result.ProductionFit)",
        'type(fit).__name__ == "LBPAFit"',
        "from fishlab.assess.length.lbb import fit",
        "import fishlab.assess.integrated.fit",
        "card.function is fl.depletion",
        'tr("Fit the production model first.")',
        'f"Try BSM on {name}"',
    ],
)
def test_the_guard_finds_a_method_however_it_is_named(line):
    assert mentions(f'"""As BSM does."""\nfit.depletion, table["depletion"]\n{line}') == [3]


def test_shared_code_names_no_method():
    package, found = ROOT / "fishlab", []
    for path in (path.relative_to(package) for path in package.rglob("*.py")):
        own = CARDS.keys() & {*path.parts, path.stem}
        if not (own or path.as_posix().startswith(PARTICULAR)):
            found += [f"{path}:{line}" for line in mentions((package / path).read_text("utf-8"))]
    assert found == []
