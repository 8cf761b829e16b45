"""The lifetime families. One that is listed here works with every method, plot and panel."""

from ...data import checks
from .base import Family
from .exponential import Exponential
from .geometric import Geometric
from .lindley import Lindley
from .loglogistic import Loglogistic
from .lognormal import Lognormal
from .weibull import Weibull

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (Geometric(), Lindley(), Exponential(), Weibull(), Lognormal(), Loglogistic())
}


def get_family(name: str) -> Family:
    return FAMILIES[checks.choice(name, "family", FAMILIES)]
