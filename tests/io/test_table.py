"""What the readers rely on, in whatever order they ask."""

import pytest

import fishlab as fl
from fishlab.io.layouts.blocks import first_table
from fishlab.io.layouts.request import Request
from fishlab.io.parsing.grid import read_grids


@pytest.fixture
def table():
    return first_table(read_grids("Year;Catch;Zona\n2020;5*;1\n2021;;2")[0], Request())


def test_peeking_neither_takes_a_column_nor_notes_it(table):
    (catch,) = table.having("catch")
    assert table.peek(catch)[0] == 5
    assert (table.having("catch"), table.notes) == ([catch], [])
    assert table.counts(catch).tolist() == [5, 0]
    assert (table.having("catch"), len(table.notes)) == ([], 1)


def test_other_roles_make_another_table(table):
    (place,) = table.having("place")
    recast = table.recast({place: "index"})
    assert [column.name for column in recast.having("index")] == ["Zona"]
    assert (table.having("index"), table.having("place")) == ([], [place])


def test_the_only_column_of_steps_cannot_serve_as_effort_too():
    text = "Semana;Esfuerzo;Captura;Peso medio\n1;5;10;500\n2;6;9;510"
    with pytest.raises(fl.InputError, match="has no column for"):
        fl.read_season(text, columns={"effort": "Semana"})
