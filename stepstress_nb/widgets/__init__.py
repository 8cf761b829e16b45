"""Interactive panels. Each is an ipywidgets box with `result`, `error` and `controls`."""

from .bayes import BayesPanel
from .checks import ChecksPanel
from .confidence import BootstrapPanel, IntervalsPanel, WaldPanel
from .coverage import CoveragePanel, StudyPanel
from .credible import CredibleBandPanel, CrediblePanel
from .estimates import EstimatesPanel
from .exact import CountsPanel, EstimatorPanel, ExactLimitPanel
from .fit import FitPanel
from .life import LifePanel
from .lifetimes import AgeingPanel, ExposurePanel, InversionPanel
from .likelihood import LikelihoodPanel, RatioTestPanel
from .model import ModelPanel
from .newton import NewtonPanel
from .planner import Planner
from .time_unit import TimeUnitPanel
from .units import TimelinePanel
from .workbench.bench import Workbench

__all__ = [
    "AgeingPanel",
    "BayesPanel",
    "BootstrapPanel",
    "ChecksPanel",
    "CountsPanel",
    "CoveragePanel",
    "CredibleBandPanel",
    "CrediblePanel",
    "EstimatesPanel",
    "EstimatorPanel",
    "ExactLimitPanel",
    "ExposurePanel",
    "FitPanel",
    "IntervalsPanel",
    "InversionPanel",
    "LifePanel",
    "LikelihoodPanel",
    "ModelPanel",
    "NewtonPanel",
    "Planner",
    "RatioTestPanel",
    "StudyPanel",
    "TimeUnitPanel",
    "TimelinePanel",
    "WaldPanel",
    "Workbench",
]
