from concurrent.futures import ProcessPoolExecutor
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import fishlab as fl
from fishlab import assess_all
from fishlab.advice.many import ManyStocks
from fishlab.analysis import pictures
from fishlab.charts.many import LETTER, SIZE, kobe_by_stock
from fishlab.charts.marks import drawn
from fishlab.cli import app
from fishlab.course import stock_pages

LANDINGS = fl.example("reineta/landings")[["year", "catch"]]
QUICK = {"method": "ocom", "r": (0.45, 0.92), "seed": 1}


def stocks(tables):
    return pd.concat(tables, names=["stock"]).reset_index("stock")


MIXED = stocks(
    {
        "North": LANDINGS,
        "Short": LANDINGS.head(2),
        "Spoiled": LANDINGS.assign(catch=LANDINGS["catch"].mask(LANDINGS["year"] == 2005, -1)),
        "South": LANDINGS.head(-4),
    }
)


def test_each_stock_gets_its_own_fit_and_a_failure_is_listed():
    shares = []
    result = assess_all(MIXED, **QUICK, progress=shares.append)
    alone = fl.ocom(LANDINGS.head(-4), r=(0.45, 0.92), seed=1)
    table = result.summary()
    assert list(table.index) == list(result.fits) == ["North", "South"]
    assert table.loc["South"].iloc[0] == fl.track_record(alone)["b_bmsy"]
    assert list(table.loc["South", ["msy", "year"]]) == [alone["msy"], 2013]
    assert list(result.failures) == ["Short", "Spoiled"]
    assert "2005" in result.failures["Spoiled"]
    assert "Short: failed. Too few years" in repr(result)
    assert shares == [0.25, 0.5, 0.75, 1]


def test_neither_the_order_nor_a_pool_changes_a_result():
    plain = assess_all(MIXED, **QUICK)
    with ProcessPoolExecutor(1) as pool:
        other = assess_all(MIXED.iloc[::-1], **QUICK, executor=pool)
    assert other.summary().iloc[::-1].equals(plain.summary())
    assert other.failures.keys() == plain.failures.keys()


def test_a_stocks_cells_override_the_shared_settings_and_by_stock_overrides_both():
    def method(series, resilience=None, r=None):
        if resilience == "low":
            raise ZeroDivisionError("oops")
        given.append((resilience, r))
        return fl.dcac(series, 0.2, seed=1)

    cells = {"A": "Alta;;", "B": ";0,05;0,2", "C": ";;", "D": "alta;;", "E": ";0,1;", "F": "baja;;"}
    lines = [
        f"{s};{year};{year - 1990},5;{c}" for s, c in cells.items() for year in range(2000, 2009)
    ]
    text, given = "\n".join(["Stock;Año;Captura;Resiliencia;r_low;r_high", *lines]), []
    result = assess_all(text, "medium", method=method, by_stock={"D": {"r": (1, 2)}})
    assert given == [("high", None), (None, (0.05, 0.2)), ("medium", None), (None, (1, 2))]
    assert result.failures == {
        "E": "Give both r_low and r_high, or neither.",
        "F": "ZeroDivisionError: oops",
    }


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        ({"resilience": "hgih"}, "choose one of: high"),
        ({"sead": 1}, "no setting 'sead'"),
        ({"progress": True}, "progress cannot be bool"),
        ({"method": "spict"}, "choose one of: production"),
        ({"by_stock": {"East": {}}}, "choose one of: North"),
    ],
)
def test_a_slip_in_the_call_is_refused_before_any_fit(slip, said):
    with pytest.raises(fl.InputError, match=said):
        assess_all(MIXED, **slip)


@pytest.mark.parametrize("count", [3, 60])
def test_no_label_of_the_kobe_plot_covers_another(count):
    names = [f"Stock {number}" for number in range(count)]
    cluster = np.random.default_rng(1).lognormal(0, 0.1, (count, 2))
    table = pd.DataFrame(cluster, pd.Index(names, name="stock"), ["b_bmsy", "f_fmsy"])
    chart = kobe_by_stock(ManyStocks(fits={}, table=table, failures={}))
    assert np.allclose(drawn(chart, "circle")[-1][["x", "y"]], cluster)
    _, labels, _, *key = drawn(chart, "text")
    assert [text.split(maxsplit=1)[1] for text in key[0].text] == names if key else count == 3
    pixels = (
        labels[["x", "y"]].to_numpy()
        * SIZE
        / drawn(chart, "rect")[0][["x2", "y2"]].max().to_numpy()
    )
    for i, j in combinations(range(count), 2):
        room = LETTER * [(len(labels.text[i]) + len(labels.text[j])) / 2, 1]
        assert (np.abs(pixels[i] - pixels[j]) >= room).any()


def test_names_stay_text_and_make_distinct_files_and_only_our_own_are_replaced(
    tmp_path, monkeypatch
):
    def page(fit, title):
        return f"page of {title}" if title != "Pageless" else 1 / 0

    monkeypatch.setattr(stock_pages, "report_html", page)
    monkeypatch.setattr(stock_pages, "png", lambda spec: "")
    names = ["CON", "index", "a/b", "A:B", "../up", "<b>x</b>", "=1+1", "Pageless"]
    result = assess_all(stocks(dict.fromkeys(names, LANDINGS)), **QUICK)
    assert list(stock_pages.save_stocks(result, tmp_path)) == ["Pageless"]
    pages = pd.read_csv(tmp_path / "summary.csv", index_col="stock")["page"].dropna()
    assert list(pages) == [
        *("CON_5.html", "index_8.html", "a_b_7.html", "A_B.html"),
        *("up.html", "b_x_b.html", "1_1.html"),
    ]
    assert pages.index[-1] == "'=1+1"
    assert (tmp_path / pages["a/b"]).read_text() == "page of a/b"
    assert '<a href="b_x_b.html">&lt;b&gt;x&lt;/b&gt;</a>' in (tmp_path / "index.html").read_text(
        "utf-8"
    )

    (tmp_path / "up.html").write_text("my notes")
    with pytest.raises(fl.InputError, match=r"up\.html has changed"):
        stock_pages.save_stocks(result, tmp_path)
    stock_pages.save_stocks(
        assess_all(MIXED.query("stock in ('Short', 'Spoiled')"), **QUICK), tmp_path
    )
    assert {path.name for path in tmp_path.glob("*.html")} == {"index.html", "up.html"}


def test_the_command_writes_a_report_for_each_stock_and_never_its_input(tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "_pictures", lambda charts: [""] * len(charts))
    file = tmp_path / "summary.csv"
    MIXED.query("stock in ('North', 'Short')").to_csv(file, index=False)

    def assess(folder):
        settings = ["--parameter=method=ocom", "--parameter=r=0.45,0.92"]
        return CliRunner().invoke(app, ["assess", str(file), "-o", str(folder), *settings])

    assert "is an input of this run" in str(assess(tmp_path).exception)
    done = assess(tmp_path / "out")
    assert (done.exit_code, done.stdout.splitlines()[1]) == (1, "Stocks assessed: 1 of 2")
    assert "<h1>North</h1>" in (tmp_path / "out" / "North.html").read_text("utf-8")
    assert "Too few years" in (tmp_path / "out" / "index.html").read_text("utf-8")
