"""A script reads a table by the same keys in either language. Only what is shown changes."""

import json

import pandas as pd
import pytest

import fishlab as fl
from fishlab.notebook import analyse, tables
from fishlab.studies import camaron, pulpo, reineta, sole

SOLE = {"linf": 48.9, "mk": 1.41, "l50": 26, "l95": 27.5}


def lengths_fit():
    return fl.lbspr(fl.example("sole/lengths").iloc[:, -2:], **SOLE)


def octopus():
    return pulpo.evaluate(pulpo.fishery(), "report", replicates=10)


def fishing_days():
    return camaron.fishing_days(last_days=152, f=0.75, fmsy=0.62, biomass=1850, bmsy=1900)


# Each table, one of its keys, and the Spanish that stood for that key in 0.1.0.
TABLES = {
    "checklist": (
        lambda: fl.checklist(lengths_fit()).summary(),
        "Did the fit converge?",
        "¿Convergió el ajuste?",
    ),
    "sensitivity": (
        lambda: fl.sensitivity(lengths_fit()).summary(),
        "As fitted",
        "Ajuste original",
    ),
    "workbook": (
        lambda: tables(analyse(fl.example("sole/lengths"), "lbspr", **SOLE))["sensitivity"],
        "As fitted",
        "Ajuste original",
    ),
    "pulpo": (lambda: octopus().summary().loc["high", 7], "3 ramp", "3 rampa"),
    "overall": (lambda: octopus().overall_score(), "3 ramp", "3 rampa"),
    "camaron": (lambda: camaron.evaluate(replicates=3).summary().loc["low"], "1 ramp", "1 rampa"),
    "printed": (lambda: camaron.printed_indicators().loc["low"], "1 ramp", "1 rampa"),
    "days": (lambda: fishing_days().summary().T, "Result", "Resultado"),
    "parameters": (lambda: camaron.Conditioning().parameters(), "ages", "edades"),
    "fleets": (lambda: reineta.mean_lengths().T, "Trawl, far south", "Arrastre, sur-austral"),
    "scenarios": (sole.robustness_scenarios, "More depleted", "Más agotado"),
    "rules": (pulpo.standard_rules, "4 closure", "4 con veda"),
}


@pytest.mark.parametrize(("make", "english", "spanish"), TABLES.values(), ids=TABLES)
def test_keys_are_the_same_in_both_languages_and_the_old_spanish_still_answers(
    make, english, spanish
):
    def keys(table):
        return [[*map(str, axis)] for axis in getattr(table, "axes", [table])]

    before = make()
    fl.set_language("es")
    table = make()
    assert keys(table) == keys(before)
    rows = getattr(table, "loc", table)
    assert repr(rows[spanish]) == repr(rows[english])
    with pytest.raises(KeyError):
        rows["Ninguna"]


def test_a_script_in_spanish_selects_as_it_did():
    fl.set_language("es")
    study = octopus()
    table, wanted = study.summary(), study.summary().at[("high", 7, "3 ramp"), "catch"]
    assert table.at[("high", 7, "3 rampa"), "catch"] == wanted
    assert table.xs("3 rampa", level="rule").loc[("high", 7), "catch"] == wanted
    assert table["catch"].unstack()["3 rampa"]["high", 7] == wanted
    assert len(table.drop(index="3 rampa", level="rule")) == 12
    rows = study.projections()
    assert len(rows[rows["rule"] == "3 rampa"]) == len(rows) / 4
    assert len(fl.charts.story(study.simulations["high"], "3 rampa").hconcat) == 3


def test_keys_are_shown_in_the_present_language():
    study, trials = octopus(), fl.sensitivity(lengths_fit())
    fl.set_language("es")
    run, table = study.simulations["high"], study.indicators("high", 7)
    charts = [
        fl.charts.rule_shapes(pulpo.standard_rules()),
        fl.charts.fans(run, ["catch"]),
        fl.charts.box_plots(run, ["catch"]),
        fl.charts.kobe_by_rule(run),
        fl.charts.quilt(table, study.measures),
        fl.charts.trade_off(table, study.measures, "catch", "p_green"),
        fl.charts.ranking(study.overall_score()),
    ]
    pages = [study._repr_html_(), table._repr_html_(), f"{table.index[3]}"]
    for shown in pages + [json.dumps(chart.to_dict()) for chart in charts]:
        assert "4 con veda" in shown
        assert "4 closure" not in shown
    assert "Ajuste original" in repr(trials)


def test_a_users_own_table_is_left_as_it_is():
    fl.set_language("es")
    closed = {"Catch": lambda data: fl.mse.Advice("f", 0)}
    table = fl.mse.simulate(fl.mse.BiomassModel(0.8, 100, 30), closed, replicates=2).summary()
    assert (type(table), list(table.index)) == (pd.DataFrame, ["Catch"])
