"""What holds for every method: its arguments, its refit, its keys and its reader's warnings."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import fishlab as fl

SERIES, LENGTHS, SHRIMP = map(fl.example, ["pulpo/iquique", "sole/lengths", "camaron/lengths"])
SEASON = fl.example("yucatan/maya_2000")
BRIEF = {"chains": 4, "min_ess": 20, "max_rhat": 1.5, "max_draws": 100, "seed": 1}
LIFE = {"linf": (48.9, 2), "k": 0.22, "m": (0.31, 0.06), "l50": 26, "l95": 27.5}
SHRIMP_LIFE = {"linf": 10.3, "k": 0.38, "m": 0.64, "l50": 6.6, "l95": 8.95}
# Each tuple stands for any sequence.
CALLS = {
    "production": (
        SERIES,
        {"r": (0.6, 1.5), "start": (0.3, 0.9), "q": {"index": (0.01, 9)}} | BRIEF,
    ),
    "bsm": (SERIES, {"r": (0.6, 1.5), "end": (0.2, 0.7), "q_years": (2015, 2020)} | BRIEF),
    "cmsy": (SERIES, {"r": (0.6, 1.5), "k": (30, 300), "start": (0.3, 0.9), "seed": 1}),
    "ocom": (SERIES, {"r": (0.6, 1.5), "saturation": (0.3, 0.6), "draws": 200, "seed": 1}),
    "dcac": (SERIES, {"m": 0.2, "decline": 0.3, "seed": 1}),
    "pella_tomlinson": (fl.example("yucatan/synthetic_biomass"), {"bounds": {"p": (1.5, 3)}}),
    "depletion": (SEASON, {"pulses": (32, 43), "m_prior": (0.03, 0.3), "profile": False}),
    "lbi": (LENGTHS, {"life": LIFE, "weight": (1, 2.9)}),
    "lbspr": (LENGTHS.iloc[:, :2], {"life": LIFE, "pad": True, "intervals": False}),
    "lbpa": (SHRIMP, {"life": SHRIMP_LIFE, "priors": {"lr": (6.5, 0.2)}}),
    "lbb": (LENGTHS.iloc[:, :1], {"mk": 1.4, "seed": 1}),
    "integrated": (
        LENGTHS.iloc[:, :4],
        {"life": LIFE, "sample_size": (50, 50), "deviations": "penalised"},
    ),
}


def retyped(value, kind):
    if isinstance(value, dict):
        return {key: retyped(item, kind) for key, item in value.items()}
    return kind(value) if isinstance(value, tuple) else value


def labelled(values):
    return pd.Series(values, ["low", "high"])


def doubted(table, text="Row 3 looks odd."):
    table = table.copy()
    table.attrs["doubts"] = [text]
    return table


@pytest.mark.parametrize("name", CALLS)
def test_any_sequence_is_a_range_and_a_refit_repeats_everything(name):
    data, given = CALLS[name]
    method = getattr(fl, name)
    fit = method(doubted(data), **retyped(given, labelled))
    assert fit.warnings.count("Row 3 looks odd.") == 1
    for other in (fit.refit(), method(doubted(data), **retyped(given, np.array))):
        pd.testing.assert_frame_equal(other.summary(), fit.summary())
        assert other._repr_html_() == fit._repr_html_()
        assert (repr(other.diagnostics), other.warnings) == (repr(fit.diagnostics), fit.warnings)
        assert "array(" not in repr(other.arguments())


def test_a_range_object_and_an_index_are_sequences_too():
    usual = fl.ocom(SERIES, (1, 2), seed=1)
    for r in (range(1, 3), pd.Index([1, 2]), pd.array([1, 2]), [np.int64(1), np.float32(2)]):
        assert repr(fl.ocom(SERIES, r, seed=1)) == repr(usual)
    with pytest.raises(fl.InputError, match="must be a pair"):
        fl.ocom(SERIES, range(1, 4))


def test_a_refit_keeps_the_life_history_and_lets_any_of_it_change():
    fit = fl.lbi(LENGTHS, life=LIFE)
    pd.testing.assert_frame_equal(
        fl.propagate(fit.refit(), 20).summary(), fl.propagate(fit, 20).summary()
    )
    longer = fit.refit(linf=55)
    assert (longer.settings["linf"], set(longer.life.names)) == (55, {"l50", "mk"})
    assert fit.refit(life=LIFE | {"l50": 30}).settings["l50"] == pytest.approx(30)
    assert fit.refit(lmat=31).settings["l50"] == 31
    assert fit.refit(life=None).life is None


def test_each_of_many_tables_keeps_its_readers_warnings():
    for fits in (
        fl.ocom({"a": doubted(SERIES), "b": SERIES}, (0.6, 1.5), seed=1),
        fl.lbpa({"a": doubted(SHRIMP), "b": SHRIMP}, life=SHRIMP_LIFE),
    ):
        assert fits["a"].warnings == ("Row 3 looks odd.", *fits["b"].warnings)
    seasons = fl.depletion_seasons({2000: doubted(SEASON)}, [32], profile=False)
    assert seasons.warnings[0] == "Season 2000: Row 3 looks odd."
    assert seasons.series().attrs["doubts"] == [seasons.warnings[0]]
    trips = fl.example("reineta/synthetic_logbook")
    landings = doubted(trips.groupby("year", as_index=False)["catch"].sum())
    assert "Row 3 looks odd." in fl.standardise(trips, landings=landings).warnings
    cohort = fl.length_cohort(doubted(LENGTHS.iloc[:, :1]), 70, 0.2, 0.3, 0.5)
    assert cohort.warnings[0] == "Row 3 looks odd."


def test_a_result_knows_its_keys():
    for fit, key in [
        (fl.ocom(SERIES, (0.6, 1.5), seed=1), "msy"),
        (fl.lbi(LENGTHS, 48.9, 26), "pmega"),
        (fl.lbspr_simulation(100, 1.5, 66, 70, sl50=50, sl95=65, fm=1), "spr"),
        (fl.growth(fl.example("reineta/synthetic_fish"), by_sex=True), "F"),
    ]:
        assert (key in fit, key.swapcase() in fit, "mys" in fit, 0 in fit) == (
            True,
            True,
            False,
            False,
        )
        assert key in list(fit) == list(dict(fit))


def test_notebook_and_the_studies_are_loaded_when_asked_for():
    code = """
