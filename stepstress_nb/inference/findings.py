"""What a report or a screen states about an analysis: its answers, and what they rest on."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..data.causes import failures_by_cause
from ..data.checks import show
from ..data.errors import EstimationError
from ..data.plan import Plan
from ..data.sample import Sample
from ..models.about import Modelled, wording
from ..models.binding import QuantityLike
from ..models.quantities import Quantity, life_quantile, mean_life, reliability
from ..models.structure import DEFAULT_DAMAGE, is_constant
from .bayes.result import Posterior
from .bound_warnings import about_the_model, ordered
from .bounds import bound_of, likelihood_method, named_with_cause, safe_side, uses_chi_square
from .confidence import Confidence
from .confidence_bound import full_bound
from .fit_result import Fit
from .life import Where, rate_in_service, use_place, usual_quantities
from .no_estimate import NoEstimate, Subject
from .notes import DEGENERATE, KNOWN
from .results import Interval, details_of, fit_per_rate, with_warnings
from .unbounded import says_nothing, why_unbounded


class Answer(NamedTuple):
    """A quantity's limits, with its estimate, which a demonstration lacks."""

    limits: Interval
    estimate: float = np.nan
    meaning: str = ""
    #: The limits are a posterior's, and the estimate is its median.
    credible: bool = False

    @property
    def warnings(self) -> list[str]:
        """The note, less what is only a detail, such as the size of the Monte Carlo error."""
        if (own := self.limits._warnings) is not None:
            return list(own)
        said = re.sub(r"From \d+ resamples, the Monte Carlo .*? limit\.", "", self.limits.note)
        return [said.strip()] if said.strip() else []

    @property
    def details(self) -> str:
        """Of a bound, the rest of its note."""
        return details_of(self.limits)

    @property
    def mission(self) -> Plan | None:
        """The stresses in use that a bound is for, if they vary."""
        return self.limits._plan

    @property
    def broken(self) -> bool:
        """Whether the method gave no limits, or ones that say nothing."""
        return bool(np.isnan(list(self.limits)).any()) or DEGENERATE in self.limits.note

    def in_fit(self) -> "Answer | None":
        """A failure rate in FIT, or None for anything else."""
        factor = fit_per_rate(self.limits.unit)
        if not factor or factor == 1 or "failure rate" not in self.limits.quantity:
            return None
        meaning = "failures in 10⁹ hours"
        return Answer(self.limits.in_fit(), self.estimate * factor, meaning, self.credible)


def main_quantity(quantities: Sequence[QuantityLike]) -> QuantityLike:
    """The first B10 life among them, or else the first."""
    lives = [each for each in quantities if getattr(each, "kind", "") == "life_quantile"]
    return next((each for each in lives if getattr(each, "argument", 0) == 0.1), quantities[0])


def answers(
    result: Fit | Posterior, quantities: Sequence[QuantityLike], confidence: Confidence
) -> list[Answer]:
    """One for each quantity. Where the method breaks down, the limits are NaN, with a note."""
    level, side = confidence.level, confidence.side
    if isinstance(result, Posterior):
        limits = (result.interval(each, level=level, side=side) for each in quantities)
        return [
            Answer(found, result.median(each), wording(result, each).meaning, credible=True)
            for each, found in zip(quantities, limits, strict=True)
        ]
    return [
        Answer(
            Interval(row.low, row.high, row.method, level, side, row.Index, row.unit, row.note),
            row.estimate,
            row.meaning,
        )
        for row in confidence.sure_table(result, quantities).itertuples()
    ]


def bound_answer(subject: Subject, quantity: QuantityLike, confidence: Confidence) -> Answer:
    """The bound of `confidence_bound`, with the estimate if there is one."""
    estimate = subject.estimate(quantity) if isinstance(subject, Fit) else np.nan
    found = bound_of(subject, quantity, confidence)
    found = replace(found, method="known") if found.note.startswith(KNOWN) else found
    return Answer(found, estimate, wording(subject, quantity).meaning)


def life_answers(
    result: Fit | Posterior, quantities: Sequence[QuantityLike], confidence: Confidence
) -> tuple[Answer, list[Answer]]:
    """The main answer, and all of them in order.

    On the safe side, the main answer is that of `confidence_bound`, and so is every other that
    the chi-square bound gives. Beside lower bounds on life, a failure rate gets an upper one.
    """
    main, groups = main_quantity(quantities), dict[Confidence, list[QuantityLike]]()
    safe = confidence.side == safe_side(result, main)
    found: dict[QuantityLike, Answer] = {}
    for each in dict.fromkeys(quantities):
        own = confidence
        if safe and isinstance(each, Quantity):
            own = confidence._replace(side=safe_side(result, each))
        if isinstance(result, Fit) and (each == main or _by_chi_square(result, each, own)):
            own = own.serving(result, each)
            if safe:
                with suppress(EstimationError):  # `answers` keeps the estimate, and says why
                    found[each] = bound_answer(result, each, own)
                    continue
            elif each == main:
                own = own._replace(method=own.method or likelihood_method(result, each, own))
        groups.setdefault(own, []).append(each)
    for own, some in groups.items():
        for each, answer in zip(some, answers(result, some, own), strict=True):
            name = named_with_cause(answer.limits.quantity, result)
            found[each] = answer._replace(limits=replace(answer.limits, quantity=name))
    return found[main], [found[each] for each in dict.fromkeys(quantities)]


