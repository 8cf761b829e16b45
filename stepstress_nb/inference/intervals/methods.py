"""The interval methods by name."""

from ...data import checks
from ...data.errors import DataError
from ...models.scheme import Experiment
from ...models.structure import Structure
from ...models.target import Target
from ..exact.scope import why_not_exact
from .base import Method, Tails
from .bootstrap import BootstrapT, Percentile, Studentized
from .calibrated import Calibrated
from .exact import Exact
from .profile import Profile
from .wald import Wald, WaldOnLink, WaldOnPaper

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        Exact("exact", "inverts the exact distribution of the estimate"),
        Exact(
            "exact-conservative",
            "exact, with the observed value counted in the lower limit's tail",
            conservative=True,
        ),
        Profile("profile", "inverts the likelihood-ratio test"),
        Calibrated("calibrated", "the likelihood-ratio test, calibrated by simulation"),
        Wald("wald", "normal approximation, observed information"),
        Wald("wald-expected", "normal approximation, expected information", expected=True),
        WaldOnLink("wald-log", "normal approximation on the log or logit scale"),
        WaldOnPaper("wald-z", "as wald-log, but a reliability on the scale of probability paper"),
        Percentile("percentile", "bootstrap percentiles"),
        Percentile("percentile-shortest", "shortest bootstrap range", shortest=True),
        Studentized("studentized", "bootstrap, one pooled standard error"),
        Studentized("studentized-expected", "studentized, expected information", expected=True),
        Studentized("studentized-shortest", "shortest studentized range", shortest=True),
        Studentized(
            "studentized-expected-shortest",
            "shortest studentized range, expected information",
            expected=True,
            shortest=True,
        ),
        BootstrapT("bootstrap-t", "bootstrap, each resample's own standard error"),
    )
}
#: What the lessons set side by side. One of the rest is slow, and one mostly repeats wald-log.
COMPARED = [name for name in METHODS if name not in ("calibrated", "wald-z")]


def choose(
    name: str | None, structure: Structure, experiment: Experiment, target: Target
) -> Method:
    """The named method, or by default exact for the papers' test with a fixed end, else profile."""
    if name is None:
        return METHODS["profile" if why_not_exact(structure, experiment, target) else "exact"]
    method = METHODS[checks.choice(name, "interval method", METHODS)]
    if obstacle := method.obstacle(structure, experiment, target):
        raise DataError(obstacle)
    return method


def tails(level: float, side: str) -> Tails:
    miss = 1 - checks.probability(level, "level")
    shares = {"both": (miss / 2, miss / 2), "lower": (miss, 0.0), "upper": (0.0, miss)}
    return shares[checks.choice(side, "side", shares)]
