"""No method reports an estimate on a bound in silence, or gives it an interval of no width."""

import numpy as np
import pandas as pd
import pytest

import fishlab as fl
from benchmarks import length_warnings as simulated
from benchmarks import stocks
from benchmarks.length_warnings import says
from fishlab import mse
from fishlab.assess.common_warnings import at_bounds
from fishlab.assess.integrated import search
from fishlab.language import for_visitors

L = np.arange(1.0, 130, 2)
QUICK = {"deviations": "penalised"}


def named(texts):
    found = [text.split("did not set them: ")[1] for text in texts if "on a bound" in text]
    return {name for text in found for name in text.split(".")[0].split(", ")}


def without_interval(fit):
    table = fit.summary()
    return set(table.index[table["lower"].isna() & table["upper"].isna()])


def bell(mean, sd):
    return pd.DataFrame({2020: 100 * np.exp(-(((L - mean) / sd) ** 2) / 2)}, L).round()


def test_a_fixed_value_is_not_on_a_bound():
    found = at_bounds([0, 0.5, 1.1, 1, np.nan], [0, 0, 0, 1, 0], 1)
    assert found.tolist() == [True, False, True, False, False]


@pytest.fixture(scope="module")
def stock():
    return stocks.integrated(np.random.default_rng(0), years=6, monthly=False)[:2]


@pytest.mark.parametrize("steps", [1, 2])
def test_integrated_f_on_its_bound(stock, steps):
    wrong = {"series": None, "linf": 130, "priors": {"sl50": 70}, "steps_per_year": steps}
    fit = fl.integrated(stock[0], **stock[1] | QUICK | wrong)
    assert fit["f"] == pytest.approx(10)
    assert "f" in named(fit.warnings)
    assert {"f", "spr", "f_fmsy"} <= without_interval(fit)
    assert fit.trajectory["f_upper"].isna().equals(fit.trajectory["f"] > 9.999)
    assert not says(fit, "Hessian")


@pytest.mark.parametrize("selectivity", ["logistic", "domed"])
def test_integrated_with_a_gear_near_linf(selectivity):
    life = {"linf": 60, "l50": 25, "l95": 30}
    truth = fl.lbspr_simulation(**life, mk=1.5, sl50=54, sl95=58, fm=1, classes=(0, 80, 2))
    lengths = (500 * truth.composition[["fished"] * 3]).round().set_axis([1, 2, 3], axis=1)
    fit = fl.integrated(lengths, **life, k=0.4, m=0.6, selectivity=selectivity, **QUICK)
    assert says(fit, "SL50 is above 85% of Linf")
    assert "fmsy" in named(fit.warnings)
    assert {"fmsy", "f_fmsy"} <= without_interval(fit)
    assert "depletion" not in without_interval(fit)
    assert not (fit.summary()["lower"] == fit.summary()["upper"]).any()


def test_integrated_notes_a_harmless_bound_and_warns_of_another(stock):
    priors = {"sorting": (50, 0.01), "slope": (0.01, 0.01)}
    fit = fl.integrated(stock[0], **stock[1] | QUICK | {"priors": priors})
    assert "sorting" in named(fit.notes()) - named(fit.warnings)
    assert named(fit.warnings) == {"slope"}
    assert {"sorting", "slope", "sl95"} <= without_interval(fit)


def test_a_stock_whose_catches_leave_no_trace_converges_and_a_biomass_sizes_it():
    lengths, series, truth = simulated.long_history(np.random.default_rng(2), peak=0.05)
    fit = fl.integrated(lengths, series, **simulated.LIFE)
    assert fit.diagnostics["converged"]
    assert says(fit, simulated.NO_SIZE)
    assert says(fit, simulated.STEADY)
    assert {"b", "msy", "f"} <= without_interval(fit)
    assert fit.trajectory["b_upper"].isna().all()
    assert not simulated.holds(fit, truth["depletion"])
    with pytest.raises(fl.InputError, match=simulated.NO_SIZE):
        mse.AgeModel.from_fit(fit)

    series = simulated.with_biomass(series, truth["biomass"])
    mended = fit.refit(series=series, recruitment_sd=0.6, **QUICK)
    assert mended.diagnostics["converged"]
    assert not says(mended, simulated.NO_SIZE)
    assert not says(mended, simulated.STEADY)
    assert simulated.holds(mended, truth["depletion"])
    _, lower, upper = mended.summary().loc["f"]
    assert lower < 0.4 * 0.05 < upper < 10 * lower


