"""What a report or a screen states about an analysis: its answers, and what they rest on."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..data.checks import show
from ..data.courses import readings
from ..data.errors import DataError
from ..data.sample import Sample
from ..models.about import Modelled, wording
from ..models.binding import QuantityLike
from ..models.quantities import Quantity, failure_rate, life_quantile, mean_life, reliability
from ..models.structure import DEFAULT_DAMAGE, is_constant
from .bayes.result import Posterior
from .confidence import Confidence
from .demonstration import demonstrated
from .fit import prepare
from .fit_result import Fit, headline_method
from .life import Where
from .notes import DEGENERATE
from .results import HypothesisTest, Interval, fit_per_rate

# Each resample simulates and fits every unit again, along every segment of stress.
_MOST_UNITS_TESTED, _MOST_LIVES_TESTED = 20_000, 50
_MOST_SEGMENTS_TESTED, _MOST_SEGMENTS_CALIBRATED = 20_000, 5000
# A resample runs on a thinned log, of at most this many segments.
_THINNED = 2000


class Answer(NamedTuple):
    """A quantity's limits, with its estimate, which a demonstration lacks."""

    limits: Interval
    estimate: float = np.nan
    meaning: str = ""
    #: The limits are a posterior's, and the estimate is its median.
    credible: bool = False

    @property
    def warning(self) -> str:
        """The note, less the size of the Monte Carlo error, which is a detail."""
        return re.sub(
            r"From \d+ resamples, the Monte Carlo .*? limit\.", "", self.limits.note
        ).strip()

    @property
    def broken(self) -> bool:
        """Whether the method gave no limits, or ones that say nothing."""
        return bool(np.isnan(list(self.limits)).any()) or DEGENERATE in self.limits.note

    def in_fit(self) -> "Answer | None":
        """A failure rate in FIT, or None for anything else."""
        factor = fit_per_rate(self.limits.unit)
        if not factor or factor == 1 or not self.limits.quantity.startswith("failure rate"):
            return None
        meaning = "failures in 10⁹ hours"
        return Answer(self.limits.in_fit(), self.estimate * factor, meaning, self.credible)


def main_quantity(quantities: Sequence[QuantityLike]) -> QuantityLike:
    """The first B10 life among them, or else the first."""
    lives = [each for each in quantities if getattr(each, "kind", "") == "life_quantile"]
    return next((each for each in lives if getattr(each, "argument", 0) == 0.1), quantities[0])


def for_headline(result: Fit, quantity: QuantityLike, confidence: Confidence) -> Confidence:
    """With no method chosen, a decision gets calibrated limits where failures are few.

    They give way to profile ones if the resamples are too few for the level, or would take hours.
    """
    if confidence.method:
        return confidence
    method = headline_method(result, quantity)
    if method != "calibrated":
        return confidence._replace(method=method)
    mission = isinstance(quantity, Quantity) and quantity.plan and readings(quantity.plan)
    long = max(_resampled_segments(result), mission or 0) > _MOST_SEGMENTS_CALIBRATED
    confidence = confidence._replace(method="profile")
    experiment = result._estimates.experiment
    large = experiment.watched + experiment.spans.size > _MOST_UNITS_TESTED
    if long or large or result._structure.size > _MOST_LIVES_TESTED:
        return confidence
    calibrated = confidence._replace(method="calibrated")
    try:
        calibrated.check(result)
    except DataError:
        return confidence
    return calibrated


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


def life_answers(
    result: Fit | Posterior, quantities: Sequence[QuantityLike], confidence: Confidence
) -> tuple[Answer, list[Answer]]:
    """The main answer, by `for_headline`, and all of them in order.

    Beside lower bounds on life, a failure rate gets the bound that goes with them: an upper one.
    """
    main, groups = main_quantity(quantities), dict[Confidence, list[QuantityLike]]()
    for each in dict.fromkeys(quantities):
        own = confidence
        if each == main and isinstance(result, Fit):
            own = for_headline(result, each, confidence)
        elif each != main and getattr(each, "kind", "") == "failure_rate" and own.side == "lower":
            own = confidence._replace(side="upper")
        groups.setdefault(own, []).append(each)
    found: dict[QuantityLike, Answer] = {}
    for own, some in groups.items():
        found |= zip(some, answers(result, some, own), strict=True)
    return found[main], [found[each] for each in dict.fromkeys(quantities)]


def fit_test(result: Fit, confidence: Confidence) -> HypothesisTest:
    """`goodness_of_fit`, unless the test is so large that it would hold everything else up."""
    why = None
    if sum(each.n for each in result.samples) > _MOST_UNITS_TESTED:
        why = (
            f"over {_MOST_UNITS_TESTED:,} units it takes long, and detects gaps too small to matter"
        )
    elif (
        _resampled_segments(result) > _MOST_SEGMENTS_TESTED
        or result._structure.size > _MOST_LIVES_TESTED
    ):
        why = "so many steps of stress or parameters, it would take very long"
    if why:
        raise DataError(f"With {why}. Judge by the plots.")
    return confidence.test(result)


def _resampled_segments(result: Fit) -> int:
    return int(np.minimum(result._structure.history.groups.sizes, _THINNED).sum())


def usual_bounds(
    samples: Sequence[Sample],
    family: str,
    level: float,
    where: Where,
    *,
    times: Iterable[float] = (),
    rate_times: Iterable[float] = (),
    **options: Any,
) -> list[Interval]:
    """What a test with few or no failures demonstrates: B10, the mean life and the failure rate.

    The `options` are those of `demonstrated`. It gives nothing if more than the life scale is
    unknown. With no `where`, life is at the stress in use if that can be reached.
    """
    structure = prepare(samples, family, **options)[1]
    if structure.size > 1:
        return []
    if not where and not (structure.relation and structure.use_stress is not None):
        tested = structure.stresses or ()
        where = {"stress": tested[0]} if tested and tested.count(tested[0]) == 1 else {"step": 1}
        if tested and not is_constant(tested[0]):
            return []
    end = max(float(each.times[-1]) for each in samples)
    wanted = [life_quantile(0.1, **where), mean_life(**where)]
    wanted += [reliability(time, **where) for time in times]
    wanted += [failure_rate(time, **where) for time in list(rate_times) or [end]]
    return [demonstrated(samples, family, each, level=level, **options) for each in wanted]


def failures_by_cause(samples: Sequence[Sample]) -> Counter[str]:
    tally: Counter[str] = Counter()
    for each in samples:
        for cause, failed, count in zip(each.causes or (), each.failed, each.counts, strict=False):
            if failed:
                tally["not recorded" if cause is None else str(cause)] += int(count)
    return tally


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
