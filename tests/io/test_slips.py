import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import make_smoothing_spline
from support import reference

import fishlab as fl
from fishlab.tables.weights import resample

COLUMNS = list(reference("depletion/avisos_columns").manual_name)
SLIPS = [
    ("YUCATÁN", "03/08/2020", "AGOSTO", 2, "7291420H", "1234.5"),
    ("CAMPECHE", "09/08/2020", "AGOSTO", 3, "7291628H", "100"),
    ("QUINTANA ROO", "18/08/2020", "AGOSTO", 4, "7291420H", "50.25"),
    ("SONORA", "18/08/2020", "AGOSTO", 4, "7291420H", "999"),
    ("YUCATÁN", "18/08/2020", "AGOSTO", 1, "7281421H", "7"),
]
EXPECTED = {"catch": [1334.5, 0, 50.25], "effort": [5, 0, 4]}


def text(slips=SLIPS, sep=","):
    names = [
        "NOMBRE ESTADO",
        "FECHA AVISO",
        "MES CORTE",
        "DIAS EFECTIVOS",
        "CLAVE ESPECIE",
        "PESO VIVO",
    ]
    table = (
        pd.DataFrame(slips, columns=names)
        .assign(DURACION=10)
        .reindex(columns=COLUMNS, fill_value="x")
    )
    return table.to_csv(index=False, sep=sep, lineterminator="\n")


@pytest.fixture
def read(tmp_path):
    def from_content(content, **options):
        path = tmp_path / "avisos.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return fl.read_slips(path, **options)

    return from_content


def snake_case():
    header, _, rows = text().partition("\n")
    return header.lower().replace(" ", "_") + "\n" + rows


FORMS = {
    "plain": text(),
    "titles, latin-1": ("CONAPESCA\n\nAvisos,,\nAño 2020\n" + text()).encode("latin-1"),
    "utf-16": text(sep="\t").encode("utf-16"),
    "broken accents": text().replace("Á", "\ufffd").replace("PESO VIVO", "PESO VIVO_KILOGRAMOS"),
    "twice encoded": text().encode().decode("latin-1"),
    "decimal commas": text(sep=";").replace(".", ","),
    "thousands commas": text().replace("1234.5", '"1,234.5"'),
    "stray characters": text()
    .replace(",100,", ",\u00a0100 ,")
    .replace("7291628H", " 7291628H\u00a0"),
    "snake case, ISO": snake_case()
    .replace("03/08/2020", "2020-08-03")
    .replace("09/08/2020", "2020-08-09 00:00"),
    "month first": text()
    .replace("03/08", "08/03")
    .replace("09/08", "08/09")
    .replace("18/08", "08/18"),
    "mixed order": text().replace("03/08", "08/03").replace("18/08", "08/18", 1),
    "month names": text().replace("/08/2020", "-ago-20"),
    "blank lines": text().replace("\n", ",\r\n\r\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_weeks(read, form):
    slips = read(FORMS[form])
    assert slips.weeks[["catch", "effort"]].to_dict("list") == EXPECTED
    assert list(slips.weeks.index) == [(2020, 31), (2020, 32), (2020, 33)]
    assert slips.problems.empty


def test_filters_and_choices(read):
    assert "'SONORA' (1)" in read(text()).warnings[-1]
    assert read(text(), species="americanus").summary().catch[2020] == 7
    assert read(text(), states="sonora", effort="duration").summary().effort[2020] == 10
    assert len(read(text(), weeks=(30, 40)).weeks) == 11


def test_bad_rows_are_listed_by_line(read):
    good = SLIPS[0]
    bad = [("YUCATÁN", "31/02/2020", *good[2:]), (*good[:5], "NULL"), (*good[:3], 9999, *good[4:])]
    row = text([good]).splitlines()[1]
    shifted = row.replace(",7291420H,x", ",x,7291420H")
    slips = read(text([*SLIPS, *bad]) + f'x,{row}\n{shifted}\n"{row}\n{row}\n')
    assert slips.problems[["line", "kept"]].to_dict("list") == {
        "line": [7, 8, 9, 10, 11, 12],
        "kept": [False, False, True, False, False, False],
    }
    assert slips.summary().catch[2020] == 1384.75 + 2 * 1234.5
    assert "shifted or unreadable: 5," in slips.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,2\n", "no header with the columns NOMBRE ESTADO"),
        (text(SLIPS[3:]), "Rows read: 2;"),
        (text([(*SLIPS[0][:5], "1,234")], ";"), "ambiguous"),
    ],
)
def test_bad_files_name_their_cause(read, content, message):
    with pytest.raises(fl.InputError, match=message):
        read(content)


def test_a_season_file_in_other_units():
    season = fl.read_season(
        "Semana;Esfuerzo (días);Captura (t);Peso medio (kg)\n32;5;1,5;0,6\n31;4;2;0,5\n"
    )
    assert season.to_dict("list") == {
        "step": [31, 32],
        "effort": [4, 5],
        "catch": [2000, 1500],
        "mean_weight": [500, 600],
    }
    assert len(season.attrs["notes"]) == 2


def test_mean_weights_are_a_smoothing_spline():
    rng, week = np.random.default_rng(1), np.arange(28, 52)
    truth = 700 + 80 * np.sin(week / 5)
    noisy = truth + rng.normal(0, 10, len(week))
    found = fl.mean_weights(pd.DataFrame({"week": week, "weight": noisy})).loc[week]
    assert found.mean_weight.to_numpy() == pytest.approx(
        make_smoothing_spline(week, noisy)(week), abs=2
    )
    assert (np.abs(found.mean_weight - truth) < 3 * found.sd).all()


def test_resampled_weights_are_truncated_normal():
    draws = resample(np.full(20_000, 600.0), 10.0, np.random.default_rng(1))
    assert 580 < draws.min() < draws.max() < 620
    assert draws.std() == pytest.approx(8.796, rel=0.02)
