"""Every picture, as a function that draws on the Axes given as `ax` and returns it.

Without `ax`, each makes a figure of its own. None of them touches pyplot's state.
"""

from .bayes import posterior, posterior_band
from .checks import probability, residuals
from .confidence import bootstrap, intervals
from .counts import joint_counts, marginal_counts
from .coverage import coverage_against_width, coverage_by_method, interval_tally, running_coverage
from .estimates import estimate_boxes, estimate_histogram
from .exact import estimator_distribution, exact_tail, tail_curve
from .fit import fitted_curve, stress_profile
from .life import life_stress, reliability
from .lifetimes import ageing, exposure, inversion
from .likelihood import likelihood_surface
from .model import cdf, density, hazard
from .newton import newton_progress
from .planning import plan_precision, plan_risk
from .profile import likelihood_profile
from .ratio import ratio_curve
from .time_unit import time_unit_effect
from .units import timeline

__all__ = [
    "ageing",
    "bootstrap",
    "cdf",
    "coverage_against_width",
    "coverage_by_method",
    "density",
    "estimate_boxes",
    "estimate_histogram",
    "estimator_distribution",
    "exact_tail",
    "exposure",
    "fitted_curve",
    "hazard",
    "interval_tally",
    "intervals",
    "inversion",
    "joint_counts",
    "life_stress",
    "likelihood_profile",
    "likelihood_surface",
    "marginal_counts",
    "newton_progress",
    "plan_precision",
    "plan_risk",
    "posterior",
    "posterior_band",
    "probability",
    "ratio_curve",
    "reliability",
    "residuals",
    "running_coverage",
    "stress_profile",
    "tail_curve",
    "time_unit_effect",
    "timeline",
]
