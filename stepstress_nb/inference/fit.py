"""Fit a family to samples, and say why when that cannot be done."""

from collections.abc import Iterable, Mapping
from typing import Any

from scipy.special import chdtrc

from ..data.checks import show
from ..data.errors import DataError, EstimationError
from ..data.sample import Sample
from ..models.binding import condition_words
from ..models.observations import Observations
from ..models.relations import Interaction, RelationNames
from ..models.scheme import Experiment
from ..models.structure import DEFAULT_DAMAGE, Structure, require_whole
from .bayes.distributions import prior_advice
from .fit_result import Fit
from .identifiability import confounded, parameter_redundancy, unidentified
from .likelihood.batch_fit import condition_totals, estimate
from .likelihood.loglik import Likelihood
from .results import HypothesisTest
from .tested import Tested

Samples = Sample | Iterable[Sample]


def fit(
    sample: Samples,
    family: str,
    *,
    relation: RelationNames | None = None,
    ratio: float | None = None,
    interaction: Interaction = None,
    fixed: Mapping[str, float] | None = None,
    damage: str = DEFAULT_DAMAGE,
) -> Fit:
    """Estimate a family's parameters by maximum likelihood.

    Parameters
    ----------
    sample
        A sample, or a list of them to fit jointly, each on its own plan.
    family
        "geometric", "lindley", "exponential", "weibull", "lognormal" or "loglogistic".
    relation
        Ties the life to the stress s, as log(life scale) = intercept + slope * x:

        - "arrhenius": x = 1 / (k T), so the slope is the activation energy in eV
        - "eyring": the same, with the life scale also divided by T
        - "power": x = log(s), the inverse power law
        - "log-linear": x = s
        - "reciprocal": x = 1 / s

        For several stresses, a mapping from each name to its relation, or one for all. Without a
        relation, every step has a parameter of its own and needs a failure.
    ratio
        Instead, a known ratio of each step's parameter to the one before: theta2 / theta1.
    interaction
        True adds a slope times the product of the two stresses' x. Among more stresses, name two.
    fixed
        Known values of any parameters, such as ``{"slope": 0.7}``. They are not estimated.
    damage
        What a change of stress does to a unit. Under "cumulative-exposure" it keeps the damage
        done so far. Under "tampered-rate", which is for plain steps, its hazard is that of the
        present stress's distribution at the time since the test began.

    Returns
    -------
    Fit
        The estimates, with intervals for anything that follows from them.

    Raises
    ------
    EstimationError
        If the likelihood has no maximum.

    See Also
    --------
    confidence_bound, compare, goodness_of_fit, posterior

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> result = ss.fit(ss.load_dataset("solar_lighting"), "lindley")
    >>> [round(value, 4) for value in result.params.values()]
    [0.2684, 2.307]
    >>> laws = {"temperature": "arrhenius", "voltage": "power"}
    >>> glass = ss.fit(ss.load_dataset("glass_capacitors"), "weibull", relation=laws)
    >>> round(glass.params["slope_temperature"], 4)
    0.5357
    """
    options: Any = {"interaction": interaction, "fixed": fixed, "damage": damage}
    samples, structure = prepare(sample, family, relation=relation, ratio=ratio, **options)
    data = Observations.of(samples)
    if why := unidentified(structure, data):
        raise EstimationError(why)
    estimates = estimate(structure, Experiment(samples), data)
    if not estimates.exists[0]:
        raise EstimationError(_why_no_estimate(estimates.likelihood, data))
    return Fit(samples, estimates)


