"""Spoil one cell or heading of a good table: the result is the same, or that cell is named."""

import datetime
import random
import re
from collections import Counter
from functools import cache

import pytest
from spreadsheets import FORMATS, XLS_ERRORS, Sheet, saved

import fishlab as fl

TRIALS = 50
YEARS = [2017, 2018, 2019, 2020, 2021]
CATCH, INDEX = [412, 655, 380, 527, 291], [1.5, 1.25, 2.1, 0.8, 0.55]
CLASSES, COUNTS = [11, 13, 15, 17, 19], [[12, 31, 60, 27, 14], [15, 44, 38, 19, 11]]
SIZES = [21.5, 34.1, 28.4, 40.2, 25.7]


def table(*columns):
    return [list(row) for row in zip(*columns, strict=True)]


# The reader, the rows, and the columns of amounts.
TABLES = {
    "series": (
        fl.read_series,
        table(["Año", *YEARS], ["Captura", *CATCH], ["Índice", *INDEX]),
        [1, 2],
    ),
    "fleets": (
        fl.read_series,
        table(["Year", *YEARS], ["Catch trawl", *CATCH], ["Catch longline", *CATCH[::-1]]),
        [1, 2],
    ),
    "months": (
        fl.read_series,
        table(["Ano", *[2020] * 3, *[2021] * 2], ["Mês", 1, 2, 3, 1, 2], ["Desembarques", *CATCH]),
        [2],
    ),
    "wide": (
        fl.read_lengths,
        table(["Talla", *CLASSES], [2020, *COUNTS[0]], [2021, *COUNTS[1]]),
        [1, 2],
    ),
    "sideways": (
        fl.read_lengths,
        [["Year", *CLASSES], [2020, *COUNTS[0]], [2021, *COUNTS[1]]],
        [1, 2, 3, 4, 5],
    ),
    "long": (
        fl.read_lengths,
        table(["Año", *[2020] * 5], ["Talla", *CLASSES], ["Frecuencia", *COUNTS[0]]),
        [2],
    ),
    "fish": (
        fl.read_fish,
        table(["Sex", *"FMMFM"], ["Length", *SIZES], ["Age", 1, 4, 2, 7, 2], ["Weight", *CATCH]),
        [1, 2, 3],
    ),
    "trips": (
        fl.read_trips,
        table(["Año", *YEARS], ["Barco", *"ABABC"], ["Captura", *CATCH], ["Horas", 6, 3, 8, 4, 9]),
        [2, 3],
    ),
    "season": (
        fl.read_season,
        table(
            ["Week", 1, 2, 3, 4, 5],
            ["Effort", *COUNTS[0]],
            ["Catch", *CATCH],
            ["Mean weight", *SIZES],
        ),
        [1, 2, 3],
    ),
}
TOTALS = ["Total", "Suma", "TOTAL GENERAL", "Soma", "Grand total", "Σ"]
MEANS = ["Promedio", "Media", "Mean", "Average", "Média"]
WORDS = ["permisible", "target", "El Niño", "de referencia", "(USD)", "quux"]


def spoil(rows, amounts, rng):
    """Changes the rows, and returns the place of the change."""
    i, j = rng.randrange(1, len(rows)), rng.choice(amounts)
    way = rng.choice(["error", "missing", "formula", "text", "points", "date", "words", "summary"])
    if way == "error":
        i, j = rng.randrange(len(rows)), rng.randrange(len(rows[0]))
        rows[i][j] = rng.choice(list(XLS_ERRORS))
    elif way == "missing":
        rows[i][j] = rng.choice(["s/d", "NA", "n/a", "?", "sin dato"])
    elif way == "formula":
        rows[i][j] = "=60+61"
    elif way == "text":
        rows[i][j] = rng.choice(["20E1", "12 aprox", "SI?", "1O"])
    elif way == "points" and isinstance(rows[i][j], int) and rows[i][j] > 99:
        rows[i][j] = "1.250"
    elif way == "date" and rows[i][j := 0] in YEARS:
        rows[i][0] = datetime.date(1899, 12, 30) + datetime.timedelta(rows[i][0])
    elif way == "words" and isinstance(rows[i := 0][j], str):
        rows[0][j] += " " + rng.choice(WORDS)
    else:
        way, i, label = "summary", len(rows), rng.choice(TOTALS + MEANS)
        sums = {
            k: sum(row[k] for row in rows[1:]) / (1 if label in TOTALS else i - 1) for k in amounts
        }
        rows.append(
            [label, *(round(sums[k], 2) if k in sums else "" for k in range(1, len(rows[0])))]
        )
    return way, i, j


def names(text, rows, i, j):
    """By its column and its line, year or step; by its address; or by what it holds."""
    heading, key = re.escape(str(rows[0][j])), re.escape(str(rows[i][0]))
    if i == 0 or str(rows[i][j]) in XLS_ERRORS:
        return str(rows[i][j]) in text or re.search(
            rf"lines?( without a length:)? {i + 1}\b", text, re.I
        )
    placed = re.search(rf"lines? {i + 1}\b|{heading}: {i + 1} |(in|step|out:) {key}\b", text)
    return placed or f"{chr(65 + j)}{i + 1}" in text


@cache
def truth(name):
    read, rows, _ = TABLES[name]
    return read(saved(",", Sheet(rows)))


@pytest.mark.parametrize("name", TABLES)
def test_a_spoiled_cell_changes_nothing_or_is_named(name):
    (read, good, amounts), outcomes = TABLES[name], Counter()
    for seed in range(TRIALS):
        rng, rows = random.Random(f"{name} {seed}"), [list(row) for row in good]
        (way, i, j), kind = spoil(rows, amounts, rng), rng.choice(FORMATS)
        if kind == ";" and "Σ" in rows[-1]:  # Windows-1252 has no such letter.
            kind = ","
        try:
            found = read(saved(kind, Sheet(rows)))
        except fl.InputError as error:
            assert way != "summary", (seed, kind, rows)
            assert names(str(error), rows, i, j), (seed, kind, rows, str(error))
            outcomes["refused"] += 1
            continue
        if found.equals(truth(name)):
            outcomes["same"] += 1
            continue
        assert way != "summary", (seed, kind, rows)
        # A missing mark is how a gap is written, and it stays a gap.
        gap = way == "missing" and found.isna().sum().sum() == 1
        said = found.attrs["doubts"] + found.attrs["notes"] * (i == 0)
        said += [found.attrs["headings"].get("advice", "")]
        retyped = way == "points" and 1250 in found.to_numpy()
        assert gap or retyped or any(names(t, rows, i, j) for t in said), (seed, kind, rows, said)
        outcomes["named"] += 1
    assert outcomes["same"] > 5 and outcomes["refused"] > 5, outcomes


@pytest.mark.parametrize("kind", FORMATS)
def test_the_good_tables_raise_no_doubt_in_any_format(kind):
    for name, (read, rows, _) in TABLES.items():
        found = read(saved(kind, Sheet(rows)))
        assert found.equals(truth(name)), name
        assert found.attrs["doubts"] == [], name
