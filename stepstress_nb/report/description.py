"""The sections that need no statistics: the test, its units, and the appendices."""

import platform
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from importlib.metadata import version
from typing import Any

from matplotlib.axes import Axes

from .._version import __version__
from ..data.causes import failures_by_cause, only_cause, survivor_states
from ..data.caveats import caveats
from ..data.checks import Flags
from ..data.courses import group_names, last_time, motion, readings, stress_names, withdrawn
from ..data.display import parts_of, titled
from ..data.errors import WARNING
from ..data.files.samples import write_samples
from ..data.plain import plain
from ..data.sample import Sample
from ..data.wording import amount, capital, counted, number
from ..inference.confidence import Confidence
from ..inference.fit_result import Fit
from ..models.about import Modelled, title_of
from ..plots.analysis.record import fitted_curve, stress_profile
from .answers import shown
from .page import Report

_MOST_LISTED = 3000
_MOST_ATTACHED = 50_000
_MOST_NAMED = 20
_MOST_GROUPS_IN_FULL = 12


def in_brief(samples: Sequence[Sample]) -> str:
    """The test in a sentence."""
    units, failures = sum(s.n for s in samples), int(sum(s.failures.sum() for s in samples))
    names, unit = group_names(samples), samples[0].plan.time_unit
    words = (
        f"{counted(units, 'unit')} ran for up to {amount(max(map(last_time, samples)), unit, 4)}"
    )
    if len(samples) > 1:
        listed = "; ".join(names) if len(names) <= 4 else f"from {names[0]} to {names[-1]}"
        words += f", in {len(samples):,} groups ({listed})"
    else:
        plan = samples[0].plan
        if motion(plan) or plan.steps > 1:
            words += f", under {motion(plan) or counted(plan.steps, 'step')}"
            words += f" ({names[0]})" * bool(plan.stresses)
        elif plan.stresses:
            words += f" at {names[0]}"
    words += f", and {f'{failures:,}' if failures else 'none'} failed"
    if cause := only_cause(samples):
        words += f" from the cause {cause[0]!r}. Other causes took {counted(cause[1], 'unit')}"
    return f"{words}."


def model_words(subject: Modelled) -> str:
    """Such as "Weibull life with the Arrhenius relation"."""
    return plain(title_of(subject, "life"))


def the_test(report: Report, samples: Sequence[Sample], fit: Fit | None) -> None:
    report.heading("The test")
    names, unit = group_names(samples), samples[0].plan.time_unit
    if len(samples) > 1:
        rows = (
            [
                str(j),
                s.name or "",
                name,
                f"{s.n:,}",
                f"{s.failures.sum():,}",
                _recorded(last_time(s)),
            ]
            for j, (name, s) in enumerate(zip(names, samples, strict=True), 1)
        )
        if len({each.name for each in samples}) == 1 or len(samples) > _MOST_GROUPS_IN_FULL:
            rows = ([row[0], "", *row[2:]] for row in rows)
        headings = ["group", "name", "stress", "units", "failed", titled("until", unit)]
        report.table("", headings, rows, long=len(samples) > 2 * _MOST_GROUPS_IN_FULL)
    for j, sample in enumerate(samples if len(samples) <= _MOST_GROUPS_IN_FULL else (), 1):
        if len(samples) == 1 or sample.plan.steps > 1:
            shown(report, (f"Group {j}" * (len(samples) > 1), parts_of(sample)[1], ()), 10)
    if said := " ".join(_circumstances(samples)):
        report.text(said)
    for source in dict.fromkeys(each.source for each in samples if each.source):
        report.text(f"Source: {source}")
    report.warn(*caveats(samples))
    if any(each.simulated for each in samples):
        report.warn("The data are simulated.")

    tall = 4 < len(samples) <= _MOST_GROUPS_IN_FULL
    stresses = stress_names(samples[0].plan) or [""]
    # The table of groups says all there is to say of several constant stresses.
    varied = any(each.plan.steps > 1 or motion(each.plan) for each in samples)
    for j, name in enumerate(stresses if varied or len(stresses) == 1 else ()):
        with report.part("The stress profile"):
            report.figure(
                "stress_profile" + f"_{j + 1}" * bool(j),
                partial(_profile, samples, name or None),
                "The stress through the test. A larger dot stands for several failures.",
                tall=tall,
            )
    if fit:
        with report.part("The fitted curve"):
            report.figure(
                "fitted_curve",
                lambda ax: fitted_curve(fit, ax=ax),
                "The fit beside the estimate that assumes no family.",
                tall=tall,
            )


