"""Parts of the report, for the screen. So the two say the same, and share what they compute."""

from collections.abc import Callable
from functools import partial
from threading import Event
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import pandas as pd

from ....data.caveats import caveats
from ....data.errors import DataError
from ....data.sample import Sample
from ....inference import findings
from ....inference.bayes.distributions import Between
from ....inference.bayes.posterior import quiet_posterior
from ....inference.bayes.result import Posterior
from ....inference.confidence import Confidence
from ....inference.demonstration import CHI_SQUARE
from ....inference.fit_result import Fit
from ....inference.no_estimate import Subject
from ....inference.results import HypothesisTest, Interval
from ....inference.unbounded import Unbounded
from ....models.about import Knowable, in_words
from ....models.quantities import Quantity
from ....plots import style
from ....plots.parts import Drawing
from ....report import answers, extras, sections
from ....report.page import Report
from ...base.scene import scene
from .case import BAYESIAN, DEMONSTRATED, Case, Choice, known_name
from .state import Unanswered
from .steps import figure
from .words import on_screen

_SIZE, _TALL = (5.8, 3.9), (5.8, 4.7)
_MOST_REMEMBERED = 200
_remembered: WeakKeyDictionary[Fit, dict[Any, Any]] = WeakKeyDictionary()


class Remembering(Confidence):
    """Its limits and tests are found once for a fit, whichever page or download asks for them."""

    def table(self, result: Fit, quantities: Any, progress: Any = False) -> pd.DataFrame:
        key = self._replace(cancel=None), tuple(quantities)
        return _once(result, key, partial(Confidence.table, self, result, quantities)).copy()

    def test(self, result: Fit) -> HypothesisTest:
        return _once(result, (self.resamples, self.rng), partial(Confidence.test, self, result))


def _once(result: Fit, key: Any, compute: Callable[[], Any]) -> Any:
    known = _remembered.setdefault(result, {})
    if key not in known:
        if len(known) >= _MOST_REMEMBERED:
            del known[next(iter(known))]
        known[key] = compute()
    return known[key]


class Figure(NamedTuple):
    drawing: Drawing
    caption: str
    tall: bool = False


class Sheet(Report):
    """A report that keeps its pictures apart and undrawn, and gives its parts as HTML."""

    def __init__(self) -> None:
        super().__init__("")
        self.pictures: list[Figure] = []

    def figure(self, name: str, drawing: Drawing, caption: str, *, tall: bool = False) -> None:
        self.pictures.append(Figure(drawing, caption, tall))

    @property
    def under_answer(self) -> str:
        return "".join(self._under_answer)

    @property
    def front(self) -> str:
        return "".join(self._front)

    @property
    def body(self) -> str:
        return "".join(self._body)


def painted(picture: Figure, cancel: Event) -> tuple[bytes, dict[str, Any]]:
    """A PNG file, and the scene with which the browser reads values off it."""
    drawn, (width, height) = [], _TALL if picture.tall else _SIZE

    def draw(ax: Any) -> None:
        picture.drawing(ax)
        drawn.append(ax)

    png, alt = style.render(draw, (width, height), dpi=180)
    return png, scene(drawn) | {"alt": alt, "aspect": width / height}


class Question(NamedTuple):
    """All that an answer depends on."""

    #: A fit, a posterior, or the bounds that a test demonstrates.
    subject: Fit | Posterior | tuple[Interval, ...]
    samples: tuple[Sample, ...]
    quantities: tuple[Quantity, ...]
    where: tuple[tuple[str, Any], ...]
    #: Whether the user chose `where`.
    chosen: bool
    confidence: Confidence

    def watched(self, cancel: Event) -> Confidence:
        return self.confidence._replace(cancel=cancel)

    def of_fit(self, cancel: Event) -> sections.Analysis:
        assert isinstance(self.subject, Fit)
        where = dict(self.where)
        return sections.Analysis(
            self.subject, self.watched(cancel), where, self.quantities, self.chosen
        )


