from functools import cache

import nbformat
import pytest
from support import ROOT

from fishlab.course import answers
from fishlab.course.answers import check
from fishlab.course.run import lessons
from tools.exercises import without_solutions

pytestmark = pytest.mark.parametrize("lesson", lessons())
expected = cache(answers.expected)


@pytest.fixture(autouse=True)
def each_answer_is_worked_out_once(monkeypatch):
    monkeypatch.setattr(answers, "expected", expected)


def read(folder, lesson):
    return nbformat.read(ROOT / folder / lessons()[lesson].name, 4)


def feedback(notebook):
    names, found = {}, []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            *body, last = cell.source.splitlines()
            exec("\n".join(body) if last.startswith("check(") else cell.source, names)
            found += [eval(last, names)] if last.startswith("check(") else []
    return found


def test_every_solution_and_its_prediction_pass(lesson):
    found = feedback(read("exercises/solutions", lesson))
    assert len(found) >= 4
    assert [f for f in found if "So was your prediction" not in f.message or not f.correct] == []


def test_the_learners_copy_is_current_and_gives_nothing_away(lesson):
    blank = read("exercises", lesson)
    assert blank == without_solutions(read("exercises/solutions", lesson))
    assert {f.correct for f in feedback(blank)} == {None}
    assert not any("Discussion" in c.source or "# Solution" in c.source for c in blank.cells)


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_wrong_answers_fail_with_their_own_hint(lesson, number):
    right = expected(lesson, number)
    guess = next(iter(right.outcomes))
    for hint, value in [*right.mistakes.items(), (right.hint, 1.37 * right.value), ("", "text")]:
        found = check(lesson, number, guess, value)
        assert (found.correct, hint in found.message) == (False, True)
    assert check(lesson, number, "perhaps", right.value).correct is None
