"""The length methods against fish that are followed through time, in classes of any width."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import case

import fishlab as fl
from fishlab import mse
from fishlab.mse.loop.noise import Noise

LIFE = {"linf": 100, "mk": 1.5, "l50": 60, "l95": 66}
WIDTHS = [1, 5, 10]


@cache
def cohort(fm, mk=1.5):
    """The SPR, and each length with its catch, by small steps of K·age in 81 growth groups."""
    z, age = np.linspace(-2, 2, 81)[:, None], np.arange(0.001, 14, 0.002)
    grown = 1 - np.exp(-age)
    length, recruits = 100 * (1 + 0.1 * z) * grown, np.exp(-z * z / 2)
    selected = 1 / (1 + 19 ** ((45 - length) / 10))
    Z = mk * (1 + fm * selected)
    alive = recruits * np.exp(-0.002 * (Z.cumsum(axis=1) - Z / 2))
    eggs = length**3 / (1 + 19 ** ((60 - 100 * grown) / 6))
    spr = (alive * eggs).sum() / (recruits * np.exp(-mk * age) * eggs).sum()
    return spr, length.ravel(), (alive * selected).ravel()


def lengths(fm, width, mk=1.5):
    edges, (_, length, caught) = np.arange(0, 131, width), cohort(fm, mk)
    counts = np.histogram(length, edges, weights=caught / caught.sum())[0]
    return pd.DataFrame({2020: (1e5 * counts).round()}, edges[1:] - width / 2)


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize("fm", [0.5, 1.5])
def test_lbspr_finds_the_true_spr_at_any_width(fm, width):
    table, classes = lengths(fm, width), (0, 130, width)
    simulated = fl.lbspr_simulation(**LIFE, sl50=45, sl95=55, fm=fm, classes=classes)
    fit = fl.lbspr(table, **LIFE).summary().iloc[0]
    edges = np.arange(0.0, 131, width)
    data = mse.Data({"lengths": table.to_numpy().T[None, None]}, 1, np.ones((1, 1)), edges=edges)
    in_loop = mse.LbsprEstimator(**LIFE, fmsy=1)(data, Noise(1, 1, 1)).details["estimated_spr"]
    assert [simulated["spr"], fit.spr, in_loop.item()] == pytest.approx(
        [cohort(fm)[0]] * 3, abs=0.005
    )
    assert fit.fm == pytest.approx(fm, rel=0.02)


def test_the_packages_convention_stays_by_name():
    fit = fl.lbspr(lengths(1.5, 10), **LIFE, at_midpoints=False)
    assert cohort(1.5)[0] == pytest.approx(0.141, abs=5e-4)
    assert fit["spr"].item() > 0.2


@pytest.mark.parametrize("width", WIDTHS)
def test_interpolated_indicators_do_not_follow_the_width(width):
    fine = fl.lbi(lengths(1.5, 0.5), 100, 60, interpolate=True)
    found = fl.lbi(lengths(1.5, width), 100, 60, interpolate=True)
    names = list(found.references)
    assert found.summary()[names].to_numpy() == pytest.approx(fine.summary()[names], abs=0.02)


def test_lbi_says_when_the_classes_decide_a_light():
    narrow, wide = (fl.lbi(lengths(1.5, width), 100, 60) for width in (1, 10))
    assert (narrow.lights().lmean_lfem.item(), narrow.warnings) == (True, ())
    assert not wide.lights().lmean_lfem.item()
    assert "decide the light of Lmean/LF=M in sample 2020" in wide.warnings[0]


def test_lbpa_holds_to_a_twentieth_of_linf_and_warns_of_wide_classes():
    fits = [fl.lbpa(lengths(1.5, width), 100, 0.2, 0.3, 60, 66) for width in WIDTHS]
    assert [fit["spr"] for fit in fits[:2]] == pytest.approx([cohort(1.5)[0]] * 2, abs=0.005)
    assert ["wide blur" in repr(fit) for fit in fits] == [False, False, True]


def test_every_method_warns_of_an_unlabelled_plus_group():
    table = fl.read_lengths(case("plus_group_unlabelled.csv"))
    for lumped in (table, 100 * table / table.sum(), table.reindex(range(15, 71, 2), fill_value=0)):
        fits = [
            fl.lbi(lumped, 55, 28),
            fl.lbspr(lumped, 55, 1.5, 28, 32),
            fl.lbpa(lumped, 55, 0.2, 0.3, 28, 32),
        ]
        for fit in fits:
            assert "The last class, 35, holds up to 35%" in repr(fit)


@pytest.mark.parametrize("width", [1, 2, 5])
@pytest.mark.parametrize(("fm", "mk"), [(0.2, 0.6), (1.5, 1.5), (4, 2)])
def test_a_plus_group_is_told_from_a_natural_tail(fm, mk, width):
    whole, rng = lengths(fm, width, mk)[2020], np.random.default_rng(1)
    cut = whole.index[whole.cumsum() > 0.85 * whole.sum()][0]
    for fish in (60, 300, 5000):
        for counts in rng.multinomial(fish, whole / whole.sum(), 10):
            sample = pd.Series(counts, whole.index)
            assert "plus group" not in repr(fl.lbi(sample, 100, 60).warnings)
    lumped = sample.groupby(np.minimum(sample.index, cut)).sum()
    assert "plus group" in repr(fl.lbi(lumped, 100, 60).warnings)
