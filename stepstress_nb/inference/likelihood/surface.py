"""The likelihood as a surface, and Newton's way up it."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...data.checks import Floats
from ...models.model import checked_params
from ...models.observations import Batch
from ...models.scheme import Scheme
from ..fit import Samples, prepare
from .loglik import Likelihood
from .newton import maximise
from .resampling import chunk_rows


def log_likelihood(
    sample: Samples, family: str, *, relation: str | None = None, **params: ArrayLike
) -> Any:
    """The log-likelihood at named parameters, which may be arrays that broadcast to a grid.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> sample = ss.load_dataset("geometric_example")
    >>> ss.log_likelihood(sample, "geometric", theta1=[10.25, 20], theta2=4).round(3).tolist()
    [-46.459, -48.006]
    """
    samples, structure = prepare(sample, family, relation)
    for extreme in (np.min, np.max):
        checked_params(structure, {name: extreme(value) for name, value in params.items()})
    points = structure.point(params)
    flat = points.reshape(-1, structure.size)
    likelihood = Likelihood.of(structure, [Batch.of(each) for each in samples])
    step = chunk_rows(structure, [Scheme.of(each) for each in samples])
    parts = [
        likelihood.take(np.zeros(len(part), dtype=np.int64))(part).value
        for part in np.split(flat, range(step, len(flat), step))
    ]
    values = np.concatenate(parts).reshape(points.shape[:-1])
    return values if values.ndim else float(values)


def newton_path(
    sample: Samples, family: str, *, relation: str | None = None, **start: float
) -> pd.DataFrame:
    """The points that the fitter's safe Newton steps visit from `start`, with each "loglik".

    This is for teaching: `fit` finds a start by itself.
    """
    samples, structure = prepare(sample, family, relation)
    likelihood = Likelihood.of(structure, [Batch.of(each) for each in samples])
    path: list[Floats] = []
    maximise(likelihood, structure.point(checked_params(structure, start))[None], path=path)
    points = np.concatenate(path)
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]  # drop refused steps
    loglik = likelihood.take(np.zeros(len(points), dtype=np.int64))(points).value
    return pd.DataFrame(structure.values(points), columns=structure.names).assign(loglik=loglik)
