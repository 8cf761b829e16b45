"""From samples and priors to a posterior: exact if it is conjugate, and otherwise by draws.

The conjugate case follows Arefi and Razmkhah, Bayesian inference for geometric distribution under
a simple step-stress model.
"""

import warnings
from collections.abc import Mapping
from threading import Event
from typing import Any

from ...data import checks
from ...data.checks import Seed
from ...data.errors import DataError, PosteriorWarning
from ...data.sample import Sample
from ...data.sizes import MAX_RESAMPLES
from ...models.observations import Observations
from ...models.relations import Interaction, RelationNames
from ...models.structure import DEFAULT_DAMAGE, Structure
from ..fit import Samples, prepare
from ..likelihood.batch_fit import condition_totals, has_closed_form
from ..likelihood.loglik import Likelihood
from ..progress import Progress, Watch
from . import pairs
from .analysis import Analysis
from .result import Posterior

MOST_PARAMETERS = 30


def posterior(
    sample: Samples,
    family: str,
    *,
    prior: Any = None,
    relation: RelationNames | None = None,
    interaction: Interaction = None,
    fixed: Mapping[str, float] | None = None,
    damage: str = DEFAULT_DAMAGE,
    draws: int | None = None,
    rng: Seed = None,
    progress: Progress = True,
    cancel: Event | None = None,
) -> Posterior:
    """Combine a test with what was known before: the posterior is prior × likelihood, rescaled.

    It is exact for geometric or exponential lives with exact times, no relation and conjugate
    priors. Otherwise it is found by adaptive importance sampling.

    Parameters
    ----------
    sample, family, relation, interaction, fixed, damage
        As in `fit`. No failure is needed, if the priors limit the life.
    prior
        A mapping from parameters to independent priors, each a continuous scipy distribution or
        a range made with `Between`. A key may also be `life_quantile`, `mean_life` or
        `acceleration_factor` at a constant stress, which takes the place of the intercept, a
        slope or a step's scale; with no shape, so may `reliability` and `failure_rate`. What is
        left out has a default:

        - the life scale is flat on the log scale
        - a slope is flat
        - `shape` is lognormal, 95% between 0.2 and 20, and `sigma` between 0.05 and 5

        For geometric or exponential lives with no relation, `prior` may instead be a conjugate
        pair (a, b) for each step, or one pair for all. Then p is Beta(a, b), or 1 / theta is gamma
        with shape a and rate b, which is worth a failures in b time on test.
    draws
        The effective number of draws to aim for. By default 20,000, or down to 2,000 if the data
        are large.
    rng
        The seed or generator.
    progress, cancel
        For long work, as in `simulation_study`.

    Returns
    -------
    Posterior
        Medians, means and credible limits of any quantity, predictions, and draws.

    Raises
    ------
    EstimationError
        If the posterior is improper: neither the data nor a prior limits some parameter.

    Warns
    -----
    PosteriorWarning
        If a prior conflicts with the data, or the effective draws are too few. The text is also
        in the posterior's `notes`, and for pairs (a, b) only there.

    See Also
    --------
    Between, prior_from_mean, fit

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> from scipy import stats
    >>> prior = {"slope": ss.Between(-15, -5), "shape": stats.lognorm(0.5, scale=1.5)}
    >>> bulbs = ss.load_dataset("light_bulbs")
    >>> post = ss.posterior(bulbs, "weibull", relation="power", prior=prior, rng=0)
    >>> round(post.estimate("shape"), 1)
    1.3
    >>> sample = ss.load_dataset("geometric_bayes_example")
    >>> post = ss.posterior(sample, "geometric", prior=[(0.43, 23.4), (2.17, 38.6)])
    >>> round(post.estimate("theta2"), 4)
    17.2546
    """
    options: Any = {"interaction": interaction, "fixed": fixed, "damage": damage}
    samples, structure = prepare(sample, family, relation=relation, **options)
    if draws is not None:
        draws = checks.whole(draws, "draws", least=100, most=MAX_RESAMPLES)
    analysis = analysed(samples, structure, prior, draws, rng)
    if not analysis.laws:
        with Watch(analysis.aim, progress, cancel) as watch:
            analysis.draw(watch)
    if analysis.given is not None or not analysis.laws:
        for note in analysis.warnings:
            warnings.warn(note, PosteriorWarning, stacklevel=2)
    return Posterior._of(analysis)


def quiet_posterior(
    samples: Samples, family: str, prior: Any, rng: Seed, cancel: Event, **options: Any
) -> Posterior:
    """`posterior` for a screen, which shows the notes and has no place for Python's warnings."""
    analysis = analysed(*prepare(samples, family, **options), prior, None, rng)
    if not analysis.laws:
        with Watch(analysis.aim, False, cancel) as watch:
            analysis.draw(watch)
    return Posterior._of(analysis)


def analysed(
    samples: tuple[Sample, ...], structure: Structure, prior: Any, draws: int | None, rng: Seed
) -> Analysis:
    """Checked to be proper, but not yet drawn from."""
    if not structure.size:
        raise DataError("Every parameter is fixed, so there is nothing to learn. Use a Model.")
    likelihood = Likelihood.of(structure, Observations.of(samples))
    conjugate = has_closed_form(likelihood) and not structure.parameters.fixed
    given = dict(prior or {}) if prior is None or isinstance(prior, Mapping) else None
    priors = pairs.laws_from_pairs(structure, prior) if given is None else ()
    seed = int(checks.generator(rng).integers(2**63))
    analysis = Analysis(samples, structure, likelihood, given, priors, (), seed, draws)
    if given is not None and conjugate and analysis.prior:
        analysis.priors = pairs.laws_from_distributions(structure, given)
    if conjugate and analysis.priors:
        failures, time = (each[0].tolist() for each in condition_totals(likelihood))
        laws = zip(analysis.priors, failures, time, strict=True)
        analysis.laws = tuple(law.updated(*totals) for law, *totals in laws)
        if all(law.a for law in analysis.laws):
            return analysis
    elif structure.size > MOST_PARAMETERS:
        raise DataError(
            f"This model has {structure.size} free parameters, and a posterior that is not "
            f"conjugate takes at most {MOST_PARAMETERS}. Tie the steps together with a relation."
        )
    analysis.existence.require_proper()
    return analysis
