import numpy as np
import pytest

import fishlab as fl
from fishlab.advice.same_stock import same_stock

NEW = fl.example("pulpo/iquique")
OLD = NEW.iloc[:-2]
LENGTHS = fl.example("sole/lengths")
NOISE = np.random.default_rng(1).lognormal(0, 0.1, len(NEW))
EARLY = NEW["year"] < NEW["year"].median() + 2


def test_new_rows_alone_are_no_revision():
    assert same_stock(OLD, NEW.iloc[::-1]) == ({"index": 1.0}, [], [])
    assert same_stock(LENGTHS.iloc[:, :-1], LENGTHS).sentences == []


@pytest.mark.parametrize("factor", [1.3, 2, NOISE, np.where(EARLY, 3, 1)])
def test_an_honest_revision_of_the_catches_is_named_and_accepted(factor):
    [sentence] = same_stock(OLD, NEW.assign(catch=NEW["catch"] * factor)).sentences
    assert sentence.startswith(f"Column 'catch' was revised in {NEW['year'][0]}")


def test_a_near_closure_and_a_corrected_slip_are_no_change_of_unit():
    slipped = OLD.assign(catch=OLD["catch"].mask(OLD["year"] == 2015, 5e4))
    closed = NEW.assign(catch=NEW["catch"].mask(NEW["year"] == 2023, 0.01))
    assert same_stock(slipped, closed).sentences == ["Column 'catch' was revised in 2015."]


def test_an_index_standardised_again_gives_its_factor():
    exact = same_stock(OLD, NEW.assign(index=NEW["index"] * 1000))
    assert exact.factors == {"index": pytest.approx(1000)}
    assert exact.sentences == ["Column 'index' is 1000 times what it was."]
    noisy = same_stock(OLD, NEW.assign(index=NEW["index"] * NOISE / 50))
    assert noisy.factors["index"] == pytest.approx(0.02, rel=0.1)
    assert noisy.unlike == []
    assert same_stock(OLD, NEW.assign(index=NEW["index"] * NOISE**8)).unlike == ["index"]


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        (OLD, fl.example("pulpo/taltal"), "another stock's data"),
        (OLD, fl.example("reineta/landings"), "another stock"),
        (OLD, NEW.assign(catch=NEW["catch"] * 1000), "1000 times .* another unit"),
        (OLD, NEW.assign(catch=NEW["catch"] / 2.2046), "0.4536 times .* another unit"),
        (OLD, NEW.assign(catch=NEW["catch"].mask(NEW["year"] == 2023, 5e4)), "in 2023, .* unit"),
        (OLD, NEW.assign(catch=NEW["catch"] * 1.5, index=NOISE**8), "neither the catches nor"),
        (OLD, NEW.assign(catch=NEW["catch"] / np.where(EARLY, 1, 1e3)), "in 2019, .* unit"),
        (OLD, NEW.tail(2), "Give the whole series"),
        (OLD, LENGTHS, "same kind"),
        (OLD, "series.csv", "must be a DataFrame"),
        (LENGTHS, LENGTHS.set_axis(LENGTHS.index * 10), "another unit"),
        (LENGTHS, LENGTHS.set_axis(LENGTHS.index * 1.5), "another stock's data"),
    ],
)
def test_another_stock_or_unit_is_refused_with_the_reason(old, new, why):
    with pytest.raises(fl.InputError, match=why):
        same_stock(old, new)
