"""Choices and defaults that the panels about estimates and intervals share."""

import math
from collections.abc import Iterable
from typing import Any

import ipywidgets as w
import numpy as np
import pandas as pd

from ...data import checks
from ...data.datasets import load_dataset
from ...data.display import significant
from ...data.plan import Plan
from ...data.sample import Sample
from ...data.sizes import MAX_UNITS
from ...inference.fit import Samples, as_samples
from ...inference.intervals.methods import METHODS
from ...models.about import checked_units
from ...models.model import Model, require_model
from ..base import Slider, dropdown

_WARNINGS = {"studentized": " (covers poorly)", "bootstrap-t": " (poor with few failures)"}


def model_or_example(model: Model | None) -> Model:
    if model is None:
        return Model("geometric", Plan([5], 10, time_unit="cycles"), theta1=10, theta2=5)
    return require_model(model)


def samples_or_example(sample: Samples | None) -> tuple[Sample, ...]:
    return as_samples(load_dataset("geometric_example") if sample is None else sample)


def units(
    model: Model, n: int, *, fewest: int = 1, most: int = MAX_UNITS, reach: int = 10
) -> Slider:
    """A slider for n, from the fewest units that can give every estimate."""
    n = checked_units(model, checks.whole(n, "n", most=most))
    fewest = max(fewest, model.plan.stop_at_failure or 1, 1 if model.relation else model.plan.steps)
    return Slider("Units, n", n, fewest, most, whole=True, log=True, span=(fewest, reach * n))


def method(names: Iterable[str], value: str | None = None) -> w.Dropdown:
    """A choice of interval method that says which of them cover poorly."""
    options = {name + _WARNINGS.get(METHODS[name].group, ""): name for name in names}
    return dropdown("Method", options, value)


def count(label: str, usual: Iterable[int], value: Any, *, least: int, most: int) -> w.Dropdown:
    value = checks.whole(value, label.lower(), least=least, most=most)
    return dropdown(label, {f"{each:,}": each for each in sorted({*usual, value})}, value)


def next_seed(control: w.BoundedIntText) -> None:
    control.value = (control.value + 1) % (control.max + 1)


def rounded(value: float, width: float) -> float:
    """A value with only the digits that matter on a slider that is this wide."""
    return float(round(value, -math.floor(math.log10(min(width, abs(value) or width) / 20))))


def inside(low: float, high: float) -> tuple[float, float]:
    """Round ends for a slider that stay within a picture's range."""
    ends = []
    for end, inwards in (low, math.ceil), (high, math.floor):
        step = 10.0 ** math.floor(math.log10(min(high - low, abs(end) or high - low) / 20))
        ends.append(significant(step * inwards(end / step), 12))
    return ends[0], ends[1]


def aligned(table: pd.DataFrame) -> pd.DataFrame:
    """Numbers of everyday sizes with the same decimals, enough for three digits of the least."""
    sizes = np.abs(table.to_numpy(dtype=float))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not sizes.size or sizes.min() < 1e-4 or sizes.max() > 1e9:
        return table
    decimals = max(2 - math.floor(math.log10(sizes.min())), 0)
    return table.map(f"{{:.{decimals}f}}".format, na_action="ignore")
