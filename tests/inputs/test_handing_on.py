"""From a sheet or a logbook to a status, in a notebook and in the app."""

import nbformat
import numpy as np
import pandas as pd
import pytest

import fishlab as fl
from benchmarks import samples
from fishlab.analysis import exports, report
from fishlab.notebook import MyStockApp

FISH, LENGTHS = fl.example("reineta/synthetic_fish"), fl.example("reineta/synthetic_lengths")
TRIPS = fl.example("reineta/synthetic_logbook")
GROWTH, MATURITY = fl.growth(FISH), fl.maturity(FISH, mature_from=3)
M = fl.natural_mortality(GROWTH, longevity=15)
LIFE = [GROWTH, MATURITY, M, fl.length_weight(FISH)]


@pytest.mark.parametrize("method", [fl.lbspr, fl.lbi, fl.lbpa, fl.integrated])
def test_results_feed_each_method_and_widen_its_status(method):
    fit = method(LENGTHS.iloc[:, -5:], life=LIFE)
    assert fit.settings["linf"] == pytest.approx(GROWTH["linf"])
    assert fit.settings.get("mk", M["mk"]) == pytest.approx(M["mk"])
    wider, name = fl.propagate(fit, 40), "lmean_lfem" if method is fl.lbi else "spr"
    with_life, alone = (t.upper[name] - t.lower[name] for t in (wider.summary(), wider.alone))
    assert with_life > np.nan_to_num(alone)


def test_a_given_argument_wins_and_is_not_varied():
    fit = fl.lbspr(LENGTHS, 60, mk=1.6, life=[{"linf": (55, 5), "l50": 37, "l95": 43}], pad=True)
    wider = fl.propagate(fit, 400)
    assert fit.settings["linf"] == 60
    assert wider.summary().loc["spr"].tolist() == pytest.approx(
        wider.alone.loc["spr"].tolist(), abs=0.005
    )


def test_m_keeps_its_tie_to_k():
    mortality = fl.natural_mortality(GROWTH, use="jensen", error=0)
    assert (mortality.draws.m / GROWTH.draws.k).to_numpy() == pytest.approx(1.5)


def test_the_interval_of_spr_holds_the_truth_when_the_life_history_is_estimated():
    truth = {"linf": 59, "mk": 1.5, "l50": 37, "l95": 43}
    stock = fl.lbspr_simulation(
        **truth, cv_linf=0.07, sl50=30, sl95=38, spr=0.3, classes=(0, 80, 2)
    )
    held = []
    for seed in range(20):
        rng, shares = np.random.default_rng(seed), stock.composition["fished"]
        fish, m = samples.sheet(rng, 150), 0.375 * rng.lognormal(0, 0.2)
        life = [fl.growth(fish), fl.maturity(fish), {"m": (m, 0.2 * m)}]
        lengths = pd.Series(rng.multinomial(3000, shares / shares.sum()), shares.index)
        wider = fl.propagate(fl.lbspr(lengths, life=life), 50)
        held.append([t.lower["spr"] < 0.3 < t.upper["spr"] for t in (wider.summary(), wider.alone)])
    with_life, alone = np.mean(held, axis=0)
    assert alone < 0.6 < 0.8 <= with_life


@pytest.mark.parametrize(
    ("life", "words"),
    [
        ([GROWTH, MATURITY], "also needs: mk"),
        ([*LIFE, {"m": 0.3}], "gives m twice"),
        (fl.growth(FISH, by_sex=True), "choose one"),
        ({"Lmax": 60}, "choose one of: linf"),
    ],
)
def test_a_wrong_life_is_named(life, words):
    with pytest.raises(fl.InputError, match=words):
        fl.lbspr(LENGTHS, life=life)


def spanish(table, headings):
    table = table.rename(columns=headings)
    return ("Muestreo\n\n" + table.to_csv(index=False, sep=";", decimal=",")).encode("cp1252")


SHEET = spanish(
    FISH.assign(date=pd.to_datetime(FISH.date).dt.strftime("%d/%m/%Y")),
    {"date": "Fecha", "sex": "Sexo", "length": "Talla (cm)", "weight": "Peso (g)"}
    | {"age": "Edad", "stage": "Estadio"},
)
LOGBOOK = spanish(
    TRIPS.assign(vessel="<i>" + TRIPS.vessel),
    {"year": "Año", "month": "Mes", "vessel": "Embarcación", "effort": "Horas de pesca"}
    | {"catch": "Captura (kg)"},
)


def test_a_spanish_sheet_and_logbook_are_read_whole():
    fish, trips = fl.read_fish(SHEET), fl.read_trips(LOGBOOK)
    assert fish[["length", "age", "weight"]].to_numpy() == pytest.approx(
        FISH[["length", "age", "weight"]].to_numpy()
    )
    assert fish.date.tolist() == pd.to_datetime(FISH.date).tolist()
    assert fl.standardise(trips, ["month", "Embarcación"]).series[
        "index"
    ].tolist() == pytest.approx(fl.standardise(TRIPS, ["month", "vessel"]).series["index"].tolist())
    assert fl.read_fish("Sexo,Talla\nH,31\nM,35\nTotal,66").length.tolist() == [31, 35]
    with pytest.raises(fl.InputError, match="'effort': None"):
        fl.read_trips(TRIPS.drop(columns="effort").to_csv(index=False))
    with pytest.raises(fl.InputError, match="day_first"):
        fl.read_fish("Fecha,Talla\n01/02/2020,31\n03/04/2020,35")


def upload(app, content):
    app.source.main.widgets["upload"]._handle_custom_msg({"names": ["datos.csv"]}, [content])


def rerun(analysis):
    names = {}
    for cell in nbformat.reads(exports.notebook([analysis]).decode(), 4).cells:
        if cell.cell_type == "code" and not cell.source.startswith(
            ("fl.checklist", "fl.propagate")
        ):
            exec(cell.source, names)
    return names[f"{analysis.method}_fit"]


def test_the_app_fills_its_form_from_a_sheet():
    app = MyStockApp()
    upload(app, SHEET)
    steps = app.inputs.controls
    steps.set(sex="F", mature_from="3", longevity="15")
    steps.widgets["estimate"].click()
    females = fl.growth(FISH.query("sex == 'F'"))
    assert float(app.controls["linf"]) == pytest.approx(females["linf"], rel=1e-3)
    app.controls.set(l95="45")
    app.controls.widgets["fit"].click()
    analysis = app.analyses["lbspr"]
    assert set(analysis.fit.life.names) == {"linf", "mk", "l50", "cv_linf"}
    assert "intervals that include the life history" in app.parts["result"].value
    assert "Growth from ages" in report.report_html([analysis], app._drawings)
    assert rerun(analysis)["spr"].tolist() == pytest.approx(analysis.fit["spr"].tolist())


def test_the_app_takes_a_logbook_to_a_series():
    app = MyStockApp()
    upload(app, LOGBOOK)
    assert app.controls.widgets["fit"].disabled
    app.inputs.controls.widgets["estimate"].click()
    assert app.inputs.steps[0].settings["factors"] == ["month", "Embarcación"]
    assert app.controls["method"] == "production"
    app.controls.widgets["fit"].click()
    analysis = app.analyses["production"]
    assert "<i>B" not in report.report_html([analysis], app._drawings)
    assert "standardise" in exports.tables(analysis)
    assert rerun(analysis)["msy"] == pytest.approx(analysis.fit["msy"])
