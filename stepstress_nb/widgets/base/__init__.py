"""The parts from which every panel is built."""

from .canvas import Canvas
from .controls import Download, Group, button, dropdown, level, seed
from .job import JobPanel
from .linked import Parameters, PlanTimes, model_controls
from .panel import Panel, Values
from .picture import Handle
from .slider import Slider

__all__ = [
    "Canvas",
    "Download",
    "Group",
    "Handle",
    "JobPanel",
    "Panel",
    "Parameters",
    "PlanTimes",
    "Slider",
    "Values",
    "button",
    "dropdown",
    "level",
    "model_controls",
    "seed",
]
