"""Check the options of a report, put its sections together, and write it."""

import os
from numbers import Integral
from pathlib import Path

from ..data import checks
from ..data.checks import Seed
from ..data.errors import DataError
from ..data.files.saved import replace_file
from ..data.sizes import MAX_RESAMPLES
from ..inference.confidence import Confidence
from ..inference.fit_result import Fit, require_fit
from ..inference.intervals import methods
from ..inference.intervals.bootstrap import require_enough
from ..inference.life import life_at, use_place, usual_quantities
from ..inference.progress import Progress, Watch
from ..models.binding import Quantities, as_list, bind_all
from .page import Report
from .sections import SECTIONS, Analysis


def write_report(
    fit: Fit,
    path: str | os.PathLike[str],
    *,
    quantities: Quantities | None = None,
    step: int | None = None,
    stress: float | None = None,
    method: str | None = None,
    level: float = 0.95,
    side: str = "both",
    resamples: int = 1000,
    rng: Seed = 0,
    title: str | None = None,
) -> Path:
    """Write one self-contained HTML file about a fit, and return its path.

    It holds the data, plan, assumptions, estimates, life in use, model checks, plots, warnings
    and versions. It runs no script and fetches nothing. A part that cannot be computed says why.

    Parameters
    ----------
    fit
        A fit.
    path
        Where to write. A failed write leaves an existing file as it was.
    quantities
        The rows of the table of life. By default the mean life, B1, B10, B50 and the
        acceleration factor.
    step, stress
        Where to state and plot the life. By default the plan's `use_stress` or,
        if the fit does not reach that, the first step.
    method, level, side
        As in `Fit.interval`. The parameters get two-sided intervals whatever `side` is. A
        quantity that an exact method does not cover gets profile limits, and its row says so.
    resamples, rng
        For the goodness-of-fit test and the bootstrap methods. The report states the seed; with
        None or a generator, that seed is drawn.
    title
        The heading. By default it names the sample.
    """
    if not isinstance(path, str | os.PathLike):
        raise DataError(f'The report needs a path such as "report.html", not {path!r}.')
    confidence = Confidence(method, level, side, resamples, rng)
    report = build_report(
        fit, confidence, quantities=quantities, step=step, stress=stress, title=title
    )
    replace_file(path, report.html)
    return Path(path).expanduser()


def build_report(
    fit: Fit,
    confidence: Confidence,
    *,
    quantities: Quantities | None = None,
    step: int | None = None,
    stress: float | None = None,
    title: str | None = None,
    progress: Progress = False,
) -> Report:
    """The report of `write_report`, with its `html` and its `figures`, unwritten."""
    structure, where = require_fit(fit)._structure, use_place(fit, step, stress)
    life_at(fit, where)  # refuses a stress that the fit cannot reach
    wanted = as_list(quantities, usual_quantities(fit, **where))
    # A wrong option is the caller's to correct, so it must not pass for a part left out.
    tails = methods.tails(confidence.level, confidence.side)
    resamples = checks.whole(confidence.resamples, "resamples", least=2, most=MAX_RESAMPLES)
    bind_all(structure, wanted)
    for target in bind_all(structure, None):
        if methods.choose(
            confidence.method, structure, fit._estimates.experiment, target
        ).resamples:
            require_enough(resamples, methods.tails(confidence.level, "both"))
            require_enough(resamples, tails)
    confidence = confidence._replace(resamples=resamples, rng=_seed(confidence.rng))

    names = ", ".join(dict.fromkeys(str(each.name) for each in fit.samples if each.name))
    heading = "Step-stress test" + (f": {names}" if names else " report")
    report = Report(heading if title is None else str(title))
    with Watch(len(SECTIONS), progress, confidence.cancel) as watch:
        for section in SECTIONS:
            section(report, Analysis(fit, confidence, where, wanted))
            watch.advance(1)
    return report


def _seed(rng: Seed) -> int:
    """A whole number that the report can state, and that gives the same report again."""
    generator = checks.generator(rng)
    return int(rng) if isinstance(rng, Integral) else int(generator.integers(2**32))
