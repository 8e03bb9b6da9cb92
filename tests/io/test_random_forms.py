"""One known table, written in random combinations of forms, gives itself or a refusal."""

import datetime
import io
import random
from collections import Counter

import numpy as np
import openpyxl
import pandas as pd
import pytest

import fishlab as fl
from fishlab.io.any_table import read_any

TRIALS = 250
YEARS = [2016, 2017, 2018, 2019, 2020]
CATCH, INDEX = [120.0, 1480.0, 96.0, 2204.0, 752.0], [1.5, 1.25, 2.0, 0.8, 0.5]
CLASSES = [11.0, 13.0, 15.0, 17.0, 19.0, 21.0]
COUNTS = {2019: [2, 8, 20, 12, 6, 2], 2020: [4, 6, 14, 18, 4, 2]}
MONTHS = ["Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Sep", "Oct", "Nov", "Dic"]
EFFORT, KILOS = [80, 95, 110, 70, 60], [24000, 30500, 21000, 12500, 8000]
GRAMS = [500, 550, 625, 700, 750]


def series_rows(pick):
    year, spelled = pick(
        ("Año", str),
        ("Year", int),
        ("Temporada", lambda y: f"{y}/{(y + 1) % 100:02}"),
        ("yr", lambda y: f"{y}*" if y == 2020 else y),
    )
    catch, index = pick("Captura (t)", "Landings", "ct"), pick("CPUE", "Índice", "bt")
    truth = list(zip(map(spelled, YEARS), CATCH, INDEX, strict=True))
    form = pick(
        "plain",
        "limits",
        "effort",
        "total",
        "merged",
        "months",
        "fleets",
        "stocks",
        "across",
        "below",
    )
    if form == "limits":
        return [[year, catch, index, f"{index} low", f"{index} high"]], [
            [y, c, i, i / 2, i * 2] for y, c, i in truth
        ]
    if form == "effort":
        return [[year, "Esfuerzo", catch]], [[y, c / i, c] for y, c, i in truth]
    if form in ("total", "merged"):
        rows = [[y, c / 4, 3 * c / 4, c, i] for y, c, i in truth]
        if form == "total":
            return [[year, "Captura artesanal", "Industrial", "Total", index]], rows
        return [[year, catch, "", "", index], ["", "Norte", "Sur", "Total", ""]], rows
    if form == "months":
        rows = [[y, m, c / 2, i] for y, c, i in truth for m in pick((3, 4), ("Marzo", "Abril"))]
        return [[year, "Mes", catch, index]], rows
    if form == "fleets":
        shares = [("Artesanal", 0.25), ("Industrial", 0.75), *pick([], [("Total", 1)])]
        return [[year, "Flota", catch]], [
            [y, name, c * share] for y, c, _ in truth for name, share in shares
        ]
    if form == "stocks":
        rows = [
            [name, y, c * n, i * n] for name, n in (("otro", 3), ("uno", 1)) for y, c, i in truth
        ]
        return [["Stock", year, catch, index]], rows
    if form == "across":
        return [[year, *(y for y, _, _ in truth)]], [[catch, *CATCH], [index, *INDEX]]
    if form == "below":
        second = [[], [year, index], *([y, i] for y, _, i in truth)]
        return [[year, catch]], [*([y, c] for y, c, _ in truth), *second]
    return [[year, catch, index]], [list(row) for row in truth]


