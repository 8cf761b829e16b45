"""The check accepts right answers only. nbval runs each notebook's solutions through it."""

import re
from pathlib import Path

import nbformat
import numpy as np
import pytest

import stepstress_nb as ss
from stepstress_nb.exercises.check import EXERCISES
from stepstress_nb.exercises.marking import Exercise

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))


def near_misses(right):
    if isinstance(right, str):
        return ["something else", 1]
    if callable(right):
        return [lambda *x: 1.001 * right(*x), lambda *x: 1 / 0, lambda: 1, 0.5]
    values = np.ravel(right).astype(float)
    one_off = [values * np.where(np.arange(values.size) == j, 1.2, 1) for j in range(values.size)]
    return [*one_off, -values, 0 * values, np.nan * values, [*values, 1], "1", [], print]


@pytest.mark.parametrize("name", EXERCISES)
def test_wrong_answers_fail_and_each_usual_mistake_is_named(name):
    exercise = EXERCISES[name]
    assert ss.check_answer(name, exercise.right)
    assert exercise.mistakes
    for answer, why in exercise.mistakes:
        verdict = ss.check_answer(name, answer)
        assert not verdict and why in repr(verdict)
    for answer in near_misses(exercise.right):
        assert "Not yet" in repr(ss.check_answer(name, answer))


def test_each_exercise_has_a_hint_a_blank_work_cell_and_a_folded_solution():
    found = []
    for path in NOTEBOOKS:
        cells = nbformat.read(path, as_version=4).cells
        for index, work in enumerate(cells):
            if "work" not in work.metadata.get("tags", []):
                continue
            question, _, words, code = cells[index - 1 : index + 3]
            found.append(name := re.search(r'check_answer\(\s*"(.*?)"', work.source)[1])
            assert "<summary>Hint" in question.source
            assert "in place of the dots" in repr(eval(work.source, {"ss": ss}))
            assert words.source.startswith("<details><summary>Solution")
            assert code.metadata.jupyter.source_hidden and not code.outputs
            assert re.search(rf'^assert ss.check_answer\(\s*"{name}"', code.source, re.MULTILINE)
    assert sorted(found) == sorted(EXERCISES)


@pytest.mark.parametrize(
    ("right", "answer", "words"),
    [
        (0.1935, 0.194, "Right"),
        (0.1935, 0.19, "close"),
        (0.1935, 19.35, "percentage"),
        (570, 571, "close"),
        (57, np.int64(57), "Right"),
        ((13.5, 7.5), {"a": 13.5, "b": 7.5}.values(), "Right"),
        ((13.5, 7.5), (7.5, 13.5), "order"),
        ((13.5, 7.5), (13.5, 2), "Number 2 is wrong"),
        ((13.5, 7.5), 13.5, "Give 2 numbers"),
        ((13.5, 7.5), (13.5, ...), "dots"),
        ("wider", " Wider", "Right"),
    ],
)
def test_what_is_said_of_an_answer(right, answer, words):
    verdict = Exercise(right).mark(answer)
    assert words in verdict.message and verdict.right == (words == "Right")


def test_a_wrong_formula_is_shown_where_it_goes_wrong():
    square = Exercise(lambda t: t**2, at=[(2,), (3,)])
    assert square.mark(lambda x: x * x)
    assert "At t = 3 yours gives 6, and should give 9" in square.mark(lambda t: 2 * t).message


def test_a_misspelt_name_is_refused_with_the_right_one():
    with pytest.raises(ss.DataError, match="Did you mean 'censored-share'"):
        ss.check_answer("censored_share", 1)
