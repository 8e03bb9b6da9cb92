from concurrent.futures import ThreadPoolExecutor

import nbformat
import numpy as np
import pytest

import fishlab as fl
from fishlab.analysis import exports
from fishlab.notebook import MyStockApp
from fishlab.studies import camaron, reineta
from fishlab.studies.camaron import mestock

ONE = {"rules": {"ramp": camaron.standard_rules()["1 ramp"]}, "scenarios": {"low": (0.65, 0.7)}}


def test_the_shrimps_past_leads_into_its_starting_state():
    stock = camaron.Conditioning("industrial")
    past, start = mestock.past_data(stock), camaron.evaluate(stock, replicates=1, **ONE)
    assert past["lengths"].shape[1] == 79
    # The start is an equilibrium, so the quarter before it has the same catch.
    assert past["catch"][0, -1] == pytest.approx(start.simulations["low"]["catch"][0, 0, 0], 0.02)


def test_mestock_follows_the_shrimp_and_its_emulator_stands_in_for_it():
    steps = []
    found = camaron.compare_shortcut(replicates=12, progress=steps.append, **ONE)
    assert steps == [0.25, 0.5, 0.75, 1]
    assert found.emulator.diagnostics["r_squared"] > 0.9
    assert abs(found.emulators().status_bias["full"]) < 0.1
    full, short = (found.evaluations[n].simulations["low"]["b_bmsy"] for n in ("full", "refitted"))
    assert np.corrcoef(full.ravel(), short.ravel())[0, 1] > 0.95
    assert "reconstructed" in found.warnings[0]


def test_only_the_corrected_setup_fits_the_survey_and_workers_change_nothing():
    options = {"estimator": "mestock", "replicates": 4, "chunk": 2, **ONE}
    with ThreadPoolExecutor(2) as pool:
        shared = camaron.evaluate(setup="report", executor=pool, **options)
    assert shared.summary().equals(camaron.evaluate(setup="report", **options).summary())
    assert "survey" in shared.simulations["low"].observed
    fitted = {
        s: mestock.mestock(shared.conditioning, s).first_fit[0].names
        for s in ("report", "corrected")
    }
    assert set(fitted["corrected"]) - set(fitted["report"]) == {
        "survey_q",
        "survey_peak",
        "survey_left",
    }


def test_the_integrated_model_averts_the_collapse_that_ocom_misses():
    options = {"rules": {"C": reineta.RULES["C"]}, "populations": 8, "replicates": 1}
    ocom, integrated = (
        reineta.evaluate("E4", "feedback", method=method, **options).summary().p_collapse.item()
        for method in ("ocom", "integrated")
    )
    assert integrated < 0.15 < 0.5 < ocom
    with pytest.raises(fl.InputError, match="feedback set-up"):
        reineta.evaluate("E4", method="integrated")


def test_the_app_holds_lengths_and_a_series_together():
    app = MyStockApp()

    def upload(name, table, **options):
        files = {"names": [name]}, [table.to_csv(**options).encode()]
        app.source.main.widgets["upload"]._handle_custom_msg(*files)
        app.which.controls.widgets["same"].click()

    lengths, series = (fl.example(f"reineta/synthetic_{name}") for name in ("lengths", "series"))
    lengths, series = lengths.iloc[:, -6:], series.tail(8)
    upload("tallas.csv", lengths)
    upload("<serie>.csv", series, index=False)
    inputs = app.controls.widgets
    inputs["method"].label = "Integrated model"
    assert "Lengths: tallas.csv. Series: &lt;serie&gt;.csv." in app.partner.value
    life = {"linf": 58.8, "k": 0.19, "m": 0.32, "l50": 37, "l95": 43, "sample_size": 100}
    app.form.fill(**{name: str(value) for name, value in life.items()})
    inputs["fit"].click()
    expected = fl.integrated(lengths, series, **life)["depletion"]
    assert f"B/B0 (2017) is {expected:.2f}" in app.parts["result"].value
    assert "<serie>" not in app.parts["comparison"].value

    names = {}
    for cell in nbformat.reads(exports.notebook([app.analyses["integrated"]]).decode(), 4).cells[
        :-1
    ]:
        exec(cell.source if cell.cell_type == "code" else "", names)
    assert names["integrated_fit"]["depletion"] == pytest.approx(expected)

    upload("otra.csv", series.assign(catch=2 * series.catch), index=False)
    assert app.analyses == {}
    app.source.main.widgets["example"].value = "sole/lengths"
    app.which.controls.widgets["another"].click()
    assert list(app.held) == ["lengths"]
