import numpy as np
import pandas as pd
import pytest
from scipy.special import stdtrit
from support import reference

import fishlab as fl
from benchmarks import calibration, samples

FISH = fl.example("reineta/synthetic_fish")
CURVES = reference("inputs/curves").set_index(["fit", "quantity"])


def errors(fit, logarithmic=()):
    table = fit.summary()
    reach = table.upper - table.estimate
    for name in logarithmic:
        reach[name] = table.estimate[name] * np.log(table.upper[name] / table.estimate[name])
    return reach / stdtrit(len(fit.fish) - len(fit.point), 0.975)


@pytest.mark.peer("R's nls", "Growth")
@pytest.mark.parametrize("case", ["constant", "proportional", "fixed"])
def test_growth_matches_nls(case, agree):
    options = {"errors": "constant", "t0": 0} if case == "fixed" else {"errors": case}
    fit, theirs = fl.growth(FISH, **options), CURVES.loc[case]
    agree("Estimates", fit.summary().estimate[theirs.index], theirs.estimate, 1e-4)
    agree("Standard errors", errors(fit, ["linf", "k"])[theirs.index], theirs.se, 1e-3)


@pytest.mark.peer("R's glm", "Maturity and weight")
def test_maturity_and_weight_match_glm(agree):
    fit, theirs = fl.maturity(FISH, mature_from=3), CURVES.loc["maturity"]
    agree("Estimates", fit.summary().estimate, theirs.estimate, 1e-6)
    agree("Standard errors", errors(fit), theirs.se, 1e-4)
    fit, theirs = fl.length_weight(FISH), CURVES.loc["weight"]
    agree("Estimates", [np.log(fit["a"]), fit["b"]], theirs.estimate, 1e-6)
    agree("Standard errors", errors(fit, "a") / [fit["a"], 1], theirs.se, 1e-4)


@pytest.mark.peer("TropFishR", "Natural mortality")
def test_mortality_matches_tropfishr(agree):
    names = {"Pauly_Linf": "pauly", "Pauly_Linf_schooling": "pauly", "Pauly_Winf": "pauly_weight"}
    names |= {"Then_tmax": "then_longevity", "Hoenig_joint": "hoenig"}
    names |= {"AlversonCarney": "alverson_carney", "RikhterEfanov": "rikhter_efanov"}
    facts = ["linf", "k", "temperature", "longevity", "age_at_maturity", "winf", "weight", "length"]
    table, ours = reference("inputs/natural_mortality"), []
    for *given, method, _ in table.to_numpy():
        fit = fl.natural_mortality(
            **dict(zip(facts, given, strict=True)), schooling="sch" in method
        )
        ours.append(fit[names.get(method, method.lower())])
    agree("Twelve estimators", ours, table.M, 0.001, "per year")


@pytest.mark.parametrize("method", ["growth", "maturity", "length_weight"])
def test_intervals_hold_a_simulated_truth(method):
    trials = calibration.trials(method)
    held = trials.truth.between(trials.lower, trials.upper).groupby(trials.quantity).mean()
    assert held.between(0.9, 0.99).all()


def test_units_change_nothing():
    in_mm = FISH.assign(length=10 * FISH.length)
    for method, options in ((fl.growth, {}), (fl.maturity, {"mature_from": 3})):
        ratio = method(in_mm, **options).summary() / method(FISH, **options).summary()
        assert ratio.filter(regex="^l", axis=0).to_numpy() == pytest.approx(10, rel=1e-4)
    yearly = fl.natural_mortality(linf=59, k=0.2, temperature=14)
    monthly = fl.natural_mortality(linf=590, k=0.2, temperature=14, length_unit="mm", per="month")
    assert 12 * monthly["m"] == pytest.approx(yearly["m"]) == pytest.approx(monthly.draws.m[0])
    assert monthly["mk"] == pytest.approx(yearly["mk"])
    assert "per month" in monthly.title()


