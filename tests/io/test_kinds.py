"""Each kind of misreading, in several layouts, languages and formats."""

import datetime

import numpy as np
import pytest
from spreadsheets import WORKBOOKS, Sheet, saved
from support import case

import fishlab as fl
from fishlab.io.any_table import read_any
from fishlab.io.readers.stocks import read_stocks

NAN = np.nan
SERIES = [["Año", "Captura", "CPUE"], [2019, 10, 1.5], [2020, 12, 1.2], [2021, 9, 1.1]]


def read(kind, source, **options):
    source = source.replace("|", "\n") if "|" in source else case(source)
    return getattr(fl, f"read_{kind}")(source, **options)


def check(table, expected):
    """Lengths are compared by the fish in each sample."""
    if table.index.name == "length":
        assert table.sum().to_dict() == expected
        return
    assert [name for name in table if name in expected or name.startswith("index")] == [*expected]
    for name, values in expected.items():
        assert table[name].tolist() == pytest.approx(values, nan_ok=True), name


HEADINGS = [
    (
        "series",
        "limit_taken_for_catch.csv",
        {"catch": [410, 455, 380, 402], "advice": [600, 600, 550, 550]},
    ),
    ("series", "Year,Landings (t),Allowable catch (kg)|2001,5,9000", {"catch": [5], "advice": [9]}),
    ("series", "Año,Captura,|,Real,Autorizada|2001,5,9", {"catch": [5], "advice": [9]}),
    ("series", "Año,Mes,Captura,Cuota|2001,1,2,9|2001,2,3,9", {"catch": [5], "advice": [9]}),
    ("series", "Año,Flota,Captura,CBA|2001,A,2,4|2001,B,3,5", {"catch": [5], "advice": [9]}),
    ("series", "Year,2001,2002|Catch,5,|TAC,9,8", {"catch": [5, NAN], "advice": [9, 8]}),
    ("series", "Year,Yield,Catch/effort|2001,5,0.9", {"catch": [5], "index": [0.9]}),
    ("series", "Año,Desembarque,Captura (kg/h)|2001,5,0.9", {"catch": [5], "index": [0.9]}),
    ("series", "Año,Desembarque (USD),Desembarque (t)|2001,90,5", {"catch": [5]}),
    ("series", "Año,Captura de pulpo,Índice El Niño|2001,5,0.9", {"catch": [5]}),
    ("series", "Fecha,Captura (kg/día)|13/02/2001,5|14/02/2001,6", {"catch": [11]}),
    ("series", "Ano;Produção (t);Esforço|2001;5,5;2", {"catch": [5.5], "index": [2.75]}),
    ("series", "Ano;Mês;Desembarques|2001;Janeiro;3|2001;Março;4|2001;Soma;7", {"catch": [7]}),
    ("fish", "Edad (meses),Talla|6,10|18,20", {"age": [0.5, 1.5]}),
    ("fish", "Length,age_d|10,365.25|20,730.5", {"age": [1, 2]}),
    ("fish", "Comprimento;Idade|cm;meses|10;6|20;18", {"length": [10, 20], "age": [0.5, 1.5]}),
    ("fish", "Ficha > Peixe > Comprimento;Largo del barco|10;9|20;9", {"length": [10, 20]}),
    ("lengths", "Pez,Talla|1,26|2,22|3,23|4,20|5,24|6,25", {"Talla": 6}),
    ("lengths", "Talla,Porto,Lisboa|10,1,7|12,4,2|14,2,8", {"Porto": 7, "Lisboa": 17}),
    ("season", "Semana,Viajes,Captura (miles)|1,7,2.5|2,5,2", {"effort": [7, 5]}),
    ("season", "Semana,Esfuerzo,Captura (miles)|1,5,2.5|2,5,2", {"catch": [2500, 2000]}),
    ("season", "Día,Esfuerzo,Ejemplares capturados|1,5,90|2,5,70", {"catch": [90, 70]}),
    ("season", "Day,Effort,Number caught|1,5,90|2,5,70", {"catch": [90, 70]}),
    ("series", "Año,Captura,Esfuerzo de muestreo|2001,5,2", {"catch": [5]}),
    ("trips", "Año,Captura,Días en puerto,Lances|2001,5,9,2", {"effort": [2]}),
]
LONG = {"catch": [5, 6], "index": [2, 1], "index2": [4, 3]}
LONG_TABLES = [
    ("series", "year,catch,series,index|2001,5,a,2|2002,6,a,1|2001,5,b,4|2002,6,b,3", LONG),
    ("series", "Año,Flota,Captura,CPUE|2001,a,5,2|2001,b,5,4|2002,a,6,1|2002,b,6,3", LONG),
    ("series", "Year,Survey,Catch,Index|2001,1,5,2|2001,2,,4|2002,1,6,1|2002,2,,3", LONG),
    (
        "series",
        "Year,Series,Value|2001,Catch,5|2001,CPUE A,2|2001,CPUE B,4|2002,Catch,6|2002,CPUE A,1"
        "|2002,CPUE B,3",
        LONG,
    ),
]
MONTHS = {f"2022-0{month}-01": fish for month, fish in enumerate([381, 405, 389, 421], 1)}
TRIPS = {"catch": [10, 11, 12, 14]}
FLEETS = (
    "Año,Flota,Captura|2001,A,1|2001,B,2|2001,País,3|2002,A,3|2002,B,4|2002,País,7"
    "|2003,A,4|2003,B,6|2003,País,{}"
)
SUMMARIES = [
    ("lengths", "summary_rows_under_total.xlsx", {2021: 381, 2022: 405}),
    ("lengths", "corner_label_starts_with_year.xlsx", MONTHS),
    ("lengths", "sum_row_is_a_fish.csv", {2022: 2, 2023: 2}),
    ("lengths", "Talla,2020|10,1|12,4|14,2|Talla media,12.3|% juveniles,14|N,7", {2020: 7}),
    ("lengths", "Talla,A,B,Prom.,Máx|10,1,7,4,7|12,4,2,3,4|14,2,8,5,8", {"A": 7, "B": 17}),
    ("lengths", "Talla,Alta,Media,Baja|10,1,7,3|12,4,2,9", {"Alta": 5, "Media": 9, "Baja": 12}),
    ("lengths", "Talla,2020|10,1|12,4|14,2|Total,7|<12,1|Lances,3", {2020: 7}),
    ("lengths", "Talla,2020|10,1|12,4|14,2|Nº de ejemplares,7|Peso (kg),3", {2020: 7}),
    ("lengths", "Talla,2020,2021,2020-2021|10,1,7,8|12,4,2,6|14,2,8,10", {2020: 7, 2021: 17}),
    ("lengths", "Zona,10,12,14|Alta,1,4,2|Media,7,2,8|Baja,3,3,3", {1: 33}),
    ("lengths", "Año,Talla,N|2020,10,1|2020,12,3|Total,10,1|Total,12,3", {2020: 4}),
    ("lengths", "Año,Sexo,Talla|2020,M,20|2020,H,24|2020,Media,22|2020,Total,44", {2020: 2}),
    ("lengths", "Tipo,Talla|Total,20|Furcal,24|Total,31|Furcal,22|Total,28", {"Talla": 5}),
    ("lengths", "#_yr month fleet sex Nsamp 10 12|2020 7 1 0 5 1 3|-9999 0 0 0 0 0 0", {2020: 4}),
    ("series", "#_yr seas fleet catch|-999 1 1 0|2001 1 1 50|-9999 0 0 0", {"catch": [50]}),
    ("series", "Año,Flota,Captura|2001,A,4|2001,B,6|2001,Media,5", {"catch": [10]}),
    ("series", "Año,Flota,Captura|2001,A,4|2001,B,6|2001,Ambas,10", {"catch": [10]}),
    ("series", FLEETS.format(10), {"catch": [3, 7, 10]}),
    ("series", FLEETS.format(9), {"catch": [6, 14, 19]}),
    ("series", "Año,Flota,Captura|2001,Mayor,4|2001,Media,7|2001,Menor,1", {"catch": [12]}),
    ("series", "Año,Mes,Captura|2001,1,4|2001,2,6|2001 Total,,10", {"catch": [10]}),
    ("series", "Año,Captura|2001,4|2002,6|Mínimo,4|Desv. est.,1.4|N,2", {"catch": [4, 6]}),
    ("series", "Desembarques|Año,Ene,Feb,Mar,Media|2001,1,2,3,2|2002,2,2,5,3", {"catch": [6, 9]}),
    ("fish", "Length,Weight|20,80|30,200|25,150|75,430", {"length": [20, 30, 25]}),
    ("fish", "Sex,Length|F,20|M,30|F,28|Mean,26|Max,30|Min,20", {"length": [20, 30, 28]}),
    ("trips", "total_in_second_column.csv", TRIPS),
    ("trips", "media_is_a_tide.csv", {"catch": [10, 11, 12, 14, 19]}),
    (
        "trips",
        "Año,Marea,Captura,Horas|2020,Alta,10,2|,Media,11,3|,Baja,12,4|2021,Media,14,4",
        TRIPS,
    ),
    (
        "trips",
        "Año,Barco,Captura,Horas|2020,A,10,2|2020,A,11,3|2020,Total A,21,5|2020,B,12,4|2020,B,14,1",
        TRIPS,
    ),
]
TEXT = [
    ("series", "Año Captura|2001 9,5|2002 3,1|2002: parcial, revisar", {"catch": [9.5, 3.1]}),
    ("series", "Zona 3, 2001|Stock;yr;ct|a;2001;9,5|Fuente: IFOP, 2002", {"catch": [9.5]}),
    ("series", "Stock Año Captura|a 2001 9,5|a 2002 3,1", {"catch": [9.5, 3.1]}),
    ("lengths", "Talla (cm)|31.7|34.1|23.5|31.7", {"Talla (cm)": 4}),
    ("fish", "si_is_yes.csv", {"mature": ["NO", "SI", "SI", "NO", "Sí", "SI"]}),
    ("lengths", "Muestra,Talla|SD,20|SD,24|NA,31", {"SD": 2, "NA": 1}),
    ("trips", "Año,Zona,Captura,Horas|2020,SD,1,2|2020,NA,1,2", {"Zona": ["SD", "NA"]}),
    ("trips", "Año,Barco,Captura,Horas|2020,007,1,2|2020,7,1,2", {"Barco": ["007", "7"]}),
    (
        "trips",
        "codes_that_look_like_numbers.csv",
        {"Rectangle": ["20E1", "02E2", "30E5", "03E6"], "Zone": ["8.1", "8.10", "8.2", "8.1"]},
    ),
    ("trips", "Año,Captura,Horas,Prof|2020,1,2,12.50|2020,1,2,13.25", {"Prof": [12.5, 13.25]}),
    ("trips", "effort_as_time.csv", {"effort": [6.5, 3.25, 4, 5.75]}),
    ("trips", "Año,Captura,Duración (min)|2020,1,1h30|2020,1,45", {"effort": [90, 45]}),
    ("trips", "Año,Notas,Captura,Horas|2020,a\0b,1,2", {"catch": [1]}),
    ("trips", "note_of_three_lines.csv", {"catch": [10, 11, 12]}),
    ("series", "Year,Catch,CPUE,|,,Mean,SD|2001,5,2,0.2", {"index": [2], "index_se": [0.2]}),
]


