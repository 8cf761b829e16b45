"""What an exercise accepts, and what it says of an answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..data.checks import Floats


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `check_answer` makes of an answer. It shows as its message, and is true if right.

    Attributes
    ----------
    right : bool
        Whether the answer is right.
    message : str
        The verdict in words, with the likely mistake if the answer shows one.

    See Also
    --------
    check_answer : Gives a verdict.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> ss.check_answer("censored-share", 0.5).right
    False
    """

    right: bool
    message: str

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        return self.message


_RIGHT = Verdict(True, "✓ Right.")
_BLANK = Verdict(False, "Put your answer in place of the dots, and run this cell.")
_AGAIN = "Open the hint, and try again."


def _wrong(why: str) -> Verdict:
    return Verdict(False, f"✗ Not yet. {why}")


def _is_blank(answer: Any) -> bool:
    parts = answer if isinstance(answer, tuple | list) else [answer]
    return any(part is ... or part is None for part in parts)


class Exercise:
    """A right answer, and wrong ones with what to say of each.

    An answer is a number, several numbers, a word, or a formula: a function that is compared with
    the right one at each tuple of arguments in `at`. Numbers may be off by the share `within`,
    since they are worked by hand, but a count must be exact and a formula all but so.
    """

    def __init__(
        self,
        right: Any,
        *mistakes: tuple[Any, str],
        at: Sequence[tuple[float, ...]] = (),
        within: float = 0.01,
    ) -> None:
        self.right, self.mistakes, self.at = right, mistakes, at
        self.within = 1e-6 if at or isinstance(right, int) else within

    def mark(self, answer: Any) -> Verdict:
        if _is_blank(answer):
            return _BLANK
        if isinstance(self.right, str):
            return self._mark_word(str(answer).strip().lower())
        return self._mark_formula(answer) if self.at else self._mark_numbers(answer)

    def _mark_word(self, word: str) -> Verdict:
        if word == self.right:
            return _RIGHT
        choices = ", ".join(sorted(repr(each) for each in [self.right, *dict(self.mistakes)]))
        return _wrong(dict(self.mistakes).get(word, f"Give one of {choices}."))

    def _mark_numbers(self, answer: Any) -> Verdict:
        right = np.ravel(self.right)
        try:
            given = np.ravel(np.array(list(answer) if np.iterable(answer) else answer, dtype=float))
        except (TypeError, ValueError):
            given = np.empty(0)
        if isinstance(answer, str) or given.size != right.size:
            wanted = f"{right.size} numbers, as (first, second)" if right.size > 1 else "one number"
            return _wrong(f"Give {wanted}, with no quotes and no unit.")
        if self._near(given, right).all():
            return _RIGHT
        usual = [
            *self.mistakes,
            (right[::-1], "The numbers are right, but their order is not."),
            *[(100 * right, "Give a fraction, not a percentage.")] * bool((abs(right) < 1).all()),
        ]
        for value, why in usual:
            if self._near(given, np.ravel(value)).all():
                return _wrong(why)
        if (good := self._near(given, right)).any():
            return _wrong(f"Number {good.argmin() + 1} is wrong, and {good.argmax() + 1} is right.")
        if self._near(given, right, max(0.05, 2 * self.within)).all():
            return _wrong("That is close. Check the rounding, and keep more digits on the way.")
        return _wrong(_AGAIN)

    def _mark_formula(self, formula: Any) -> Verdict:
        code = self.right.__code__
        names = code.co_varnames[: code.co_argcount]
        form = f"Give a formula, as lambda {', '.join(names)}: ..."
        if not callable(formula):
            return _wrong(form)
        try:
            if _is_blank(formula(*self.at[0])):
                return _BLANK
            given = self._values(formula)
        except Exception as error:
            return _wrong(f"Your formula raised {type(error).__name__}: {error}. {form}")
        right = self._values(self.right)
        if (good := self._near(given, right)).all():
            return _RIGHT
        for other, why in self.mistakes:
            if self._near(given, self._values(other)).all():
                return _wrong(why)
        bad = good.argmin()
        where = ", ".join(f"{n} = {v:g}" for n, v in zip(names, self.at[bad], strict=True))
        return _wrong(f"At {where} yours gives {given[bad]:.6g}, and should give {right[bad]:.6g}.")

    def _values(self, formula: Callable[..., Any]) -> Floats:
        return np.array([float(formula(*arguments)) for arguments in self.at])

    def _near(self, given: Floats, right: Floats, within: float | None = None) -> Any:
        return np.isclose(given, right, rtol=within or self.within, atol=0)