def units(report: Report, samples: Sequence[Sample]) -> None:
    report.heading("The units")
    size = sum(each.times.size for each in samples)
    if size <= _MOST_LISTED:
        time = titled("time", samples[0].plan.time_unit)
        headings = ["group", "serial", time, "state", "units", "entered", "cause"]
        rows = [
            [str(j) * (len(samples) > 1), *row]
            for j, sample in enumerate(samples, 1)
            for row in _rows(sample)
        ]
        if all(row[4] == "1" for row in rows):
            rows = [[*row[:4], "", *row[5:]] for row in rows]
        report.table("", headings, rows, long=len(rows) > 10)
    else:
        report.text(
            f"The {size:,} rows are too many to print. The tables and plots cover them all."
        )
    if size + sum(readings(each.plan) for each in samples) <= _MOST_ATTACHED:
        name = "samples.csv" if len(samples) > 1 else "sample.csv"
        report.attach(name, write_samples(samples) or "")


def appendices(report: Report, samples: Sequence[Sample], confidence: Confidence | None) -> None:
    if said := [note for note in _notes(samples) if not note.startswith(WARNING)]:
        report.heading("Appendix: how the data were read")
        report.items(map(plain, said))
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pandas"))
    said = [
        f"Written by stepstress-nb {__version__}, with Python {platform.python_version()}, "
        f"{packages}."
    ]
    if confidence:
        said.insert(
            0,
            f"Simulations have {confidence.resamples:,} resamples, from the seed {confidence.rng}.",
        )
    report.heading("Appendix: settings and versions")
    report.items(said)


def _recorded(value: float) -> str:
    """Every whole cycle, and as many digits as a clock gives. The attached file has the rest."""
    return number(value, max(7, len(f"{value:.0f}")))


def _profile(samples: Sequence[Sample], name: str | None, ax: Axes | None) -> Axes:
    return stress_profile(samples, stress_name=name, ax=ax)


def _notes(samples: Sequence[Sample]) -> list[str]:
    """The groups of one file share their notes."""
    return list(dict.fromkeys(str(note) for sample in samples for note in sample.notes))


def _circumstances(samples: Sequence[Sample]) -> Iterator[str]:
    plans, unit = [each.plan for each in samples], samples[0].plan.time_unit
    some = "" if len(samples) == 1 else "In a group, "
    for what, values in (
        ("the steps repeat every", {amount(p.period, unit, 10) for p in plans if p.period}),
        ("the test stops at failure number", {str(p.stop_at_failure or "") for p in plans} - {""}),
    ):
        if values:
            yield capital(f"{some}{what} {' or '.join(sorted(values)[:_MOST_NAMED])}.")
    if looks := sorted({time for plan in plans for time in plan.inspection_times or ()}):
        listed = "; ".join(map(_recorded, looks))
        if len(looks) > _MOST_NAMED:
            listed = f"{len(looks):,} times, from {_recorded(looks[0])} to {_recorded(looks[-1])}"
        yield f"Inspections were at {amount(listed, unit)}."
    how = "without failing from this cause" if only_cause(samples) else "without failing"
    for what, rows in (
        (f"left while the test went on, {how}", _left_early),
        ("failed at a time that is known only to an interval", lambda s: s.after < s.times),
        ("entered late", lambda s: s.entered > 0),
    ):
        if count := int(sum(each.counts[rows(each)].sum() for each in samples)):
            yield f"{counted(count, 'unit')} {what}."
    if len(causes := failures_by_cause(samples)) > 1:
        common = causes.most_common(_MOST_NAMED)
        listed = "; ".join(f"{cause}, {count:,} failed" for cause, count in common)
        yield f"By cause: {listed}{'; and others' * (len(causes) > len(common))}."
    elif causes:
        yield f"Only failures of the cause {next(iter(causes))} are counted."


def _left_early(sample: Sample) -> Flags:
    """With no end time in the plan, the units that were seen last ran to the end."""
    return withdrawn(sample) & (sample.times < last_time(sample))


def _rows(sample: Sample) -> Iterator[list[str]]:
    """Rows that are alike, and have no serial number, are listed once."""
    blank = [None] * sample.times.size
    numbers = (
        each.tolist() for each in (sample.times, sample.failed, sample.after, sample.entered)
    )
    tally: Counter[tuple[Any, ...]] = Counter()
    states = survivor_states(sample)
    rows = zip(sample.serials or blank, *numbers, sample.causes or blank, states, strict=True)
    for row, count in zip(rows, sample.counts.tolist(), strict=True):
        tally[row] += count
    for (serial, time, failed, after, entered, cause, state), count in tally.items():
        yield [
            serial or "",
            f"{_recorded(after)} to " * (after < time) + _recorded(time),
            "failed" if failed else state,
            f"{count:,}",
            _recorded(entered) if entered else "",
            "" if cause is None else str(cause),
        ]
