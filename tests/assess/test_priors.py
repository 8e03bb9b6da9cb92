"""BSM's priors: how they act, how they are switched off, and when they decide the answer."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import case

import fishlab as fl

IQUIQUE = fl.example("pulpo/iquique")
# Simulated with r = 0.5 and k = 1000, and closed for its last seven years.
CLOSED, CLOSED_TRUTH = fl.read_series(case("closed_fishery_recovers.csv")), 1.82
NOTHING = {"start": "off", "intermediate": "off", "end": "off", "q": "off"}


def quick(series=IQUIQUE, **settings):
    return fl.bsm(series, "medium", max_draws=20, seed=1, **settings)


@cache
def closed(**settings):
    return fl.bsm(CLOSED, "medium", seed=1, **settings)


def test_a_range_is_shown_as_it_acts_or_taken_as_it_is_written():
    ranges = {"r": (0.3, 0.6), "k": (200, 400), "q": (0.05, 0.5)}
    usual, plain = (quick(**ranges, plain_ranges=flag) for flag in (False, True))
    assert usual.prior_table().loc["k"].tolist()[:4] == pytest.approx([200, 400, 219, 262], abs=0.5)
    assert "219" in repr(usual)
    assert "219" in usual._repr_html_()
    acts = plain.prior_table().loc[list(ranges), ["lower", "upper"]]
    assert acts.to_numpy() == pytest.approx(np.array(list(ranges.values())))
    assert quick(plain_ranges=True).priors == quick().priors


def test_the_prior_of_recent_fishing_is_that_of_draws_from_the_priors():
    fit, rng = quick(), np.random.default_rng(1)
    r, q = (rng.lognormal(*fit.priors.logs[name], 100_000) for name in "rq")
    F = q * IQUIQUE.catch.rolling(3).mean().tail(6).mean() / IQUIQUE["index"].tail(6).mean()
    shown = fit.prior_table().loc["recent_f_fmsy", ["lower", "upper"]].tolist()
    assert shown == pytest.approx(np.quantile(F / (r / 2), [0.025, 0.975]), rel=0.02)


def test_the_final_range_is_seen_to_switch_k_and_q_unless_it_is_off():
    below, above = (quick(end=(0.01, top)) for top in (0.98, 1))
    assert (above.prior_table().lower / below.prior_table().lower)["q"] == pytest.approx(0.5)
    for fit, side in ((below, "at most"), (above, "over")):
        assert f"{side} 0.5" in fit.prior_table().note["k"]
        assert "also chose the default prior of k, q" in repr(fit)
    either = quick(end="off")
    assert either.prior_table().loc["k", ["lower", "upper"]].tolist() == pytest.approx(
        [below.ranges.k[0], above.ranges.k[1]]
    )
    for fit in (either, quick(end=(0.01, 1), k=(100, 500), q="off")):
        assert "also chose" not in repr(fit)


def test_a_closure_is_named_as_the_cause_and_the_remedy_finds_the_truth():
    for message in ("zero or next to it in 2014", "contradict the index", "decide the status"):
        assert message in repr(closed())
    assert "zero or next to it in 2014" in repr(fl.cmsy(CLOSED, "medium", seed=1))
    for settings in ({"end": "off", "intermediate": "off"}, NOTHING):
        fit = closed(**settings)
        estimate, lower, upper = fit.summary().loc["b_bmsy"]
        assert lower < CLOSED_TRUTH < upper
        assert estimate == pytest.approx(CLOSED_TRUTH, rel=0.1)
        assert not any(w.startswith(("Catches of", "The ranges", "Default")) for w in fit.warnings)


def test_the_checks_name_the_prior():
    found = fl.checklist(closed())
    assert (
        found.summary().verdict["Does the status hold without the priors on B/k and q?"] == "failed"
    )
    status = found.details["sensitivity"].summary().b_bmsy
    assert status["No prior on B/k or q"] == pytest.approx(closed(**NOTHING)["b_bmsy"], rel=0.02)


def test_a_fit_with_everything_off_is_free_of_units_and_can_be_checked():
    table = closed(**NOTHING).prior_table()
    assert set(table.source[list(NOTHING)]) == {"off"}
    assert "recent_f_fmsy" not in table.index
    other = fl.bsm(CLOSED.assign(index=1e5 * CLOSED["index"]), "medium", seed=2, **NOTHING)
    assert other["b_bmsy"] == pytest.approx(closed(**NOTHING)["b_bmsy"], rel=0.01)
    assert np.isnan(fl.prior_overlap(other).overlap["q"])
    assert len(fl.charts.prior_posterior(other).concat) == 5
    assert fl.hindcast(other, years=1).summary().mase.item() > 0


def test_defaults_that_the_data_bear_out_draw_no_warning():
    B, rows, rng = 550.0, [], np.random.default_rng(1)
    for year, F in enumerate(np.interp(range(25), [0, 12, 24], [0.2, 0.45, 0.38]), 1990):
        rows.append((year, F * B, B * rng.lognormal(0, 0.05)))
        B += 0.5 * B * (1 - B / 1000) - F * B
    fit = fl.bsm(pd.DataFrame(rows, columns=["year", "catch", "biomass"]), "medium", seed=1)
    assert fit["b_bmsy"] < 0.7
    assert not any(w.startswith(("Catches of", "The ranges", "Default")) for w in fit.warnings)


def test_overlap_sees_a_final_state_that_repeats_its_range():
    fit = quick(end=(0.1, 0.4))
    depletion = fit.depletion.copy()
    overlaps = []
    for low, high in ((0.1, 0.4), (0.2, 0.22)):
        depletion[:, -1] = np.geomspace(low, high, len(depletion))
        overlaps.append(fl.prior_overlap(replace(fit, depletion=depletion)).overlap["depletion"])
    # The range, with a half-normal shoulder of SD 0.1 at each end.
    width = np.log(4) + 0.1 * np.sqrt(2 * np.pi)
    assert overlaps == pytest.approx([np.log(4) / width, np.log(1.1) / width], abs=0.005)


@pytest.mark.parametrize("settings", [{"plain_ranges": True}, {}])
def test_a_refit_can_be_given_the_same_prior_of_q(settings):
    fit = quick(**settings)
    _, changes = fit._with_indices(fit.series.set_index("year")[["index"]])
    again = quick(**settings, **changes)
    assert again.priors.logs["q"] == pytest.approx(fit.priors.logs["q"])