@pytest.mark.parametrize(("kind", "source", "expected"), HEADINGS + LONG_TABLES + SUMMARIES + TEXT)
def test_the_right_table(kind, source, expected):
    check(read(kind, source), expected)


@pytest.mark.parametrize(
    ("kind", "source", "doubt"),
    [
        ("lengths", "na_in_modal_count.xlsx", "2021: 5 (#N/A)"),
        ("lengths", "Talla,2020|10,30|12,|14,25", "2020: 3 (–)"),
        ("series", "fleet_catch_missing.csv", "'Captura industrial (t)' has no catch for 2011"),
        ("series", "Año,Flota,Captura|2001,A,4|2001,B,NA", "no catch for B 2001"),
        ("series", "Año,Flota,Captura|2001,A,4|2001,B,4", "have the same catch"),
        ("series", "Año,Captura,Esfuerzo soñado|2001,4,2", "does not know: sonado"),
        ("trips", "Año,Captura,Horas de sueño|2001,4,2", "does not know: sueno"),
        ("series", "Año,Captura soñada|2001,4", "does not know: sonada"),
        ("series", "Año,Captura,TAC|2001,4,5|2002,4,5|2003,4,none yet", "advice was not read"),
        ("fish", "Talla,Sexo|20,#REF!|21,M", "'Sexo' (lines 2): '#REF!'"),
        ("trips", "Año,Barco,Captura,Horas|2020,A,9,2|2020,B,8,3|2020,Total,25,6", "do not follow"),
    ],
)
def test_what_is_doubtful_is_named(kind, source, doubt):
    (found,) = read(kind, source).attrs["doubts"]
    assert doubt in found


