import pandas as pd
import pytest

import fishlab as fl
from fishlab.studies import yucatan
from fishlab.studies.yucatan.printed import INITIAL_WEIGHT, SELECTED


def test_the_printed_point():
    assert 2 * yucatan.season_2000("report").objective + 14 == pytest.approx(14.446, abs=0.01)
    # The manual dates the entries back by their labels.
    labelled = fl.depletion(
        fl.example("yucatan/maya_2000"), [32, 43], fixed=SELECTED, weight=INITIAL_WEIGHT
    )
    assert labelled["n_total"] == pytest.approx(163_544, rel=0.005)
    assert labelled["biomass"] == pytest.approx(yucatan.printed_biomass().biomass[0], rel=0.005)


def test_printed_msy_and_bmsy():
    table = yucatan.compare_msy()
    assert (table.msy - table.printed_msy).abs().max() < 1
    assert (table.bmsy - table.printed_bmsy).abs().max() < 1


def test_users_landings_join_the_printed_biomass():
    landings = pd.DataFrame({"year": range(1998, 2024), "catch": 2e4})
    assert yucatan.printed_biomass(landings).shape == (22, 4)
    with pytest.raises(fl.InputError, match="lack 2000, 2001"):
        yucatan.printed_biomass(landings[4:])


def test_the_whole_chain_recovers_the_synthetic_truth(tmp_path):
    fishery = yucatan.synthetic_fishery(seed=3)
    slips = fl.read_slips(fishery.write_slips(tmp_path))
    assert slips.weeks.catch.to_numpy() == pytest.approx(fishery.catch.ravel(), rel=1e-4)
    assert list(slips.weeks.index[slips.weeks.suspect]) == [(2020, 41)]
    assert slips.problems[["file", "line"]].to_numpy().tolist() == [
        ["avisos_sinteticos_2019.csv", 51]
    ]
    seasons = slips.seasons(fl.mean_weights(fishery.samples), impute=True, seed=1)
    assert list(seasons[2020].step[seasons[2020].imputed]) == [41]

    timing = {year: [week] for year, week in fishery.truth.pulse.items()}
    many = fl.depletion_seasons(seasons, timing, fixed={"beta": 1}, m_prior=fl.hoenig(2), seed=1)
    assert (many.summary().biomass / fishery.truth.biomass - 1).abs().median() < 0.1
    fit = fl.pella_tomlinson(many.series(), 2011, ("r", "k"))
    for name in ("msy1", "msy2", "k1"):
        assert fit[name] == pytest.approx(fishery.production[name], rel=0.1)


def test_the_printed_evidence_for_each_production_model():
    table = yucatan.compare_scenarios()
    assert list(table.max_gradient < 2) == [True, False, True, False, False]
    # Figure 34 prints these CVs, in per cent, beside the estimates and their errors.
    assert list((100 * table.max_cv).round(1)) == [19132.2, 0.2, 25.7, 0.1, 6.5]
    assert list(table.max_p.round(2)) == [7.29, 1.42, 1.87, 4.12, 2.08]


def test_biomass_intervals_give_back_the_printed_cvs():
    bars = yucatan.biomass_intervals()
    cv = 100 * (bars.upper / bars["median"] - 1) / 1.96
    assert list(cv) == pytest.approx(list(fl.example("yucatan/printed_biomass").cv_pct), rel=1e-5)
    assert bars.lower[2019] == 0


def test_exploitation_is_recovered_and_a_wrong_beta_is_scored_as_bias():
    fishery = yucatan.synthetic_fishery(seed=3)
    seasons = {year: fishery.season(year) for year in range(2000, 2005)}
    timing = {year: [week] for year, week in fishery.truth.pulse.items()}
    runs = {
        name: fl.depletion_seasons(seasons, timing, fixed={"beta": beta, "m": 0.04}, profile=False)
        for name, beta in {"right": 1, "wrong": 0.7}.items()
    }
    found = runs["right"].summary().exploitation
    assert list(found) == pytest.approx(list(fishery.exploitation[:5]), abs=0.04)
    score = fishery.score(runs)
    assert score.error["right"] < 10 < -score.bias["wrong"]
    assert list(score.loc["right", ["identified", "right_timing"]]) == [5, 5]
    with pytest.raises(fl.InputError, match="year"):
        fishery.season(1999)
