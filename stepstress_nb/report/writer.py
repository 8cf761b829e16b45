"""Check the options of a report, put its sections together, and write it."""

import datetime
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ..data import checks
from ..data.checks import Seed
from ..data.courses import motion
from ..data.errors import DataError
from ..data.files.saved import replace_file
from ..data.plan import Plan
from ..data.sample import Sample
from ..data.stresses import Stress
from ..inference import findings
from ..inference.bayes.result import Posterior
from ..inference.confidence import Confidence
from ..inference.fit import Samples, as_samples
from ..inference.fit_result import Fit, require_fit
from ..inference.intervals.methods import tails
from ..inference.life import Where, life_at, out_of_reach, use_place
from ..inference.no_estimate import NoEstimate, Subject, fit_if_possible
from ..inference.progress import Progress, Watch
from ..inference.results import Interval
from ..inference.unbounded import Unbounded
from ..models.about import by_label, constant_rate_family, knowable_in
from ..models.binding import Quantities, as_list
from . import description, extras, sections
from .cover import Cover
from .extras import Included
from .page import Report

_ASSUMED = (
    "With no failure and no known values, this is for a constant failure rate at the tested "
    "stress. Life at another stress, or with wear-out, needs a life-stress relation and known "
    "values for its slopes and for the shape, with fixed=."
)
_NOT_IN_USE = (
    "No step ran at the stress in use, and there is no life-stress relation to reach it. So this "
    "is not the life in use."
)
#: As the side of a report's limits: it is chosen as `write_report` says.
AUTOMATIC = "automatic"


def write_report(
    fit: Fit | Posterior | Samples,
    path: str | os.PathLike[str],
    *,
    quantities: Quantities | None = None,
    step: int | None = None,
    stress: Stress | None = None,
    plan: Plan | None = None,
    method: str | None = None,
    level: float = 0.95,
    side: str | None = None,
    resamples: int = 1000,
    rng: Seed = 0,
    include: Included | Sequence[Included] = (),
    title: str | None = None,
    product: str | None = None,
    test_number: str | int | None = None,
    author: str | None = None,
    date: str | datetime.date | None = None,
    logo: bytes | str | os.PathLike[str] | None = None,
) -> Path:
    """Write one self-contained HTML file about a test, for print or to send on.

    The first page can be read alone: the answer, the warnings, what the answer rests on, and how
    it varies over the models that fit. Then come the lives, the model's equation, the checks and
    the data. It runs no script and fetches nothing. A part that cannot be computed says why.

    Parameters
    ----------
    fit
        A fit or a posterior. For a test that has no estimate, the sample or samples, with the
        results of `confidence_bound` in `include`; with no failure and no `include`, the report
        bounds exponential life at the tested stress.
    path
        Where to write. A failed write leaves an existing file as it was.
    quantities
        The rows of the table of life. By default the mean life, B1, B10, B50 and the
        acceleration factor. The main answer is the B10 life, or else the first of them.
    step, stress, plan
        Where to state and plot the life: a step, a stress, or a mission or duty cycle. By default
        the plan's `use_stress` or, if the fit does not reach that, the first step.
    method, level, side
        As in `Fit.interval`. On the safe side, the main answer is that of `confidence_bound`. With
        no `side` it is a two-sided interval, with that bound beneath it, unless only the life
        scale is unknown and failures are few: then it is the chi-square bound alone. The
        parameters get two-sided intervals whatever `side` is. A quantity that an exact method does
        not cover gets profile limits, and its row says so.
    resamples, rng
        For the goodness-of-fit test, and for limits by simulation. The report states the seed;
        with None or a generator, that seed is drawn.
    include
        Results of `posterior`, `confidence_bound`, `demonstrated`, `assess_plan`,
        `optimal_plan` or `demonstration_plan`, which get sections of their own.
    title, product, test_number, author, date
        The head of the report. By default the title names the sample, and the date is today's.
    logo
        A PNG, JPEG or GIF picture of up to 10 MB, as a path or as bytes.

    Returns
    -------
    Path
        The file that was written.

    See Also
    --------
    fit, posterior, confidence_bound, Workbench

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import stepstress_nb as ss
    >>> plan = ss.Plan([], 1000, [125], stress_unit="C", time_unit="h", use_stress=55)
    >>> survived = ss.Sample([], plan, n=231)
    >>> known = {"relation": "arrhenius", "fixed": {"slope": 0.7}}
    >>> rate = ss.demonstrated(survived, "exponential", ss.failure_rate(1), level=0.6, **known)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "report.html")
    ...     text = ss.write_report(survived, path, include=rate, product="LDO").read_text("utf-8")
    >>> "is at most 51.1 FIT" in text
    True
    """
    if not isinstance(path, str | os.PathLike):
        raise DataError(f'The report needs a path such as "report.html", not {path!r}.')
    cover = Cover(title, product, test_number, author, date, logo)
    confidence = Confidence(method, level, AUTOMATIC if side is None else side, resamples, rng)
    report = build_report(
        fit, confidence, quantities=quantities, step=step, stress=stress, plan=plan, include=include
    )
    replace_file(path, report.html(cover))
    return Path(path).expanduser()


