"""The integrated model under LIME's and MESTOCK's conventions, against those programs."""

import numpy as np
import pytest
from scipy.special import gammaln
from support import reference

import fishlab as fl
from benchmarks import lime
from fishlab.assess.integrated.likelihoods import Lengths
from fishlab.assess.integrated.search import Marginal

ONE, HALF_LN_2PI = np.zeros(1, dtype=int), np.log(2 * np.pi) / 2
WELL_POSED = ["lime_all_data", "lime_lengths_catch", "lime_lengths_only", "lime_quarterly"]
NAMES = {"log_q_f": "q", "beta": "r0", "log_sigma_R": "recruitment_sd", "log_S50_f": "sl50"}
NAMES |= {"log_Sdelta_f": "slope", "log_theta": "theta", "log_R0": "r0", "log_q_cpue": "q"}
NAMES |= {"log_q_survey": "survey_q", "log_cv_length": "cv"}


def table(case, name):
    return reference(f"integrated/{case.split('_')[0]}_{name}").query("case == @case")


def in_our_order(objective, case, column):
    rows = table(case, "parameters")
    by_step = [rows[column][rows.parameter.str.match(p)] for p in ("log_F", "Nu_input|.*dev")]
    ours = rows.parameter.map(lambda n: NAMES.get(n, n.removeprefix("log_").removeprefix("fleet_")))
    return np.concatenate([*by_step, [rows[column][ours == n].item() for n in objective.names]])


def limes_constants(objective):
    """What LIME adds to the joint objective: every density's normalising term."""
    deviations, periods = objective.timeline.u_by_step.shape[1], objective.deviations.start
    total = deviations * HALF_LN_2PI + (periods - 1) * (np.log(0.2) + HALF_LN_2PI)
    if "recruitment_sd" in objective.names:
        total += np.log(0.3 * 0.737) + HALF_LN_2PI - 0.3**2 / 2
    for source in objective.sources:
        if isinstance(source, Lengths):
            total += (
                gammaln(source.counts + 1).sum() - gammaln(source.counts.sum(axis=-1) + 1).sum()
            )
        else:
            total += np.nansum(np.log(source.observed * source.sd) + HALF_LN_2PI)
    return total


def spawners(objective, x):
    return objective.history(x[None], ONE)[0].B[:, 0]


@pytest.mark.peer("LIME", "At given parameters")
@pytest.mark.parametrize("case", [*WELL_POSED, "lime_lengths_flat"])
def test_limes_objective_at_the_simulating_parameters(case, agree):
    objective = fl.integrated(**lime.arguments(case)).objective
    x, theirs = in_our_order(objective, case, "truth"), table(case, "objective").iloc[0]
    value, gradient = objective(x[None], ONE)
    agree("Joint objective", value + limes_constants(objective), theirs.joint, 1e-7, "")
    slopes = in_our_order(objective, case, "truth_joint_gradient")
    scale = np.abs(slopes).max()
    agree("Its gradient", gradient / scale, slopes / scale, 1e-8, "of the largest")
    series, predicted = (
        table(case, "trajectories").query("point == 'truth'"),
        objective.predicted(x[None]),
    )
    agree("Spawners, catch and index", spawners(objective, x), series.spawners, 1e-9)
    for source in objective.totals:
        agree("Spawners, catch and index", predicted[source.name], series[source.name], 1e-9)
    shares = table(case, "predicted_lengths").pivot(index="step", columns="length", values="value")
    sampled = objective.sources[-1].sampled + 1
    both = np.isin(sampled, shares.index)
    agree("Length shares", predicted["lengths"][0, both], shares.loc[sampled[both]], 1e-9, "")

    marginal = Marginal(objective, x)
    value, gradient, _ = marginal(x[None, ~marginal.u], ONE)
    value += limes_constants(objective) - marginal.u.sum() * HALF_LN_2PI
    agree("Marginal objective", value, theirs.marginal, 1e-4, "")
    slopes = in_our_order(objective, case, "truth_marginal_gradient")[~marginal.u]
    agree("The marginal's gradient", gradient, slopes, 1e-2, "")


@pytest.mark.peer("LIME", "Fit")
@pytest.mark.parametrize("point", ["laplace", "penalised"])
@pytest.mark.parametrize("case", WELL_POSED)
def test_limes_fits(case, point, agree):
    fit = fl.integrated(**lime.arguments(case), deviations=point)
    objective, theirs = fit.objective, table(case, "objective").set_index("point").loc[point]
    ours = fit.diagnostics["objective"] + limes_constants(objective)
    if point == "laplace":
        agree(
            "Objective",
            ours - objective.timeline.u_by_step.shape[1] * HALF_LN_2PI,
            theirs.marginal,
            1e-4,
            "",
        )
    else:
        agree("Objective", ours, theirs.joint, 1e-4, "")
    agree("Log parameters", fit.point, in_our_order(objective, case, point), 2e-3, "")
    series = table(case, "trajectories").query("point == @point")
    agree("Spawners", spawners(objective, fit.point), series.spawners, 0.002)
    # Ours leave out the curvature of the log determinant, but for σR; the manual gives the cost.
    errors, limit = np.sqrt(np.diag(fit.covariance)), 0.1 if point == "laplace" else 0.01
    agree(f"Standard errors, {point}", errors, in_our_order(objective, case, f"{point}_se"), limit)


