from dataclasses import replace

import numpy as np
import pytest

import fishlab as fl
from fishlab import Known, bridge
from fishlab.advice.changes import changes
from fishlab.charts.changes import bridge as bridge_chart
from fishlab.charts.marks import drawn
from fishlab.charts.style import BLUE, GREY, INK

SERIES = fl.example("pulpo/iquique")
LANDINGS = fl.example("reineta/landings")
LENGTHS = fl.example("sole/lengths").iloc[:, -3:]
LIFE = {"linf": 48.9, "mk": 1.41, "l50": 26, "l95": 27.5}
FACT = Known("b_bmsy", 2015, (0.3, 0.9))


@pytest.fixture(scope="module")
def ends():
    old = fl.production(SERIES[:-2], "high", seed=1, min_ess=100, known=[FACT])
    # A flat prior on q makes the index's scale irrelevant, so this revision is only noise.
    return old, old.refit(SERIES[:-2].assign(index=SERIES["index"] * 10))


def test_the_ends_are_the_two_fits_and_a_rescaled_index_is_noise(ends):
    result = bridge(*ends)
    table = result.summary()
    assert list(table.index) == ["Earlier fit", "Revised data"]
    for fit, (_, row) in zip(ends, table.iterrows(), strict=True):
        assert [row["b_bmsy"], row["msy"]] == [fit["b_bmsy"], fit["msy"]]
        assert row["record_b_bmsy"] == fl.track_record(fit)["b_bmsy"]
    assert list(table["within_noise"]) == [False, True]
    assert result.notes()[-1] == "Column 'index' is 10 times what it was."
    record, _, msy = drawn(bridge_chart(result), "point")
    assert np.allclose([record.x, msy.x], table[["record_b_bmsy", "msy"]].T)
    assert list(msy.color) == [INK, GREY]


def test_a_real_step_is_told_from_the_noise_of_a_sampler():
    old = fl.lbb(LENGTHS.iloc[:, 1:-1], seed=1)
    result = bridge(old, old.refit(LENGTHS.iloc[:, 1:]))
    assert list(result.summary()["within_noise"]) == [False, False]
    last, common = drawn(bridge_chart(result), "point")
    assert (last.color[1], common.color[1]) == (BLUE, GREY)


def test_each_fact_and_a_new_index_is_its_own_change(ends):
    tagged = [Known("f", year, (0.1, 0.4), "Tags") for year in (2012, 2013)]
    data = SERIES.assign(index2=SERIES["index"] * 2)
    new = replace(ends[1], series=data, known=tuple(tagged), seed=2)
    steps = dict(changes(ends[1], new))
    assert list(steps) == [
        *("Revised data", "New data", "New index"),
        *("Fact removed: B/Bmsy in 2015", "Fact added: Tags", "Other random numbers"),
    ]
    assert steps["Revised data"]["data"].equals(SERIES[:-2])
    assert steps["New data"]["data"].equals(SERIES)
    assert steps["Fact added: Tags"] == {"known": tagged}


def test_each_row_is_the_fit_with_the_changes_so_far():
    def fitted(data, **more):
        return fl.ocom(data, r=(0.45, 0.92), seed=1, **more)

    revised = LANDINGS.assign(catch=LANDINGS["catch"].mask(LANDINGS["year"] == 2014, 60_000))
    fits = [fitted(LANDINGS[:-2]), fitted(revised[:-2]), fitted(revised)]
    fits.append(fitted(revised, max_depletion=0.5))
    shares = []
    table = bridge(fits[0], fits[-1], progress=shares.append).summary()
    assert list(table.index[1:]) == ["Revised data", "New data", "max_depletion: 0.6 → 0.5"]
    assert list(table["msy"]) == [fit["msy"] for fit in fits]
    assert list(table["period"]) == ["2015", "2015", "2017", "2017"]
    assert list(table["common_status"]) == [fit.trajectory.at[2015, "b_bmsy"] for fit in fits]
    assert shares == [1 / 3, 2 / 3, 1]


def test_a_newer_track_record_is_a_step_of_its_own():
    old = fl.ocom(LANDINGS[:-1], r=(0.45, 0.92), seed=1)
    result = bridge(old.with_record(1), old.refit(LANDINGS))
    assert list(result.fits) == ["Earlier fit", "Another version of the track record", "New data"]
    assert [fit.record_version for fit in result.fits.values()] == [1, 2, 2]
    assert list(result.summary()["msy"][:2]) == [old["msy"]] * 2


def test_noise_is_measured_with_other_seeds_where_there_is_no_chain():
    old = fl.dcac(LANDINGS, 0.2, seed=1)
    table = bridge(old, fl.dcac(LANDINGS, 0.1, decline_sd=0.1501, seed=2)).summary()
    assert table["within_noise"].iloc[1:].to_dict() == {
        "m: 0.2 → 0.1": False,
        "decline_sd: 0.15 → 0.1501": True,
        "Other random numbers": True,
    }


def test_a_change_that_cannot_stand_alone_joins_the_next_in_either_language():
    old = fl.lbspr(LENGTHS.iloc[:, :-1], **LIFE)
    fl.set_language("es")
    result = bridge(old, old.refit(LENGTHS, l50=28, l95=30))
    assert list(result.fits) == ["Earlier fit", "New data", "l50: 26 → 28 + l95: 27.5 → 30"]
    assert result.summary().at["New data", "common_status"] == pytest.approx(old["spr"].iloc[-1])
    assert "Datos nuevos" in repr(result)
    assert "no pudo ajustarse por separado" in result.warnings[0]


def test_the_series_beside_the_lengths_counts_as_data():
    lengths = fl.example("reineta/synthetic_lengths").iloc[:, -6:]
    series = fl.example("reineta/synthetic_series").tail(6)
    life = {"linf": 58.8, "k": 0.19, "m": 0.32, "l50": 37, "l95": 43, "deviations": "penalised"}
    old = fl.integrated(lengths.iloc[:, :-1], series[:-1], **life)
    new = old.refit(lengths, series=series.assign(catch=series["catch"] * 1.2))
    result = bridge(old, new)
    assert list(result.fits) == ["Earlier fit", "Revised data", "New data"]
    assert result.summary()["common_status"].iloc[-1] == new.trajectory.at[2016, "depletion"]


def test_another_method_is_one_step_if_it_gives_the_same_status():
    old = fl.cmsy(LANDINGS, "medium", seed=1)
    new = fl.ocom(LANDINGS, r=(0.45, 0.92), seed=1)
    assert [label for label, _ in changes(old, new)] == ["Method: cmsy → ocom"]
    with pytest.raises(fl.InputError, match="gives B/Bmsy and the later one SPR"):
        bridge(old, fl.lbspr(LENGTHS, **LIFE))


def test_another_unit_is_refused_unless_the_user_vouches_for_it():
    old = fl.dcac(LANDINGS, 0.2, seed=1)
    new = old.refit(LANDINGS.assign(catch=LANDINGS["catch"] * 3))
    with pytest.raises(fl.InputError, match=r"3 times .* another unit.* check=False"):
        bridge(old, new)
    assert list(bridge(old, new, check=False).fits) == ["Earlier fit", "Revised data"]


def test_the_same_fit_twice_and_the_wrong_order_are_said():
    new = fl.lbspr(LENGTHS, **LIFE)
    assert bridge(new, new.refit()).notes() == ["The two fits have the same data and settings."]
    assert "Check their order" in bridge(new, new.refit(LENGTHS.iloc[:, :-1])).warnings[0]
