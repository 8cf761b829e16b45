"""The check that a notebook's work cell calls."""

from difflib import get_close_matches
from typing import Any

from ..data.errors import DataError
from . import geometric, lindley, practice
from .marking import Verdict

# People keep their copies of the notebooks, so a name never changes its question.
EXERCISES = geometric.EXERCISES | lindley.EXERCISES | practice.EXERCISES


def check_answer(exercise: str, answer: Any = ...) -> Verdict:
    """Say whether the answer to an exercise of the notebooks is right, and spot the usual mistake.

    Parameters
    ----------
    exercise
        The exercise's name, which its work cell gives.
    answer
        What the exercise asks for: a number, a pair of numbers, a word, or a formula as a
        function. Three significant digits are enough for a number.

    Returns
    -------
    Verdict
        It shows as a sentence, and is true if the answer is right.

    See Also
    --------
    Verdict : The result.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> ss.check_answer("censored-share", 0.9**5 * 0.8**5)
    ✓ Right.
    >>> ss.check_answer("censored-share", 19.3)
    ✗ Not yet. Give a fraction, not a percentage.
    """
    if not isinstance(exercise, str) or exercise not in EXERCISES:
        close = get_close_matches(str(exercise), EXERCISES, n=1)
        remedy = f"Did you mean {close[0]!r}?" if close else "Use the name in its work cell."
        raise DataError(f"There is no exercise named {exercise!r}. {remedy}")
    return EXERCISES[exercise].mark(answer)