import sys, fishlab as fl
assert not {"altair", "ipywidgets", "statsmodels", "fishlab.studies"} & set(sys.modules)
assert fl.notebook.whole("n", 2.0) == 2
assert fl.studies.pulpo.evaluate and "fishlab.studies.sole" not in sys.modules
from pathlib import Path
folders = {path.parent.name for path in Path(fl.studies.__file__).parent.glob("*/__init__.py")}
assert folders == set(fl.studies.STUDIES) and not hasattr(fl.studies, "cod")
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_l50_is_maturity_under_any_of_its_names():
    calls = [{"l50": 26}, {"lmat": 26}, {"life": {"l50": 26}}, {"lmat": 26, "life": {"l50": 30}}]
    for given in calls:
        fit = fl.lbi(LENGTHS, 48.9, **given)
        pd.testing.assert_frame_equal(fit.summary(), fl.lbi(LENGTHS, 48.9, 26).summary())
    assert fl.steepness(l50=31, linf=59) == fl.steepness(lm=31, linf=59) == fl.steepness(31, 59)
    by_prior = [fl.lbpa(SHRIMP, **SHRIMP_LIFE, priors={n: (7.5, 0)}) for n in ("sl50", "l50")]
    for fit in by_prior:
        assert fit["sl50"] == fit["l50"] == pytest.approx(7.5)
        assert fit["sl95"] == pytest.approx(7.5 + fit["slope"])
        assert "l50" not in fit.shown().index


def test_sl50_and_sl95_are_the_selectivity_of_every_method():
    lbb, integrated = (getattr(fl, n)(CALLS[n][0], **CALLS[n][1]) for n in ("lbb", "integrated"))
    assert integrated["sl95"] == pytest.approx(integrated["sl50"] + integrated["slope"])
    row = lbb.summary().iloc[0]
    assert row["sl50"] == row["lc"]
    odds = np.exp(row["alpha"] * (row["sl95"] - row["lc"]) / row["linf"])
    assert odds == pytest.approx(19, rel=0.05)