def ratio_test(sample: Samples, family: str, *, ratio: float) -> HypothesisTest:
    """The likelihood-ratio test that each step's parameter is `ratio` times the one before.

    The p-value is the large-sample one, from the chi-square distribution.

    Parameters
    ----------
    sample, family
        As in `fit`.
    ratio
        The ratio under the hypothesis: theta2 / theta1.

    Returns
    -------
    HypothesisTest
        Its statistic is twice the log-likelihood that is lost by imposing the ratio.

    See Also
    --------
    fit : Takes the ratio as known.

    References
    ----------
    A. Arefi and M. Razmkhah, Point and interval estimation for a simple step-stress model with
    Type-I censored data from geometric distribution, Remark 1.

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
    names = free._structure.parameters.scale_names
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


def prepare(sample: Samples, family: str, **options: Any) -> tuple[tuple[Sample, ...], Structure]:
    """The samples and the structure, checked against each other."""
    samples = as_samples(sample)
    structure = Structure(family, [each.plan for each in samples], **options)
    check_samples(structure, samples)
    return samples, structure


def check_samples(structure: Structure, samples: tuple[Sample, ...]) -> None:
    if structure.family.discrete:
        for each in samples:
            for times in each.times, each.after, each.entered:
                require_whole(times, "a unit's time")
    relation, history = structure.relation, structure.history
    rows = [each.reaches_zero for each in relation.each] if relation else []
    if not (any(rows) and (history.low[rows] == 0).any()):
        return
    exact = Observations.of(samples).exact
    at = history.find(exact.group, exact.time)
    if (idle := exact.time[(history.stresses(at.segment, at.since)[rows] == 0).any(axis=0)]).size:
        raise DataError(
            f"A unit failed at {show(idle[0])}, when the stress was 0, and under the power "
            'relation no unit can. Check that time, or use relation="log-linear".'
        )


def known_for_demonstration(structure: Structure) -> str:
    """The arguments that leave only the life scale unknown, as a user would type them."""
    options, names, given = structure.options, structure.names[1:], []
    if structure.relation:
        given = [f"{key}={options[key]!r}" for key in ("relation", "interaction") if options[key]]
    else:
        names = structure.names[structure.conditions :]
        if structure.conditions > 1 and structure.stress_names and not structure.ratio:
            given = ["relation=..."]
            names = [
                f"slope_{name}" if name else "slope" for name in structure.stress_names
            ] + names
        elif structure.conditions > 1:
            given = [f"ratio={show(structure.ratio) if structure.ratio else '...'}"]
    if structure.rule.name != DEFAULT_DAMAGE:
        given.append(f"damage={structure.rule.name!r}")
    known = structure.parameters.fixed
    values = ", ".join(f"{n!r}: {show(known[n]) if n in known else '...'}" for n in names)
    return ", ".join(given + [f"fixed={{{values}}}"] * bool(names))


def _why_no_estimate(likelihood: Likelihood, data: Observations) -> str:
    structure = likelihood.structure
    family, parameters = structure.family, structure.parameters
    lives = parameters.free[: parameters.scales]
    if structure.doubts and data.failures[0]:
        return " ".join(["At the fixed values there is no estimate.", *structure.doubts])
    if not parameters.size:
        return "At the fixed values these data are as good as impossible. Check the values' units."
    if not data.failures[0]:
        known = known_for_demonstration(structure)
        return (
            "No unit failed, so there is no estimate, even with a relation. For the life or the "
            f'failure rate that the test shows, use demonstrated(sample, "{family.name}", '
            f"quantity{', ' * bool(known)}{known}), or use {_bayes(structure, lives)}."
        )
    counts = condition_totals(likelihood)[0][0] if structure.free else ()
    if empty := [
        j for j, n in enumerate(counts) if not n and parameters.names[j] in parameters.free
    ]:
        where = " or ".join(condition_words(structure, j) for j in empty)
        bayes = _bayes(structure, [parameters.names[j] for j in empty])
        return (
            f"There is no failure {where}, so the life there has no estimate. Tie the steps "
            f"together with a relation (relation=...), or use {bayes}."
        )
    reached = Tested(structure, data).reached
    if why := confounded(structure, reached) or parameter_redundancy(likelihood):
        return why
    simpler = 'try a family with no shape, such as "exponential", ' * bool(family.shape_name)
    return (
        f"The {family.name} likelihood has no maximum for these data: it keeps rising, or stays "
        "level, as a parameter goes to 0 or infinity. This happens when the failures are too "
        "few, all at one time or inspection, or all at the highest or the lowest stress. "
        "A bound on the safe side may still exist, and confidence_bound() gives it. Otherwise "
        f"add failures at other times and stresses, {simpler}or use {_bayes(structure, lives)}."
    )


def _bayes(structure: Structure, names: list[str]) -> str:
    """A call of `posterior` that is proper whatever the data say about these parameters."""
    return f"posterior() with what is known of the product: {prior_advice(structure, names)}"
