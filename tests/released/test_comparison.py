"""The comparison with the release finds each kind of break, and lets additions pass."""

import math

import pytest

from tests.released.comparison import interface_breaks, result_breaks, signature


def released(a, b=1, *, c=2, **more): ...


def breaks_of(changed):
    return interface_breaks({"f": signature(released)}, {"f": signature(changed)})


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        (lambda a, b=1, **more: 0, "c is gone"),
        (lambda a, renamed=1, *, c=2, **more: 0, "b is gone"),
        (lambda a, b=1, *, c=2: 0, "more is gone"),
        (lambda a, new=0, b=1, *, c=2, **more: 0, "b has lost its position"),
        (lambda a, *, b=1, c=2, **more: 0, "b has lost its position"),
        (lambda a, /, b=1, *, c=2, **more: 0, "a cannot be given by name"),
        (lambda a, b, *, c=2, **more: 0, "b has lost its default"),
        (lambda a, b=1, *, c=2, new, **more: 0, "new is new and required"),
    ],
)
def test_a_change_that_fails_an_old_call_is_a_break(changed, fault):
    assert breaks_of(changed) == [f"f: {fault}"]


@pytest.mark.parametrize(
    "changed",
    [
        released,
        lambda a=0, b=1, new=0, *, c=2, **more: 0,
        lambda a, b=1, *, new=0, c=2, **renamed: 0,
        lambda a, b=1, c=2, *rest, **more: 0,
    ],
)
def test_a_change_that_keeps_every_old_call_is_no_break(changed):
    assert breaks_of(changed) == []


def test_a_name_may_come_but_not_go():
    assert interface_breaks({"kept": [], "lost": []}, {"kept": [], "new": []}) == ["lost is gone"]


@pytest.mark.parametrize(
    "new", [{}, {"x": [2]}, {"x": [2, 2, 2]}, {"x": [2, 2.001]}, {"x": [2, math.nan]}], ids=str
)
def test_other_numbers_are_a_break(new):
    assert len(result_breaks({"x": [2, 2]}, new)) == 1


def test_rounding_and_further_results_are_no_break():
    assert result_breaks({"x": [2, math.inf]}, {"x": [2.00001, math.inf], "y": [1]}) == []
