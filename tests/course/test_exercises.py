import re
from functools import cache

import nbformat
import numpy as np
import pytest
from support import ROOT

from fishlab.course import answers
from fishlab.course.answers import Answer, Task, check, check_function
from fishlab.course.run import lessons

each_lesson = pytest.mark.parametrize("lesson", lessons())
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
            checks = last.startswith(("check(", "check_function("))
            exec("\n".join(body) if checks else cell.source, names)
            found += [eval(last, names)] if checks else []
    return found


def checked(lesson, kind):
    code = "\n".join(cell.source for cell in read("exercises", lesson).cells)
    numbers = map(int, re.findall(rf'(?m)^{kind}\("{lesson}", (\d+)', code))
    return {number: expected(lesson, number) for number in numbers}


@each_lesson
def test_every_solution_and_its_prediction_pass(lesson):
    found = feedback(read("exercises/solutions", lesson))
    assert len(found) >= 5
    assert [f for f in found if "You predicted" in f.message or not f.correct] == []


@each_lesson
def test_the_learners_copy_gives_nothing_away(lesson):
    blank = read("exercises", lesson)
    assert {f.correct for f in feedback(blank)} == {None}
    assert not any(re.search("Discussion|# Solution|Model answer", c.source) for c in blank.cells)


@each_lesson
def test_there_is_a_result_to_interpret_with_its_model_answer(lesson):
    prose = "\n".join(cell.source for cell in read("exercises/solutions", lesson).cells)
    assert prose.count("Write your answer here") == prose.count("**Model answer.**") >= 1


@each_lesson
def test_wrong_answers_fail_with_their_own_hint(lesson):
    for number, right in checked(lesson, "check").items():
        guess = next(iter(right.outcomes))
        for hint, value in [*right.mistakes.items(), ("", 1.37 * right.value), ("", "text")]:
            found = check(lesson, number, guess, value)
            assert (found.correct, hint in found.message) == (False, True), (number, hint)
        assert not check(lesson, number, guess, 100 * right.value).correct
        assert check(lesson, number, guess, f"{right.value:.4g}".replace(".", ",")).correct
        assert check(lesson, number, "perhaps", right.value).correct is None


@each_lesson
def test_wrong_functions_fail_with_their_own_hint(lesson):
    tasks = checked(lesson, "check_function")
    assert tasks
    for number, task in tasks.items():
        first = task.results(task.right)[0]
        for hint, wrong in [*task.mistakes.items(), ("", lambda *_, same=first: same)]:
            found = check_function(lesson, number, wrong)
            assert (found.correct, hint in found.message) == (False, True), (number, hint)


@pytest.mark.parametrize(
    ("answer", "correct", "message"),
    [
        (0.0449, True, "Right"),
        (0.045, True, "Right"),
        (0.04, False, "Think"),
        (0.2, True, "Right"),
        (0.198, True, "Right"),
        ("0,045", True, "Right"),
        ("4.5 %", True, "Right"),
        (4.5, False, "a percentage"),
        ((0, 45), False, "decimal point"),
        (0.71, False, "Upside down"),
        (float("nan"), False, "Think"),
        ([1, 2], False, "one number"),
    ],
)
def test_an_answer_is_taken_as_people_type_it(monkeypatch, answer, correct, message):
    right = Answer(0.04494, {"low": True}, "Think.", {"Upside down.": 0.708}, 1e-4, also=[0.198])
    monkeypatch.setattr(answers, "expected", lambda *_: right)
    found = check("any", 1, "low", answer)
    assert (found.correct, message in found.message) == (correct, True)


def test_a_rounded_figure_that_a_mistake_also_gives_is_not_enough(monkeypatch):
    right = Answer(0.452, {"low": True}, "Think.", {"Slip.": 0.448}, 1e-3)
    monkeypatch.setattr(answers, "expected", lambda *_: right)
    assert [check("any", 1, "low", x).correct for x in (0.452, 0.45, 0.448)] == [True, False, False]


def halved_in_place(x):
    x /= 2
    return x


@pytest.mark.parametrize(
    ("function", "correct", "message"),
    [
        (halved_in_place, True, "all 2 cases"),
        (lambda x: list(x * 0.5), True, "all 2 cases"),
        (lambda x: ..., None, "Replace the dots"),
        (lambda x: None, False, "nothing back"),
        (lambda x: abs(x) / 2, False, "1 of 2"),
        (lambda x: x[0] / 2, False, "0 of 2"),
        (lambda x: "half", False, "0 of 2"),
        (lambda x, y: x, False, "TypeError"),
        (0.5, False, "no brackets"),
    ],
)
def test_a_function_is_tried_as_people_write_it(monkeypatch, function, correct, message):
    task = Task(lambda x: x / 2, [(np.ones(2),), (np.array([-1.0, 3]),)], "Halve it.")
    monkeypatch.setattr(answers, "expected", lambda *_: task)
    found = check_function("any", 1, function)
    assert (found.correct, message in found.message) == (correct, True)
