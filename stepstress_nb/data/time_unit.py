"""The same sample, with its times in another unit."""

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats
from .errors import DataError
from .sample import Sample
from .stresses import Log


def convert_time(sample: Sample, factor: float, *, unit: str | None) -> Sample:
    """Multiply every time of a sample and its plan by `factor`, and name the new `unit`.

    Only a Lindley fit changes by more than this factor.

    Parameters
    ----------
    sample
        The sample to convert.
    factor
        The number of new units in one old one: 60 from hours to minutes.
    unit
        The name of the new unit.

    Returns
    -------
    Sample
        The same test, in the new unit.

    See Also
    --------
    widgets.TimeUnitPanel : What the unit does to a fit.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> hours = convert_time(ss.load_dataset("solar_lighting"), 100, unit="h")
    >>> hours.plan.change_times, hours.failure_times[:3].tolist()
    ((500.0,), [14.0, 78.3, 132.4])
    """
    plan, factor = require_sample(sample).plan, checks.number(factor, "factor", positive=True)

    def convert(times: ArrayLike) -> Floats:
        # Rounding keeps a whole number whole: 1.1 * 100 is not 110 in floating point.
        return np.array([float(f"{time * factor:.15g}") for time in np.ravel(times).tolist()])

    converted = plan._with_stresses(
        lambda steps: [Log(convert(s.times), s.values) if isinstance(s, Log) else s for s in steps],
        change_times=convert(plan.change_times),
        end_time=plan.end_time and convert(plan.end_time)[0],
        period=plan.period and convert(plan.period)[0],
        inspection_times=plan.inspection_times and convert(plan.inspection_times),
        time_unit=unit,
    )
    columns = {name: convert(getattr(sample, name)) for name in ("times", "after", "entered")}
    return sample._with(plan=converted, **columns)


def require_sample(sample: object) -> Sample:
    if not isinstance(sample, Sample):
        raise DataError(f"One Sample is needed here, not {type(sample).__name__}.")
    return sample