def build_report(
    subject: Fit | Posterior | NoEstimate | Samples,
    confidence: Confidence,
    *,
    quantities: Quantities | None = None,
    step: int | None = None,
    stress: Stress | None = None,
    plan: Plan | None = None,
    include: Included | Sequence[Included] = (),
    progress: Progress = False,
) -> Report:
    """All that `write_report` computes. ``html(Cover(...))`` then gives the file, at no cost."""
    included = extras.listed(include)
    given: Any = {"step": step, "stress": stress, "plan": plan}
    where: Where = {name: value for name, value in given.items() if value is not None}
    # A wrong option is the caller's to correct, so it must not pass for a part left out.
    automatic = confidence.side == AUTOMATIC
    confidence = confidence._replace(
        side="both" if automatic else confidence.side, rng=checks.seed(confidence.rng)
    )
    tails(confidence.level, confidence.side)
    parts: list[Callable[[Report], None]] = []
    fit, wanted = subject if isinstance(subject, Fit) else None, None
    if fit:
        samples, chosen, where = fit.samples, bool(where), use_place(fit, **where)
        life_at(fit, where)
        wanted = as_list(quantities, findings.usual_answers(fit, where))
        by_label(fit, wanted)
        if automatic:
            side = findings.usual_side(fit, findings.main_quantity(wanted), confidence.method)
            confidence = confidence._replace(side=side)
        confidence.check(fit)
        analysis = sections.Analysis(fit, confidence, where, wanted, chosen)
        parts += [partial(part, analysis=analysis) for part in sections.OF_A_FIT]
    elif isinstance(subject, Posterior):
        samples, included = subject.samples, [subject, *included]
        wanted = as_list(quantities, extras.usual_for(subject, where))
        by_label(subject, wanted)
    else:
        samples, bounds, said = _without_a_fit(subject, included, quantities, where, confidence)
        included[:0] = bounds
        parts.append(lambda report: report.warn(*said))

    for post in (each for each in included if isinstance(each, Posterior)):
        own = wanted or as_list(quantities, extras.usual_for(post, where))
        parts.append(partial(extras.posterior, post=post, quantities=own, confidence=confidence))
    if bounds := [each for each in included if isinstance(each, Interval)]:
        parts.append(partial(extras.demonstration, bounds=bounds, samples=samples))
    parts.append(partial(_no_answer, samples=samples))
    plans = (each for each in included if not isinstance(each, Posterior | Interval))
    parts += [partial(extras.plan, planned=each) for each in plans]
    simulated = fit or (isinstance(subject, NoEstimate) and any(b.monte_carlo_se for b in bounds))
    parts += [
        partial(description.the_test, samples=samples, fit=fit),
        partial(description.units, samples=samples),
        partial(
            description.appendices, samples=samples, confidence=confidence if simulated else None
        ),
    ]

    names = list(dict.fromkeys(str(each.name) for each in samples if each.name))
    named = f": {names[0]}" if len(names) == 1 else " report"
    parameters = knowable_in(subject) if isinstance(subject, Fit | Posterior | NoEstimate) else []
    report = Report(f"Step-stress test{named}", parameters)
    with Watch(len(parts), progress, confidence.cancel) as watch:
        for part in parts:
            part(report)
            watch.advance(1)
    return report


def _without_a_fit(
    subject: Any,
    included: list[Included],
    quantities: Quantities | None,
    where: Where,
    confidence: Confidence,
) -> tuple[tuple[Sample, ...], list[Interval], list[str]]:
    """The samples, the bounds that the report finds for itself, and what to say of them."""
    if not isinstance(subject, NoEstimate | Sample | list | tuple):
        require_fit(subject)
    samples = subject.samples if isinstance(subject, NoEstimate) else as_samples(subject)
    failures, said = any(each.failed.any() for each in samples), []
    if not failures:  # no choice of method applies
        confidence = confidence._replace(method=None)
    if isinstance(subject, NoEstimate):
        try:
            bounds = _bounds(subject, quantities, where, confidence)
            return samples, bounds, [_NOT_IN_USE] if out_of_reach(subject) and not where else []
        except Unbounded as error:
            if failures:
                raise
            said.append(str(error))
    elif failures and not included:
        raise DataError(
            "A fit is needed here, not samples alone. Make one with fit(sample, family) or, if "
            "there is no estimate, give include=confidence_bound(...)."
        )
    if not included and all(each.plan.steps == 1 and not motion(each.plan) for each in samples):
        # A place that only the caller's relation reaches has been explained already.
        where = {} if said else where
        with suppress(Unbounded):
            tested = fit_if_possible(samples, constant_rate_family())
            return samples, _bounds(tested, None, where, confidence), [*said, _ASSUMED]
    return samples, [], said


def _bounds(
    subject: Subject, quantities: Quantities | None, where: Where, confidence: Confidence
) -> list[Interval]:
    wanted = as_list(quantities, () if quantities else findings.usual_answers(subject, where))
    return list(findings.bounds_only(subject, wanted, confidence).values())


def _no_answer(report: Report, samples: Sequence[Sample]) -> None:
    if not report.answer:
        report.answer = description.in_brief(samples)
        report.warn(
            "The report states no life. With so few failures, that needs a life-stress relation, "
            "and known values for its slopes and for the shape, with fixed=."
        )