def _by_chi_square(result: Fit, quantity: QuantityLike, confidence: Confidence) -> bool:
    return not confidence.method and uses_chi_square(result, quantity)


def beside_the_answer(
    result: Fit, quantity: QuantityLike, main: Answer, confidence: Confidence
) -> tuple[Answer | None, list[str]]:
    """The bound on the safe side if `main` is not that, and the warnings for them both."""
    own, bound = confidence.serving(result, quantity), main
    said = ordered(main.warnings, about_the_model(result, quantity, own))
    if main.limits.side == safe_side(result, quantity):
        other = None
    else:
        try:
            bound = other = bound_answer(result, quantity, own)
        except EstimationError:
            return None, said
    if says_nothing(result, quantity, bound.limits):
        return None, [str(why_unbounded(result, quantity, bound.limits)), *said]
    return None if bound.broken or bound.limits.method == "known" else other, said


def usual_side(result: Fit, quantity: QuantityLike, method: str | None) -> str:
    """Both sides, unless the answer is the chi-square bound, which has only the safe one."""
    return (
        safe_side(result, quantity) if not method and uses_chi_square(result, quantity) else "both"
    )


def bounds_only(
    subject: Subject, quantities: Sequence[QuantityLike], confidence: Confidence
) -> dict[QuantityLike, Interval]:
    """`confidence_bound` for the first quantity, and then any bounds that the others have.

    Each that has none is named in a warning of the first.
    """
    first, *others = dict.fromkeys(quantities)
    found = {first: full_bound(subject, first, confidence)}
    for each in others:
        if says_nothing(subject, each, bound := bound_of(subject, each, confidence)):
            found[first] = with_warnings(found[first], [str(why_unbounded(subject, each, bound))])
        else:
            found[each] = bound
    return found


def usual_answers(
    subject: Subject, where: Where, *, times: Iterable[float] = (), rate_times: Iterable[float] = ()
) -> list[Quantity]:
    """What a report states unless it is told otherwise.

    The chi-square bound goes with a failure rate. With no estimate, any other bound takes a
    search of its own, and so only B10 and what was asked for get one.
    """
    where = use_place(subject, **where) if isinstance(subject, Fit) else _place(subject, where)
    b10, rate_times = life_quantile(0.1, **where), list(rate_times)
    if chi_square := uses_chi_square(subject, b10):
        rate_times = rate_times or [max(float(each.times[-1]) for each in subject.samples)]
    if isinstance(subject, Fit):
        return usual_quantities(subject, **where, times=times, rate_times=rate_times)
    wanted = [b10, mean_life(**where)] if chi_square else [b10]
    wanted += [reliability(time, **where) for time in times]
    return wanted + [rate_in_service(time, where) for time in rate_times]


def _place(subject: NoEstimate, where: Where) -> Where:
    """As given; else the stress in use, if that can be reached; else the first that was tested."""
    structure = subject._structure
    use, tested = structure.use_stress, structure.stresses or ()
    if where or (use is not None and (structure.relation or tested.count(use) == 1)):
        return where
    if tested and not is_constant(tested[0]):
        raise EstimationError("Give the plan a use_stress, at which to state the life.")
    return {"stress": tested[0]} if tested and tested.count(tested[0]) == 1 else {"step": 1}


def assumptions(subject: Modelled, samples: Sequence[Sample]) -> list[str]:
    """All that the numbers of a fit or a posterior take for granted, as sentences."""
    structure, causes = subject._structure, failures_by_cause(samples)
    family, relation = structure.family, structure.relation
    shared = f", with the same {family.shape_name} at every stress" if family.shape_name else ""
    said = [
        "The units are alike, fail independently, and represent those in use.",
        f"At a constant stress, life follows the {family.name.capitalize()} distribution{shared}.",
    ]
    if structure.history.groups.longest > 1:
        rule = (
            "Cumulative exposure: a unit's remaining life depends on the damage done so far and on "
            "the present stress, not on how the damage came about."
            if structure.rule.name == DEFAULT_DAMAGE
            else f"{structure.rule.name.capitalize()} damage: {structure.rule.meaning}."
        )
        said.append(
            f"{rule} A change does no harm of its own, and a failure at a change time belongs to "
            "the step that ends there."
        )
    if relation:
        said.append(
            f"Life follows the {relation.name} relation{'s' * (' and ' in relation.name)}, and the "
            "units fail in the same ways, at every stress from that in use to the highest tested."
        )
        if len(relation.each) > 1 and not relation.pair:
            said.append("Each stress multiplies the life by a factor, whatever the others are.")
    elif structure.ratio:
        said.append(f"Each step's parameter is {show(structure.ratio)} times the one before.")
    elif structure.conditions > 1:
        said.append("Each tested stress has a life of its own, and no other stress is described.")
    if not all(each.failed.all() for each in samples):
        said.append(
            "Units that left the test working were no nearer failure than those that stayed."
        )
    if any((each.after < each.times).any() for each in samples):
        said.append("A failure found at an inspection happened at some time since the one before.")
    if any(each.entered.any() for each in samples):
        said.append("A unit that entered late had been under the test's stresses from the start.")
    if len(causes) > 1:
        said.append("Failures of every cause count alike, and share one distribution.")
    elif causes:
        said.append("All failures have one cause. Any other causes act independently of it.")
    return said
