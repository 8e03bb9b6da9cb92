"""Every chart must draw under Vega-Lite 5, which is what JupyterLab carries."""

import re
from inspect import signature

import altair as alt
import pandas as pd
import pytest
import vl_convert

import fishlab as fl
from fishlab import charts, mse
from fishlab.charts.style import time_axis
from fishlab.studies import pulpo, sole

MAYA = fl.example("yucatan/maya_2000")


def lbspr():
    return fl.lbspr(fl.example("sole/lengths"), 48.9, 1.41, 26, 27.5)


def fit():
    return pulpo.fishery().fit("medium")


def run():
    return pulpo.evaluate(pulpo.fishery(), "report").simulations["medium"]


def scores():
    return pulpo.evaluate(pulpo.fishery(), "report").scores().loc[("high", 7)]


CASES = {
    "Captura (t)": lambda: charts.series(fit().series, {"catch": "t"}),
    "Residuos": lambda: charts.index_fit(fit()),
    "B/k inicial": lambda: charts.prior_posterior(fit()),
    "r (por año)": lambda: charts.rk_cloud(fit()),
    "RMS": lambda: charts.catch_and_msy(fit()),
    "F/Frms": lambda: charts.trajectory(fit()),
    "Sobrepesca": lambda: charts.kobe(fit()),
    "Índice survey": lambda: charts.index_fit(
        fl.bsm(fit().series.assign(index_survey=3 * fit().series["index"][4:]), "medium", seed=1)
    ),
    "Diagrama de Kobe": lambda: charts.kobe(
        fl.ocom(fl.example("reineta/landings"), (0.45, 0.92), seed=1)
    ),
    "3 rampa": lambda: charts.rule_shapes(pulpo.standard_rules()),
    "Esfuerzo": lambda: charts.fans(run()),
    "2029–2033": lambda: charts.box_plots(run(), window=(2029, 2033)),
    "B/Brms": lambda: charts.kobe_by_rule(run(), 2030),
    "Probabilidad": lambda: charts.probabilities(run(), [mse.kobe_green()]),
    "Talla (cm)": lambda: charts.length_compositions(lbspr(), {"length": "cm"}),
    "suavizado": lambda: charts.lbspr_estimates(lbspr()),
    "Valor verdadero": lambda: charts.indicator_bands(
        sole.run(replicates=2, scenarios=[4]).bands(4)
    ),
    "Pico de captura": lambda: charts.season(MAYA),
    "Cuantil normal": lambda: charts.depletion_fit(fl.depletion(MAYA)),
    "N0 (miles)": lambda: charts.abundance_profile(fl.depletion(MAYA)),
    "F por paso": lambda: charts.exploitation(fl.depletion(MAYA, fixed={"n0": 1e5})),
    "Correlación": lambda: charts.correlations(fl.depletion_variants(MAYA, [[]], ["normal"])),
    "Régimen 1": lambda: charts.production_fit(
        fl.pella_tomlinson(fl.example("yucatan/synthetic_biomass"))
    ),
    "Colapsado": lambda: charts.phase_diagram(fit()),
    "este valor o menos": lambda: charts.cumulative_risk(run()),
    "p_green": lambda: charts.radar(scores()),
    "Puntaje global": lambda: charts.ranking(scores().mean(axis=1)),
}


def drawn(chart):
    return vl_convert.vegalite_to_svg(chart.to_dict(), vl_version="5.20", allowed_base_urls=[])


@pytest.mark.parametrize("label", CASES)
def test_charts_draw_in_spanish(label):
    fl.set_language("es")
    picture = drawn(CASES[label]())
    assert label in picture
    assert "NaN" not in picture


def test_rules_with_the_same_result_are_not_named_on_top_of_each_other():
    table = pd.DataFrame({"catch": [10, 10, 20], "collapse": [0.1, 0.1, 0.3]}, ["AA", "BB", "CC"])
    picture = drawn(charts.trade_off(table, mse.standard_measures(), "collapse", "catch"))
    heights = re.findall(r'translate\([\d.]+,([\d.]+)\)"[^>]*>(?:AA|BB)</text>', picture)
    first, second = map(float, heights)
    assert second - first >= 12


def test_a_notebook_gets_a_spec_and_a_picture():
    data, _ = charts.series(fit().series)._repr_mimebundle_()
    assert set(data) == {"application/vnd.vegalite.v5+json", "image/png", "text/plain"}


def test_a_character_that_xml_forbids_is_drawn_as_a_mark():
    pictures = [
        charts.series(fit().series, {"catch": unit})._repr_mimebundle_()[0]["image/png"]
        for unit in ("t\uffff\x01", "t\ufffd\ufffd")
    ]
    assert pictures[0] == pictures[1]


def test_a_users_chart_that_loads_a_url_is_left_to_altair():
    own = alt.Chart("https://example.invalid/a.csv").mark_point().encode(x="x:Q")
    data = (own + alt.Chart(pd.DataFrame({"x": [1]})).mark_rule())._repr_mimebundle_()
    assert "https://example.invalid/a.csv" in data["text/html"]
    assert alt.renderers.active == "fishlab"


def test_a_users_chart_that_loads_a_file_is_left_to_the_notebook():
    data, _ = alt.Chart("mine.csv").mark_point().encode(x="x:Q")._repr_mimebundle_()
    assert data["application/vnd.vegalite.v5+json"]["data"] == {"url": "mine.csv"}


@pytest.mark.parametrize("name", charts.__all__)
def test_every_chart_names_a_wrong_kind_of_input(name):
    chart = getattr(charts, name)
    required = [p.name for p in signature(chart).parameters.values() if p.default is p.empty]
    with pytest.raises(fl.InputError, match=f"{name} needs {required[0]} to be .*, not float"):
        chart(*[1.5] * len(required))


def test_collections_are_checked_item_by_item():
    with pytest.raises(fl.InputError, match="dict of Measure, not dict of function"):
        mse.performance(run(), {"green": mse.kobe_green})
    with pytest.raises(fl.InputError, match="quantities to be list, not str"):
        charts.fans(run(), "catch")
    with pytest.raises(fl.InputError, match="units to be dict, not str"):
        charts.series(fit().series, "t")


@pytest.mark.parametrize("years", [2, 3])
def test_a_short_time_axis_names_each_year_once(years):
    table = pd.DataFrame({"year": range(2021, 2021 + years)})
    svg = drawn(alt.Chart(table).mark_point().encode(x=time_axis()))
    assert [svg.count(f">{year}<") for year in table.year] == [1] * years
