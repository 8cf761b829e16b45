"""Fit a family to samples, and say why when that cannot be done."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.special import chdtrc

from ..data.checks import show
from ..data.errors import DataError, EstimationError
from ..data.sample import Sample
from ..models.binding import level_words
from ..models.families import Exponential
from ..models.observations import Batch
from ..models.scheme import Scheme
from ..models.structure import Structure, require_whole
from .fit_result import Fit
from .likelihood.batch_fit import estimate
from .likelihood.starts import failures_by_step, per_level
from .notes import tested_stresses
from .results import HypothesisTest

Samples = Sample | Iterable[Sample]


def fit(
    sample: Samples, family: str, *, relation: str | None = None, ratio: float | None = None
) -> Fit:
    """Estimate a family's parameters by maximum likelihood.

    Parameters
    ----------
    sample
        A sample, or a list of them to fit jointly, each on its own plan.
    family
        "geometric", "lindley", "exponential", "weibull", "lognormal" or "loglogistic".
    relation
        "arrhenius", "eyring", "power" or "log-linear", to tie the life to the stress. Without
        one, every step has a parameter of its own and needs a failure.
    ratio
        Instead, a known ratio of each step's parameter to the one before: theta2 / theta1.

    Raises
    ------
    EstimationError
        If the likelihood has no maximum.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> result = ss.fit(ss.load_dataset("solar_lighting"), "lindley")
    >>> [round(value, 4) for value in result.params.values()]
    [0.2684, 2.307]
    """
    samples, structure = prepare(sample, family, relation, ratio)
    batches = [Batch.of(each) for each in samples]
    estimates = estimate(structure, [Scheme.of(each) for each in samples], batches)
    if not estimates.exists[0]:
        raise EstimationError(_why_no_estimate(structure, samples, batches))
    return Fit(samples, estimates)


def ratio_test(sample: Samples, family: str, *, ratio: float) -> HypothesisTest:
    """The likelihood-ratio test that each step's parameter is `ratio` times the one before.

    The p-value is the large-sample one, from the chi-square distribution.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> test = ss.ratio_test(ss.load_dataset("geometric_example"), "geometric", ratio=0.5)
    >>> round(test.statistic, 4), round(test.pvalue, 4)
    (0.3144, 0.575)
    """
    free = fit(sample, family)
    if ratio is None:
        raise DataError("ratio_test needs the ratio to test, such as ratio=0.5.")
    tied = fit(free.samples, family, ratio=ratio)
    statistic = max(2 * (free.loglik - tied.loglik), 0.0)
    names = free._structure.scale_names
    return HypothesisTest(
        statistic,
        float(chdtrc(len(names) - 1, statistic)),
        f"Likelihood-ratio test of {names[1]} = {show(ratio)} × {names[0]}"
        + (", and likewise for each later step" if len(names) > 2 else ""),
    )


def as_samples(sample: Samples) -> tuple[Sample, ...]:
    samples = tuple(sample) if isinstance(sample, Iterable) else (sample,)
    if not samples or not all(isinstance(each, Sample) for each in samples):
        raise DataError(
            f"A Sample or a list of Samples is needed here, and this {type(sample).__name__} is "
            "neither. Make one with Sample(times, plan, n=...) or read_sample."
        )
    return samples


def prepare(
    sample: Samples, family: str, relation: str | None = None, ratio: float | None = None
) -> tuple[tuple[Sample, ...], Structure]:
    """The samples and the structure, checked against each other."""
    samples = as_samples(sample)
    structure = Structure(family, [each.plan for each in samples], relation, ratio)
    if structure.family.discrete:
        for each in samples:
            require_whole(each.times, "a unit's time")
    return samples, structure


def _why_no_estimate(
    structure: Structure, samples: tuple[Sample, ...], batches: Sequence[Batch]
) -> str:
    family = structure.family
    failures = [failures_by_step(batch) for batch in batches]
    bayes = "posterior(), which needs no failure"
    if not isinstance(family, Exponential):
        bayes = 'posterior(sample, "exponential", prior=...), which needs no failure'
    if not any(counts.any() for counts in failures):
        return f"No unit failed, so there is no estimate, even with a relation. Use {bayes}."
    if structure.free and (empty := np.flatnonzero(per_level(structure, failures) == 0)).size:
        where = " or ".join(level_words(structure, j) for j in empty.tolist())
        return (
            f"There is no failure {where}, so the life there has no estimate. Tie the steps "
            f"together with a relation (relation=...), or use {bayes}."
        )
    if structure.relation and len(tested_stresses(samples)) < 2:
        return (
            "The units saw only one stress, so the slope of a relation has no estimate. "
            "Add a sample at another stress, or fit without a relation."
        )
    remedy = 'a family with no shape, such as "exponential"' if family.shape_name else bayes
    return (
        f"The {family.name} likelihood has no maximum for these data: it keeps rising, or stays "
        "level, as a parameter goes to 0 or infinity. This happens when the failures are too "
        "few, all at one time or inspection, or all at the highest or the lowest stress. "
        f"Add failures at other times and stresses, or use {remedy}."
    )
