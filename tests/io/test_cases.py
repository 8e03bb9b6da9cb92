"""Small invented files, each in a layout that people use, and what each must give."""

import numpy as np
import pytest
from support import case

import fishlab as fl

NAN = np.nan
SERIES = {
    "merged_catch_header.xlsx": {"catch": [1000, 920, 850], "index": [1.2, 1.1, 0.9]},
    "one_fleet_taken_for_total.csv": {"year": [2021, 2022], "catch": [100, 120]},
    "index_has_own_years.txt": {"catch": [100, 120, 90, 80], "index": [NAN, NAN, 5, 4]},
    "biomass_in_another_unit.csv": {"catch": [10_000, 12_000], "biomass": [80_000, 70_000]},
    "provisional_row_dropped.csv": {"year": [2021, 2022, 2023], "catch": [100, 120, 90]},
    "years_across.csv": {"catch": [100, 120, 90], "index": [1, 0.9, 0.8]},
    "fishstat_wide.csv": {"year": [2019, 2020, 2021], "catch": [100, 120, 90]},
    "split_seasons.csv": {"year": [2018, 2019, 2020], "catch": [100, 120, 90]},
    "footnote_marks.csv": {"year": [2021, 2022, 2023], "catch": [100, 120, 90]},
    "libreoffice.ods": {"year": [2018, 2019], "catch": [100, 120]},
    "excel_97.xls": {"year": [2018, 2019], "catch": [100, 120.5]},
    "monthly_rows.csv": {"year": [2021, 2022], "catch": [22, 13]},
}
LENGTHS = {
    "long_count_heading_unknown.csv": ({2020: 1190}, 15, 61),
    "row_number_read_as_count.csv": ({2020: 60}, 21.5, 36.5),
    "r_matrix_years_down.csv": ({2019: 17, 2020: 29, 2021: 42}, 10, 16),
    "merged_year_over_sexes.xlsx": ({2019: 46, 2020: 96}, 10, 16),
    "class_limits_and_percent.csv": ({"Frecuencia": 20}, 11, 15),
    "longitude_read_as_length.csv": ({2020: 3}, 27.5, 32.5),
    "plus_group_label.csv": ({2020: 52}, 39, 45),
    "raw_length_and_age.csv": ({1: 4}, 28.5, 44.5),
    "sampling_sheet_year_month.csv": ({2020: 3, 2021: 1}, 91, 93),
}
SEASONS = {
    "season_july_to_june.csv": {"step": range(7, 19), "catch": range(2400, 749, -150)},
    "season_units_tm_kgs.csv": {"catch": [20_000, 19_000], "mean_weight": [600, 620]},
    "season_dates.csv": {"step": [32, 33, 34], "catch": [2000, 1900, 1500]},
}


@pytest.mark.parametrize("name", SERIES | SEASONS)
def test_a_series_or_season(name):
    table = (fl.read_series if name in SERIES else fl.read_season)(case(name))
    for column, values in (SERIES | SEASONS)[name].items():
        np.testing.assert_allclose(table[column], list(values))


@pytest.mark.parametrize("name", LENGTHS)
def test_lengths(name):
    table = fl.read_lengths(case(name))
    assert (table.sum().to_dict(), table.index[0], table.index[-1]) == LENGTHS[name]


@pytest.mark.parametrize(
    ("read", "name", "message"),
    [
        (fl.read_lengths, "uneven_intervals.csv", "line 5.*classes are uneven"),
        (fl.read_lengths, "species_pooled.csv", "'Especie' holds 2 groups: Pez uno, Pez dos"),
        (fl.read_lengths, "raw_mistyped_length_dropped.csv", "line 3.*'28.2 cm'"),
        (fl.read_series, "cmsy_many_stocks.csv", "'Stock' holds 2 groups: uno, dos.*select="),
        (fl.read_series, "fleets_without_total.csv", r"\['Commercial', 'Recreational'\]"),
        (fl.read_series, "data_row_shown_as_headings.csv", "year.*are: ejercicio_fiscal, entidad"),
        (fl.read_series, "formulas_without_values.xlsx", "line 2.*no saved value. Open"),
        (fl.read_series, "row_is_not_file_line.csv", "line 6"),
    ],
)
def test_a_refusal_names_its_cause(read, name, message):
    with pytest.raises(fl.InputError, match=message):
        read(case(name))


def test_following_a_message_gives_the_right_result():
    stock = fl.read_series(case("cmsy_many_stocks.csv"), select={"Stock": "dos"})
    assert stock.to_numpy().tolist() == [[2001, 900, 50], [2002, 800, 40]]
    assert stock.attrs["notes"][-1].startswith("Columns not used: #")
    fleets = {"catch": ["Commercial", "Recreational"]}
    assert list(fl.read_series(case("fleets_without_total.csv"), columns=fleets).catch) == [
        100,
        120,
    ]
    species = fl.read_lengths(case("species_pooled.csv"), select="Pez dos", width=1)
    assert list(species.index[species[2020] > 0]) == [59.5, 62.5]
    spict = {"year": "timeC", "catch": "obsC", "index": "obsI"}
    table = fl.read_series(case("index_has_own_years.txt"), columns=spict)
    np.testing.assert_allclose(table["index"], [NAN, NAN, 5, 4])
    weeks = fl.read_season(case("season_dates.csv"), columns={"step": "Fecha"})
    assert (list(weeks.step), weeks.attrs["step"]) == ([32, 33, 34], "week")


def test_the_fits_that_a_misreading_spoiled():
    lengths = fl.read_lengths(case("long_count_heading_unknown.csv"))
    named = fl.read_lengths(case("long_count_heading_unknown.csv"), columns={"count": "CatchNo"})
    assert lengths.equals(named)
    assert fl.lbspr(lengths, 55, 1.5, 28, 32, pad=True).summary().spr.item() < 0.2
    series = fl.read_series(case("interval_read_as_indices.csv"))
    assert list(series) == ["year", "catch", "index"]
    rates = fl.read_series(case("effort_instead_of_cpue.csv"))
    assert rates["index"][0] == pytest.approx(80 / 42)
    assert "divided by 'Esfuerzo'" in rates.attrs["notes"][0]


def test_a_folio_is_one_trip_and_harvest_is_no_catch():
    slips = fl.read_slips(case("slips_folio_and_harvest.csv"))
    assert slips.weeks[["slips", "catch", "effort"]].to_numpy().tolist() == [[1, 150, 3]]
    assert ["farmed" in slips.warnings[0], "folio" in slips.warnings[1]] == [True, True]


def test_a_doubt_reaches_the_fit():
    lengths = fl.rebin(fl.read_lengths(case("plus_group_label.csv")), 2)
    assert "45+ is a plus group" in fl.lbi(lengths, 60, 30).warnings[0]
    text = "year,catch,survey\n" + "".join(f"{2000 + i},{9 + i % 5},{30 - i}\n" for i in range(12))
    assert (
        "not used: survey" in fl.ocom(series=fl.read_series(text), r=(0.2, 0.8), seed=1).warnings[0]
    )
    assert fl.read_series(text, columns={"index": None}).attrs["doubts"] == []
