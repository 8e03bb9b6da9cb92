"""What the summary credits to the data, and when it says that two methods agree."""

import html

import numpy as np
import pytest

import fishlab as fl
from fishlab.analysis.fit_parts import headline_html
from fishlab.analysis.methods import analyse
from fishlab.analysis.second_opinion import agreement
from fishlab.analysis.summary import summary_html

SERIES = fl.example("reineta/synthetic_series")


@pytest.fixture(scope="module")
def analysis():
    return analyse(SERIES, "bsm", r=(0.3, 0.7))


def test_a_trend_that_contradicts_the_index_is_called_the_priors(analysis):
    change = SERIES["index"].dropna().iloc[-1] / SERIES["index"].dropna().iloc[0] - 1
    for page in (summary_html([analysis]), headline_html(analysis)):
        assert "The data say" not in page
        assert f"not from the data: from 1994 to 2017 the index changed by {change:+.0%}" in page


def test_so_is_a_fall_where_the_index_rises():
    rising = SERIES.assign(index=np.geomspace(1, 2, len(SERIES)))
    fit = fl.bsm(rising, r=(0.3, 0.7), start=(0.7, 0.9), end=(0.1, 0.2), seed=1)
    assert "the index changed by +100%, and the model's biomass by -" in fit.findings()[-1]


def test_a_trend_that_follows_the_index_is_the_datas(analysis):
    noisy = fl.bsm(fl.example("pulpo/iquique"), "high", seed=1)
    for fit in (analysis.second_fit, noisy):
        (sentence,) = fit.findings()
        assert sentence.startswith("The data say")


def test_agreement_is_judged_on_every_number(analysis):
    assert 1 < analysis.fit["b_bmsy"] < analysis.second_fit["b_bmsy"] < 1.5
    page = html.unescape(summary_html([analysis]))
    assert "The two methods disagree" in page
    assert "Biomass / that of 1994, 1.10 or 0.38" in page
    twice = {"one": analysis.fit, "other": fl.bsm(SERIES, r=(0.3, 0.7), seed=2)}
    assert agreement(twice).startswith("The two methods agree")
