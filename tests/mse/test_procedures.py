"""Users' rules, the options of the loop, and the empirical rules."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import reference

import fishlab as fl
from fishlab import mse
from fishlab.studies import pulpo

FISH = {"linf": 50, "k": 0.25, "m": 0.35, "l50": 28}
SHRIMP = {"linf": 10.3, "k": 1.5, "m": 2.6, "l50": 6.6}
SQUID = {"linf": 30, "k": 3, "m": 6, "l50": 14}
STOCK = mse.BiomassModel(0.8, 100, 40, catch=15, process_sd=0.2)
NOISY = {"observation": mse.Observation(0.2), "replicates": 12, "seed": 1}


def constant(kind, value):
    return {"constant": lambda data: mse.Advice(kind, value)}


@pytest.mark.parametrize("life", [FISH, SHRIMP, SQUID])
def test_a_life_history_model_starts_as_asked_and_settles_at_bmsy(life):
    model = mse.life_history_model(**life, depletion=0.2, recruitment_sd=0)
    rules = {"Fmsy": mse.ControlRule(exponent=0)}
    run = mse.simulate(model, rules, estimator=mse.PerfectKnowledge(), years=100, replicates=1)
    grid = model.population.equilibrium(np.linspace(0, 3, 30_000))
    assert run["biomass"][0, 0, run.history - 1] == pytest.approx(200)
    assert run["biomass"][0, 0, -1] == pytest.approx(grid.spawners[grid.catch.argmax()], rel=1e-3)


def test_a_model_from_a_fit_has_its_history_and_settles_at_each_draws_bmsy():
    fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    model, rules = mse.BiomassModel.from_fit(fit, 0), {"Fmsy": mse.ControlRule(exponent=0)}
    run = mse.simulate(model, rules, estimator=mse.PerfectKnowledge(), years=200, seed=1)
    assert run.observed["catch"][0, 0, :13] == pytest.approx(fit.series.catch[:13])
    assert np.median(run["b_bmsy"][0, :, :14], axis=0) == pytest.approx(
        fit.trajectory.b_bmsy, rel=0.05
    )
    assert np.median(run["b_bmsy"][0, :, -1]) == pytest.approx(1)


def test_a_function_and_its_one_replicate_form_run_as_the_built_in_does():
    def batched(data):
        return mse.Advice("effort", 0.4 * np.minimum(data.index[:, -1] / 50, 1))

    def single(data):
        return mse.Advice("effort", 0.4 if data.index[-1] > 50 else 0.4 * data.index[-1] / 50)

    rules = {"a": mse.ControlRule(), "b": batched, "c": mse.one_replicate(single)}
    catch = mse.simulate(STOCK, rules, estimator=mse.CpueEstimator(50, 0.4), **NOISY)["catch"]
    assert catch[1] == pytest.approx(catch[0])
    assert catch[2] == pytest.approx(catch[0])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: None, "It returned None"),
        (lambda: mse.Advice("catch", -1), "It advised -1"),
        (lambda: mse.Advice("f", 1), "one kind"),
    ],
)
def test_a_faulty_rule_is_named_with_its_year_and_replicate(fault, message):
    index = mse.simulate(STOCK, constant("catch", 5), chunk=5, **NOISY).observed["index"]

    def rule(data):
        return fault() if data.index[-1] == index[0, 7, 2] else mse.Advice("catch", 5)

    with pytest.raises(fl.InputError, match=f"In 3, replicate 7, the rule 'mine' .*{message}"):
        mse.simulate(STOCK, {"mine": mse.one_replicate(rule)}, chunk=5, **NOISY)


def test_a_rule_cannot_see_the_truth_and_if_gets_a_hint():
    with pytest.raises(fl.InputError, match="no 'biomass'"):
        mse.simulate(STOCK, {"spy": lambda data: data.biomass})
    with pytest.raises(fl.InputError, match="one_replicate"):
        mse.simulate(STOCK, {"plain": lambda data: 1 if data.index[:, -1] else 0})


@pytest.mark.parametrize("aged", [False, True])
def test_creep_shift_and_hyperstability(aged):
    def run(rules, observation=None, **drift):
        model = mse.BiomassModel(0.8, 100, 50, catch=20, **drift)
        if aged:
            model = mse.life_history_model(**SHRIMP, recruitment_sd=0, **drift)
        return mse.simulate(model, rules, observation=observation, years=60, replicates=1)

    rules = constant("effort", 0.1)
    assert run(rules, creep=0.02)["f"][0, 0, -1] == pytest.approx(0.1 * 1.02**60)
    usual, shifted = run(rules), run(rules, shift=(5, 0.5))
    assert shifted.times[(shifted["catch"] != usual["catch"])[0, 0]][0] == 5
    assert shifted["biomass"][0, 0, -1] < 0.9 * usual["biomass"][0, 0, -1]
    fmsy = usual["f"][0, 0, -1] / usual["f_fmsy"][0, 0, -1]
    at_msy = run(constant("f", fmsy))["cpue"][0, 0, -1]
    stable = run(rules, mse.Observation(hyperstability=0.5))
    assert stable.observed["index"] == pytest.approx(np.sqrt(stable["cpue"] * at_msy), rel=1e-4)


def test_under_reporting_hides_catch_from_a_quota():
    errors = {
        "observation": mse.Observation(reported=0.8),
        "implementation": mse.Implementation(reported=0.8),
    }
    run = mse.simulate(STOCK, constant("catch", 8), replicates=1, seed=1, **errors)
    assert (run["catch"][0, 0, -1], run.observed["catch"][0, 0, -1]) == pytest.approx((10, 8))


def test_lag_interval_and_cap():
    echo = {"echo": lambda data: mse.Advice("f", data.index[:, -1] / 1000)}
    late = mse.simulate(STOCK, echo, lag=2, **NOISY)
    assert late["advice"][..., 3:] == pytest.approx(late.observed["index"][..., :-3] / 1000)
    rare = mse.simulate(STOCK, echo, interval=3, **NOISY)["advice"][0, 0, 1:]
    assert np.flatnonzero(np.diff(rare)).tolist() == [2, 5, 8]
    capped = mse.simulate(STOCK, constant("catch", 0), max_change=(0.2, 0.1), **NOISY)
    assert capped["advice"][0, 0, 1:4] == pytest.approx([12, 9.6, 7.68])


@pytest.mark.parametrize(
    "case", reference("lengths/rfb").to_dict("records"), ids=lambda c: c["index"]
)
@pytest.mark.peer("ICES tools", "rfb rule")
def test_rfb_against_the_ices_package(case, agree):
    lengths = reference("lengths/lf_snapper").set_index("length")
    counts = lengths.loc[:, str(case["pool_from"]) : str(case["pool_to"])].to_numpy().T
    width = lengths.index[1] - lengths.index[0]
    edges = np.append(lengths.index, lengths.index[-1] + width) - width / 2
    index = reference("lengths/rfb_index")[case["index"]].to_numpy()
    series = {"index": index, "lengths": counts, "catch": np.zeros(1)}
    data = mse.Data(series, 2021, np.array(float(case["A"])), edges=edges)
    rule = mse.RfbRule(case["Linf"], case["k"], case["MK"])
    ours = [*rule.factors(data).values(), rule(data).value]
    agree("Factors and advice", ours, [case[name] for name in (*"rfbm", "advice")], 1e-8)
    by_length = mse.MeanLengthRule(case["Linf"], case["MK"])(data).value
    assert (by_length, mse.IndexRatioRule()(data).value) == pytest.approx(
        [1000 * case[n] for n in "fr"]
    )


def test_estimators_in_the_loop_equal_the_methods_on_the_same_samples():
    model, life = mse.life_history_model(**FISH), {"linf": 50, "mk": 1.4}
    estimators = {
        "lbspr": mse.LbsprEstimator(**life, l50=28, l95=32),
        "lbi": mse.LbiEstimator(**life, lmat=28),
    }
    rules = {"lbi": mse.ControlRule(), "rfb": mse.RfbRule(50, 0.25), "lbspr": mse.SprRule()}
    options = {"observation": mse.Observation(sample_size=500), "replicates": 3, "seed": 1}
    run = mse.simulate(model, rules, estimator=estimators, keep_lengths=True, **options)
    midpoints = (model.edges[1:] + model.edges[:-1]) / 2
    by_lbi, _, by_lbspr = (pd.DataFrame(x.T, midpoints) for x in run.observed["lengths"][:, :, -2])
    spr = fl.lbspr(by_lbspr, **life, l50=28, l95=32, pad=True).summary().spr
    assert run["estimated_spr"][2, :, -1] == pytest.approx(spr, rel=1e-3)
    assert run["estimated_status"][0, :, -1] == pytest.approx(
        fl.lbi(by_lbi, **life, lmat=28).summary().lmean_lfem
    )
    alone = mse.simulate(model, {"rfb": rules["rfb"]}, **options)
    assert np.array_equal(alone["catch"][0], run["catch"][1])
    assert (alone["advice"][..., -1] == alone["advice"][..., -2]).all()


@given(
    life=st.sampled_from([FISH, SHRIMP, None]),
    level=st.sampled_from([0, 0.3, 40, 1e7]),
    sd=st.floats(0, 1.5),
    lag=st.integers(0, 30),
    interval=st.integers(1, 3),
    cap=st.sampled_from([None, 0.2, 1]),
    seed=st.integers(0, 1000),
)
def test_any_run_is_finite_bounded_and_repeatable(life, level, sd, lag, interval, cap, seed):
    rules = {kind: constant(kind, level)["constant"] for kind in ("catch", "effort")}
    rules["ratio"] = mse.IndexRatioRule()
    model = mse.BiomassModel(0.8, 100, 40, catch=15, process_sd=sd, creep=0.05, shift=(3, 0.5))
    if life:
        model = mse.life_history_model(**life, recruitment_sd=sd, past_f=[0.2] * 4)
        rules |= {"rfb": mse.RfbRule(life["linf"], 0.2), "length": mse.MeanLengthRule(life["linf"])}
    options = {"lag": lag, "interval": interval, "max_change": cap, "seed": seed, "years": 6}
    options |= {
        "observation": mse.Observation(sd, sample_size=20, hyperstability=0.7),
        "replicates": 4,
    }
    run, repeat = (mse.simulate(model, rules, **options) for _ in range(2))
    for name in ("biomass", "catch", "f", "cpue"):
        assert (np.isfinite(run[name]) & (run[name] >= 0)).all()
        assert np.array_equal(run[name], repeat[name])
    if life:
        # No cohort is caught beyond its recruitment, so neither is their total weight.
        ever = model.population.equilibrium(0.0).numbers.sum() + run["recruits"].sum(axis=-1)
        assert (run["catch"].sum(axis=-1) <= ever * model.population.weight.max()).all()
    else:
        assert (run["catch"] <= run["biomass"]).all()


def test_a_fault_in_one_replicate_of_a_batch_is_placed_or_left_unplaced():
    def gap(data):
        return mse.Advice("catch", np.where(np.arange(len(data.catch)) == 3, np.nan, 10.0))

    with pytest.raises(fl.InputError, match="In 1, replicate 3, the rule 'mine'"):
        mse.simulate(STOCK, {"mine": gap}, **NOISY)
    with pytest.raises(fl.InputError, match="In 1, the rule 'mine'"):
        mse.simulate(
            STOCK, {"mine": lambda data: mse.Advice("catch", int(data.catch.item()))}, **NOISY
        )


@pytest.mark.parametrize("steps", [1, 4, 12])
def test_yearly_recruitment_varies_alike_at_any_step(steps):
    model = mse.life_history_model(
        50, 0.4, 0.8, 28, steepness=1, autocorrelation=0.5, steps_per_year=steps
    )
    run = mse.simulate(model, constant("f", 0), years=4, replicates=4000, seed=1)
    logs = np.log(run["recruits"][0, :, run.history :].reshape(4000, 4, steps).sum(axis=-1))
    assert logs.std() == pytest.approx(0.4, rel=0.03)
    assert np.corrcoef(logs[:, 1:].ravel(), logs[:, :-1].ravel())[0, 1] == pytest.approx(
        0.5, abs=0.03
    )


def test_risk_does_not_jump_where_the_step_changes():
    def risk(m):
        model, rules = mse.life_history_model(50, 0.5, m, 28), {"Fmsy": mse.ControlRule(exponent=0)}
        run = mse.simulate(model, rules, estimator=mse.PerfectKnowledge(), years=20, seed=1)
        return mse.probability("b_bmsy", below=0.7)(run, (11, 20))[0]

    assert risk(0.81) == pytest.approx(risk(0.8), abs=0.05)
    assert risk(0.81) > 0.1


@pytest.mark.parametrize(("port", "share"), [("iquique", 0.7), ("iquique", 1), ("taltal", 0.3)])
def test_a_model_from_a_fit_agrees_with_its_projection_and_its_status(port, share):
    fit = pulpo.fishery(port).fit("high")
    catch = share * fit["msy"]
    model = mse.BiomassModel.from_fit(fit)
    run = mse.simulate(model, constant("catch", catch), years=20, replicates=8000, seed=1)
    projected = fl.project(fit, [catch], years=20).outcomes.loc[catch]
    assert (run["b_bmsy"][0, :, -20:] < 0.5).mean(axis=0) == pytest.approx(
        projected.collapsed, abs=0.03
    )
    assert (run["f_fmsy"][0, :, -20:] < 1).mean(axis=0) == pytest.approx(
        projected.below_fmsy, abs=0.03
    )
    assert np.median(run["f_fmsy"][0, :, :14], axis=0) == pytest.approx(
        fit.trajectory.f_fmsy, rel=0.05
    )


def test_an_explicit_process_sd_acts_on_the_surplus_alone():
    model = mse.BiomassModel.from_fit(pulpo.fishery().fit("high"), 0.3)
    assert (model.process_sd, model.biomass_sd) == (0.3, None)


def test_yearly_fmsy_is_alike_at_any_step():
    models = {n: mse.life_history_model(50, 0.5, 0.8, 28, steps_per_year=n) for n in (1, 4, 12)}
    yearly = [n * model.population.f_msy for n, model in models.items()]
    assert yearly == pytest.approx([yearly[-1]] * 3, rel=0.05)
