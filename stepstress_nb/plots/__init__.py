"""Every picture, as a function that draws on the Axes given as `ax` and returns it.

Without `ax`, each makes a figure of its own. None of them touches pyplot's state.
"""

from .analysis.curves import cdf, density, hazard
from .analysis.intervals import bootstrap, intervals, likelihood_profile
from .analysis.life import life_stress, reliability
from .analysis.model_checks import probability, residuals
from .analysis.planning import plan_precision, plan_risk
from .analysis.posterior import posterior, posterior_band
from .analysis.record import fitted_curve, stress_profile
from .analysis.timeline import timeline
from .lessons.coverage import (
    coverage_against_width,
    coverage_by_method,
    interval_tally,
    running_coverage,
)
from .lessons.estimates import estimate_boxes, estimate_histogram
from .lessons.exact import (
    estimator_distribution,
    exact_tail,
    joint_counts,
    marginal_counts,
    tail_curve,
)
from .lessons.lifetimes import ageing, exposure, inversion
from .lessons.likelihood import likelihood_surface, newton_progress, ratio_curve
from .lessons.papers import paper_comparison
from .lessons.time_unit import time_unit_effect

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
    "paper_comparison",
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
