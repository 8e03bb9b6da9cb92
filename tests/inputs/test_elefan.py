import numpy as np
import pandas as pd
import pytest
from support import reference

import fishlab as fl
from benchmarks import samples
from fishlab.inputs.elefan.dates import in_years
from fishlab.inputs.elefan.search import Scorer
from fishlab.kernels.elefan import restructure

LENGTHS = reference("inputs/elefan_lengths").set_index("length")
EDGES = np.append(LENGTHS.index - 1, LENGTHS.index[-1] + 1)
BOX = {"linf": (30, 55), "k": (0.2, 1.5), "window": 5, "bootstraps": 0, "seed": 1}


def test_more_resamples_than_fit_in_memory_are_refused():
    counts = pd.DataFrame(1, np.arange(400) / 10 + 5.05, 2000 + np.arange(24) / 12)
    with pytest.raises(fl.InputError, match="2000 resamples of 24 samples in 400 classes"):
        fl.elefan(counts, k=(0.1, 1), bootstraps=2000)


@pytest.mark.peer("TropFishR", "ELEFAN")
def test_restructuring_and_scores_match_tropfishr(agree):
    for window, theirs in reference("inputs/elefan_restructured").groupby("window"):
        ours = restructure(LENGTHS.T.to_numpy(), window).T
        agree("Restructured samples", ours, theirs.iloc[:, 2:], 1e-9, "")
    damped = reference("inputs/elefan_damped")
    agree(
        "Restructured samples",
        restructure(damped["count"].to_numpy(), 5, True),
        damped.score,
        1e-9,
        "",
    )
    for row in reference("inputs/elefan_scores").itertuples():
        F = restructure(LENGTHS.T.to_numpy(), row.window)[None]
        scorer = Scorer(F, in_years(LENGTHS.columns), EDGES, row.flagging, row.max_age)
        at = np.array([[row.Linf, row.K, row.t_anchor, row.C, row.ts]]), np.zeros(1, dtype=int)
        ours = [scorer.asp, scorer.esp(*at), scorer.rn(*at)]
        agree("ASP, ESP and Rn", ours, [row.asp, row.esp, row.rn], 1e-9, "")


@pytest.mark.parametrize("seed", range(4))
def test_the_search_reaches_the_genetic_ones_score(seed):
    fit = fl.elefan(LENGTHS, seasonal=True, **BOX | {"seed": seed})
    assert fit.score() == pytest.approx(fit["rn"])
    assert fit["rn"] >= reference("inputs/elefan_search").rn.item() - 1e-9


def test_a_batch_scores_as_its_curves_do_alone():
    fit, rng = fl.elefan(LENGTHS, **BOX), np.random.default_rng(0)
    curves = {"linf": rng.uniform(30, 55, 30), "k": rng.uniform(0.1, 2, 30), "c": rng.random(30)}
    alone = [fit.score(**{name: values[i] for name, values in curves.items()}) for i in range(30)]
    assert fit.score(**curves) == pytest.approx(np.array(alone))
    assert fit.surface(5).shape == (5, 5)


def test_the_intervals_hold_the_growth_of_simulated_fish():
    held = []
    for seed in range(5):
        lengths, settings, truth = samples.elefan(np.random.default_rng(seed))
        table = fl.elefan(lengths, bootstraps=40, **settings).summary()
        held += [table.lower[name] <= true <= table.upper[name] for name, true in truth.items()]
        assert table.estimate["phi_prime"] == pytest.approx(
            np.log10(truth["k"] * truth["linf"] ** 2), abs=0.25
        )
    assert sum(held) >= 8


def test_the_unit_and_the_spelling_of_dates_change_nothing():
    best, dates = fl.elefan(LENGTHS, **BOX)["rn"], pd.to_datetime(LENGTHS.columns)
    for names in (dates, dates.strftime("%d/%m/%Y"), in_years(dates)):
        table = LENGTHS.set_axis(names, axis=1).set_axis(10 * LENGTHS.index)
        assert fl.elefan(table, **BOX | {"linf": (300, 550)})["rn"] == pytest.approx(best)


def test_single_fish_are_pooled_by_month_and_none_is_lost_silently():
    counts = LENGTHS.stack()
    fish = counts.index.repeat(counts).to_frame(index=False).set_axis(["length", "date"], axis=1)
    fish.loc[len(fish)] = [30, None]
    fit = fl.elefan(fish, width=2, **BOX)
    assert fit["rn"] == pytest.approx(fl.elefan(LENGTHS, **BOX)["rn"], abs=0.02)
    assert fit.warnings[0].startswith("1 of 1081 fish lack date")


@pytest.mark.parametrize(
    ("lengths", "settings", "words"),
    [
        (fl.example("sole/lengths"), {}, "each sample needs a date"),
        (LENGTHS.rename(columns={"2020-03-15": "marzo"}), {}, "named 'marzo'"),
        (LENGTHS.set_axis([f"0{m}/01/2020" for m in range(1, 10)], axis=1), {}, "day_first"),
        (LENGTHS, {"window": 6}, "odd number"),
        (LENGTHS, {"k": (1, 0.5)}, "contradicts"),
        (LENGTHS, {"linf": (3, 5)}, "Linf"),
    ],
)
def test_bad_input_is_named(lengths, settings, words):
    with pytest.raises(fl.InputError, match=words):
        fl.elefan(lengths, **settings)
