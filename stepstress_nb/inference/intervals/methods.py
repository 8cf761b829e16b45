"""The interval methods by name, and where each one applies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ...data import checks
from ...data.errors import DataError
from ...models.families import Exponential
from ...models.scheme import Scheme
from ...models.structure import Structure
from ...models.target import Target

EXACT_MOST_UNITS = 1_000_000
EXACT_LONGEST_STEP = 1_000_000_000

_CAUTIONS = {
    "pooled": "Studentized intervals scale by one pooled standard error and cover poorly: in "
    "small tests about 65% to 85% at a nominal 95%. Prefer exact or profile.",
    "bootstrap-t": "With under about ten failures in a step, bootstrap-t can cover far less than "
    "its level. Prefer exact or profile there.",
}


@dataclass(frozen=True)
class Method:
    name: str
    kind: Literal["exact", "wald", "wald-log", "profile", "percentile", "pooled", "bootstrap-t"]
    description: str
    #: Uses the expected information in place of the observed.
    expected: bool = False
    shortest: bool = False
    conservative: bool = False

    @property
    def resamples(self) -> bool:
        return self.kind in ("percentile", "pooled", "bootstrap-t")

    @property
    def caution(self) -> str:
        return _CAUTIONS.get(self.kind, "")


METHODS = {
    method.name: method
    for method in (
        Method("exact", "exact", "inverts the exact distribution of the estimate"),
        Method(
            "exact-conservative",
            "exact",
            "exact, with the observed value counted in the lower limit's tail",
            conservative=True,
        ),
        Method("profile", "profile", "inverts the likelihood-ratio test"),
        Method("wald", "wald", "normal approximation, observed information"),
        Method("wald-expected", "wald", "normal approximation, expected information", True),
        Method("wald-log", "wald-log", "normal approximation on the log or logit scale"),
        Method("percentile", "percentile", "bootstrap percentiles"),
        Method("percentile-shortest", "percentile", "shortest bootstrap range", shortest=True),
        Method("studentized", "pooled", "bootstrap, one pooled standard error"),
        Method("studentized-expected", "pooled", "studentized, expected information", True),
        Method("studentized-shortest", "pooled", "shortest studentized range", shortest=True),
        Method(
            "studentized-expected-shortest",
            "pooled",
            "shortest studentized range, expected information",
            expected=True,
            shortest=True,
        ),
        Method("bootstrap-t", "bootstrap-t", "bootstrap, each resample's own standard error"),
    )
}


def why_not_exact(
    structure: Structure, schemes: Sequence[Scheme], target: Target | None = None
) -> str | None:
    """What keeps the exact distribution from applying, or None if it applies."""
    scheme, family = schemes[0], structure.family
    if not isinstance(family, Exponential):
        return f"the {family.name} family"
    if not structure.free:
        return "a relation or a known ratio between the steps"
    if len(schemes) > 1:
        return "several groups"
    if scheme.plan.steps > 2:
        return "more than two steps"
    if scheme.n > EXACT_MOST_UNITS:
        return f"more than {EXACT_MOST_UNITS:,} units"
    if family.discrete and any(EXACT_LONGEST_STEP < x < float("inf") for x in scheme.plan.lengths):
        return f"steps of more than {EXACT_LONGEST_STEP:,} cycles"
    if target and target.level is None:
        return f"a quantity that is not of one step alone ({target.label})"
    return scheme.complication


def choose(
    name: str | None, structure: Structure, schemes: Sequence[Scheme], target: Target
) -> Method:
    """The named method, or by default exact where it exists and otherwise profile."""
    obstacle = why_not_exact(structure, schemes, target)
    if name is None:
        return METHODS["profile" if obstacle else "exact"]
    method = METHODS[checks.choice(name, "interval method", METHODS)]
    if method.kind == "exact" and obstacle:
        raise DataError(f'Exact intervals do not cover {obstacle}. Use method="profile".')
    return method


def tails(level: float, side: str) -> tuple[float, float]:
    """The probability left below the lower limit and above the upper one."""
    miss = 1 - checks.probability(level, "level")
    shares = {"both": (miss / 2, miss / 2), "lower": (miss, 0.0), "upper": (0.0, miss)}
    return shares[checks.choice(side, "side", shares)]
