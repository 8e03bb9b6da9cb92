"""The rows that are named as typing mistakes, and those that are not."""

import numpy as np
import pandas as pd
import pytest

import fishlab as fl


def named(result):
    found = [text for text in result.warnings if "typing mistake" in text]
    return found[0].split("kept: ")[1].split(". Look")[0] if found else ""


def sheet(count=400, seed=1):
    rng = np.random.default_rng(seed)
    length = rng.uniform(20, 55, count).round(1)
    return pd.DataFrame({"length": length, "mature": rng.logistic(37, 2, count) < length})


@pytest.mark.parametrize("count", [60, 400, 5000])
@pytest.mark.parametrize(
    ("mature", "factor"), [(False, 10), (True, 10), (True, 0.1), (False, 0.01)]
)
def test_maturity_names_a_fish_in_another_unit(count, mature, factor):
    fish = sheet(count)
    row = fish.index[fish["mature"] == mature][5]
    fish.loc[row, "length"] *= factor
    assert named(fl.maturity(fish)) == str(row)


def test_maturity_names_several_and_a_wrong_stage_and_says_so_when_it_refuses():
    fish = sheet()
    fish.loc[[7, 8], ["length", "mature"]] = [[250, False], [310, False]]
    fish.loc[9, ["length", "mature"]] = [75, False]
    assert named(fl.maturity(fish)) == "7, 8, 9"
    fish.loc[7, "length"] = 25_000
    with pytest.raises(fl.InputError, match=r"kept: 7, 8, 9\..*not clearly"):
        fl.maturity(fish)


def test_maturity_names_no_fish_of_a_sound_sample():
    assert {named(fl.maturity(sheet(100, seed))) for seed in range(30)} == {""}


def exact_logbook():
    rng = np.random.default_rng(1)
    year, vessel, effort = rng.integers([[0], [0], [1]], [[10], [30], [9]], (3, 3000))
    catch = effort * 20 * 0.9**year * (1 + vessel / 10)
    return pd.DataFrame({"year": 2000 + year, "vessel": vessel, "effort": effort, "catch": catch})


@pytest.mark.parametrize("model", ["lognormal", "gamma"])
@pytest.mark.parametrize("decimals", [12, 0])
def test_an_exact_logbook_has_no_typing_mistakes_until_one_is_made(model, decimals):
    trips = exact_logbook().round(decimals)
    result = fl.standardise(trips, ["vessel"], model=model)
    assert result.warnings == ()
    assert result.series["index"].pct_change()[1:].tolist() == pytest.approx([-0.1] * 9, abs=0.002)
    trips.loc[17, "catch"] *= 10
    assert named(fl.standardise(trips, ["vessel"], model=model)) == "17"
