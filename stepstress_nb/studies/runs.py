"""A study's runs for one quantity, method and level, and studies that grow."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..data.checks import Flags, Floats
from ..data.errors import DataError
from ..inference.intervals.methods import METHODS
from ..models.about import wording
from ..models.binding import Quantities, bind_all
from ..models.model import Model
from ..models.scheme import Experiment
from .study import Study


class Runs(NamedTuple):
    """The intervals of the runs that had an estimate."""

    quantity: str
    level: float
    truth: float
    low: Floats
    high: Floats
    covers: Flags


def runs_of(
    study: Study, quantity: str | None = None, method: str | None = None, level: float | None = None
) -> Runs:
    """By default, for the study's first quantity, method and level."""
    where = _chosen(study, quantity, method, level)
    column = np.ravel_multi_index(where, study._limits.shape[1:4])
    low, high, covers = (each[:, column] for each in study._outcomes())
    truth = float(study._true_values[where[0]])
    return Runs(study._labels[where[0]], study._levels[where[2]], truth, low, high, covers)


def methods_table(study: Study, quantity: str | None, level: float | None) -> pd.DataFrame:
    """The rows of `Study.intervals` for one quantity and level."""
    number, _, at = _chosen(study, quantity, None, level)
    table = study.intervals
    wanted = (table["quantity"] == study._labels[number]) & (table["level"] == study._levels[at])
    return table[wanted]


def runs_with_estimate(study: Study) -> int:
    return len(study._values)


def cautions(study: Study) -> list[str]:
    return list(dict.fromkeys(each.caution for each in study._methods if each.caution))


def unit_of(study: Study, quantity: str) -> str:
    """A study keeps only the labels of its quantities."""
    if quantity in study.truth.params:
        return wording(study.truth, quantity).unit
    return (study.truth.plan.time_unit or "") if " life " in quantity else ""


def joined(studies: Sequence[Study], runs: int) -> Study:
    """The first `runs` with an estimate, of studies that differ only in their seeds."""
    values = np.concatenate([each._values for each in studies])[:runs]
    limits = np.concatenate([each._limits for each in studies])[:runs]
    return replace(studies[0], runs=runs, _values=values, _limits=limits)


def applicable_methods(model: Model, n: int, quantities: Quantities) -> list[str]:
    """The interval methods that serve all the quantities, in a test of `n` units."""
    structure = model._structure
    experiment = Experiment([model._scheme(n)])
    targets = bind_all(structure, quantities)
    return [
        name
        for name, method in METHODS.items()
        if not any(method.obstacle(structure, experiment, target) for target in targets)
    ]


def _chosen(study: Study, *wanted: object) -> tuple[int, int, int]:
    """The positions of a quantity, a method and a level in a study."""
    if not isinstance(study, Study) or not study._methods:
        raise DataError("A result of simulation_study, with at least one method, is needed here.")
    options: list[list] = [study._labels, [each.name for each in study._methods], study._levels]
    found = []
    for noun, value, known in zip(("quantity", "method", "level"), wanted, options, strict=True):
        if value is not None and value not in known:
            listed = ", ".join(map(str, known))
            raise DataError(f"This study has no {noun} {value!r}. Choose from: {listed}.")
        found.append(0 if value is None else known.index(value))
    return found[0], found[1], found[2]
