"""What a user may give as one prior, behind one interface."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

from ...data import checks
from ...data.checks import Floats, show
from ...data.display import format_number, with_unit
from ...data.errors import DataError
from ...models.structure import Structure
from ...models.target import Target

Function = Callable[[Floats], Floats]
# A prior with less than this chance on values that the quantity can take is a mistake.
_LEAST_MASS = 1e-3


@dataclass(frozen=True)
class Between:
    """A prior from a range: "the value lies between `low` and `high`, and I am 95% sure".

    The rest of the probability lies half below the range and half above it. The distribution
    suits the quantity: normal for a slope or an intercept, lognormal for what must be positive
    (a shape, a life), and normal on the logit scale for a probability. On that scale its mean is
    the middle of the range, and its standard deviation is (high - low) / (2 z), where z is the
    normal quantile at (1 + probability) / 2.

    Parameters
    ----------
    low, high
        The ends of the range, in the quantity's own unit.
    probability
        How sure you are that the value lies inside.

    See Also
    --------
    posterior, prior_from_mean

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> bulbs = ss.load_dataset("light_bulbs")
    >>> prior = {"slope": ss.Between(-15, -11), "shape": ss.Between(1, 3, probability=0.9)}
    >>> post = ss.posterior(bulbs, "weibull", relation="power", prior=prior, rng=0)
    >>> post.prior_words["shape"]
    'lognormal, 90% between 1 and 3'
    """

    low: float
    high: float
    probability: float = 0.95

    def __post_init__(self) -> None:
        low, high = checks.number(self.low, "low"), checks.number(self.high, "high")
        if not low < high:
            raise DataError(
                f"A range needs low below high, not {show(low)} and {show(high)}. For a value "
                "that is known exactly, use fixed=."
            )
        probability = checks.probability(self.probability, "probability")
        vars(self).update(low=low, high=high, probability=probability)


class Distribution(NamedTuple):
    """Of a quantity's value, with scipy's names. Only `logpdf` may lack a constant."""

    logpdf: Function
    cdf: Function
    sf: Function
    ppf: Function
    support: tuple[float, float]
    #: What it is, without its numbers.
    kind: str
    #: The range that it was made from.
    between: Between | None = None

    def score(self, values: Floats) -> Floats:
        """The standard normal value with the same chance below it."""
        return normal_score(self.cdf(values), self.sf(values))

    def range(self) -> Between:
        """As it was given, or else the middle 95%."""
        low, high = np.clip(self.ppf(np.array([0.025, 0.975])), -1e300, 1e300)
        return self.between or Between(low, max(high, np.nextafter(low, np.inf)))

    def words(self, unit: str) -> str:
        given = self.range()
        low, high = (
            end if self.between else float(f"{end:.3g}") for end in (given.low, given.high)
        )
        if low == high:
            low, high = given.low, given.high
        return (
            f"{self.kind}, {show(100 * given.probability)}% between {format_number(low)} and "
            f"{with_unit(high, unit)}"
        )


def distribution_of(given: Any, target: Target) -> Distribution:
    """Cut off where the quantity cannot be."""
    found = _from_range(given, target) if isinstance(given, Between) else _from_scipy(given, target)
    low, high = max(found.support[0], target.bounds[0]), min(found.support[1], target.bounds[1])
    if (low, high) == found.support:
        return found
    below, above = found.cdf(np.array(low)), found.sf(np.array(high))
    if not (mass := float(1 - below - above)) > _LEAST_MASS:
        raise DataError(
            f"The prior of {target.label} lies where that cannot be: it must be between "
            f"{show(target.bounds[0])} and {show(target.bounds[1])}. Check the prior's numbers."
        )
    ends = " and ".join(show(end) for end in (low, high) if end not in found.support)
    return Distribution(
        lambda x: np.where((x < low) | (x > high), -np.inf, found.logpdf(x) - np.log(mass)),
        lambda x: np.clip((found.cdf(x) - below) / mass, 0, 1),
        lambda x: np.clip((found.sf(x) - above) / mass, 0, 1),
        lambda chance: np.clip(found.ppf(below + chance * mass), low, high),
        (low, high),
        found.kind + f" cut off at {ends}" * (mass < 0.999),
        found.between if mass >= 0.999 else None,
    )


def prior_advice(structure: Structure, names: list[str]) -> str:
    """How to give these parameters priors. A life is easier to judge than an intercept."""
    life = f"life_quantile(0.1{', stress=...' * (structure.use_stress is None)})"
    keys = [life if name == "intercept" else repr(name) for name in names]
    priors = [f"{key}: Between(low, high)" for key in keys[:4]] + ["..."] * (len(keys) > 4)
    return f"prior={{{', '.join(priors)}}}"


def normal_score(below: Floats, above: Floats) -> Floats:
    below, above = np.maximum([below, above], 1e-300)
    return np.where(below < 0.5, special.ndtri(below), -special.ndtri(above))


def link_of(target: Target, values: Floats) -> Floats:
    """The inverse of `target.unlink`."""
    with np.errstate(all="ignore"):
        return {"log": np.log, "logit": special.logit, "plain": np.positive}[target.scale](values)


def log_stretch(target: Target, link: Floats) -> Floats:
    """The log of `target.stretch`, which does not overflow."""
    if target.scale == "logit":
        return special.log_expit(link) + special.log_expit(-link)
    return link if target.scale == "log" else np.zeros_like(link)


def _from_range(given: Between, target: Target) -> Distribution:
    low, high = link_of(target, np.array([given.low, given.high]))
    if not np.isfinite([low, high]).all():
        inside = "above 0" if target.scale == "log" else "above 0 and below 1"
        raise DataError(
            f"The range of {target.label} must lie {inside}, not from {show(given.low)} to "
            f"{show(given.high)}."
        )
    middle, sd = (low + high) / 2, (high - low) / 2 / special.ndtri((1 + given.probability) / 2)

    def standard(values: Floats) -> Floats:
        return (link_of(target, values) - middle) / sd

    def logpdf(values: Floats) -> Floats:
        z = standard(values)
        return -z * z / 2 - np.log(sd * np.sqrt(2 * np.pi)) - log_stretch(target, middle + sd * z)

    return Distribution(
        logpdf,
        lambda values: special.ndtr(standard(values)),
        lambda values: special.ndtr(-standard(values)),
        lambda chance: target.unlink(middle + sd * special.ndtri(chance)),
        tuple(target.unlink(np.array([-np.inf, np.inf])).tolist()),
        {"log": "lognormal", "logit": "logit-normal", "plain": "normal"}[target.scale],
        given,
    )


def _from_scipy(given: Any, target: Target) -> Distribution:
    name, family = target.label, getattr(given, "dist", None)
    if isinstance(given, stats.rv_histogram):
        methods, kind = ("logpdf", "cdf", "sf", "ppf"), "histogram"
    elif isinstance(family, stats.rv_continuous):
        numbers = [*map(_number, given.args), *(f"{k}={_number(v)}" for k, v in given.kwds.items())]
        methods, kind = ("logpdf", "cdf", "sf", "ppf"), f"{family.name}({', '.join(numbers)})"
    elif hasattr(given, "iccdf") and not isinstance(given, type) and not _is_discrete(given):
        methods, kind = ("logpdf", "cdf", "ccdf", "icdf"), " ".join(str(given).split())
    else:
        raise DataError(f"The prior of {name} {_why_not(given, name)}")
    logpdf, cdf, sf, ppf = (getattr(given, method) for method in methods)
    support = np.array(given.support(), dtype=float)
    if support.shape != (2,) or not support[0] < support[1]:
        raise DataError(
            f"The prior of {name}, {kind}, is not one valid distribution. Give it single numbers, "
            "and a scale above 0."
        )
    return Distribution(logpdf, cdf, sf, ppf, tuple(support.tolist()), kind)


def _is_discrete(given: Any) -> bool:
    return any(kind.__name__ == "DiscreteDistribution" for kind in type(given).__mro__)


def _number(value: Any) -> str:
    return format_number(float(value)) if np.ndim(value) == 0 else str(value)


def _why_not(given: Any, name: str) -> str:
    if isinstance(given, stats.rv_continuous | type):
        return "needs its numbers, as in stats.norm(0.7, 0.1)."
    if isinstance(given, int | float | np.number):
        return f"is a number. For a known value, use fixed={{{name!r}: {given}}}."
    if isinstance(given, tuple | list) and len(given) == 2:
        return f"is a pair. For a range, write Between({given[0]!r}, {given[1]!r})."
    return (
        "must be a continuous scipy distribution, such as stats.norm(0.7, 0.1), or a range, such "
        f"as Between(0.6, 0.8), not {type(given).__name__}."
    )