@pytest.mark.parametrize(
    ("kind", "source", "message"),
    [
        ("lengths", "error_cell_count.xls", "line 5, column '2021': '#DIV/0!'"),
        ("lengths", "error_cell_count.ods", "line 5, column '2021': '#DIV/0!'"),
        ("fish", "COD_ESP,Talla|HKE,20|MAC,21", "'COD_ESP' holds 2 groups"),
        ("series", "Año,Ene,Feb|2001,1,2", r"with columns=\{'catch': \['Ene', 'Feb'\]\}\.$"),
        ("trips", "Año,Captura,Días en puerto|2001,5,9", r"with columns=\{'effort': None\}\.$"),
        ("season", "Día,Nasas,Captura (n)|1,5,9|2,5,7", "no column for effort;"),
        ("lengths", "Nombre,Talla|Merluza,20|Jurel,21", "'Nombre' holds 2 groups"),
        (
            "series",
            "Año,Captura artesanal,Captura industrial|2001,6,4|2002,6,conf.",
            "'conf.' is not",
        ),
        ("lengths", "year_month_no_class_labels.txt", "no labels for the classes"),
        (
            "series",
            "year,catch,series,index|2001,5,a,2|2001,5,b,4|2002,6,a,1|2002,6,b,3|2003,7,a,1|2003,1,b,3",
            "line 7: the catch differs",
        ),
        ("trips", 'Año,Captura,Horas,Notas|2020,1,2,"rota|2020,3,4,ok', "quotation mark.*line 2"),
        ("season", "Week,Effort,Catch (kg),Mean weight|1,5,9,|2,5,8,", "mean weights.*are empty"),
        ("fish", f"{'Ficha ' * 9}uno,{'Ficha ' * 9}dos|1,2", "uno, .*dos"),
    ],
)
def test_a_refusal_names_its_cause(kind, source, message):
    with pytest.raises(fl.InputError, match=message):
        read(kind, source)


