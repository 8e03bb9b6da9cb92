"""A visitor meets no Python in an app or a report, and in Spanish no English."""

import base64
import html
import re
from functools import cache, partial
from inspect import signature

import ipywidgets as widgets
import pytest

import fishlab as fl
from fishlab.analysis import pictures, report, workbook
from fishlab.analysis.cards import CARDS
from fishlab.analysis.methods import analyse
from fishlab.analysis.wording import card_namer, settings_table
from fishlab.apps.camaron import DaysApp
from fishlab.language import IN_PYTHON, again, catalogue, for_visitors
from fishlab.notebook import MyStockApp

PYTHON = re.compile(
    r"\w_\w|[a-z]=|\bfl\.|\w\(\)|\['|\('|\d\.\d{13}|Python|\b(True|False|None|nan|NaN|NaT)\b"
)
ENGLISH = re.compile(
    r"""\b(the|and|of|with|from|for|is|not|year|month|week|step|date|line|catch|effort|index|biomass
    |length|lengths|weight|age|sex|stage|mature|vessel|sample|count|fish|trips|start|end|low|high
    |intermediate|lower|upper|source|estimate|shape|depletion|data|method|seed|off|auto|priors?
    |target|growth|maturity|life|pad|aplnormal|pulses|alpha|beta
    |tau|sigma|linf|mk|spr|msy|MSY|[BF]msy)\b""",
    re.VERBOSE,
)
FITS = [
    ("pulpo/iquique", "bsm", {}),
    ("reineta/landings", "cmsy", {"end": "0.2 - 0.5"}),
    ("reineta/landings", "ocom", {}),
    ("sole/lengths", "lbspr", {}),
    ("sole/lengths", "lbi", {}),
    ("sole/lengths", "lbpa", {}),
    ("yucatan/synthetic_season", "depletion", {}),
    ("reineta/synthetic_lengths", "integrated", {}),
    ("reineta/synthetic_fish", "lbspr", {}),
    ("reineta/synthetic_fish", "lbb", {}),
    ("reineta/synthetic_logbook", "production", {}),
]


def strings(part, key=""):
    """The titles and legends of a chart."""
    if isinstance(part, dict):
        return [text for name, value in part.items() for text in strings(value, name)]
    if isinstance(part, list):
        return [text for value in part for text in strings(value, key)]
    return [part] * (isinstance(part, str) and key in ("title", "text", "domain", "sort"))


spanish_app = cache(MyStockApp)


@pytest.fixture
def labels(monkeypatch):
    """Those of the last workbook, which is not written."""
    found = []

    def collect(tables, labelled):
        found[:] = tables["contents"].iloc[:, 1][lambda titles: ~titles.str.startswith("Datos ·")]
        for table in (tables[name] for name in labelled):
            found.extend([*table.iloc[0], *table.filter(like="_label").to_numpy().flat])
        return b""

    monkeypatch.setattr(workbook, "workbook_bytes", collect)
    return found


@pytest.fixture
def app(monkeypatch, labels):
    """In Spanish and emptied, with each chart's words in place of its picture."""

    def words(charts):
        return [html.escape(" ".join(strings(c.to_dict(validate=False)))) for c in charts]

    monkeypatch.setattr(pictures, "_pictures", words)
    monkeypatch.setattr(fl, "propagate", partial(fl.propagate, draws=20))
    monkeypatch.setattr(report, "report_docx", lambda *about: b"")
    fl.set_language("es")
    spanish_app().source.choose("")
    return spanish_app()


def plain(markup):
    """Without the titles of works in English, which a Spanish report keeps."""
    hidden = r'<style.*?</style>|<span lang="en">.*?</span>|<[^>]*>'
    return html.unescape(re.sub(hidden, " ", markup, flags=re.DOTALL))


