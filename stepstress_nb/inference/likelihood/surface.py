"""The likelihood as a surface, and Newton's way up it."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...data.checks import Floats
from ...models.observations import Observations
from ...models.relations import RelationNames
from ...models.structure import DEFAULT_DAMAGE, named_structure
from ..fit import Samples, as_samples, check_samples
from .loglik import Likelihood
from .newton import maximise

# Each point has a Hessian, so a large grid is taken in parts of this many floats.
_CHUNK = 250_000


def log_likelihood(
    sample: Samples,
    family: str,
    *,
    relation: RelationNames | None = None,
    interaction: Any = None,
    damage: Any = DEFAULT_DAMAGE,
    **params: ArrayLike,
) -> Any:
    """The log-likelihood at named parameters, which may be arrays that broadcast to a grid.

    Parameters
    ----------
    sample, family, relation, interaction, damage
        As in `fit`.
    **params
        A value or an array for every parameter, named as in `Model`.

    Returns
    -------
    float or ndarray
        The sum of log f(t) over the failures and log S(t) over the survivors, without the
        factorials. A failure within an interval gives the log of its chance of lying there.

    See Also
    --------
    fit : Finds the maximum.
    newton_path : The way there.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> sample = ss.load_dataset("geometric_example")
    >>> ss.log_likelihood(sample, "geometric", theta1=[10.25, 20], theta2=4).round(3).tolist()
    [-46.459, -48.006]
    """
    likelihood = _likelihood(sample, family, relation, interaction, damage, params)
    structure = likelihood.structure
    for extreme in (np.min, np.max):
        structure.parameters.checked({name: extreme(value) for name, value in params.items()})
    points = structure.parameters.point(params)
    flat = points.reshape(-1, structure.size)
    step = max(1, _CHUNK // (structure.size * structure.own.cost))
    parts = [likelihood(part).value for part in np.split(flat, range(step, len(flat), step))]
    values = np.concatenate(parts).reshape(points.shape[:-1])
    return values if values.ndim else float(values)


def newton_path(
    sample: Samples,
    family: str,
    *,
    relation: RelationNames | None = None,
    interaction: Any = None,
    damage: Any = DEFAULT_DAMAGE,
    **start: float,
) -> pd.DataFrame:
    """The points that the fitter's safe Newton steps visit from `start`, with each "loglik".

    This is for teaching: `fit` finds a start by itself.

    Parameters
    ----------
    sample, family, relation, interaction, damage
        As in `fit`.
    **start
        A value for every parameter, named as in `Model`.

    Returns
    -------
    DataFrame
        A row for each point, with its parameters and its "loglik".

    See Also
    --------
    log_likelihood : The surface that it climbs.
    widgets.NewtonPanel : Draws the path.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> path = ss.newton_path(ss.load_dataset("solar_lighting"), "lindley", theta1=1, theta2=1)
    >>> path.iloc[-1].round(3).tolist()
    [0.268, 2.307, -55.702]
    """
    likelihood = _likelihood(sample, family, relation, interaction, damage, start)
    parameters = likelihood.structure.parameters
    path: list[Floats] = []
    maximise(likelihood, parameters.point(parameters.checked(start))[None], path=path)
    points = np.concatenate(path)
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]  # drop refused steps
    table = pd.DataFrame(parameters.values(points), columns=parameters.names)
    return table.assign(loglik=likelihood(points).value)


def _likelihood(sample: Samples, family: str, *options: Any) -> Likelihood:
    samples = as_samples(sample)
    structure = named_structure(family, [each.plan for each in samples], *options)
    check_samples(structure, samples)
    return Likelihood.of(structure, Observations.of(samples))