def test_arguments_that_name_a_column_or_a_layout():
    text = "Year,Sex,Length,N|2020,M,10,1|2020,Total,10,2|2020,Total,12,2|2021,M,10,4|2021,F,12,2"
    check(read("lengths", text, columns={"sample": "Year"}), {2020: 4, 2021: 6})
    text = "Week,Effort,Catch,Effort2,Catch2,W|1,5,10,4,8,300|2,5,9,4,7,310"
    check(read("season", text, columns={"mean_weight": "W"}), {"mean_weight2": [300, 310]})
    check(read("lengths", "sheet_name_trailing_space.xlsx", sheet="Norte"), {2021: 381, 2022: 405})
    with pytest.raises(fl.InputError, match="no columns of counts"):
        read("lengths", "sum_row_is_a_fish.csv", layout="wide")


@pytest.mark.parametrize("encoding", ["mac-roman", "cp850", "cp1252", "utf-16-le"])
def test_headings_are_known_in_any_encoding(encoding):
    text = "AÑO;Región;Captura;Índice\n2001;Biobío;5;2\n2002;Biobío;6;1\n"
    check(fl.read_series(text.encode(encoding)), {"catch": [5, 6], "index": [2, 1]})
    named = fl.read_series(text.encode(encoding), select={"Región": "Biobío"}, encoding=encoding)
    assert len(named) == 2
    for ports in (["Cádiz", "Mazatlán", "Peñíscola"], ["Olhão", "Setúbal"]):
        text = "Fecha;Puerto;Horas;Captura" + "".join(f"\n13/01/2020;{p};5;9" for p in ports)
        assert fl.read_trips(text.encode(encoding))["Puerto"].tolist() == ports


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le"])
def test_signs_are_not_taken_for_accents(encoding):
    text = "Fisher\u2019s log, O\u2019Higgins\nYear,Catch (\u2019000 t)\n2001,1\xa0200\n2002,900"
    series = fl.read_series(text.encode(encoding))
    assert series.catch.tolist() == [1200, 900]
    assert series.attrs["headings"]["catch"] == "Catch (\u2019000 t)"


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_what_is_hidden_is_noted_and_never_wins(kind):
    old = Sheet(SERIES[:3], "Old", hidden=True)
    table = fl.read_series(saved(kind, old, Sheet(SERIES, hidden_rows=[2], hidden_columns=[2])))
    check(table, {"catch": [10, 12, 9], "index": [1.5, 1.2, 1.1]})
    assert table.attrs["notes"][0].endswith("hidden, and were read like the others: 3, C.")
    with pytest.raises(fl.InputError, match=r"hidden sheets hold such a table: Old.*'Pulpo'"):
        fl.read_series(saved(kind, old, Sheet([["Año", "Pulpo"], [2019, 4]])))
    alone = fl.read_series(saved(kind, Sheet([["Portada"]]), old))
    assert alone.attrs["doubts"] == ["The sheet that was read is hidden: Old."]


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_merged_date_is_each_rows_and_a_merged_catch_is_not(kind):
    first, second = datetime.date(2020, 3, 21), datetime.date(2020, 4, 21)
    rows = [["Fecha", "Talla", "Captura", "Horas"], [first, 20, 9, 1], ["", 22, "", 1]]
    rows += [[second, 25, 4, 1], [second, 26, 5, 1]]
    content = saved(kind, Sheet(rows, merged=[(1, 2, 0), (1, 2, 2)]))
    assert fl.read_fish(content).date.dt.month.tolist() == [3, 3, 4, 4]
    assert fl.read_trips(content).catch.sum() == 18


