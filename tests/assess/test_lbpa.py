import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import numerical_gradient, reference

import fishlab as fl
from fishlab.assess.length.lbpa.priors import prior_arrays
from fishlab.assess.length.lbpa.search import Model
from fishlab.kernels.lbpa import PARAMETERS, sample_weights
from fishlab.tables.life import LifeHistory

SETTINGS = reference("camaron/lbpa_settings").set_index("case")
THEIRS = ["L50", "slope", "Fcr", "Lr", "a0", "cv"]


def peer(name, case):
    return reference(f"camaron/lbpa_{name}").query("case == @case")


def arguments(case):
    row, rows = SETTINGS.loc[case], peer("lengths", case)
    return {
        "lengths": rows.pivot(index="length", columns="sample", values="count"),
        **dict(zip(["linf", "k", "m"], row[["Loo", "k", "M"]], strict=True)),
        **{"l50": row.L50m, "l95": row.L95m, "weight": (np.exp(row.log_aw), row.bw)},
        **{"spawning_time": row.dtm, "steepness": row.h},
        "priors": {
            a: (row[f"prior_{b}"], row[f"prior_sd_{b}"])
            for a, b in zip(PARAMETERS, THEIRS, strict=True)
        },
        "sample_weights": list(rows.groupby("sample").weight.first()),
    }


def kernel(case):
    given = arguments(case)
    lengths, priors, importance = (
        given.pop(name) for name in ("lengths", "priors", "sample_weights")
    )
    life, width = LifeHistory(**given), lengths.index[1] - lengths.index[0]
    edges = np.append(lengths.index, lengths.index[-1] + width) - width / 2
    weights = sample_weights(lengths.to_numpy().T, np.array(importance), 500)
    return (
        Model(life, edges, life.ages(priors["lr"][0])),
        weights,
        prior_arrays(priors, life, 0),
    )


@pytest.mark.parametrize("case", SETTINGS.index)
@pytest.mark.peer("LBPA", "Fit")
def test_objective_and_gradient_at_fixed_points(case, agree):
    (model, weights, prior), points = kernel(case), peer("objective", case)
    theta = points.filter(like="log_").to_numpy()
    data = np.tile(weights, (4, 1)), np.tile(prior, (4, 1, 1))
    value, gradient, _ = model.objective(theta, *data)
    agree("Objective at fixed points", value, points.objective, 1e-6, "")
    assert gradient == pytest.approx(
        numerical_gradient(lambda p: model.objective(p, *data)[0], theta), rel=1e-4, abs=1e-4
    )


@pytest.mark.parametrize("case", SETTINGS.index)
@pytest.mark.peer("LBPA", "Fit")
def test_curves_at_the_peers_optimum(case, agree):
    theirs = peer("fit", case).query("source == 'peer'")[THEIRS].to_numpy()[0]
    fixed = {
        name: (value - 1e-5 * (name in ("a0", "cv")), 0)
        for name, value in zip(PARAMETERS, theirs, strict=True)
    }
    fixed = {name: (max(value, 0), sd) for name, (value, sd) in fixed.items()}
    fit = fl.lbpa(**arguments(case) | {"priors": fixed}, ages=kernel(case)[0].ages)
    curves = peer("per_recruit", case).query("BPR > 0")
    agree("Per-recruit curves", fit.per_recruit(curves.F).iloc[:, :2], curves[["BPR", "YPR"]], 1e-7)
    agree("Fitted shares", fit.proportions, peer("predicted", case).proportion, 1e-6, "")


