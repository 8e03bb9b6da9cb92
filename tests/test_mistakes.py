"""A student's honest mistakes: each must get a message that names it."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import fishlab as fl
from fishlab import charts, mse

STOCK = mse.BiomassModel(0.5, 1000, 400)
IN_MM = mse.life_history_model(620, 0.2, 0.3, 330)
RULES = {"quota": lambda data: mse.Advice("catch", 50)}
MEASURES = mse.standard_measures()
LANDINGS, LENGTHS = fl.example("reineta/landings"), fl.example("sole/lengths")
BIOMASS = fl.example("yucatan/synthetic_biomass")


@cache
def run():
    return mse.simulate(STOCK, RULES, replicates=5)


@cache
def ocom():
    return fl.ocom(LANDINGS, (0.45, 0.92), seed=1)


def table():
    return mse.performance(run(), MEASURES)


def in_mm(rule, estimator=None):
    return mse.simulate(IN_MM, {"rule": rule}, estimator=estimator, years=1, replicates=1)


MISTAKES = {
    "better is 'alto'": lambda: mse.mean("catch", better="alto"),
    "below is '0.5'": lambda: mse.probability("b_bmsy", below="0.5"),
    "below is 0.5; it must be above 1": lambda: mse.probability("b_bmsy", below=0.5, above=1),
    "in percent": lambda: mse.annual_variation(limit=0.15),
    "pair of numbers": lambda: mse.performance(run(), MEASURES, range(2, 6)),
    "dict of Measure, not list": lambda: mse.scores(table(), list(MEASURES.values())),
    "measure is 'yield'": lambda: mse.scores(table(), {"yield": mse.mean("catch")}),
    "to be Simulation, not DataFrame": lambda: mse.monte_carlo_error(table(), MEASURES),
    "operating model, not OCOMFit": lambda: mse.simulate(ocom(), RULES),
    "bsm or cmsy, not OCOMFit": lambda: mse.BiomassModel.from_fit(ocom()),
    "Write ControlRule": lambda: mse.simulate(STOCK, {"a": mse.ControlRule}),
    "Write PerfectKnowledge": lambda: mse.simulate(STOCK, RULES, estimator=mse.PerfectKnowledge),
    "observation cannot be float": lambda: mse.simulate(STOCK, RULES, observation=0.2),
    "cannot be Implementation": lambda: mse.simulate(
        STOCK, RULES, observation=mse.Implementation()
    ),
    "progress cannot be bool": lambda: mse.simulate(STOCK, RULES, progress=True),
    "must be a pool": lambda: mse.simulate(STOCK, RULES, executor=2),
    "reported is 80": lambda: mse.Implementation(reported=80),
    "r is '0.5'": lambda: mse.BiomassModel("0.5", 1000, 400),
    "r is 50": lambda: mse.BiomassModel(50, 1000, 400),
    "biomass / k is 400": lambda: mse.BiomassModel(0.5, 1000, 400_000),
    "would never come": lambda: mse.BiomassModel(0.5, 1000, 400, shift=(2030, 0.5)),
    "option is 'stepness'": lambda: mse.life_history_model(62, 0.2, 0.3, 33, stepness=0.7),
    "share one unit": lambda: mse.life_history_model(620, 0.2, 0.3, 33),
    "Linf is 61 but": lambda: in_mm(mse.MeanLengthRule(61)),
    "Linf is 62 but": lambda: in_mm(mse.RfbRule(62, 0.2)),
    "Linf is 63 but": lambda: in_mm(mse.SprRule(), mse.LbsprEstimator(63, 1.5, 33, 38)),
    "Linf is 64 but": lambda: in_mm(mse.ControlRule(), mse.LbiEstimator(64, 33)),
    "'targt'": lambda: mse.sweep(STOCK, mse.ControlRule, {"targt": [1]}, MEASURES),
    "grid to be dict": lambda: mse.sweep(STOCK, mse.ControlRule, {"target": 1}, MEASURES),
    "option is 'window'": lambda: mse.sweep(
        STOCK, mse.ControlRule, {"target": [1]}, MEASURES, window=5
    ),
    "without brackets": lambda: mse.tune(STOCK, mse.ControlRule(), (0, 1), MEASURES["green"], 0.5),
    "Give a Simulation": lambda: mse.fit_emulator(ocom()),
    "units is 'captura'": lambda: charts.series(LANDINGS, {"captura": "t"}),
    "references is 'biomas'": lambda: charts.fans(run(), references={"biomas": 1}),
    "since is '2000'": lambda: charts.fans(run(), since="2000"),
    "shape to draw": lambda: charts.rule_shapes({"trend": mse.IndexRatioRule()}),
    "Rescale the table": lambda: charts.radar(table()),
    "leave out min_depletion": lambda: fl.ocom(LANDINGS, (0.2, 0.8), 0.2, saturation=0.4),
    "length methods only": lambda: fl.sensitivity(ocom(), linf=0.3),
    "has no sheets": lambda: fl.read_series("year,catch\n2000,1", sheet="Hoja1"),
    "such as read_series": lambda: fl.cmsy(LANDINGS.rename(columns={"year": "Año"})),
    "pmega is 30": lambda: fl.lbi(LENGTHS, 48.9, 26, references={"pmega": 30}),
    "references must be a dictionary": lambda: fl.lbi(LENGTHS, 48.9, 26, references=[1]),
    "priors must be a dictionary": lambda: fl.lbpa(LENGTHS, 48.9, 0.22, 0.3, 26, 28, priors=[1]),
    "quantity is 'mega'": lambda: fl.lbi(LENGTHS, 48.9, 26)["mega"],
    "both fixed and bounded": lambda: fl.pella_tomlinson(
        BIOMASS, fixed={"p": 2}, bounds={"p": (2, 3)}
    ),
    "fixed is 'b0'": lambda: fl.pella_tomlinson(BIOMASS, fixed={"b0": 9000}),
    "p is 1; it must be above 1": lambda: fl.pella_tomlinson(BIOMASS, fixed={"p": 1}),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_is_named(message):
    with pytest.raises(fl.InputError, match=message):
        MISTAKES[message]()


def test_better_is_read_in_any_letter_case():
    scores = mse.scores(pd.DataFrame({"c": [1.0, 2.0]}), {"c": mse.mean("catch", better="High")})
    assert scores["c"].tolist() == [0.5, 1]


def test_bsm_says_which_columns_it_did_not_fit():
    series = fl.example("pulpo/iquique").assign(crucero=1.0, port="Iquique")
    warnings = fl.bsm(series, "medium", seed=1).warnings
    assert any("not fitted: crucero." in warning for warning in warnings)


def test_ocom_warns_when_its_paths_die_out():
    catch = np.interp(np.arange(27), [0, 13, 26], [500, 1500, 900])
    fit = fl.ocom(
        pd.DataFrame({"year": 1998 + np.arange(27), "catch": catch}), (0.1, 1), paths="ifop", seed=1
    )
    assert any("die out" in warning for warning in fit.warnings)
    assert fit.summary().loc["f_fmsy", "upper"] == np.inf
    assert fit.summary().loc["b", "lower"] == 0
    assert "cut at" in charts.trajectory(fit).to_json()
    assert len(ocom().warnings) == 1