@pytest.mark.parametrize(
    "call",
    [
        lambda: fl.lbi(LENGTHS, 48.9, 26, l50=26),
        lambda: fl.lbi(LENGTHS, 48.9, 26).refit(l50=25, lmat=25),
        lambda: fl.steepness(31, 59, l50=31),
        lambda: fl.lbpa(SHRIMP, **SHRIMP_LIFE, priors={"l50": (7, 0.1), "sl50": (7, 0.1)}),
    ],
)
def test_two_spellings_at_once_are_refused(call):
    with pytest.raises(fl.InputError, match="two names for one thing"):
        call()


def test_the_spr_of_lbpa_does_not_depend_on_steepness():
    flat, steep = (fl.lbpa(SHRIMP, **SHRIMP_LIFE, steepness=h) for h in (1, 0.7))
    spr = flat["spr"]
    assert steep["spr"] == pytest.approx(spr) == flat["depletion"]
    assert steep["depletion"] == pytest.approx((4 * 0.7 * spr - 0.3) / (5 * 0.7 - 1))
    assert steep.per_recruit([steep["f"]]).iloc[0][["spr", "depletion"]].tolist() == pytest.approx(
        [spr, steep["depletion"]]
    )
    assert flat.stock_status()[::3] == ("SPR", spr)
    assert steep.stock_status()[::3] == ("B/B0", steep["depletion"])


def test_a_catch_only_fit_projects_with_a_warning():
    ocom, cmsy = fl.ocom(SERIES, (0.6, 1.5), seed=1), fl.cmsy(SERIES, "medium", seed=1)
    for fit in (ocom, cmsy):
        found = fl.project(fit, [0, 3 * fit["msy"]], years=30)
        assert found.warnings[0].startswith("Catches alone cannot show")
        last = found.outcomes.groupby("catch").last()
        assert last["median"].tolist() == pytest.approx([2, 0], abs=0.01)
        assert (last["green"].tolist(), last["collapsed"].tolist()) == ([1, 0], [0, 1])
    # The first year, written out.
    (k, r), B = ocom.draws[["k", "r"]].to_numpy().T, ocom.paths.biomass[0, :, -1]
    following = B + r * B * (1 - B / k) - SERIES["catch"].iloc[-1]
    first = fl.project(ocom, [15], years=1).outcomes.iloc[0]
    assert first["median"] == pytest.approx(np.median(2 * following / k))
    assert first["below_fmsy"] == pytest.approx(np.mean(following * r / 2 > 15))


def test_tables_of_lengths_that_would_not_fit_in_memory_are_refused():
    narrow = pd.DataFrame(np.ones((3, 80_000)), [20.05, 20.15, 20.25])
    with pytest.raises(fl.InputError, match="limit of 30,000,000"):
        fl.lbspr(narrow, 48.9, 1.41, 26, 27.5, pad=True)
    with pytest.raises(fl.InputError, match="over 1,000,000 samples"):
        fl.lbi(pd.DataFrame(np.ones((3, 1_000_001)), [20, 30, 40]), 48.9, 26)


def test_a_lone_index_value_is_counted():
    series = SERIES[["year", "catch"]].assign(index=np.nan)
    series.loc[3, "index"] = 2
    with pytest.raises(fl.InputError, match="the series has 1 and"):
        fl.production(series)
    apart = {f"index{n}": series["index"].shift(n) for n in range(2, 6)}
    with pytest.raises(fl.InputError, match=r"not fitted: index, index2.*leaves 0 years"):
        fl.production(series.assign(**apart))


def test_one_value_still_stands_for_a_list_of_one():
    season, biomass = fl.example("yucatan/maya_2000"), fl.example("yucatan/synthetic_biomass")
    one, listed = (fl.depletion(season, pulses=[32], exits=week) for week in (43, [43]))
    assert one.objective == listed.objective
    assert "k2" in fl.pella_tomlinson(biomass, change_year=2011, changes="k")


def test_a_further_table_of_the_wrong_type_is_named():
    with pytest.raises(fl.InputError, match="integrated needs series to be DataFrame, not str"):
        fl.integrated(fl.example("sole/lengths"), "a.csv", linf=49, k=0.2, m=0.3, l50=26, l95=28)


def test_one_sample_of_a_survey_may_be_a_series():
    lengths = fl.example("reineta/synthetic_lengths").iloc[:, -4:]
    life = {"linf": 58.8, "k": 0.19, "m": 0.32, "l50": 37, "l95": 43}
    one, table = (
        fl.integrated(lengths, survey_lengths=lengths.iloc[:, last], **life) for last in (-1, [-1])
    )
    assert one.summary().equals(table.summary())
