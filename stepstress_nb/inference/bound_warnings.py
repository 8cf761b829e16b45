"""The warnings that go with a bound, the same in Python, the report and the Workbench."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from ..data.causes import named_causes, one_cause, only_cause
from ..data.caveats import caveats
from ..data.courses import last_time
from ..data.errors import DataError, EstimationError
from ..data.wording import counted
from ..models.about import constant_rate_family
from ..models.binding import QuantityLike
from ..models.quantities import Quantity, life_quantile
from . import notes
from .bounds import (
    MOST_LIVES_RESAMPLED,
    MOST_UNITS_RESAMPLED,
    bound_of,
    remembered,
    resampled_segments,
    uses_chi_square,
)
from .confidence import Confidence
from .diagnostics import rivals
from .diagnostics.groups import group_differences
from .diagnostics.refits import better_family, rank_families
from .diagnostics.relation import rejection
from .fit_result import Fit
from .likelihood.batch_fit import Estimates
from .no_estimate import Subject, fit_if_possible
from .results import HypothesisTest, Interval

# With fewer failures, the checks have next to no power; and with fewer still, wear-out is unseen.
_FEW_TO_CHECK, _FEW_TO_SEE_WEAR = 10, 5
_MOST_CAUSES, _MOST_RESAMPLES = 6, 1000
_EACH_CAUSE = "A product never outlives one of its causes of failure."
# The test of fit simulates and fits every unit again, along every segment of stress.
_MOST_SEGMENTS_TESTED = 20_000


def about_the_model(subject: Subject, quantity: QuantityLike, confidence: Confidence) -> list[str]:
    """All but those on the bound itself, which come with it, and those of `from_the_checks`."""

    def work() -> list[str]:
        found = _model_notes(subject)
        if not confidence.method and uses_chi_square(subject, quantity):  # its own note says so
            found = [note for note in found if not note.startswith(notes.TAKEN_AS_KNOWN)]
        if any(note.startswith(notes.CAUSES_POOLED) for note in found):
            found += _each_cause(subject, quantity, confidence)
        found += _other_models(subject, quantity, confidence)
        return [*found, *_on_the_data(subject)]

    return list(remembered(subject, ("warnings", quantity), confidence, work))


def ordered(on_the_bound: Sequence[str], on_the_model: Sequence[str]) -> list[str]:
    """Pooled causes come first, since they can make a bound wrong by a large factor."""
    first = [each for each in on_the_model if each.startswith((notes.CAUSES_POOLED, _EACH_CAUSE))]
    return list(dict.fromkeys([*first, *on_the_bound, *on_the_model]))


def from_the_checks(subject: Subject, confidence: Confidence) -> list[str]:
    """Those of the goodness-of-fit test, the test of the relation and the ranking of families."""
    if not isinstance(subject, Fit):
        return []
    found = []
    with suppress(DataError, EstimationError):
        found += rejection(fit_test(subject, confidence), "this model")
    found += subject._relation_check.warnings
    with suppress(DataError, EstimationError):
        found += family_warnings(subject, rank_families(subject))
    return found


def family_warnings(result: Fit, ranking: pd.DataFrame) -> list[str]:
    if not (better := better_family(result, ranking)):
        return []
    family, gap = better
    return [f"The {family} family fits better than the {result.model.family}, by {gap:.1f} in AIC."]


def fit_test(result: Fit, confidence: Confidence) -> HypothesisTest:
    """`goodness_of_fit`, unless the test is so large that it would hold everything else up."""
    why = None
    if sum(each.n for each in result.samples) > MOST_UNITS_RESAMPLED:
        why = (
            f"over {MOST_UNITS_RESAMPLED:,} units it takes long, and detects gaps too small to "
            "matter"
        )
    elif (
        resampled_segments(result) > _MOST_SEGMENTS_TESTED
        or result._structure.size > MOST_LIVES_RESAMPLED
    ):
        why = "so many steps of stress or parameters, it would take very long"
    if why:
        raise DataError(f"With {why}. Judge by the plots.")
    return confidence.test(result)


def _model_notes(subject: Subject) -> list[str]:
    if isinstance(subject, Fit):
        return list(subject._checked_notes)
    structure, tested = subject._structure, subject._tested
    found, free = notes.model_notes(structure, subject.samples), structure.parameters.free
    if structure.relation and tested.any_failure:
        for number in range(len(structure.stress_names)):
            found += notes.too_few_levels(structure, tested, number)
        if slopes := [name for name in structure.relation.names[1:] if name in free]:
            found.append(
                "The bound allows for every acceleration that these data do not rule out, even a "
                f"life that rises with the stress. A known {slopes[0].replace('_', ' of ', 1)} "
                f"gives a far better one, as a rule, with fixed={{{slopes[0]!r}: ...}}."
            )
    if not tested.any_failure and structure.family.shape_name in free:
        found.append(
            f"With no failure, the test cannot tell the {structure.family.shape_name}, so the "
            "bound holds for the worst one. A known value gives a better bound, as a rule."
        )
    elif structure.free and structure.conditions > 1 and tested.any_failure:
        found.append("For an estimate, tie the steps together with a relation (relation=...).")
    return [*found, *group_differences(subject.samples), *caveats(subject.samples)]


def _each_cause(subject: Subject, quantity: QuantityLike, confidence: Confidence) -> list[str]:
    """The same bound for each cause alone, which shows how much the pooling promises too much."""
    causes, structure = named_causes(subject.samples), subject._structure
    if len(causes) > _MOST_CAUSES or not _is_of_life(quantity):
        return []
    bounds = []
    try:
        for cause in causes:
            samples = one_cause(subject.samples, cause)
            alone = fit_if_possible(samples, structure.family.name, **structure.options)
            bounds.append(bound_of(alone, quantity, _quicker(confidence)))
    except (DataError, EstimationError):  # with inspections, one cause cannot be fitted alone
        return []
    listed = rivals.listed_bounds(bounds, list(map(repr, causes)))
    return [f"{_EACH_CAUSE} Alone, the causes have {listed}."]


def _other_models(subject: Subject, quantity: QuantityLike, confidence: Confidence) -> list[str]:
    """Whether they part is judged by B10, at the stress or on the mission of the quantity."""
    if not (isinstance(subject, Fit) and subject._worth_refitting and _is_of_life(quantity)):
        return []
    assert isinstance(quantity, Quantity)
    if quantity.kind == "failure_rate" and not (quantity.argument or quantity.plan):
        # The other families need an age, so the rate is taken at the test's own length.
        quantity = replace(quantity, argument=max(map(last_time, subject.samples)))
    life = life_quantile(0.1, step=quantity.step, stress=quantity.stress, plan=quantity.plan)

    def bound(fit: Estimates) -> Interval:
        if fit is subject._estimates:
            return bound_of(subject, quantity, confidence)
        return bound_of(Fit(subject.samples, fit), quantity, _quicker(confidence))

    with suppress(DataError, EstimationError):
        return rivals.disagreement_in(subject._rivals, life, bound)
    return []


def _quicker(confidence: Confidence) -> Confidence:
    """For a bound that a warning only quotes."""
    return confidence._replace(resamples=min(confidence.resamples, _MOST_RESAMPLES))


def _is_of_life(quantity: QuantityLike) -> bool:
    return isinstance(quantity, Quantity) and quantity.kind != "acceleration_factor"


def _on_the_data(subject: Subject) -> Iterator[str]:
    structure, failures = subject._structure, int(subject._data.failures[0])
    if cause := only_cause(subject.samples):
        yield (
            f"Only failures from the cause {cause[0]!r} count. The {counted(cause[1], 'unit')} "
            "lost to other causes count as withdrawn, so the whole product has a shorter life."
        )
    if structure.family.name == constant_rate_family() and failures < _FEW_TO_SEE_WEAR:
        yield (
            "This takes the failure rate to be constant, which a test with "
            f"{'so few failures' if failures else 'no failure'} cannot check. If the units wear "
            "out, choose the Weibull family and give its shape."
        )
    if isinstance(subject, Fit) and failures < _FEW_TO_CHECK:
        yield (
            f"With only {counted(failures, 'failure')}, the checks can hardly detect a wrong "
            "model, and any limits by the profile or Wald methods are rough."
        )