def test_a_search_that_runs_out_of_steps_starts_again_from_a_huge_stock(monkeypatch):
    lengths, series, _ = simulated.long_history(np.random.default_rng(2), peak=0.05, years=8)
    laplace, starts = search.laplace, []

    def stalling(objective, x, tolerance):
        starts.append(x)
        if len(starts) > 1:
            return laplace(objective, x, tolerance)
        return search.Optimum(x[None], np.full(1, 1e9), np.zeros(1, dtype=bool)), None

    monkeypatch.setattr(search, "laplace", stalling)
    fit = fl.integrated(lengths, series, **simulated.LIFE)
    assert fit.diagnostics["converged"]
    assert starts[1][:8].max() <= np.log(search.NEGLIGIBLE_F) + 1e-9
    before, after = (fit.objective.predicted(x[None]) for x in starts)
    for name in ("catch", "index"):
        assert after[name] == pytest.approx(before[name], rel=0.1)


@pytest.mark.parametrize(("fm", "lc", "healthy"), [(0.5, 80, True), (3, 35, False)])
def test_lbb_warns_of_a_collapse_that_the_spread_of_old_fish_explains(fm, lc, healthy):
    rng = np.random.default_rng(0)
    drawn = [simulated.steady_sample(rng, 2, fm, lc, 0.08, 4, 1500) for _ in range(4)]
    assert (drawn[0][1] > 1) == healthy
    lengths = pd.concat([own for own, _ in drawn], axis=1, ignore_index=True)
    fit = fl.lbb(lengths.assign(empty=0), seed=1)
    assert (fit["b_bmsy_upper"] < 1).any()
    low = ", ".join(map(str, fit["b_bmsy"].loc[lambda status: status < 1].index))
    warned = [w.split(":")[0] for w in fit.warnings if simulated.FALSE_COLLAPSE in w]
    assert warned == [f"Sample {low}"] * healthy
    assert ((fl.lbspr(lengths, 100, 2, 55, 62, pad=True)["spr"] > 0.4) == healthy).all()


def test_lbb_says_when_the_prior_of_linf_is_on_a_bound():
    shares = {"cut off": np.exp(-L / 25) * (L < 80), "level": np.sqrt((100 - L).clip(0))}
    lengths = pd.DataFrame(shares, L).mul(1000 / (1 + np.exp((30 - L) / 3)), axis=0).round()
    fit = fl.lbb(lengths, seed=1)
    assert [w[:15] for w in fit.warnings if "on a bound" in w] == ["Sample cut off:"]
    assert named(fit.warnings) == {"linf"}


def test_lbb_notes_a_linf_at_the_largest_fish():
    lengths, _ = simulated.steady_sample(np.random.default_rng(0), 1.5, 0.2, 35, 0.1, 3, 3000)
    assert named(fl.lbb(lengths, seed=1).notes()) == {"linf"}
    assert not fl.lbb(lengths, linf=100, seed=1).notes()


def test_lbspr():
    lengths = bell(55, 10).assign(early=(300 * np.exp(-L / 8)).round())
    fit = fl.lbspr(lengths, linf=100, mk=1.5, l50=55, l95=62)
    assert named(fit.warnings) == {"sl50", "sl95"}
    assert all(w.startswith("Sample early:") for w in fit.warnings if "on a bound" in w)
    assert fit["sl50_lower"].isna().tolist() == [False, True]


def test_lbpa():
    life = {"linf": 100, "k": 0.2, "m": 0.3}
    fit = fl.lbpa(bell(108, 8), **life, l50=55, l95=62, priors={"lr": (90, 1)})
    assert named(fit.warnings) == {"lr"}
    assert "lr" in without_interval(fit)
    late = fl.lbpa(bell(90, 8), **life, l50=30, l95=35)
    assert says(late, "The target F is only a bound")
    assert says(late, "SL50 is above 85% of Linf")
    assert without_interval(late) == {"f_target", "f_ratio"}


def test_length_cohort():
    level = pd.DataFrame({1: (1 - L[10:40] / 100) ** 2}, L[10:40])
    fit = fl.length_cohort(level, linf=100, k=0.2, m=0.3, terminal_f=0.3)
    assert named(fit.warnings) == without_interval(fit) == {"left", "right"}