def test_time_cells_are_hours_and_dates_of_1905_may_be_real():
    times = [datetime.time(6, 30), datetime.timedelta(hours=30, minutes=15)]
    rows = [["Año", "Captura", "Horas"], *([2020, 1, time] for time in times)]
    assert fl.read_trips(saved("xlsx", Sheet(rows))).effort.tolist() == [6.5, 30.25]
    rows = [["Date", "Catch"], *([datetime.date(year, 7, 1), 1] for year in (1905, 1906))]
    assert fl.read_series(saved("xlsx", Sheet(rows))).year.tolist() == [1905, 1906]


def test_methods_ignore_the_advice_and_its_later_years():
    rows = "".join(f"|{2000 + i},{50 + i % 5},60" for i in range(12))
    series = read("series", f"Año,Captura,TAC{rows}|2012,,55")
    assert (series.advice.iloc[-1], series.attrs["doubts"]) == (55, [])
    bare = series[["year", "catch"]].dropna()
    fit, plain = (fl.ocom(series=table, r=(0.2, 0.8), seed=1) for table in (series, bare))
    assert fit.summary().equals(plain.summary())
    assert fit.warnings == plain.warnings


def test_months_of_a_catch_in_individuals_are_a_season_unless_they_span_years():
    rows = [f"{year},{month},5,{9 - month}" for year in (2001, 2002, 2003) for month in (1, 2, 3)]
    short, long = ("\n".join(["Año,Mes,Esfuerzo,Captura (n)", *rows[:n]]) for n in (3, 9))
    assert (read_any(short).columns[0], read_any(long).columns[0]) == ("step", "year")


def test_a_season_in_individuals_needs_no_weight():
    season = read("season", "season_without_weight.csv")
    counted, options = season.assign(mean_weight=1000.0), {"fixed": {"alpha": 1, "beta": 1}}
    fit, weighed = (fl.depletion(table, profile=False, **options) for table in (season, counted))
    assert fit["n0"] == pytest.approx(weighed["n0"])
    assert not {"biomass", "escapement"} & {*fit.summary().index, *fit.series}
    assert any("taken as individuals" in warning for warning in fit.warnings)
    given = fl.depletion(season, profile=False, weight=(500, 0), **options)
    assert given["escapement"] == pytest.approx(weighed["escapement"] / 2)


@pytest.mark.parametrize("mature_from", [None, "Mature", ["Mature"]])
@pytest.mark.parametrize("unknown", ["Unknown", "No determinado"])
def test_fish_of_unknown_maturity_are_left_out_and_counted(unknown, mature_from):
    fish = read("fish", "unknown_maturity.csv").replace("Unknown", unknown)
    fit = fl.maturity(fish, mature_from=mature_from)
    assert (fit["l50"], fit["l95"]) == pytest.approx((29.3, 32.2), abs=0.05)
    assert fit.warnings[0].startswith("37 of 150 fish lack")


def test_stages_that_are_presumed_immature_are_named():
    fish = read("fish", "unknown_maturity.csv").replace("Unknown", "Roto")
    assert "taken as immature: Roto" in fl.maturity(fish, mature_from=["Mature"]).warnings[0]


def test_each_stock_is_read_whatever_is_wrong_with_another():
    text = (
        "Stock;Year;Catch;Resilience\na;2001;1.234;low\nb;2001;x;low\nc;2001;2,5;low\n"
        "c;2002;3;high\na;2002;900;\nTotal;2001;9;\n"
    )
    stocks = read_stocks(text, settings=["resilience"])
    assert list(stocks) == ["a", "b", "c"]
    assert stocks["a"].catch.tolist() == [1234, 900]
    assert stocks["a"].attrs["settings"] == {"resilience": "low"}
    assert "line 3" in str(stocks["b"]) and "low, high" in str(stocks["c"])
    sheets = read_stocks(saved("xlsx", Sheet(SERIES, "Norte"), Sheet(SERIES[:2], "Sur")))
    assert {name: len(series) for name, series in sheets.items()} == {"Norte": 3, "Sur": 1}
    assert read_stocks("Especie,2001,2002\na,1,2\nb,3,4")["b"].catch.tolist() == [3, 4]
    assert list(read_stocks(stocks["a"].assign(stock="z"))) == ["z"]