def question_of(case: Case) -> Question:
    settings, mode = case.settings, case.mode
    resamples, seed = (_whole(settings[name], name.capitalize()) for name in ("resamples", "seed"))
    level, quantities = figure(settings["level"], "Confidence") or 0, case.quantities
    confidence = Remembering(case.method, level, case.side, resamples, seed)
    subject: Any
    if mode == BAYESIAN and not case.failures:
        raise Unanswered(
            "With no failure, a range sets no upper limit on the life, and so gives no answer. "
            "Type one value for each, from the least favourable end of its range."
            if case.ranges
            else "With no failure, this needs a demonstration. Choose it under “More options”."
        )
    if mode == BAYESIAN:
        subject = case.work.later(_posterior, case.samples, case.choice, case.ranges, seed)
    elif mode == DEMONSTRATED:
        if settings["approach"] == DEMONSTRATED:
            confidence = confidence._replace(method=CHI_SQUARE)
            if unknown := [each for each in case.knowable if each not in case.known]:
                words = unknown[0].words.partition(",")[0]
                raise _to_be_typed(f"A demonstration needs the {words} to be known.", unknown[0])
        try:
            found = case.work.later(_bounds, case.subject, quantities, confidence)
        except Unbounded as error:
            if not (needed := [each for each in case.knowable if each.name in error.known]):
                raise
            raise _to_be_typed(in_words(on_screen(str(error)), case.knowable), needed[0]) from None
        quantities, subject = tuple(found), tuple(found.values())
    else:
        subject = case.fit
        confidence.check(subject)
    where, chosen = tuple(case.where.items()), bool(case.chosen_place)
    return Question(subject, case.samples, quantities, where, chosen, confidence)


def _whole(text: str, box: str) -> int:
    if not text.isdecimal():
        raise DataError(f"{box} must be a whole number, 0 or more.")
    return int(text)


def _posterior(
    samples: tuple[Sample, ...], choice: Choice, ranges: Any, seed: int, cancel: Event
) -> Posterior:
    if choice.ratio is not None:
        raise DataError("A Bayesian analysis takes no known ratio. Empty that box.")
    prior = {name: Between(low, high) for name, low, high in ranges}
    return quiet_posterior(samples, choice.family, prior, seed, cancel, **choice.options)


def _to_be_typed(why: str, needed: Knowable) -> Unanswered:
    return Unanswered(
        f"{why} Type it under “Known before the test”, from a handbook or an earlier test.",
        known_name("known", needed),
    )


def _bounds(
    subject: Subject, quantities: Any, confidence: Confidence, cancel: Event
) -> dict[Any, Interval]:
    return findings.bounds_only(subject, quantities, confidence._replace(cancel=cancel))


def found_for(question: Question, cancel: Event) -> list[findings.Answer]:
    """An answer for each quantity, the main one first."""
    subject = question.subject
    if isinstance(subject, tuple):
        return [findings.Answer(each) for each in subject]
    return findings.life_answers(subject, question.quantities, question.watched(cancel))[1]


def headline(question: Question, cancel: Event) -> Sheet:
    """The answer and its warnings, which come sooner than the pictures' bands."""
    sheet = Sheet()
    if isinstance(question.subject, Fit):
        sections.headline(sheet, question.of_fit(cancel))
    else:
        main, *others = found_for(question, cancel)
        answers.lead(sheet, main)
        if isinstance(question.subject, tuple):  # A life and a failure rate go together.
            sheet.answer = " ".join([sheet.answer, *map(answers.sentence, others[:1])])
            sheet.warn(*main.warnings)
    sheet.warn(*caveats(question.samples))
    sheet.warn("The data are simulated." * any(each.simulated for each in question.samples))
    return sheet


def details(question: Question, cancel: Event) -> Sheet:
    sheet, subject = Sheet(), question.subject
    if isinstance(subject, Fit):
        sections.life(sheet, question.of_fit(cancel))
        sections.model(sheet, question.of_fit(cancel))
    elif isinstance(subject, Posterior):
        extras.posterior(sheet, subject, question.quantities, question.watched(cancel))
    else:
        extras.demonstration(sheet, subject, question.samples)
    return sheet


def checks(question: Question, cancel: Event) -> Sheet:
    sheet = Sheet()
    sections.checks(sheet, question.of_fit(cancel))
    return sheet