def visible(widget):
    texts = [getattr(widget, name, "") for name in ("description", "placeholder")]
    texts += [*getattr(widget, "titles", ()), *getattr(widget, "_options_labels", ())]
    if isinstance(widget, widgets.HTML):
        texts.append(plain(widget.value))
        texts += [
            plain(base64.b64decode(content).decode())
            for content in re.findall(r'\.html" href="[^"]*base64,(.*?)"', widget.value)
        ]
    return " ".join([*texts, *map(visible, getattr(widget, "children", ()))])


def leaks(text):
    text = " ".join(text.split())
    found = (match for pattern in (PYTHON, ENGLISH) for match in pattern.finditer(text))
    return {text[max(match.start() - 30, 0) : match.end() + 20] for match in found}


def choose(app, example):
    app.source.main.widgets["example"].value = example


def upload(app, text):
    app.source.main.widgets["upload"]._handle_custom_msg({"names": ["datos.csv"]}, [text.encode()])


def fit(app, method, **boxes):
    app.controls.widgets["method"].value = method
    app.controls.set(**boxes)
    app.controls.widgets["fit"].click()


@pytest.mark.parametrize(("example", "method", "boxes"), FITS)
def test_a_spanish_page_report_and_workbook_are_wholly_spanish(app, labels, example, method, boxes):
    choose(app, example)
    if example.endswith(("fish", "logbook")):
        app.inputs.controls.set(**{"mature_from": "3", "sex": "F"} if "fish" in example else {})
        app.inputs.controls.widgets["estimate"].click()
    fit(app, method, **boxes)
    assert "Configuración" in (text := visible(app.steps)), app.status.value
    assert leaks(" ".join([text, *labels])) == set()


def test_so_is_a_fit_to_estimates_of_biomass(app, labels):
    table = fl.example("yucatan/synthetic_biomass")[["year", "catch", "biomass", "biomass_se"]]
    upload(app, table.to_csv(index=False, header=["Año", "Captura", "Biomasa", "Biomasa EE"]))
    fit(app, "pella_tomlinson", change_year="2012", schaefer=True)
    assert "Configuración" in (text := visible(app.steps)), app.status.value
    assert leaks(" ".join([text, *labels])) == set()


def test_a_season_is_told_only_what_it_has_not_tried_and_shown_no_abundance(app):
    choose(app, "yucatan/maya_2000")
    for boxes, advice in [
        ({}, ["fije β", "dé a M"]),
        ({"proportional": True}, ["dé a M"]),
        ({"m_prior": "0.04; 0.01"}, []),
    ]:
        fit(app, "depletion", **boxes)
        text = visible(app.steps)
        assert [words for words in ("fije β", "dé a M", "Escape (t)") if words in text] == advice
        assert "Estos datos no permiten estimar la abundancia" in text
        assert leaks(text) == set()


@pytest.mark.parametrize(
    ("example", "method", "boxes", "words"),
    [
        ("reineta/landings", "ocom", {"max_depletion": "2"}, "«B/k final máximo» vale 2"),
        ("reineta/landings", "ocom", {"max_depletion": "0.1"}, "menor que «B/k final mínimo»"),
        ("reineta/landings", "cmsy", {"end": "0.5 - 3"}, "«B/k, último año» vale 3"),
        ("reineta/landings", "cmsy", {"start": "0.5 - 0.2"}, "«B/k, primer año» va de 0.5"),
        ("pulpo/iquique", "bsm", {"k_range": "1 - 2"}, "k, r o «B/k, primer año»"),
        ("pulpo/iquique", "production", {"catch_sd": "5"}, "«CV de la captura»"),
        ("sole/lengths", "lbi", {"l50": "90"}, "«Madurez, L50» es 90"),
        ("sole/lengths", "lbspr", {"mk": "0"}, "«M/K» vale 0"),
        ("sole/lengths", "integrated", {"h": "7"}, "«Escarpamiento»"),
        ("yucatan/maya_2000", "depletion", {"pulses": "70"}, "«Pasos con reclutas»"),
        ("yucatan/maya_2000", "depletion", {"pulses": "33 33"}, "repite un paso"),
    ],
)
def test_an_error_names_the_box(app, example, method, boxes, words):
    choose(app, example)
    fit(app, method, **boxes)
    assert words in plain(app.status.value)
    assert leaks(plain(app.status.value)) == set()


