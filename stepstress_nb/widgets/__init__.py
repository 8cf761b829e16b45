"""Interactive panels. Each is an ipywidgets box with `result`, `error` and `controls`."""

from .analysis.bayes import BayesPanel
from .analysis.fit import FitPanel
from .analysis.life import LifePanel
from .analysis.model_checks import ChecksPanel
from .analysis.planner import Planner
from .lessons.coverage import CoveragePanel, StudyPanel
from .lessons.credible import CredibleBandPanel, CrediblePanel
from .lessons.estimates import EstimatesPanel
from .lessons.exact import CountsPanel, EstimatorPanel, ExactLimitPanel
from .lessons.few_failures import BoundsPanel, ConfoundingPanel
from .lessons.intervals import BootstrapPanel, IntervalsPanel, WaldPanel
from .lessons.lifetimes import AgeingPanel, ExposurePanel, InversionPanel
from .lessons.likelihood import LikelihoodPanel, NewtonPanel, RatioTestPanel
from .lessons.loadings import CyclePanel, DamagePanel, LoadingPanel, TwoStressPanel
from .lessons.model import ModelPanel, TimelinePanel
from .lessons.time_unit import TimeUnitPanel
from .workbench.bench import Workbench

__all__ = [
    "AgeingPanel",
    "BayesPanel",
    "BootstrapPanel",
    "BoundsPanel",
    "ChecksPanel",
    "ConfoundingPanel",
    "CountsPanel",
    "CoveragePanel",
    "CredibleBandPanel",
    "CrediblePanel",
    "CyclePanel",
    "DamagePanel",
    "EstimatesPanel",
    "EstimatorPanel",
    "ExactLimitPanel",
    "ExposurePanel",
    "FitPanel",
    "IntervalsPanel",
    "InversionPanel",
    "LifePanel",
    "LikelihoodPanel",
    "LoadingPanel",
    "ModelPanel",
    "NewtonPanel",
    "Planner",
    "RatioTestPanel",
    "StudyPanel",
    "TimeUnitPanel",
    "TimelinePanel",
    "TwoStressPanel",
    "WaldPanel",
    "Workbench",
]
