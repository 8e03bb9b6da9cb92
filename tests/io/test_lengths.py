import numpy as np
import pandas as pd
import pytest

import fishlab as fl

CLEAN = pd.DataFrame(
    {2020: [1.0, 0, 2, 1], 2022: [0.0, 0, 1, 2]}, pd.Index([11.0, 13, 15, 17], name="length")
)
FORMS = {
    "wide": ("length,2020,2022\n11,1,0\n13,0,0\n15,2,1\n17,1,2\n", {}),
    "from R": ('"","Length","X2020","X2022"\n"1",11,1,NA\n"2",15,2,1\n"3",17,1,2\n', {}),
    "units row": ("Talla,2020,2022\ncm,-,-\n11,1,0\n15,2,1\n17,1,2\n", {}),
    "years with thousands": ("Talla;2.020;2.022\n11;1;0\n15;2;1\n17;1;2\n", {}),
    "no corner": (",2020,2022\n11,1,0\n13,0,0\n15,2,1\n17,1,2\n", {}),
    "totals": (
        "Tallas\nTalla (cm);2020;2022;Total\n17;1;2;3\n15;2;1;3\n11;1;;1\nTotal;4;3;7\n",
        {},
    ),
    "lower edges": ("Talla\t2020\t2022\n10\t1\t0\n14\t2\t1\n16\t1\t2\n", {"labels": "lower"}),
    "intervals": ("Clase;2020;2022\n10-11,9;1;0\n14-15,9;2;1\n16-17,9;1;2\n", {}),
    "sideways": ("Año,11,13,15,17\n2020,1,0,2,1\n2022,0,0,1,2\n", {}),
    "long": ("Año;Talla;N\n2022;15;1\n2020;11;1\n2020;15;1\n2020;15;1\n2020;17;1\n2022;17;2\n", {}),
    "one row a fish": (
        "year,sex,length\n2020,F,12\n2020,M,14.5\n2020,F,16\n2020,F,17\n2022,M,15\n2022,F,18\n2022,F,17\n",
        {"width": 2},
    ),
    "ragged": ("2020;2022\n15;18\n10,5;14,1\n16;17\n17;\n", {"width": 2}),
    "finer": ("L,2020,2022\n10.5,1,0\n14.5,1,1\n15.5,1,0\n16.5,1,1\n17.5,0,1\n", {"width": 2}),
    "named": (
        "t,cm,fish\n2020,11,1\n2020,15,2\n2020,17,1\n2022,15,1\n2022,17,2\n",
        {"columns": {"sample": "t", "length": "cm", "count": "fish"}},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(form):
    text, options = FORMS[form]
    pd.testing.assert_frame_equal(fl.read_lengths(text, **options), CLEAN)


@pytest.mark.parametrize("form", ["wide", "ragged"])
def test_without_a_header_samples_are_numbered(form):
    text, options = FORMS[form]
    found = fl.read_lengths(text.partition("\n")[2], **options)
    pd.testing.assert_frame_equal(found, CLEAN.set_axis([1, 2], axis=1))


@pytest.mark.parametrize("heading", ["", "2015\n", "Talla (cm)\n"])
@pytest.mark.parametrize("mark", ".,")
def test_a_single_column_keeps_every_fish(heading, mark):
    fish = np.random.default_rng(1).normal(30, 5, 200).round(1)
    found = fl.read_lengths(heading + "".join(f"{v}\n" for v in fish).replace(".", mark), width=1)
    assert found.shape[1] == 1
    assert np.repeat(found.index, found.iloc[:, 0].astype(int)).tolist() == sorted(
        np.ceil(fish) - 0.5
    )


def test_truncated_measurements_go_in_the_class_above():
    assert list(fl.read_lengths("10\n12\n10\n", width=1, labels="lower").index) == [
        10.5,
        11.5,
        12.5,
    ]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("length,a\n10,1\n11,x\n12,1\n", {}, "line 3, column 'a': 'x' is not a number"),
        ("length,a,b\n10,1x,2\n11,1,2\n12,1,2\n", {}, "line 2, column 'a': '1x'"),
        ("length,1,2\n1O,1,2\n11,1,2\n12,1,2\n", {}, "line 2, column 'length': '1O'"),
        ("length,a\n10,1\n11,-2\n", {}, "count of -2"),
        ("length,a\n10,1\n12,1\n15,1\n", {}, "uneven"),
        ("length,a,a\n10,1,1\n12,1,1\n", {}, "Two samples are named a"),
        ("length,a\n10,1\n12,1\n", {"width": 3}, "whole multiples"),
        ("year,length\n2020,30\n2020,\n,31\n", {}, "length or the sample is empty"),
        ("30\n0\n31\n", {}, "cannot measure 0"),
        ("30\n31\n3100\n", {"width": 1}, "wrong unit"),
        ("1950\n1700\n1820\n1640\n", {}, "header=True"),
        ("just\nwords\n", {}, "no rows of numbers"),
    ],
)
def test_bad_files_name_their_cause(text, options, message):
    with pytest.raises(fl.InputError, match=message):
        fl.read_lengths(text, **options)


def test_a_wide_table_with_its_lengths_last_and_a_column_of_remarks():
    table = fl.read_lengths("2021;2020;Nota;Talla\n1;3;;10\n0;5;revisada;12\n4;2;;14")
    assert list(table) == [2020, 2021]
    assert table.to_dict("list") == {2020: [3, 5, 2], 2021: [1, 0, 4]}
    assert list(table.index) == [10, 12, 14]
    assert table.attrs["notes"] == ["Columns not used: Nota."]


def test_a_sample_with_no_fish_is_named():
    lengths = fl.read_lengths("Talla;2020;2021;2022\n10;3;;1\n12;5;;2\n14;5;;2")
    assert lengths.attrs["notes"] == ["Samples with no fish, empty or all zeros: 2021."]
