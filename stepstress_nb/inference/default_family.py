"""The family that the Workbench and the command start from, when the user has chosen none."""

from collections.abc import Collection, Sequence

from ..data.sample import Sample
from ..models.about import constant_rate_family

# A qualification test is expected to pass: at most so many units fail, and at most this share.
_MOST_FAILURES, _MOST_SHARE = 4, 0.1


def default_family(samples: Sequence[Sample], known: Collection[str] = ()) -> str:
    """That of a `known` shape; exponential if the test cannot show a shape; otherwise Weibull."""
    if "sigma" in known:
        return "lognormal"
    if "shape" not in known and is_qualification(samples):
        return constant_rate_family()
    return "weibull"


def is_qualification(samples: Sequence[Sample]) -> bool:
    """Whether no unit failed, or only a few among many that all ran at one constant stress."""
    failures = sum(each.counts @ each.failed for each in samples)
    plans = [each.plan for each in samples]
    constant = all(plan.steps == 1 and not plan._motion for plan in plans)
    few = failures <= min(_MOST_FAILURES, _MOST_SHARE * sum(each.n for each in samples))
    return not failures or bool(few and constant and len({p.stresses for p in plans}) == 1)
