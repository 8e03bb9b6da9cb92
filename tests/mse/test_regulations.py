import numpy as np
import pytest

import fishlab as fl
from fishlab import mse
from fishlab.notebook import DesignApp

# Three ages, each wholly in one class of 10 cm.
STOCK = mse.Population([15, 25, 35], [1, 4, 9], [0, 1, 1], M=0.3, selectivity=[1, 1, 1], R0=100)
SIZED = mse.AgeModel(STOCK, start_f=0.5, edges=[10, 20, 30, 40], length_key=np.eye(3))
QUARTERLY = mse.life_history_model(10, 1.5, 2.6, 6.5, recruitment_sd=0)


def run(model, advice, **options):
    rules = {"free": lambda data: mse.Advice("f", 0.5), "own": lambda data: advice}
    return mse.simulate(model, rules, **{"years": 60, "replicates": 2} | options)


@pytest.mark.parametrize("dying", [0, 0.4, 1])
def test_a_size_limit_follows_baranovs_equation(dying):
    found = run(
        SIZED, mse.Advice("f", 0.5, min_size=20, release_mortality=dying), keep_lengths=True
    )
    N2 = 100 * np.exp(-0.3 - 0.5 * dying)
    N3 = N2 * np.exp(-0.8) / (1 - np.exp(-0.8))
    landed = (4 * N2 + 9 * N3) * 0.5 / 0.8 * (1 - np.exp(-0.8))
    assert found["catch"][1, 0, -1] == pytest.approx(landed)
    assert found["biomass"][1, 0, -1] == pytest.approx(4 * N2 + 9 * N3)
    assert (found.observed["lengths"][:, 0, -1, 0] > 0).tolist() == [True, False]
    assert found["catch"][0, 0, -1] == pytest.approx(STOCK.equilibrium(0.5).catch)


def test_a_catch_limit_is_the_landed_catch():
    found = run(SIZED, mse.Advice("catch", 90, min_size=np.array([25, 0]), release_mortality=0.5))
    assert found["catch"][1, :, -1] == pytest.approx(90)
    assert found["f"][1, 0, -1] > found["f"][1, 1, -1]
    assert (found["released"][1, :, -1] > 0).tolist() == [True, False]


@pytest.mark.parametrize(("displaced", "factor"), [(0, 1), (0.5, 1.5), (1, 2)])
def test_closed_steps_lose_or_move_their_effort(displaced, factor):
    fleet = mse.Implementation(displaced=displaced)
    found = run(QUARTERLY, mse.Advice("f", 0.2, closed=[1, 4]), implementation=fleet, years=2)
    assert found["f"][1, 0, -4:] == pytest.approx([0, 0.2 * factor, 0.2 * factor, 0])
    assert found["f"][0, 0, -4:] == pytest.approx(0.5)


def test_a_quota_is_taken_in_the_open_months():
    months = np.arange(12) < 4
    found = run(QUARTERLY, mse.Advice("catch", 10, closed=months), years=2)
    assert found["catch"][1, 0, -4:] == pytest.approx([0, 10, 15, 15])
    with pytest.warns(UserWarning, match="whole year"):
        shut = run(QUARTERLY, mse.Advice("catch", 10, closed=[True]), years=1)
    assert shut["catch"][1, 0, -1] == 0


def test_a_closure_alone_keeps_the_effort_and_may_differ_by_replicate():
    def seasonal(data):
        return mse.Advice(closed=[2]) if data.index[-1] > 0 else mse.Advice()

    by_replicate = np.array([[False, True, False, False], [False] * 4])
    rules = {
        "one": mse.one_replicate(seasonal),
        "all": lambda data: mse.Advice(closed=by_replicate),
    }
    F = mse.simulate(QUARTERLY, rules, years=3, replicates=2)["f"][..., -4:] / QUARTERLY.start_f
    assert pytest.approx(np.array([[[1, 0, 1, 1]] * 2, [[1, 0, 1, 1], [1] * 4]])) == F


@pytest.mark.parametrize(
    ("model", "advice", "words"),
    [
        (mse.BiomassModel(0.5, 100, 50), mse.Advice(min_size=20), "needs an AgeModel"),
        (SIZED, mse.Advice(min_size=200), "min_size is 200"),
        (SIZED, mse.Advice(min_size=20, release_mortality=30), "release_mortality is 30"),
        (SIZED, mse.Advice(min_size=np.ones(3)), "one for each replicate"),
        (QUARTERLY, mse.Advice(closed=[5]), "closed is 5"),
        (SIZED, mse.Advice(closed=["ju"]), "no month"),
    ],
)
def test_bad_regulations_are_named(model, advice, words):
    with pytest.raises(fl.InputError, match=f"rule 'own' failed.*{words}"):
        run(model, advice)


@pytest.mark.parametrize("months", [["Jan", "april"], ("enero", "Abr."), {"ene", "APR"}])
def test_months_are_closed_by_name(months):
    advice = mse.Advice("f", 0.6, closed=months)
    assert run(SIZED, advice, years=1)["f"][1, 0, -1] == pytest.approx(0.5)
    assert run(QUARTERLY, advice, years=1)["f"][1, 0, -4:] == pytest.approx([0.4, 0.4, 0.6, 0.6])


def test_closing_every_step_is_said_once():
    with pytest.warns(UserWarning, match="'veda'.*whole year.*Jan") as said:
        found = mse.simulate(SIZED, {"veda": mse.Regulated(closed=[1])}, replicates=4, chunk=2)
    assert [str(warning.message) for warning in said] == list(found.warnings)
    assert (len(said), found["catch"][0, 0, -1]) == (1, 0)
    with pytest.warns(UserWarning, match="whole year") as said:
        mse.sweep(
            SIZED,
            lambda size: mse.Regulated(min_size=size, closed=[1]),
            {"size": [15, 25]},
            {"catch": mse.mean("catch")},
            replicates=2,
        )
    assert len(said) == 1


def test_what_an_outer_regulation_leaves_unset_stays():
    inner = mse.Regulated(min_size=28, release_mortality=0.2, closed=["May"])
    for outer, wanted in [
        ({"closed": ["Jan"]}, (28, 0.2, ["Jan"])),
        ({"min_size": 30}, (30, 0.2, ["May"])),
        ({"release_mortality": 0, "closed": []}, (28, 0, [])),
    ]:
        advice = mse.Regulated(inner, **outer)(None)
        assert (advice.min_size, advice.release_mortality, advice.closed) == wanted


def test_the_design_apps_sliders_set_them():
    app, status = DesignApp(), []
    app.controls.widgets["family"].value = "fixed"
    for name, value in {"closed_months": 0, "min_size": 32, "release_mortality": 1}.items():
        app.controls.widgets[name].value = value
        status.append(app.view(None).downloads["candidates"].iloc[0].filter(like="Bmsy").max())
    assert status[1] > status[0] == pytest.approx(status[2])
    app.controls.widgets["closed_months"].value = 4
    assert app.view(None).downloads["candidates"].iloc[0].filter(like="Bmsy").max() > status[0]
