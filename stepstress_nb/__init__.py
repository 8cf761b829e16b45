"""Step-stress accelerated life tests: estimates, intervals and plans, in Python and Jupyter.

The public interface is the names here and in `stepstress_nb.plots` and `stepstress_nb.widgets`.
Every other module is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ._version import __version__
from .data.datasets import load_dataset
from .data.errors import (
    DataError,
    DegenerateDataWarning,
    EstimationError,
    PosteriorWarning,
    ReadingWarning,
)
from .data.files.plans import read_plan
from .data.files.samples import read_sample, read_samples, write_samples
from .data.plan import Plan
from .data.sample import Sample
from .data.stresses import Ramp
from .data.time_unit import convert_time
from .exercises.check import check_answer
from .exercises.marking import Verdict
from .inference.bayes.distributions import Between
from .inference.bayes.fleet import Prediction
from .inference.bayes.pairs import prior_from_mean
from .inference.bayes.posterior import posterior
from .inference.bayes.result import Posterior
from .inference.confidence_bound import confidence_bound
from .inference.demonstration import demonstrated
from .inference.diagnostics.comparison import compare
from .inference.diagnostics.goodness import goodness_of_fit
from .inference.diagnostics.nonparametric import kaplan_meier
from .inference.diagnostics.residuals import residuals
from .inference.exact.distribution import ExactDistribution, exact_distribution
from .inference.fit import fit, ratio_test
from .inference.fit_result import Fit
from .inference.likelihood.surface import log_likelihood, newton_path
from .inference.results import HypothesisTest, Interval
from .models.model import Model
from .models.quantities import (
    Quantity,
    acceleration_factor,
    failure_rate,
    life_quantile,
    mean_life,
    reliability,
)
from .planning.assessment import Assessment, assess_plan
from .planning.check import check_plan
from .planning.demonstration import DemonstrationPlan, demonstration_plan
from .planning.no_estimate import Chance, chance_of_no_estimate
from .planning.optimal import OptimalPlan, optimal_plan, plan_efficiency
from .planning.shares import share_units
from .planning.size import length_needed, units_needed
from .planning.values import planning_values
from .studies.coverage import exact_coverage
from .studies.papers.tables import paper_table
from .studies.simulation import simulation_study
from .studies.study import Study

if _TYPE_CHECKING:
    from . import plots, widgets
    from .report.writer import write_report
    from .widgets import Workbench
else:
    # These need matplotlib or ipywidgets, which a script that only computes should not load.
    _LAZY = {"write_report": ".report.writer", "Workbench": ".widgets"}

    def __getattr__(name: str) -> object:
        if name in ("plots", "widgets"):
            return _import_module(f".{name}", __name__)
        if name in _LAZY:
            return getattr(_import_module(_LAZY[name], __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Assessment",
    "Between",
    "Chance",
    "DataError",
    "DegenerateDataWarning",
    "DemonstrationPlan",
    "EstimationError",
    "ExactDistribution",
    "Fit",
    "HypothesisTest",
    "Interval",
    "Model",
    "OptimalPlan",
    "Plan",
    "Posterior",
    "PosteriorWarning",
    "Prediction",
    "Quantity",
    "Ramp",
    "ReadingWarning",
    "Sample",
    "Study",
    "Verdict",
    "Workbench",
    "__version__",
    "acceleration_factor",
    "assess_plan",
    "chance_of_no_estimate",
    "check_answer",
    "check_plan",
    "compare",
    "confidence_bound",
    "convert_time",
    "demonstrated",
    "demonstration_plan",
    "exact_coverage",
    "exact_distribution",
    "failure_rate",
    "fit",
    "goodness_of_fit",
    "kaplan_meier",
    "length_needed",
    "life_quantile",
    "load_dataset",
    "log_likelihood",
    "mean_life",
    "newton_path",
    "optimal_plan",
    "paper_table",
    "plan_efficiency",
    "planning_values",
    "plots",
    "posterior",
    "prior_from_mean",
    "ratio_test",
    "read_plan",
    "read_sample",
    "read_samples",
    "reliability",
    "residuals",
    "share_units",
    "simulation_study",
    "units_needed",
    "widgets",
    "write_report",
    "write_samples",
]