def test_so_does_that_of_a_dashboard():
    days = DaysApp()
    days.controls.widgets["last_days"].value = 400
    assert "“Days fished” is 400" in days.status.value


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Año,Kilos,Cajas\n2001,5,3\n2002,6,4\n2003,7,2\n", "Columna de captura"),
        ("Año,Captura\n2001,5\n2002,6\n2002,7\n", "año repetido"),
        ("Talla\n31\n0\n35\n-2\n", "no puede medir"),
        ("%PDF-1.4\n", "no es texto legible"),
        (
            "Talla,Estadio\n" + "".join(f"{20 + n},{'ABC'[n % 3]}\n" for n in range(40)),
            "estadios son",
        ),
    ],
)
def test_the_reader_and_the_steps_complain_in_spanish(app, text, words):
    upload(app, text)
    if app.inputs.table is not None:
        app.inputs.controls.widgets["estimate"].click()
    assert words in visible(app.steps)
    assert leaks(visible(app.steps)) == set()


def test_a_visitors_own_headings_stay_as_written(app):
    upload(app, fl.example("reineta/synthetic_logbook").to_csv(index=False))
    app.inputs.controls.widgets["estimate"].click()
    assert [tick.description for tick in app.inputs.factors.values()] == ["month", "vessel"]
    assert "vessel" in app.parts["inputs"].value
    assert "<th>year → año</th>" in report.data_html(app.inputs.table)
    upload(app, "Talla,catch,mean\n20,3,4\n22,5,6\n24,7,1\n")
    assert leaks(visible(app.which.panel)) == set()
    app.which.controls.widgets["another"].click()
    app.source.options.widgets["kind"].value = "lengths"
    assert "<th>catch</th>" in app.parts["data"].value


@pytest.mark.usefixtures("app")
def test_an_example_follows_the_language():
    app = MyStockApp()
    choose(app, "reineta/synthetic_logbook")
    assert "<th>embarcación</th>" in app.parts["data"].value
    fl.set_language("en")
    app._change_language()
    assert "<th>vessel</th>" in app.parts["data"].value
    assert "embarcación" not in visible(app.steps)


def test_a_notebook_is_told_the_argument_and_a_visitor_the_box():
    lengths = fl.example("sole/lengths").loc[:45]
    warning = next(w for w in fl.lbspr(lengths, 44, 1.41, 26, 27.5).warnings if "pad=True" in w)
    with pytest.raises(fl.InputError, match="In Python: give mature_from") as refusal:
        fl.maturity(fl.example("reineta/synthetic_fish"))
    with for_visitors(card_namer(CARDS["lbspr"])):
        assert again(warning).endswith("with “No larger fish was caught”.")
        assert again(refusal.value.args[0]).endswith("must be numbered.")
    assert again(warning) == warning


def test_the_spanish_keeps_each_hint_for_python():
    hinted = {en: es for en, es in catalogue("es").items() if IN_PYTHON.search(en)}
    assert [en for en, es in hinted.items() if not IN_PYTHON.search(es)] == []


@pytest.mark.parametrize("method", CARDS)
def test_every_recorded_argument_has_words(method):
    unrecorded = {"chains", "min_ess", "max_rhat", "max_draws", "intervals", "profile"}
    unrecorded |= {"max_pulses", "pulse_penalty"}
    card = CARDS[method]
    codes = set(list(signature(card.function).parameters)[1:]) - unrecorded
    assert {code for code in codes if card_namer(card)(code) == code} <= {"t0"}


def test_settings_are_words_in_the_report_and_raw_in_the_record():
    analysis = analyse(fl.example("pulpo/iquique"), "cmsy", resilience="high")
    settings = settings_table(analysis).iloc[:, 0]
    assert settings["Range of k"] == "21.22 – 212.2"
    assert settings["Resilience"] == "High resilience"
    assert not PYTHON.search(settings.to_string())
    assert analysis.record().value["prior k"].startswith("(21.2222222")