def test_the_sexes_are_split_and_tested():
    rng = np.random.default_rng(0)
    fish = pd.concat(
        [samples.sheet(rng, linf=linf).assign(sex=sex) for sex, linf in [("H", 62), ("M", 52)]],
        ignore_index=True,
    )
    fish.loc[:3, "sex"] = [None, "I", " h", "I"]
    found = fl.growth(fish, by_sex=True)
    assert found["h"]["linf"] == pytest.approx(62, rel=0.05)
    assert found["M"]["linf"] == pytest.approx(52, rel=0.05)
    assert (len(found["H"].fish), list(found.fits)) == (397, ["M", "H"])
    assert found.p_same < 1e-6 < 0.01 < fl.maturity(fish, by_sex=True).p_same
    assert [w[:18] for w in found.warnings] == ["1 of 800 fish lack", "I: Only 2 fish hav"]


@pytest.mark.parametrize(
    ("spell", "mature_from"),
    [
        (lambda s: s >= 3, None),
        (lambda s: np.where(s >= 3, "Sí", "no"), None),
        (lambda s: s.map(dict(enumerate(["", "I", "ii", "III", "IV", "V"]))), "III"),
        (lambda s: s.astype(float), "3"),
        (lambda s: s.map(dict(enumerate(["", "A", "B", "C", "D", "D"]))), ["c", "D"]),
    ],
)
def test_maturity_is_scored_in_many_ways(spell, mature_from):
    fish = FISH[["length"]].assign(mature=spell(FISH.stage))
    assert fl.maturity(fish, mature_from=mature_from)["l50"] == pytest.approx(
        CURVES.estimate["maturity", "l50"]
    )


def test_gaps_and_outliers_are_named_by_their_line():
    table = FISH.head(200).astype({"weight": float})
    table.loc[4, "weight"], table.loc[9, "weight"] = np.nan, 10 * table.weight[9]
    gap, far = fl.length_weight(fl.read_fish(table.to_csv(index=False))).warnings
    assert gap == "1 of 200 fish lack weight, and were left out: rows 6."
    assert "were kept: 11." in far


MISTAKES = {
    "of 1 age": lambda: fl.growth(FISH.assign(age=3)),
    "level off": lambda: fl.growth(FISH.assign(length=70 - FISH.length)),
    "cannot be told apart": lambda: fl.growth(FISH.assign(length=5 + 4 * FISH.age)),
    "age must be at least 0": lambda: fl.growth(FISH.assign(age=FISH.age - 2)),
    "length must be above 0": lambda: fl.length_weight(FISH.assign(length=FISH.length - 30)),
    "column named 'age'": lambda: fl.growth(FISH.drop(columns="age")),
    "column named sex": lambda: fl.growth(FISH.drop(columns="sex"), by_sex=True),
    "no immature fish": lambda: fl.maturity(FISH.assign(mature=1)),
    "no mature fish": lambda: fl.maturity(FISH, mature_from=9),
    "do not overlap": lambda: fl.maturity(FISH.assign(mature=FISH.length > 37)),
    "not clearly more often": lambda: fl.maturity(FISH, mature_from=[1, 2]),
    "stages are: 1, 2, 3, 4, 5": lambda: fl.maturity(FISH),
    "stages are: 1, 2\\.": lambda: fl.maturity(FISH.assign(mature=1 + (FISH.stage > 2))),
    "one length": lambda: fl.length_weight(FISH.assign(length=30)),
    "at least one of": lambda: fl.natural_mortality(linf=50),
    "temperature is 290": lambda: fl.natural_mortality(linf=50, k=0.2, temperature=290),
    "use is 'pauly'": lambda: fl.natural_mortality(k=0.2, use=["pauly"]),
}


@pytest.mark.parametrize("words", MISTAKES)
def test_bad_input_is_named(words):
    with pytest.raises(fl.InputError, match=words):
        MISTAKES[words]()
