"""The parts from which every panel is built."""

from .canvas import Canvas
from .controls import Download, Group, button, checkbox, dropdown, level, seed
from .job import Job, JobPanel
from .linked import Parameters, PlanTimes
from .panel import Panel, Values
from .slider import Slider

__all__ = [
    "Canvas",
    "Download",
    "Group",
    "Job",
    "JobPanel",
    "Panel",
    "Parameters",
    "PlanTimes",
    "Slider",
    "Values",
    "button",
    "checkbox",
    "dropdown",
    "level",
    "seed",
]
