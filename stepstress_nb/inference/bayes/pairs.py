"""Conjugate priors, which are a pair (a, b) for each step, and the ways into and out of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from ...data import checks
from ...data.checks import Floats, show
from ...data.errors import DataError
from ...data.sample import Sample
from ...models.families import Exponential, get_family
from ...models.structure import Structure
from ..demonstration import rising_root
from .conjugate import BetaLaw, GammaLaw

#: The chance that the mean life is within the factor of `median_of`.
SURE = 0.95


def prior_from_mean(family: str, *, mean: float, sd: float) -> tuple[float, float]:
    """The conjugate prior (a, b) under which a step's mean life has this mean and spread.

    With m = 0 for exponential lives and m = 1 for geometric ones, a = 2 + mean (mean - m) / sd^2
    and b = (mean - m) (a - 1).

    Parameters
    ----------
    family
        "geometric" or "exponential".
    mean, sd
        The guess of the mean life, and the standard deviation of that guess.

    Returns
    -------
    tuple
        The pair (a, b), for the `prior` of `posterior`.

    See Also
    --------
    posterior, Between

    Examples
    --------
    >>> prior_from_mean("exponential", mean=100, sd=50)
    (6.0, 500.0)
    """
    least = 1.0 if law_of(family) is BetaLaw else 0.0
    mean, sd = checks.number(mean, "mean", positive=True), checks.number(sd, "sd", positive=True)
    if mean <= least:
        raise DataError(f"A guessed mean life must be above 1 cycle, not {show(mean)}.")
    a = 2 + mean / sd * (mean - least) / sd
    return a, (mean - least) * (a - 1)


def moments_of(family: str, a: float, b: float) -> tuple[float, float]:
    """The inverse of `prior_from_mean`. The mean needs a > 1 to be finite, and the sd a > 2."""
    mean, variance = law_of(family)(a, b).of_mean_life()
    return float(mean), float(np.sqrt(variance))


def median_of(family: str, a: float, b: float) -> tuple[float, float]:
    """The prior's median of the mean life, and the factor of it within which that is `SURE` to be.

    Unlike a mean and an sd, every prior has them. They are NaN where floats cannot hold them.
    """
    law = law_of(family)(a, b)
    with np.errstate(all="ignore"):
        rate = law.rate_exceeded_with(np.array(0.5))
        median = float(-1 / np.expm1(-rate) if isinstance(law, BetaLaw) else 1 / rate)
        if not (rate < (20 if isinstance(law, BetaLaw) else np.inf) and median < np.inf):
            return np.nan, np.nan
        # A factor near 1 and one of 1e100 both need their digits.
        at = rising_root(lambda at: _within(law, median, np.exp(np.exp(at))) - SURE, 0.0)
        factor = float(np.exp(np.exp(at)))
    return (median, factor) if median * factor < 1e300 else (np.nan, np.nan)


def prior_from_median(family: str, median: float, factor: float) -> tuple[float, float]:
    """The inverse of `median_of`."""
    kind = law_of(family)

    def centred(log_a: float) -> GammaLaw:
        def excess(log_b: float) -> float:
            return _above(kind(np.exp(log_a), np.exp(log_b)), median) - 0.5

        return kind(float(np.exp(log_a)), float(np.exp(rising_root(excess, np.log(median)))))

    with np.errstate(all="ignore"):
        law = centred(rising_root(lambda at: _within(centred(at), median, factor) - SURE, 0.0))
    return law.a, law.b


def _within(law: GammaLaw, median: float, factor: float) -> float:
    return _above(law, median / factor) - _above(law, median * factor)


def _above(law: GammaLaw, mean_life: float) -> float:
    """The chance that the mean life is longer than this."""
    rate = 1 / np.array(mean_life)
    if isinstance(law, BetaLaw):
        rate = -np.log1p(-np.minimum(rate, 1))
    return float(law.chances(rate)[0])


def has_pairs(family: str) -> bool:
    return isinstance(get_family(family), Exponential)


def suits_pairs(samples: tuple[Sample, ...], family: str) -> bool:
    """Whether this is one sample, of whose steps pairs give an exact posterior."""
    exact = (samples[0].after == samples[0].times).all()
    return has_pairs(family) and len(samples) == 1 and bool(exact)


def law_of(name: str) -> type[GammaLaw]:
    if not has_pairs(name):
        raise DataError(
            f'The {name} family has no conjugate prior (a, b), as "geometric" and "exponential" '
            "have. Give prior= as a mapping from parameters to distributions, or leave it out."
        )
    return BetaLaw if get_family(name).discrete else GammaLaw


def typical_times(sample: Sample) -> Floats:
    """Each step's time on test, or that of the whole test for a step that no unit reached."""
    time = sample.time_on_test
    return np.where(time > 0, time, time.sum())