def length_rows(pick):
    length = pick("Talla (cm)", "Length", "LT")
    label = pick(int, lambda mid: f"{mid - 1:g}-{mid + 1:g}")
    cells = [(y, mid, n) for y, ns in COUNTS.items() for mid, n in zip(CLASSES, ns, strict=True)]
    wide = list(zip(CLASSES, *COUNTS.values(), strict=True))
    form = pick("wide", "sexes", "limits", "sideways", "matrix", "long", "species", "fish", "fish")
    if form == "wide":
        return [[pick(length, ""), *COUNTS, "Total"]], [[label(m), a, b, a + b] for m, a, b in wide]
    if form == "sexes":
        heads = [[length, 2019, "", 2020, ""], ["", "Machos", "Hembras", "Machos", "Hembras"]]
        return heads, [[label(m), a // 2, a // 2, 1, b - 1] for m, a, b in wide]
    if form == "limits":
        return [["Desde", "Hasta", *COUNTS]], [[m - 1, m + 1, a, b] for m, a, b in wide]
    if form in ("sideways", "matrix"):
        corner = "Año" if form == "sideways" else ""
        return [[corner, *map(label, CLASSES)]], [[y, *ns] for y, ns in COUNTS.items()]
    count = pick("N", "Frec", "CatchNo", "Individuals", "Medidos")
    if form == "long":
        return [["Year", length, count, "%"]], [[y, label(m), n, 2 * n] for y, m, n in cells]
    if form == "species":
        rows = [[name, y, m, n * k] for name, k in (("uno", 1), ("otro", 5)) for y, m, n in cells]
        return [["Stock", "Año", length, count]], rows
    fish = [(y, m + 0.3 * (i % 3 - 1)) for y, m, n in cells for i in range(n)]
    random.Random(pick(1, 2, 3)).shuffle(fish)
    heading, when = pick(
        ("Año", int), ("Fecha", "21/03/{}".format), ("Date", lambda y: datetime.date(y, 5, 2))
    )
    rows = [
        [i, when(y), "MH"[i % 2], m, i % 5 + 1, round(m**3 / 90, 1)]
        for i, (y, m) in enumerate(fish, 1)
    ]
    return [[pick("N°", "Número", "ID", ""), heading, "Sexo", length, "Edad", "Peso (g)"]], rows


def season_rows(pick):
    months = [10, 11, 12, 1, 2]
    years = [2019 + (month < 10) for month in months]
    heads, times = pick(
        (["Mes"], [[month] for month in months]),
        (["Mes"], [[MONTHS[month - 1]] for month in months]),
        (["Año", "Mes"], [list(pair) for pair in zip(years, months, strict=True)]),
        (["Fecha"], [[f"15/{m:02}/{y}"] for y, m in zip(years, months, strict=True)]),
        (["Date"], [[datetime.date(y, m, 1)] for y, m in zip(years, months, strict=True)]),
    )
    unit, size = pick(
        ("", 1),
        (" (Tm)", 1000),
        (" tn", 1000),
        (" (1000 t)", 1e6),
        (" (Kgs)", 1),
        (" (cajas)", 25),
        (" (miles)", 0),
    )
    weight, grams = pick(("Peso medio (g)", 1), ("Mean weight (kg)", 1000))
    rows = [
        [*time, effort, kg / (size or g), g / grams]
        for time, effort, kg, g in zip(times, EFFORT, KILOS, GRAMS, strict=True)
    ]
    return [[*heads, "Esfuerzo", "Captura" + unit, weight]], rows


def saved(heads, rows, pick):
    rows = [
        *pick([], [["Pesquería del norte"]], [["Informe 12"], ["Fuente: inventada"], []]),
        *heads,
        *rows,
        *pick([], [[], ["* Cifras preliminares"]], [["Fuente: inventada", "2021"]]),
    ]
    if pick(True, False):
        rows = [["", *row] for row in rows]
    if (kind := pick("xlsx", ",", ";", "\t")) == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(buffer := io.BytesIO())
        return buffer.getvalue()
    mark = "." if kind == "," else pick(".", ",")
    lines = [
        kind.join(f"{c:.12g}".replace(".", mark) if isinstance(c, float) else str(c) for c in row)
        for row in rows
    ]
    return pick("\n", "\r\n").join(lines).encode(pick("utf-8", "utf-8-sig", "cp1252", "utf-16"))


KINDS = {
    "series": (series_rows, pd.DataFrame({"year": YEARS, "catch": CATCH, "index": INDEX})),
    "lengths": (length_rows, pd.DataFrame(COUNTS, CLASSES)),
    "season": (
        season_rows,
        pd.DataFrame(
            {"step": range(10, 15), "effort": EFFORT, "catch": KILOS, "mean_weight": GRAMS}
        ),
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_any_form_gives_the_table_or_a_refusal(kind):
    (write, truth), outcomes = KINDS[kind], Counter()
    for seed in range(TRIALS):
        rng = random.Random(seed)

        def pick(*options, rng=rng):
            return rng.choice(options)

        heads, rows = write(pick)
        options = pick({}, {"select": {"Stock": "uno"}}) if "Stock" in heads[0] else {}
        content = saved(heads, rows, pick)
        try:
            table = read_any(content, pick(kind, "auto"), width=2, **options)
        except fl.InputError as error:
            outcomes[str(error)[:110]] += 1
            continue
        wanted = truth.drop(columns="index") if "Flota" in heads[0] else truth
        assert (list(table), list(table.index)) == (list(wanted), list(wanted.index)), (seed, heads)
        np.testing.assert_allclose(table, wanted, rtol=1e-9, err_msg=str((seed, heads)))
        outcomes["read"] += 1
    # Refusing everything would pass the rest. Unchosen stocks and unknown words must be refused.
    assert outcomes["read"] > 0.75 * TRIALS, outcomes