def test_depletion_alone_by_season_and_by_variant():
    season, given, _ = stocks.depletion(np.random.default_rng(0))
    options = {"bounds": {"p1": (1, 100)}, "fixed": {"m": 0.03, "beta": 1, "alpha": 1}}
    options["profile"] = False
    fit = fl.depletion(season, **given, **options)
    assert named(fit.warnings) == {"p1"} <= without_interval(fit)
    small = season.assign(catch=season["catch"] / 1000)
    seasons = fl.depletion_seasons({2001: small, 2002: season}, [15], **options)
    assert [w[:12] for w in seasons.warnings if "on a bound" in w] == ["Season 2002:"]
    variants = fl.depletion_variants(season, [[15]], ["aplnormal"], **options)
    assert variants.summary()["at_bounds"].tolist() == ["p1"]


def test_pella_tomlinson_and_what_a_visitor_reads():
    series = stocks.pella_tomlinson(np.random.default_rng(0), years=12)[0]
    fit = fl.pella_tomlinson(series, fixed={"p": 2}, bounds={"r": (0.2, 0.25)})
    assert named(fit.warnings) == {"r"} <= without_interval(fit)
    with for_visitors():
        assert fit.warnings[0].again().endswith("outside knowledge of them.")


def test_ocom():
    landings = fl.example("reineta/landings")
    fit = fl.ocom(landings, r=(0.01, 0.02), min_depletion=0.85, max_depletion=0.9, seed=1)
    assert named(fit.warnings) == {"k", "depletion"}
    assert without_interval(fit) == {"depletion", "b_bmsy"}
    assert not named(fl.ocom(landings, r=(0.45, 0.92), seed=1).warnings)


def test_cmsy():
    rested = pd.DataFrame({"year": range(2000, 2020), "catch": [100] * 10 + [5] * 10})
    middle = {"intermediate": (0.3, 0.6), "intermediate_year": 2009}
    assert named(fl.cmsy(rested, "medium", end=(0.01, 0.9), **middle, seed=1).warnings) == {
        "b_bmsy"
    }
    assert not named(fl.cmsy(fl.example("pulpo/iquique"), "high", seed=1).warnings)


def test_elefan():
    """These fish grow only in the first third of each year, faster than the range allows."""
    times, ages = np.arange(12) / 12, np.arange(4)[:, None, None]
    means = 100 * (1 - np.exp(-0.7 * (ages + 0.2 + np.minimum(3 * times, 1))))
    counts = (100 * np.exp(-(((L[:, None] - means) / 2) ** 2) / 2 - ages / 2)).sum(axis=0)
    lengths, search = pd.DataFrame(counts.round(), L, 2020 + times), {"bootstraps": 0, "seed": 1}
    fit = fl.elefan(lengths, linf=(90, 110), k=(0.5, 1), seasonal=True, **search)
    assert named(fit.warnings) == {"c"}
    assert "k" in named(fl.elefan(lengths, linf=(90, 110), k=(0.5, 0.51), **search).warnings)


def test_curves_that_would_run_off_are_refused_or_warned_of():
    """They have no bounds, so an estimate with no optimum must not pass for one."""
    age = np.tile(np.arange(1.0, 11), 3)
    fish = pd.DataFrame({"age": age, "length": 5 * age, "mature": age > 5, "weight": 7.0})
    with pytest.raises(fl.InputError, match="cannot be told apart"):
        fl.growth(fish)
    with pytest.raises(fl.InputError, match="do not overlap"):
        fl.maturity(fish)
    assert says(fl.length_weight(fish), "between 2.5 and 3.5")


def test_a_length_fit_keeps_the_labels_of_its_table(stock):
    lengths, life = stock[0].copy(), {n: stock[1][n] for n in ("linf", "l50", "l95")}
    lengths.attrs = {"source": "tallas.xlsx"}
    fits = [
        fl.lbi(lengths, linf=74, lmat=42),
        fl.lbspr(lengths, **life, mk=1.5),
        fl.lbpa(lengths, **life, k=0.27, m=0.42),
        fl.lbb(lengths.iloc[:, :1], seed=1),
        fl.integrated(lengths, **stock[1] | QUICK),
    ]
    assert [fit.data.attrs for fit in fits] == [lengths.attrs] * 5