def flat_prior(sample: Sample, family: str) -> list[tuple[float, float]]:
    """A prior that is flat in p, or all but flat in the failure rate, in any time unit.

    The posterior mean life is then the maximum-likelihood estimate, or very near it.
    """
    if law_of(family) is BetaLaw:
        return [(1.0, 1.0)] * sample.plan.steps
    return [(1.0, float(f"{time / 1000:.1g}")) for time in typical_times(sample)]


def laws_from_pairs(structure: Structure, prior: Any) -> tuple[GammaLaw, ...]:
    law, steps = law_of(structure.family.name), structure.conditions
    if structure.relation:
        raise DataError(
            "Pairs (a, b) are priors of separate steps, and a relation ties the steps together. "
            "Give prior= as a mapping, such as {'slope': Between(0.6, 0.8)}."
        )
    try:
        shape = np.shape(prior)
    except ValueError:
        shape = ()
    if shape not in ((2,), (steps, 2)):
        raise DataError(
            f"prior must be a mapping from parameters to distributions, or a pair (a, b) for each "
            f"of the {steps} steps, not {prior!r}."
        )
    values = checks.numbers(np.ravel(prior), "prior", positive=True).reshape(-1, 2)
    return tuple(law(a, b) for a, b in np.broadcast_to(values, (steps, 2)).tolist())


def as_distributions(structure: Structure, laws: tuple[GammaLaw, ...]) -> dict[str, Any]:
    """The same priors by name, for the steps that are not fixed."""
    return {
        name: stats.beta(law.a, law.b) if name[0] == "p" else stats.invgamma(law.a, scale=law.b)
        for theta, name, law in zip(structure.names, _names(structure), laws, strict=True)
        if theta not in structure.parameters.fixed
    }


def laws_from_distributions(structure: Structure, given: Mapping[Any, Any]) -> tuple[GammaLaw, ...]:
    """The inverse of `as_distributions`, or nothing if some prior is not conjugate.

    A prior that is flat on the log of the mean life is the limit a = 0.
    """
    names, law = _names(structure), law_of(structure.family.name)
    if not set(given) <= set(names):
        return ()
    laws = []
    for each in map(given.get, names):
        kind = getattr(getattr(each, "dist", None), "name", None)
        if each is None:
            laws.append(law(0.0, float(law is BetaLaw)))
            continue
        if kind != ("beta" if law is BetaLaw else "invgamma"):
            return ()
        order = [*each.dist.shapes.split(", "), "loc", "scale"]
        numbers = {"loc": 0, "scale": 1} | dict(zip(order, each.args, strict=False)) | each.kwds
        if numbers["loc"] != 0 or (kind == "beta" and numbers["scale"] != 1):
            return ()
        laws.append(law(float(numbers["a"]), float(numbers.get("b", numbers["scale"]))))
    return tuple(laws)


def _names(structure: Structure) -> list[str]:
    discrete = structure.family.discrete
    return [name.replace("theta", "p") if discrete else name for name in structure.names]