@pytest.mark.peer("LIME", "Fit where F runs to zero")
def test_where_limes_f_runs_to_zero_we_agree_and_warn(agree):
    case = "lime_lengths_flat"
    fit, theirs = fl.integrated(**lime.arguments(case)), table(case, "objective").iloc[1]
    ours = fit.diagnostics["objective"] + limes_constants(fit.objective) - 12 * HALF_LN_2PI
    agree("Objective", ours, theirs.marginal, 1e-3, "")
    series = table(case, "trajectories").query("point == 'laplace'")
    agree("Spawners", spawners(fit.objective, fit.point), series.spawners, 0.01)
    assert "F runs to zero" in " ".join(fit.warnings)


def mestock_arguments(case):
    given, per_year = table(case, "settings").set_index("setting"), 4 if "quarterly" in case else 1
    at, series, samples = given.value, table(case, "series"), table(case, "lengths")

    def prior(name):
        return (at[name], given.prior_sd[name]) if given.estimated[name] else at[name]

    def lengths(source):
        own = samples[samples.source == source].pivot(
            index="length", columns="step", values="value"
        )
        return own.rename(columns=lambda step: ((step - 1) // per_year, (step - 1) % per_year + 1))

    priors = {"first_length": prior("first_length"), "cv": prior("cv_length")}
    priors |= {name: prior(f"fleet_{name}") for name in ("peak", "left", "right")}
    survey = {}
    if "q_survey" in at:
        priors |= {f"survey_{n}": prior(f"survey_{n}") for n in ("peak", "left", "right")}
        priors["survey_q"] = prior("q_survey")
        survey = {"survey_lengths": lengths("survey"), "survey_time": at.survey_time}
    years, steps = np.divmod(series.step - 1, per_year)
    names = {
        "cpue": "index",
        "cpue_sd": "index_se",
        "survey_sd": "survey_se",
        "catch_sd": "catch_se",
    }
    return survey | {
        "lengths": lengths("fleet"),
        "series": series.rename(columns=names).assign(year=years, step=steps + 1),
        "conventions": "mestock",
        "steps_per_year": per_year,
        "linf": at.linf,
        "k": per_year * at.k,
        "m": per_year * at.M,
        "l50": at.maturity_l50,
        "l95": at.maturity_l95,
        "weight": (np.exp(at.log_weight_a), at.weight_b),
        "recruitment_sd": at.sigma_R,
        "sample_size": tuple(samples.groupby("source").effective_n.first().iloc[[0, -1]]),
        "priors": priors,
        **at[["ages", "recruit_lag", "steepness", "spawning_time", "sd_intercept"]],
    }


@pytest.mark.peer("MESTOCK", "Fit")
@pytest.mark.parametrize("case", ["mestock_annual", "mestock_quarterly"])
def test_mestocks_fits(case, agree):
    arguments = mestock_arguments(case)
    fit, theirs = fl.integrated(**arguments), table(case, "trajectories")
    objective = fit.objective
    x = in_our_order(objective, case, "estimate")
    ours = objective(x[None], ONE)[0] - len(theirs) * np.log(arguments["recruitment_sd"])
    agree("Objective at its estimates", ours, table(case, "objective").total, 1e-3, "")
    predicted = objective.predicted(x[None])
    for source in objective.totals:
        expected = theirs[source.name.replace("index", "cpue")]
        agree("Catch and indices there", predicted[source.name], expected, 1e-5)
    shares = table(case, "predicted_lengths").query("source == 'fleet'")
    shares = shares.pivot(index="step", columns="length", values="value")
    sampled = next(s for s in objective.sources if s.name == "lengths").sampled + 1
    agree(
        "Length shares there",
        predicted["lengths"][0, np.isin(sampled, shares.index)],
        shares,
        1e-6,
        "",
    )
    agree("Log parameters", fit.point, x, 2e-3, "")
    agree("Spawners", spawners(objective, fit.point), theirs.spawners, 0.002)
    if len(theirs) == len(fit.trajectory):
        b = fit.trajectory
        errors = b.b * np.log(b.b_upper / b.b) / 1.96
        agree("Their standard errors", errors, theirs.spawners_se, 0.01)