@pytest.mark.parametrize("case", SETTINGS.index)
@pytest.mark.peer("LBPA", "Fit")
def test_fit_reaches_the_best_minimum(case, agree):
    fit, rows = fl.lbpa(**arguments(case)), peer("fit", case).set_index("source")
    best, theirs = rows.loc["prototype_best"], rows.loc["peer"]
    assert fit.diagnostics["ages"] == best.n_ages
    assert fit.objective < rows.objective.min() + 1e-3
    # What the package calls SPR is B/B0.
    expected, found = best[[*THEIRS, "SPR", "Ftar"]], fit.summary().estimate
    found = found[[*PARAMETERS, "depletion", "f_target"]]
    agree("Estimates at the best minimum", found, expected, 0.01)
    if theirs.objective < best.objective + 0.01:
        errors = [theirs[f"se_{name}"] for name in THEIRS]
        agree("Standard errors", fit.standard_errors[:6], errors, 0.03)


def test_a_batch_equals_single_fits_and_one_sample_is_enough():
    given = arguments("shrimp")
    lengths = given.pop("lengths")
    del given["sample_weights"]
    fits = fl.lbpa({"all": lengths, "one": lengths[[1]]}, **given)
    first_only = fl.lbpa(lengths, **given, sample_weights=np.eye(lengths.shape[1])[0])
    pd.testing.assert_frame_equal(fits["one"].summary(), first_only.summary(), rtol=1e-4)
    assert fits["all"]["f"] == pytest.approx(fl.lbpa(lengths, **given)["f"])


def test_millimetres_give_the_same_answer():
    life = np.array([10.3, 6.6, 8.95, 6.5])
    fits = [
        fl.lbpa(table, linf, 0.38, 0.64, l50, l95, priors={"lr": (lr, 0.2)})
        for scale in (1, 10)
        for linf, l50, l95, lr in [scale * life]
        for table in [
            fl.example("camaron/lengths").rename(index=lambda length, s=scale: s * length)
        ]
    ]
    assert fits[1]["spr"] == pytest.approx(fits[0]["spr"], abs=1e-3)


def test_a_collapsed_equilibrium_is_flagged():
    fit = fl.lbpa(**arguments("fish_h075") | {"steepness": 0.25})
    assert (fit["depletion"], fit.per_recruit().min().min()) == (0, 0)
    assert "collapsed" in fit.warnings[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda a: {"lengths": a["lengths"].mul(a["lengths"].columns != 2)}, "Sample 2 is empty"),
        (lambda a: {"lengths": a["lengths"].drop(7.0)}, "uneven"),
        (lambda a: {"priors": {"lr": (11, 0.2)}}, r"recruit length \(11\) must be below Linf"),
        (lambda a: {"priors": {"F0": (1, 1)}}, "choose one of: sl50"),
        (lambda a: {"weight": (-4.32, 2.92)}, r"weight\[0\]"),
        (lambda a: {"sample_weights": [1]}, "one value for each"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    given = arguments("shrimp")
    with pytest.raises(fl.InputError, match=message):
        fl.lbpa(**given | change(given))


def test_both_of_the_peers_layouts(tmp_path):
    given, row = arguments("fish_h075"), list(SETTINGS.loc["fish_h075"])
    lengths, weights = given["lengths"], given["sample_weights"]
    book = openpyxl.Workbook()
    sheets = [
        lengths.reset_index().to_numpy().tolist(),
        [row[:10]],
        [row[10:16], row[16:]],
        [weights],
    ]
    for rows in sheets:
        sheet = book.create_sheet()
        for cells in ([f"h{j}" for j in range(len(rows[0]))], *rows):
            sheet.append(cells)
    book.save(buffer := io.BytesIO())
    parts = [
        row[:8],
        [15, len(weights)],
        weights,
        [len(lengths)],
        lengths.index,
        *lengths.to_numpy().T,
        row[10:],
        [1] * 6,
        [0.4, 0.75, 500],
    ]
    (tmp_path / "lbpa.dat").write_text(
        "".join("# part\n" + " ".join(map(str, part)) + "\n" for part in parts)
    )
    expected = fl.lbpa(**given).summary()
    for source in (buffer.getvalue(), tmp_path / "lbpa.dat"):
        pd.testing.assert_frame_equal(fl.lbpa(**fl.read_lbpa(source)).summary(), expected)
